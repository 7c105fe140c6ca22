"""The points to ask an extraction for, and the nets that its answers put terminals and well labels on."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import repeat
from typing import TYPE_CHECKING

import numpy as np

from maskarea.circuit.drawn_devices import DrawnDevices, Unexplained
from maskarea.circuit.netlist import NO_NET
from maskarea.layout._native import own_texts
from maskarea.tech.labels import Label

if TYPE_CHECKING:
    from maskarea.base.arrays import Integers
    from maskarea.connectivity.cells.extraction import Extractor
    from maskarea.devices.recipes import Recipes


class Prober:
    """A terminal may be on one of several levels. The substrate has no shapes, so it takes what is on no other."""

    def __init__(self, recipes: Recipes, extractor: Extractor) -> None:
        self._models, stack = recipes.devices.models, extractor.setup.stack
        drawn = {level.name: at for at, level in enumerate(stack.levels) if not stack.choices[at].is_empty}
        wells = extractor.wells.items()
        self._drawn = drawn | {well.name: own.level for well, own in wells if own.choice and not own.choice.is_empty}
        self._substrates = {well.name: own.level for well, own in wells if own.choice is None}
        self._label_levels, self._store = recipes.label_levels, extractor.setup.cell.store

    def points(self, devices: DrawnDevices) -> Integers:
        """A row of level, x and y for each place to ask for."""
        tables = [np.zeros((0, 3), np.int64)]
        for rows, at, names in self._terminals(devices):
            for level in self._levels(names):
                tables.append(np.empty((len(rows), 3), np.int64))
                tables[-1][:, 0], tables[-1][:, 1:] = level, devices.points[rows, at]
        return np.concatenate(tables)

    def wired(
        self, devices: DrawnDevices, answers: Sequence[int], substrate: int
    ) -> tuple[DrawnDevices, list[Unexplained]]:
        """The devices on the nets at their `points`, and apart those with a terminal that lies on nothing."""
        nets, levels, left = devices.nets.copy(), devices.levels.copy(), np.asarray(answers)
        causes: dict[int, str] = {}
        for rows, at, names in self._terminals(devices):
            is_open = np.ones(len(rows), bool)
            for level in self._levels(names):
                own, left = left[: len(rows)], left[len(rows) :]
                nets[rows[is_open], at], levels[rows[is_open], at] = own[is_open], level
                is_open &= own == NO_NET
            open_rows = rows[is_open]
            if names[-1] in self._substrates:
                nets[open_rows, at], levels[open_rows, at] = substrate, self._substrates[names[-1]]
            elif len(open_rows):
                model = self._models[devices.models[rows[0]]]
                cause = f"what would be a {model.name} has no {names[-1]} for its terminal {model.terminals[at].name}"
                causes |= dict.fromkeys(open_rows.tolist(), cause)
        loose = [Unexplained(cause, tuple(devices.boxes[row].tolist())) for row, cause in sorted(causes.items())]
        devices = devices._replace(nets=nets, levels=levels)
        return devices.rows(np.delete(np.arange(len(nets)), list(causes))) if causes else devices, loose

    def label_points(self, cell: int) -> list[Label]:
        """For each well label of a cell, a point on each well that it may name."""
        return [Label(text, at, x, y) for text, wells, x, y in self._well_texts(cell) for at in self._levels(wells)]

    def labelled(self, cell: int, net_at: Callable[[Label], int], substrate: int) -> list[tuple[Label, int]]:
        """Each well label of a cell, with the net of the first well that it lies on, or NO_NET."""
        labels = []
        for text, wells, x, y in self._well_texts(cell):
            points = (Label(text, at, x, y) for at in self._levels(wells))
            found = [(point, net_at(point)) for point in points]
            if wells[-1] in self._substrates:
                found.append((Label(text, self._substrates[wells[-1]], x, y), substrate))
            labels += [each for each in found if each[1] != NO_NET][:1] or found[:1]
        return labels

    def _well_texts(self, cell: int) -> list[tuple[str, Sequence[str], int, int]]:
        texts = {each for each in own_texts(self._store, cell) if each[0] and each[1] in self._label_levels}
        return [(text, self._label_levels[layer], x, y) for text, layer, x, y in sorted(texts)]

    def _levels(self, names: Sequence[str]) -> list[int]:
        return [self._drawn[name] for name in names if name in self._drawn]

    def _terminals(self, devices: DrawnDevices) -> Iterator[tuple[Integers, int, tuple[str, ...]]]:
        """The rows of each model, with the index and the levels of each of its terminals."""
        for index in np.flatnonzero(np.bincount(devices.models)).tolist():
            rows = np.flatnonzero(devices.models == index)
            yield from ((rows, at, each.levels) for at, each in enumerate(self._models[index].terminals))


def as_labels(points: Integers) -> list[Label]:
    return list(map(Label._make, zip(repeat(""), *points.T.tolist())))
