"""The free space on one layer, and the sites that it has for each fill shape. Lengths are whole database units."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np
import numpy.typing as npt

from maskarea.base.arrays import Floats, Integers
from maskarea.base.errors import LimitError, RequestError
from maskarea.filling._native import lattice_sites, packed_sites
from maskarea.filling.bins import Bins
from maskarea.tech.technology import FillLayer

MOST_SITES = 50_000_000  # on one layer
_MOST_LATTICE_POINTS = 20_000_000_000

BinFlags = npt.NDArray[np.bool_]
Margins = tuple[int, int, int, int]


class Pattern(NamedTuple):
    """A FillShape on the layout's grid. All but the clearance are multiples of `grid`."""

    width: int
    height: int
    space: int
    clearance: int
    offset: int
    stagger: int
    grid: int
    last_resort: bool = False

    @property
    def area(self) -> int:
        return self.width * self.height

    @property
    def pitch(self) -> tuple[int, int]:
        return self.width + self.space, self.height + self.space

    def margins(self, distance: int) -> Margins:
        """By how much to grow a box, so that it holds the sites of the shapes that come nearer than `distance`."""
        return self.width + distance, self.height + distance, distance, distance


class Obstacle(NamedTuple):
    boxes: Integers  # they cover it
    distance: int | None  # to keep from it; None is the shape's own clearance


class Sites(NamedTuple):
    pattern: Pattern
    corners: Integers  # the lower left x and y of each shape

    def bins(self, bins: Bins) -> Integers:
        """A shape belongs to the bin that its centre is in."""
        return bins.index_of(*(self.corners + np.array(self.pattern[:2]) / 2).T)


def patterns_of(layer: FillLayer, dbu: Fraction) -> list[Pattern]:
    """The largest first. Distances are rounded up to the grid, and sizes must be on it."""
    grid = ((layer.grid or dbu) / dbu).numerator
    patterns = []
    for shape in layer.shapes:
        if shape.width % dbu or shape.height % dbu:
            raise RequestError(
                f"the {float(shape.width):g} × {float(shape.height):g} µm fill of {layer.name} cannot be drawn in the "
                f"layout's database unit of {float(dbu):g} µm. Save the layout in a finer unit."
            )
        if max(shape[:-1]) / dbu > 1 << 40:
            raise LimitError(f"a length in the fill of {layer.name} is past the coordinate limit. Give it in µm.")
        lengths = shape.space, shape.offset, shape.stagger
        space, offset, stagger = (grid * math.ceil(each / dbu / grid) for each in lengths)
        size = int(shape.width / dbu), int(shape.height / dbu)
        clearance = math.ceil(shape.clearance / dbu)
        patterns.append(Pattern(*size, space, clearance, offset, stagger, grid, shape.last_resort))
    return patterns


class FreeSpace:
    """It keeps the sites found so far. They are obstacles to later ones, so any choice among them is legal."""

    def __init__(self, name: str, frame: Sequence[int], obstacles: Sequence[Obstacle], bins: Bins) -> None:
        self._name, self._frame, self._obstacles, self._bins = name, frame, obstacles, bins
        self.found: list[Sites] = []
        self.capacity = np.zeros(bins.room.shape)  # the area of those shapes, by bin

    def add_lattice(self, pattern: Pattern, wanted: BinFlags) -> None:
        """Add the free sites of a regular lattice in the wanted bins. They make few, large arrays."""
        obstacles, (across, up), parts = self._blocking(pattern, wanted), pattern.pitch, []
        corner = (side + pattern.clearance for side in self._frame[:2])
        x, y = (side + -side % pattern.grid + pattern.offset for side in corner)
        # Staggered rows are two lattices.
        for shift, lift in ((0, 0), (pattern.stagger, up)) if pattern.stagger else ((0, 0),):
            pitch = across, 2 * up if pattern.stagger else up
            origin, counts = self._reach(pattern, wanted, (x + shift, y + lift), pitch)
            if counts[0] * counts[1] > _MOST_LATTICE_POINTS:
                raise self._too_many()
            if min(counts) > 0:
                parts.append(lattice_sites(obstacles, origin, pitch, counts, MOST_SITES))
        self._add(pattern, b"".join(parts))

    def add_packed(self, pattern: Pattern, wanted: BinFlags) -> None:
        """Add sites anywhere on the grid in the wanted bins, until no more fit."""
        origin, counts = self._reach(pattern, wanted, (0, 0), (pattern.grid, pattern.grid))
        if min(counts) > 0:
            pitch = [each // pattern.grid for each in pattern.pitch]
            obstacles = self._blocking(pattern, wanted)
            self._add(pattern, packed_sites(obstacles, origin, pattern.grid, pitch, counts, MOST_SITES))

    def clear(self, chosen: BinFlags) -> None:
        """Forget the sites in some bins."""
        self.found = [each._replace(corners=each.corners[~chosen.flat[each.bins(self._bins)]]) for each in self.found]
        self.capacity[chosen] = 0

    def _add(self, pattern: Pattern, corners: bytes) -> None:
        self.found.append(sites := Sites(pattern, np.frombuffer(corners, np.int64).reshape(-1, 2)))
        if sum(len(each.corners) for each in self.found) > MOST_SITES:
            raise self._too_many()
        counts = np.bincount(sites.bins(self._bins), minlength=self.capacity.size)
        self.capacity += counts.reshape(self.capacity.shape) * float(pattern.area)

    def _blocking(self, pattern: Pattern, wanted: BinFlags) -> list[tuple[Integers, Margins]]:
        blocking = [
            (boxes, pattern.margins(pattern.clearance if distance is None else distance))
            for boxes, distance in self._obstacles
        ]
        for other, corners in self.found:
            boxes = np.hstack([corners, corners + np.array([other.width, other.height])])
            blocking.append((boxes, pattern.margins(max(pattern.space, other.space))))
        across, up = pattern.width // 2, pattern.height // 2  # from a site to the shape's centre
        return [*blocking, (whole_boxes(self._bins.boxes(~wanted)), (across + 1, up + 1, -across, -up))]

    def _reach(
        self, pattern: Pattern, wanted: BinFlags, through: Sequence[int], pitch: Sequence[int]
    ) -> tuple[list[int], list[int]]:
        """The first point and the size of the part of a lattice that is in the frame and near the wanted bins."""
        boxes, origin, counts = whole_boxes(self._bins.boxes(wanted)), [], []
        for axis, size in enumerate((pattern.width, pattern.height)):
            low = max(self._frame[axis] + pattern.clearance, int(boxes[:, axis].min()) - size)
            high = min(self._frame[axis + 2] - pattern.clearance - size, int(boxes[:, axis + 2].max()))
            origin.append(low + (through[axis] - low) % pitch[axis])
            counts.append((high - origin[-1]) // pitch[axis] + 1)
        return origin, counts

    def _too_many(self) -> LimitError:
        return LimitError(
            f"the fill of {self._name} has over {MOST_SITES:,} places to choose from, which is the limit. "
            "Check that the boundary and the fill's sizes are in µm, or fill the blocks one by one with --cell."
        )


def whole_boxes(boxes: Floats) -> Integers:
    """Rounded outwards."""
    whole = np.empty(boxes.shape, np.int64)
    np.floor(boxes[:, :2], out=whole[:, :2], casting="unsafe")
    np.ceil(boxes[:, 2:], out=whole[:, 2:], casting="unsafe")
    return whole
