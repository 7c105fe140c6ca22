"""The geometry that a result keeps for pictures and export. Repeated tiles are not expanded until it is used."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from typing import TYPE_CHECKING, Literal, NamedTuple

from maskarea.base.errors import LimitError

if TYPE_CHECKING:
    from maskarea.base.units import Bounds
    from maskarea.masks._native import MergedMask
    from maskarea.tiling.summary.drawing import FoldedGeometry

MOST_STITCHED = 30_000_000  # fragments of one mask


class Geometry(NamedTuple):
    drawing: FoldedGeometry
    grid: Fraction  # the drawing's unit, in µm
    frame: Bounds | None  # the region or the cell's box, in that unit


def check_size(geometries: Iterable[Geometry], limit: int, action: str) -> int:
    """Return the number of fragments. Raise if there are too many, before any is expanded."""
    size = sum(geometry.drawing.size for geometry in geometries)
    if size > limit:
        raise LimitError(
            f"{action} would take {size:,} rectangles and polygons, and the limit is {limit:,}. "
            "Ask for less with --region, --layer or --cell."
        )
    return size


def merged_mask(geometry: Geometry, tracing: Literal["corner", "edge", "simple"], action: str) -> MergedMask:
    """Its pieces' outlines. `tracing` is the contact rule that it was made under, or "simple" for valid polygons."""
    from maskarea.masks._native import MergedMask

    check_size([geometry], MOST_STITCHED, action)
    return MergedMask(geometry.drawing, tracing)
