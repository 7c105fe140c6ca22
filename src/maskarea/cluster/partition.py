"""Cuts the plane into shares that hold about equally many items. Nodes are numbered as in layout/shares.pxi."""

import math
from collections.abc import Sequence

from maskarea.layout._native import Store, bottom_up, flat_sizes, layers_with_shapes

TileWindow = tuple[int, int, int, int]  # in half units
FAR = 1 << 60
SHARES_PER_THREAD = 4  # at least
MOST_SHARES = 4096
SAMPLES_PER_SHARE = 256


def share_count(threads: int) -> int:
    return min(MOST_SHARES, 1 << math.ceil(math.log2(SHARES_PER_THREAD * threads)))


def stored_sizes(store: Store, top: int) -> list[float]:
    """The shapes under each cell. An array counts once, as that is the room and about the work that it takes."""
    order = bottom_up(store, [top])
    return flat_sizes(store, order, list(layers_with_shapes(store, order)), arrays_once=True)


class Partition:
    def __init__(self, samples: Sequence[tuple[int, int]], shares: int) -> None:
        """`shares` is a power of two."""
        self.shares = shares
        self.cuts: list[tuple[int, int]] = []
        self._windows = {1: (-FAR, -FAR, FAR, FAR)}
        points = {1: list(samples)}
        for node in range(1, shares):
            inside, window = points.pop(node), self._windows[node]
            sides = [sorted(point[axis] for point in inside) or [window[axis]] for axis in (0, 1)]
            axis = int(sides[1][-1] - sides[1][0] > sides[0][-1] - sides[0][0])
            at = sides[axis][len(inside) // 2]
            self.cuts.append((axis, at))
            left, bottom, right, top = window
            self._windows[2 * node] = (left, bottom, right, at) if axis else (left, bottom, at, top)
            self._windows[2 * node + 1] = (left, at, right, top) if axis else (at, bottom, right, top)
            points[2 * node] = [point for point in inside if point[axis] < at]
            points[2 * node + 1] = [point for point in inside if point[axis] >= at]

    def window(self, node: int, frame: TileWindow) -> TileWindow | None:
        """The part of `frame` in a node."""
        return overlap(self._windows[node], frame)


def overlap(a: TileWindow, b: TileWindow) -> TileWindow | None:
    left, bottom, right, top = max(a[0], b[0]), max(a[1], b[1]), min(a[2], b[2]), min(a[3], b[3])
    return (left, bottom, right, top) if left < right and bottom < top else None
