"""Finds points on the unlabelled nets of flattened instances, so that a short to one shows without an abstract.

The candidates are the middles of a cell's drawn shapes: all of a small cell's, and those of a large cell that lie near
something outside it. Each cell goes through the tiles alone, which tells the nets that they are on.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Collection, Sequence
from functools import cached_property
from itertools import chain
from typing import TYPE_CHECKING

from maskarea.base.errors import LimitError
from maskarea.connectivity.nets.drawn_points import HalfBox, conducting_levels, drawn_points, walker_outside
from maskarea.layout._native import Walker
from maskarea.tech.labels import Label

if TYPE_CHECKING:
    from maskarea.connectivity.cells.pins import CellPins
    from maskarea.connectivity.graph.plane_stack import NetSummary
    from maskarea.layout.instances import Instances
    from maskarea.layout.selection import Selection
    from maskarea.tech.stack import ResolvedStack

NetsOfCells = Callable[[Sequence[tuple[int, list[Label]]]], Sequence["NetSummary"]]  # for cells, each with its marks

MOST_IN_SMALL_CELL = 20_000  # shapes
MOST_NEAR = 1_000_000  # shapes of one level
_POINTS_PER_NET = 4  # since a marker over the instance may hide one


class InnerNetPoints:
    """The points are found once for each kind of cell.

    Attributes:
        of_kind: For each kind that was added, points in its coordinates. Those of one net have one text.
        crowded: The kinds that have too many shapes near others to be looked into.
    """

    def __init__(
        self, top: Selection, stack: ResolvedStack, instances: Instances, cells: Sequence[CellPins], solve: NetsOfCells
    ) -> None:
        self._top, self._stack, self._instances, self._cells, self._solve = top, stack, instances, cells, solve
        self._keys = {level: stack.choices[level].keys for level in conducting_levels(stack)}
        self.of_kind: dict[int, list[Label]] = {}
        self.crowded: set[int] = set()

    def add(self, kinds: Collection[int]) -> None:
        marks = {}
        for kind in sorted(set(kinds) - self.of_kind.keys()):
            self.of_kind[kind] = []
            try:
                marks[kind] = [*chain(*self._cells[kind].labels), *self._candidates(kind)]
            except LimitError:
                self.crowded.add(kind)
        summaries = self._solve([(self._instances.store_cells[kind], own) for kind, own in marks.items()])
        for (kind, own), summary in zip(marks.items(), summaries, strict=True):
            label_count = sum(map(len, self._cells[kind].labels))
            net_counts = Counter(mark for net in summary.named for mark in net.marks)
            unlabelled = (net.marks for net in summary.named if net.marks[0] >= label_count)
            unambiguous = ([mark for mark in net if net_counts[mark] == 1] for net in unlabelled)
            for number, net in enumerate(sorted(filter(None, unambiguous))):
                spread = net[:: -(-len(net) // _POINTS_PER_NET)]
                self.of_kind[kind] += (own[mark]._replace(text=str(number)) for mark in spread)

    def _cell(self, kind: int) -> Selection:
        return self._top.with_content(self._top.store, self._instances.store_cells[kind])

    def _is_large(self, kind: int) -> bool:
        return Walker(self._cell(kind), chain(*self._keys.values())).count(most=MOST_IN_SMALL_CELL) > MOST_IN_SMALL_CELL

    def _candidates(self, kind: int) -> list[Label]:
        import numpy as np

        near = self._surroundings(kind) if self._is_large(kind) else None
        points: list[Label] = []
        for level, keys in self._keys.items():
            walker = Walker(self._cell(kind), keys)
            if near is None:
                shapes = walker.shapes()
            else:
                reaching = [level, *(a + b - level for a, b in self._stack.joins if level in (a, b))]
                boxes = [box for other in reaching for box in near.get(other, ())]
                shapes = walker.shapes_near(np.array(boxes, float).reshape(-1, 4))
            if len(shapes) > MOST_NEAR:
                raise LimitError(f"over {MOST_NEAR:,} shapes lie near others.")
            points += drawn_points(shapes, level).values()
        return points

    @cached_property
    def _large_kinds(self) -> set[int]:
        return set(filter(self._is_large, range(len(self._cells))))

    @cached_property
    def _outside(self) -> dict[int, Walker]:
        """For each level, the shapes that are in no large instance."""
        return walker_outside(self._top, [self._instances.store_cells[kind] for kind in self._large_kinds], self._keys)

    def _surroundings(self, kind: int) -> dict[int, list[HalfBox]]:
        """By level, the boxes of what reaches into any instance of a large cell, in the cell's coordinates."""
        instances = self._instances
        large = {at: _doubled(instances.bbox(at)) for at, own in enumerate(instances.cells) if own in self._large_kinds}
        near: dict[int, list[HalfBox]] = {level: [] for level in self._keys}
        for at, window in large.items():
            if instances.cells[at] != kind:
                continue
            neighbours = [box for other, box in large.items() if other != at and _touch(box, window)]
            for level, walker in self._outside.items():
                shapes = walker.shapes(window, limit=MOST_NEAR)
                boxes = [*map(shapes.box, range(len(shapes))), *neighbours]
                near[level] += (self._into_cell(at, box) for box in boxes)
        return near

    def _into_cell(self, instance: int, box: HalfBox) -> HalfBox:
        """Rounded outwards."""
        x1, y1 = self._instances.in_cell(instance, box[0] // 2, box[1] // 2)
        x2, y2 = self._instances.in_cell(instance, -(-box[2] // 2), -(-box[3] // 2))
        return _doubled((min(x1, x2), min(y1, y2), max(x1, x2), max(y1, y2)))


def _doubled(box: tuple[int, int, int, int]) -> HalfBox:
    return 2 * box[0], 2 * box[1], 2 * box[2], 2 * box[3]


def _touch(one: HalfBox, other: HalfBox) -> bool:
    return one[0] <= other[2] and other[0] <= one[2] and one[1] <= other[3] and other[1] <= one[3]
