"""What to ask of a mask, and what the tiles answer. Lengths here are in database units."""

from fractions import Fraction
from typing import TYPE_CHECKING, Literal, NamedTuple

from maskarea.base.contact import Contact
from maskarea.base.units import Bounds

if TYPE_CHECKING:
    from maskarea.tiling.summary.drawing import FoldedGeometry

Lines = tuple[tuple[Fraction, ...], tuple[Fraction, ...]]  # the x and the y of a grid's lines, ascending, on half units
Engine = Literal["trees", "skyline", "both"]  # for boxes; the skyline leaves to the trees what it cannot take
ENGINE_BITS: dict[Engine, int] = {"trees": 1, "skyline": 2, "both": 4}  # as in sweep/boxes/engines.pxd


class PieceFilter(NamedTuple):
    """Which pieces count. The limits are inclusive."""

    min_area: Fraction = Fraction(0)
    max_area: Fraction | None = None


class Wants(NamedTuple):
    """What to find besides area. `keep`, `listed` and `drawing` need a contact rule."""

    perimeter: bool = False
    contact: Contact | None = None
    keep: PieceFilter = PieceFilter()
    listed: int = 0  # how many of the largest pieces to describe
    drawing: bool = False
    lines: Lines | None = None  # also find the area in each cell; the outer lines must be the sides of the region
    engine: Engine = "skyline"
    census: bool = False  # count the drawn shapes of a mask of one operand on the way


class PieceRecord(NamedTuple):
    area: Fraction
    bounds: Bounds
    holes: int


class PieceCounts(NamedTuple):
    """Of the pieces that the filter keeps. Without any, the areas are zero."""

    kept: int = 0
    filtered_out: int = 0
    area: Fraction = Fraction(0)
    smallest: Fraction = Fraction(0)
    median: Fraction = Fraction(0)  # of an even number, the mean of the middle two
    largest: Fraction = Fraction(0)


class CellAreas(NamedTuple):
    """The area in each cell between some lines, in whole numbers so that sums are quick."""

    counts: list[int]  # row by row from the bottom
    per_unit: int  # how many make one square database unit


class MaskSummary(NamedTuple):
    area: Fraction  # of the whole mask, whatever the filter keeps
    perimeter: Fraction  # zero unless wanted
    exact: bool  # false if slanted edges took part: then figures are good to about 1e-9
    pieces: PieceCounts
    largest: list[PieceRecord]  # by descending area, then by bounds
    drawing: "FoldedGeometry | None"
    cells: CellAreas | None = None  # if lines were given
    holes: int = 0  # of all pieces, kept or not; zero unless some are listed
    engines: frozenset[Engine] = frozenset()  # those that swept its leaves of boxes
