"""Names for nets that have no label of the top cell: INSTANCE/PIN, and LAYER@X,Y."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from maskarea.base.errors import RequestError
from maskarea.base.names import meant, portable
from maskarea.base.suggest import did_you_mean, listed
from maskarea.connectivity.cells.pins import CellLibrary, CellPins
from maskarea.drawn.conductors import End, find_end
from maskarea.drawn.drawn_cell import DrawnCell
from maskarea.layout.instances import Instances, instances_and_macros, treatment_table
from maskarea.tech.labels import Label, NetLabels, labels_of

if TYPE_CHECKING:
    from maskarea.layout.selection import Selection
    from maskarea.tech.stack import ResolvedStack
    from maskarea.tech.technology import Level

_POINT = re.compile(r"@[^/]*$")


def point_of(label: Label, levels: Sequence[Level], cell: Selection) -> str:
    """As LAYER@X,Y."""
    return f"{levels[label.level].name}@{float(label.x * cell.dbu):.15g},{float(label.y * cell.dbu):.15g}"


def named_end(drawn_cell: DrawnCell, stack: ResolvedStack, text: str, net_labels: NetLabels | None = None) -> End:
    """What a user's name for a net stands for: a label of the cell, a net of the netlist, a pin, or a point."""
    cell = drawn_cell.cell
    names = {label.text for label in labels_of(cell, stack)}
    if not isinstance(text, str) or meant(text, names) in names or _POINT.search(text):
        return find_end(drawn_cell, stack, text)
    labels = net_labels(text) if net_labels else []
    instance, _, pin = text.rpartition("/")
    if not labels and instance and (finder := PinFinder(cell, stack)).has_pins:
        labels = finder.labels(instance, pin)
    if not labels:
        return find_end(drawn_cell, stack, text)  # which says what there is
    return End(text, [(label.level, (2 * label.x, 2 * label.y)) for label in labels], True)


class PinFinder:
    """Finds the labels of placed cells. An instance goes by its name, or else by CELL@X,Y."""

    def __init__(self, cell: Selection, stack: ResolvedStack) -> None:
        self._cell, self._stack = cell, stack

    @property
    def has_pins(self) -> bool:
        return bool(self._library.innermost)

    def labels(self, instance: str, pin: str) -> list[Label]:
        found = self._by_title.get(_plain(instance), [])
        source = self._cell.source
        if not found:
            raise RequestError(f"{source}: cell {self._cell.name} has no instance {instance}.{self._hint(instance)}")
        if found[1:]:
            places = listed([instances.place_title(index) for instances, index in found], 4)
            raise RequestError(f"{source}: {len(found):,} instances are named {instance}. Write one of {places}.")
        [(instances, index)] = found
        cell = self._pins(instances, index)
        if (
            own := next(
                (own for name, own in zip(cell.pins, cell.labels, strict=True) if portable(name) == portable(pin)), None
            )
        ) is None:
            hint = did_you_mean(pin, cell.pins) or f" Its pins are {listed(cell.pins, 20)}."
            raise RequestError(f"{source}: {instance}, a {cell.name}, has no pin {pin} on the stack.{hint}")
        return [Label(text, level, *instances.placed(index, x, y)) for text, level, x, y in own]

    def _pins(self, instances: Instances, index: int) -> CellPins:
        return self._library.cells[instances.store_cells[instances.cells[index]]]

    @cached_property
    def _library(self) -> CellLibrary:
        return CellLibrary(self._cell, self._stack)

    @cached_property
    def _lists(self) -> tuple[Instances, Instances]:
        return instances_and_macros(
            self._cell, self._library.order, treatment_table(self._cell, self._library.innermost)
        )

    @cached_property
    def _by_title(self) -> dict[str, list[tuple[Instances, int]]]:
        titles: dict[str, list[tuple[Instances, int]]] = {}
        for instances in self._lists:
            for index, name in enumerate(instances.names):
                for title in filter(None, (name, instances.place_title(index))):
                    titles.setdefault(_plain(title), []).append((instances, index))
        return titles

    def _hint(self, instance: str) -> str:
        if names := [name for instances in self._lists for name in instances.names if name]:
            return did_you_mean(instance, names[:20_000]) or f" It has such as {listed(names[:3])}."
        if not (first := next((instances.title(0) for instances in self._lists if len(instances)), None)):
            return " It places no cell that has labels on the stack."
        return f" Its placements have no names, so an instance is CELL@X,Y with its origin in µm, as in {first}."


def _plain(name: str) -> str:
    """Tools differ on escapes, and may write the / of a Verilog name as _."""
    return portable(name.replace("\\", "")).strip().replace("/", "_")
