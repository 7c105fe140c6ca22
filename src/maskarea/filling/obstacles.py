"""What fill must keep away from: drawn shapes, earlier fill, markers, and all outside the boundary or seal ring."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import compress, pairwise
from typing import NamedTuple

import numpy as np

from maskarea.base.arrays import Floats
from maskarea.base.errors import LimitError
from maskarea.base.expression import Operator
from maskarea.base.units import Bounds, Units, enclosing
from maskarea.filling.space import Obstacle, whole_boxes
from maskarea.masks.mask_job import MaskJob
from maskarea.masks.wants import Wants
from maskarea.request.boundary import GridBoundary
from maskarea.request.mask_questions import SummaryOf
from maskarea.request.queue import Queue
from maskarea.request.request import Request, box_mask
from maskarea.tiling.operands import LayerMask

MOST_FRAGMENTS = 200_000_000  # of one obstacle; each takes 32 bytes
_DRAWING = Wants(contact="edge", drawing=True)
_SHAPES_PER_BAND = 1_000_000
_STEP_UM = Fraction(1, 10)  # of the staircase that stands in for a slanted edge
_MOST_STEPS = 2000  # on one edge


class KeepOut(NamedTuple):
    name: str  # for a message, after "is"
    mask: LayerMask
    distance: Fraction | None  # in µm; None is the clearance of each shape
    is_marker: bool = True  # a miss may name it as the cause
    only_outermost: bool = False  # just the piece of the mask that surrounds the others counts
    bands: Sequence[Bounds | None] = (None,)  # the regions to unfold it in, one at a time
    may_touch: bool = False  # at a distance of 0


def outside_of(boundaries: Sequence[GridBoundary]) -> list[KeepOut]:
    """What the boundaries leave of their own boxes."""
    return [
        KeepOut(f"outside {each.layer}", box_mask(each.bounds).joined(Operator.NOT, each.mask), None)
        for each in boundaries
        if each.mask
    ]


class SealRing(NamedTuple):
    bounds: Bounds
    keep_outs: list[KeepOut]
    enclosed: Fraction  # the area inside it; 0 if it is not closed


def seal_ring(request: Request, name: str, mask: LayerMask, whole: Bounds) -> SealRing | None:
    """A layer that covers most of its own box marks the inside of the ring, and any other the ring itself."""
    around = (whole[0] - 1, whole[1] - 1, whole[2] + 1, whole[3] + 1)
    gaps = box_mask(around).joined(Operator.NOT, mask)
    ring, spaces = request.run([MaskJob(each, Wants(contact="edge", listed=10_000)) for each in (mask, gaps)])
    if (bounds := enclosing(piece.bounds for piece in ring.largest)) is None:
        return None
    if 2 * ring.area > (box := (bounds[2] - bounds[0]) * (bounds[3] - bounds[1])):
        return SealRing(bounds, [KeepOut(f"outside the seal ring {name}", gaps, None)], ring.area)
    keep_outs = [KeepOut(f"the seal ring {name}", mask, None)]
    if 2 * (enclosed := sum(piece.area for piece in spaces.largest if piece.bounds != around)) < box - ring.area:
        return SealRing(bounds, keep_outs, Fraction(0))
    return SealRing(
        bounds, [*keep_outs, KeepOut(f"outside the seal ring {name}", gaps, None, False, True)], Fraction(enclosed)
    )


def bands_of(frame: Bounds, reach: Fraction, shapes: int) -> list[Bounds]:
    """Strips that cover a frame and `reach` around it. Unfolding takes far more memory than the boxes that it gives."""
    left, bottom = (Fraction(math.floor(side - reach)) for side in frame[:2])
    right, top = (Fraction(math.ceil(side + reach)) for side in frame[2:])
    count = min(1 + shapes // _SHAPES_PER_BAND, MOST_FRAGMENTS // _SHAPES_PER_BAND)
    lines = sorted({bottom + (top - bottom) * index // count for index in range(count + 1)})
    return [(left, low, right, high) for low, high in pairwise(lines) if left < right]


def queue_obstacles(queue: Queue, keep_outs: Sequence[KeepOut]) -> None:
    """Have their shapes found in the queue's next run, on all threads."""
    for each in keep_outs:
        for band in each.bands:
            queue.ask(SummaryOf(MaskJob(each.mask, _DRAWING, band)))


