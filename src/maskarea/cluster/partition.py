"""Cuts the plane into shares that hold about equally many items. Nodes are numbered as in layout/shares.pxi."""

from collections.abc import Sequence

TileWindow = tuple[int, int, int, int]  # in half units
FAR = 1 << 60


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

    def nodes_down_to(self, share: int) -> list[int]:
        return [(self.shares + share) >> up for up in reversed(range(self.shares.bit_length()))]

    def window(self, node: int, scale: int, frame: TileWindow) -> TileWindow | None:
        """The part of `frame` in a node, on a grid that is `scale` times finer than the layout's."""
        left, bottom, right, top = (side * scale for side in self._windows[node])
        return overlap((left, bottom, right, top), frame)


def overlap(a: TileWindow, b: TileWindow) -> TileWindow | None:
    left, bottom, right, top = max(a[0], b[0]), max(a[1], b[1]), min(a[2], b[2]), min(a[3], b[3])
    return (left, bottom, right, top) if left < right and bottom < top else None
