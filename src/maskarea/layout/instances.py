"""The placed copies of some cells, with the names that the file gives them."""

from __future__ import annotations

from array import array
from collections.abc import Callable, Mapping
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING

from maskarea.layout._native import PlacedCopies, Role, Treatment, bottom_up, cell_bounds, placed_copies
from maskarea.layout.layout import errors_naming

if TYPE_CHECKING:
    from maskarea.layout.selection import Selection

MIRRORED = 4  # as in geometry.pxd


class Instances:
    """Copies of cells, with arrays unrolled. Each array has an entry for each copy.

    Attributes:
        cell_names, store_cells: The name of each kind of cell, and its index in the store.
        cells: A copy's kind.
        names: The name in its placement's property, after those of the placements around it, as in "cpu/_123_".
            The copies of an array are "name[0]", "name[1]" and so on. None if the placement has no name.
        parents: The opened macro that holds it, or -1.
        orientations, x, y: Its place in the top cell, in half database units.
    """

    def __init__(self, top: Selection, copies: PlacedCopies) -> None:
        self._top, self._half_unit = top, float(top.dbu / 2)
        self.store_cells, self.cells, self.parents, self.orientations, self.x, self.y = copies.columns()
        self.cell_names = [top.store.name(cell) for cell in self.store_cells]
        self.names = copies.names

    def __len__(self) -> int:
        return len(self.cells)

    @cached_property
    def copies(self) -> list[array[int]]:
        """Of each kind of cell."""
        import numpy as np

        kinds = np.asarray(self.cells).astype(np.min_scalar_type(len(self.store_cells)))  # short keys sort by radix
        order, ends = kinds.argsort(kind="stable").astype(np.int32), np.bincount(kinds).cumsum().tolist()
        return [array("i", order[start:end].tobytes()) for start, end in pairwise([0, *ends])]

    @cached_property
    def cell_boxes(self) -> list[tuple[int, int, int, int]]:
        """Around all layers of each kind of cell, in half units. That of an empty cell is its origin."""
        boxes = cell_bounds(self._top.store, bottom_up(self._top.store, self.store_cells))
        return [boxes.get(cell, (0, 0, 0, 0)) for cell in self.store_cells]

    def placed(self, instance: int, x: int, y: int) -> tuple[int, int]:
        """Where a point of a copy's cell lies in the top cell. Both are in whole database units."""
        orientation = self.orientations[instance]
        if orientation & MIRRORED:
            y = -y
        for _ in range(orientation & 3):
            x, y = -y, x
        return x + self.x[instance] // 2, y + self.y[instance] // 2

    def in_cell(self, instance: int, x: int, y: int) -> tuple[int, int]:
        """The inverse of `placed`."""
        orientation = self.orientations[instance]
        x, y = x - self.x[instance] // 2, y - self.y[instance] // 2
        for _ in range(orientation & 3):
            x, y = y, -x
        return x, -y if orientation & MIRRORED else y

    def bbox(self, instance: int) -> tuple[int, int, int, int]:
        """In whole database units."""
        left, bottom, right, top = self.cell_boxes[self.cells[instance]]
        x1, y1 = self.placed(instance, left // 2, bottom // 2)
        x2, y2 = self.placed(instance, -(-right // 2), -(-top // 2))
        return min(x1, x2), min(y1, y2), max(x1, x2), max(y1, y2)

    def title(self, instance: int) -> str:
        return self.names[instance] or self.place_title(instance)

    def place_title(self, instance: int) -> str:
        """Its cell and its origin in µm, as in "inv@10,2.72"."""
        x, y = self.x[instance] * self._half_unit, self.y[instance] * self._half_unit
        return f"{self.cell_names[self.cells[instance]]}@{x:.12g},{y:.12g}"


def list_instances(cell: Selection, is_instance: Callable[[str], bool] = lambda name: True) -> Instances:
    """The copies of the cells that `is_instance` accepts by name. It looks through the others."""
    store = cell.store
    order = bottom_up(store, [cell.cell])
    listed = (each for each in order[:-1] if store.role(each) != Role.GROUP and is_instance(store.name(each)))
    return instances_and_macros(cell, order, treatment_table(cell, dict.fromkeys(listed, Treatment.LISTED)))[0]


def treatment_table(cell: Selection, treatments: Mapping[int, Treatment]) -> bytes:
    """A byte for each cell of the store. Those that are not named are looked through."""
    table = bytearray(len(cell.store))
    for index, treatment in treatments.items():
        table[index] = treatment
    return bytes(table)


def instances_and_macros(cell: Selection, order: list[int], treatments: bytes) -> tuple[Instances, Instances]:
    """The listed copies and the opened ones. `order` is that of `bottom_up`."""
    with errors_naming(cell.source):
        listed, opened = placed_copies(cell.store, order, treatments)
    return Instances(cell, listed), Instances(cell, opened)