def obstacles(queue: Queue, units: Units, keep_out: KeepOut) -> Iterator[Obstacle]:
    found = (queue.ask(SummaryOf(MaskJob(keep_out.mask, _DRAWING, band)))().drawing for band in keep_out.bands)
    drawings = [drawing for drawing in found if drawing is not None]
    if (size := sum(drawing.size for drawing in drawings)) > MOST_FRAGMENTS:
        raise LimitError(
            f"fill would have to keep away from {size:,} rectangles ({keep_out.name}), and the limit is "
            f"{MOST_FRAGMENTS:,}. Fill the blocks one by one with --cell, or parts of the die with --boundary."
        )
    distance = None
    if keep_out.distance is not None:
        distance = min(max(0 if keep_out.may_touch else 1, math.ceil(keep_out.distance / units.dbu)), 1 << 52)
    for flat in (drawing.flatten() for drawing in drawings):
        boxes, polygons = flat.boxes, flat.polygons
        if keep_out.only_outermost:
            outermost = flat.piece_bounds[:, 0].argmin()
            boxes = boxes[flat.box_pieces == outermost]
            polygons = list(compress(polygons, flat.polygon_pieces == outermost))
        if polygons:
            boxes = np.vstack([boxes, staircases(polygons, float(_STEP_UM / units.grid))])
        yield Obstacle(whole_boxes(boxes / int(units.dbu / units.grid)), distance)


def staircases(polygons: Sequence[object], step: float) -> Floats:
    """Boxes that cover polygons, and reach about `step` beyond them. Each triangle is cut across its shorter side."""
    import shapely

    parts = shapely.get_parts(shapely.constrained_delaunay_triangles(np.array(polygons, object)))
    triangles = shapely.get_coordinates(parts).reshape(-1, 4, 2)[:, :3]
    is_tall = np.diff(np.ptp(triangles, axis=1))[:, 0] > 0
    triangles[is_tall] = triangles[is_tall, :, ::-1]
    triangles = np.take_along_axis(triangles, np.argsort(triangles[:, :, 1:], axis=1), axis=1)
    counts = np.clip(np.ceil(np.ptp(triangles[:, :, 1], axis=1) / step), 1, _MOST_STEPS).astype(np.int64)
    owners = np.repeat(np.arange(len(counts)), counts)
    (x0, y0), (x1, y1), (x2, y2) = triangles[owners].transpose(1, 2, 0)
    strips, height = np.arange(len(owners)) - (counts.cumsum() - counts)[owners], (y2 - y0) / counts[owners]
    bottoms, tops = y0 + strips * height, np.minimum(y0 + (strips + 1) * height, y2)

    def along(xa: Floats, ya: Floats, xb: Floats, yb: Floats, y: Floats, if_level: Floats) -> Floats:
        return np.where(ya == yb, if_level, xa + (xb - xa) * (y - ya) / np.where(ya == yb, 1, yb - ya))

    # A strip is widest at its bottom, at its top, or at the middle vertex.
    xs = []
    for y in (bottoms, np.clip(y1, bottoms, tops), tops):
        xs.append(along(x0, y0, x2, y2, y, x0))
        xs.append(np.where(y < y1, along(x0, y0, x1, y1, y, x1), along(x1, y1, x2, y2, y, x1)))
    boxes = np.stack([np.min(xs, axis=0), bottoms, np.max(xs, axis=0), tops], axis=1)
    boxes[is_tall[owners]] = boxes[is_tall[owners]][:, [1, 0, 3, 2]]
    return boxes
