"""Exact mask area and connectivity of chip layouts in GDSII, OASIS and CSV.

Start with `read`, `area`, `components` and `diff`. Only what is exported here is public.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from maskarea.request import presenter as _presenter

if TYPE_CHECKING:
    from maskarea.analysis.area import AreaResult, LayerArea, area
    from maskarea.analysis.cells import CellsResult, CellUse, cells
    from maskarea.analysis.components import ComponentsResult, LayerComponents, components
    from maskarea.analysis.density import DensityResult, LayerDensity, density
    from maskarea.analysis.diff import Change, DiffResult, LayerDiff, diff
    from maskarea.analysis.fill import fill
    from maskarea.analysis.info import InfoResult, LayerInfo, info
    from maskarea.analysis.label_changes import LabelChange
    from maskarea.analysis.locate import LayerPlaces, LocatedPiece, LocateResult, PieceLocator, locate
    from maskarea.analysis.lvs import lvs
    from maskarea.analysis.nets import nets
    from maskarea.analysis.overlaps import LayerOverlaps, Overlap, OverlapsResult, overlaps
    from maskarea.analysis.polygons import polygons
    from maskarea.analysis.query import Hit, QueryResult, query
    from maskarea.analysis.rectangles import label_rectangles
    from maskarea.analysis.trace import TraceResult, trace
    from maskarea.base.errors import ClusterError, LimitError, MaskareaError, ReadError, RequestError, WriteError
    from maskarea.checks.findings import CheckResult, Finding, RuleResult, WaiverResult
    from maskarea.checks.run import check
    from maskarea.comparison.results import (
        LvsOpen,
        LvsResult,
        LvsShort,
        Miswired,
        NetPart,
        Unpaired,
        WrongCell,
    )
    from maskarea.connectivity.nets.results import Gap, Net, NetLabel, NetsResult, Open, OpenPiece, Short, WeakContact
    from maskarea.drawn.drawn_cell import DrawnShape
    from maskarea.drawn.gaps import Approach
    from maskarea.editing.mask import Mask, Transaction
    from maskarea.editing.mask_batch import MaskBatch
    from maskarea.filling.results import FillMiss, FillResult, LayerFill
    from maskarea.formats.memory import from_gdstk, from_rectangles, from_shapely
    from maskarea.formats.read import read
    from maskarea.layout.layout import Layout
    from maskarea.location.places import Hole, Piece, PointPlace
    from maskarea.location.subdivision import Border, Subdivision
    from maskarea.location.trapezoid_map import MapTrapezoid, TrapezoidMap
    from maskarea.request.boundary import Boundary
    from maskarea.request.windows import Window
    from maskarea.tech.importing.files import import_technology
    from maskarea.trees._native import MeasureTree, StabbingTree

__all__ = [
    "Approach",
    "AreaResult",
    "Border",
    "Boundary",
    "CellUse",
    "CellsResult",
    "Change",
    "CheckResult",
    "ClusterError",
    "ComponentsResult",
    "DensityResult",
    "DiffResult",
    "DrawnShape",
    "FillMiss",
    "FillResult",
    "Finding",
    "Gap",
    "Hit",
    "Hole",
    "InfoResult",
    "LabelChange",
    "LayerArea",
    "LayerComponents",
    "LayerDensity",
    "LayerDiff",
    "LayerFill",
    "LayerInfo",
    "LayerOverlaps",
    "LayerPlaces",
    "Layout",
    "LimitError",
    "LocateResult",
    "LocatedPiece",
    "LvsOpen",
    "LvsResult",
    "LvsShort",
    "MapTrapezoid",
    "Mask",
    "MaskBatch",
    "MaskareaError",
    "MeasureTree",
    "Miswired",
    "Net",
    "NetLabel",
    "NetPart",
    "NetsResult",
    "Open",
    "OpenPiece",
    "Overlap",
    "OverlapsResult",
    "Piece",
    "PieceLocator",
    "PointPlace",
    "QueryResult",
    "ReadError",
    "RequestError",
    "RuleResult",
    "Short",
    "StabbingTree",
    "Subdivision",
    "TraceResult",
    "Transaction",
    "TrapezoidMap",
    "Unpaired",
    "WaiverResult",
    "WeakContact",
    "Window",
    "WriteError",
    "WrongCell",
    "area",
    "cells",
    "check",
    "components",
    "density",
    "diff",
    "fill",
    "from_gdstk",
    "from_rectangles",
    "from_shapely",
    "import_technology",
    "info",
    "label_rectangles",
    "locate",
    "lvs",
    "nets",
    "overlaps",
    "polygons",
    "query",
    "read",
    "trace",
]

# Each name is imported when it is first used, so that a command loads only what it runs.
_HOMES = {
    "analysis.area": ("AreaResult", "LayerArea", "area"),
    "request.boundary": ("Boundary",),
    "analysis.cells": ("CellsResult", "CellUse", "cells"),
    "tech.importing.files": ("import_technology",),
    "analysis.components": ("ComponentsResult", "LayerComponents", "components"),
    "analysis.locate": ("LayerPlaces", "LocatedPiece", "LocateResult", "PieceLocator", "locate"),
    "location.places": ("Hole", "Piece", "PointPlace"),
    "analysis.density": ("DensityResult", "LayerDensity", "density"),
    "analysis.diff": ("Change", "DiffResult", "LayerDiff", "diff"),
    "analysis.label_changes": ("LabelChange",),
    "drawn.drawn_cell": ("DrawnShape",),
    "drawn.gaps": ("Approach",),
    "analysis.fill": ("fill",),
    "filling.results": ("FillMiss", "FillResult", "LayerFill"),
    "analysis.info": ("InfoResult", "LayerInfo", "info"),
    "connectivity.net_results": ("Gap", "Net", "NetLabel", "NetsResult", "Open", "OpenPiece", "Short", "WeakContact"),
    "analysis.lvs": ("lvs",),
    "connectivity.compare.results": (
        "LvsOpen",
        "LvsResult",
        "LvsShort",
        "Miswired",
        "NetPart",
        "Unpaired",
        "WrongCell",
    ),
    "analysis.nets": ("nets",),
    "analysis.overlaps": ("LayerOverlaps", "Overlap", "OverlapsResult", "overlaps"),
    "editing.mask": ("Mask", "Transaction"),
    "editing.mask_batch": ("MaskBatch",),
    "analysis.polygons": ("polygons",),
    "analysis.query": ("Hit", "QueryResult", "query"),
    "analysis.rectangles": ("label_rectangles",),
    "analysis.trace": ("TraceResult", "trace"),
    "request.windows": ("Window",),
    "checks.findings": ("CheckResult", "Finding", "RuleResult", "WaiverResult"),
    "checks.run": ("check",),
    "base.errors": ("ClusterError", "LimitError", "MaskareaError", "ReadError", "RequestError", "WriteError"),
    "formats.memory": ("from_gdstk", "from_rectangles", "from_shapely"),
    "formats.read": ("read",),
    "layout.layout": ("Layout",),
    "location.subdivision": ("Border", "Subdivision"),
    "location.trapezoid_map": ("MapTrapezoid", "TrapezoidMap"),
    "trees._native": ("MeasureTree", "StabbingTree"),
}

if not TYPE_CHECKING:  # so that a type checker still reports a misspelt name

    def __getattr__(name):
        for module, names in _HOMES.items():
            if name in names:
                value = globals()[name] = getattr(import_module(f"maskarea.{module}"), name)
                return value
        raise AttributeError(f"module 'maskarea' has no attribute {name!r}")

    def __dir__():
        return __all__


_presenter.load = lambda: import_module("maskarea.report.notebook")  # which gives every result its `plot` and `write`
