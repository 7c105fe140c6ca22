# The public names. __init__.py reads this list, and so do type checkers.

from .analysis.area import AreaResult as AreaResult, LayerArea as LayerArea, area as area
from .analysis.cells import CellsResult as CellsResult, CellUse as CellUse, cells as cells
from .analysis.components import (
    ComponentsResult as ComponentsResult,
    LayerComponents as LayerComponents,
    components as components,
)
from .analysis.density import DensityResult as DensityResult, LayerDensity as LayerDensity, density as density
from .analysis.diff import Change as Change, DiffResult as DiffResult, LayerDiff as LayerDiff, diff as diff
from .analysis.extract import ExtractResult as ExtractResult, UnexplainedPlace as UnexplainedPlace, extract as extract
from .analysis.fill import fill as fill
from .analysis.info import InfoResult as InfoResult, LayerInfo as LayerInfo, info as info
from .analysis.label_changes import LabelChange as LabelChange
from .analysis.locate import (
    LayerPlaces as LayerPlaces,
    LocatedPiece as LocatedPiece,
    LocateResult as LocateResult,
    PieceLocator as PieceLocator,
    locate as locate,
)
from .analysis.lvs import lvs as lvs
from .analysis.nets import nets as nets
from .analysis.overlaps import (
    LayerOverlaps as LayerOverlaps,
    Overlap as Overlap,
    OverlapsResult as OverlapsResult,
    overlaps as overlaps,
)
from .analysis.polygons import polygons as polygons
from .analysis.query import Hit as Hit, QueryResult as QueryResult, query as query
from .analysis.rectangles import label_rectangles as label_rectangles
from .analysis.trace import TraceResult as TraceResult, trace as trace
from .base.errors import (
    ClusterError as ClusterError,
    LimitError as LimitError,
    MaskareaError as MaskareaError,
    ReadError as ReadError,
    RequestError as RequestError,
    WriteError as WriteError,
)
from .checks.findings import (
    CheckResult as CheckResult,
    Finding as Finding,
    RuleResult as RuleResult,
    WaiverResult as WaiverResult,
)
from .checks.run import check as check
from .comparison.results import (
    LvsOpen as LvsOpen,
    LvsResult as LvsResult,
    LvsShort as LvsShort,
    Miswired as Miswired,
    NetPart as NetPart,
    Unpaired as Unpaired,
    WrongCell as WrongCell,
    WrongValue as WrongValue,
)
from .connectivity.nets.results import (
    Gap as Gap,
    Net as Net,
    NetLabel as NetLabel,
    NetsResult as NetsResult,
    Open as Open,
    OpenPiece as OpenPiece,
    Short as Short,
    WeakContact as WeakContact,
)
from .drawn.drawn_cell import DrawnShape as DrawnShape
from .drawn.gaps import Approach as Approach
from .editing.mask import Mask as Mask, Transaction as Transaction
from .editing.mask_batch import MaskBatch as MaskBatch
from .filling.results import FillMiss as FillMiss, FillResult as FillResult, LayerFill as LayerFill
from .formats.memory import from_gdstk as from_gdstk, from_rectangles as from_rectangles, from_shapely as from_shapely
from .formats.read import read as read
from .layout.layout import Layout as Layout
from .location.places import Hole as Hole, Piece as Piece, PointPlace as PointPlace
from .location.subdivision import Border as Border, Subdivision as Subdivision
from .location.trapezoid_map import MapTrapezoid as MapTrapezoid, TrapezoidMap as TrapezoidMap
from .request.boundary import Boundary as Boundary
from .request.windows import Window as Window
from .tech.importing.files import import_technology as import_technology
from .trees._native import MeasureTree as MeasureTree, StabbingTree as StabbingTree
