"""The merged devices of both sides: as instances for the pairing, and with their sizes, names and places."""

from __future__ import annotations

from collections.abc import Sequence
from copy import copy
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from maskarea.base.arrays import Floats, Integers
from maskarea.circuit.netlist import NO_NET
from maskarea.comparison.device_tables import DeviceTable, Families
from maskarea.comparison.merging import MergeRules, merged
from maskarea.comparison.tables import LAYOUT, NETLIST, SIDES, Flags, PinTable

if TYPE_CHECKING:
    from maskarea.base.units import BBox
    from maskarea.circuit.device import Device
    from maskarea.circuit.drawn_devices import DrawnDevices
    from maskarea.comparison.schematic import Schematic
    from maskarea.tech.devices.models import DeviceModel

_ROUNDING = 1e-6  # a share of a value, for the error of sums
_MOST_UNEVEN = 200  # sizes
_MOST_COMPARED = 20_000_000  # pairs of sizes, in the search for the nearest


class DeviceSides:
    """Attributes:
    unmerged: The netlist's lines, and the layout's fingers.
    tables: The same after merging.
    is_bulk: For each family and column of nets, whether the terminal is on a well.
    pins: The family and the terminal of each pin. Two terminals that swap are one pin.
    inner_nets: The names of the nets that were added to the netlist, in the order of their numbers.
    """

    def __init__(self, schematic: Schematic, lines: Sequence[Device], drawn: DrawnDevices) -> None:
        self.process, self.lines, self.drawn = schematic.process, lines, drawn
        self.meanings = meanings = list(map(schematic.meaning, lines))
        self.families = families = Families(self.process, lines, meanings, drawn)
        self.unmerged = self.tables = families.of_netlist(lines, meanings), families.of_layout(drawn)
        self.inner_nets: list[str] = []
        self.pins: list[tuple[int, int]] = []
        self._pin_numbers = np.zeros((len(families), families.width), np.int64)
        self.is_bulk = np.zeros((len(families), families.width), bool)
        for number, family in enumerate(families):
            for column, terminal in enumerate(family.terminals):
                self.pins += [(number, terminal)] * (column != 1 or not family.is_symmetric)
                self._pin_numbers[number, column] = len(self.pins) - 1
                self.is_bulk[number, column] = family.model.terminals[terminal].is_well

    def nets_at(self, side: int, *, is_bulk: bool) -> Integers:
        """Of the terminals that are on wells, or of the others."""
        return self._nets(side, self.is_bulk == is_bulk)

    def carrying_nets(self) -> Integers:
        """Of the drawn terminals that a wire must feed. A gate draws no current, so a well may hold its voltage."""
        is_fed = ~self.is_bulk
        is_fed[[family.model.kind == "mos" and family.is_symmetric for family in self.families], 2:] = False
        return self._nets(LAYOUT, is_fed)

    def _nets(self, side: int, is_chosen: Flags) -> Integers:
        table = self.tables[side]
        nets: Integers = table.nets[is_chosen[table.families] & (table.nets != NO_NET)]
        return nets

    def renumber(self, ours: Integers, theirs: Integers) -> None:
        """Gives each net a new number."""
        self.unmerged = self.tables = self.unmerged[NETLIST].on_nets(ours), self.unmerged[LAYOUT].on_nets(theirs)

    def merged(self, is_kept: Sequence[Flags], merging: MergeRules) -> DeviceSides:
        ours, theirs = (merged(self.unmerged[side], self.families, is_kept[side], merging) for side in SIDES)
        return self.with_tables(ours, theirs)

    def with_tables(self, ours: DeviceTable, theirs: DeviceTable, inner_nets: Sequence[str] = ()) -> DeviceSides:
        sides = copy(self)
        sides.tables, sides.inner_nets = (ours, theirs), [*self.inner_nets, *inner_nets]
        vars(sides).pop("_members", None)
        return sides

    def after(self, side: int, cells: PinTable, first_cell: int, first_pin: int) -> PinTable:
        """The table of one side's cells, followed by its devices. A family is a cell."""
        table = self.tables[side]
        is_used = table.nets != NO_NET
        return PinTable(
            np.append(cells.cells, table.families + first_cell),
            np.append(cells.sizes, is_used.sum(axis=1)),
            np.append(cells.pins, self._pin_numbers[table.families][is_used] + first_pin),
            np.append(cells.nets, table.nets[is_used]),
            cells.net_count + len(self.inner_nets) * (side == NETLIST),
        )

    def size_classes(self) -> tuple[Integers, Integers]:
        """A number for each family and size. A drawn size counts as the nearest one of the netlist that it fits."""
        ours, theirs = self.tables
        families, values = np.append(ours.families, theirs.families), np.vstack([ours.values, theirs.values])
        keys = np.column_stack([families, np.nan_to_num(values, nan=-1).round(6)])
        rows = np.ascontiguousarray(keys).view(np.dtype((np.void, keys.itemsize * keys.shape[1]))).ravel()
        _, firsts, classes = np.unique(rows, return_index=True, return_inverse=True)
        nearest, tolerances = np.arange(len(firsts)), self.families.tolerances
        for family in range(len(self.families)):
            own = np.flatnonzero(families[firsts] == family)
            asked, drawn = own[firsts[own] < len(ours.families)], own[firsts[own] >= len(ours.families)]
            if 0 < len(asked) * len(drawn) <= _MOST_COMPARED:
                errors = _errors(values[firsts[asked]][None], values[firsts[drawn]][:, None])
                distances = np.where((errors > tolerances[family] + _ROUNDING).any(axis=2), np.inf, errors.sum(axis=2))
                fits = np.isfinite(distances.min(axis=1))
                nearest[drawn[fits]] = asked[distances.argmin(axis=1)[fits]]
        counts = [np.bincount(own, minlength=len(firsts)) for own in np.split(nearest[classes], [len(ours.families)])]
        # Where the nearest sizes do not come out even, those that fit each other are one class.
        uneven = np.flatnonzero(counts[NETLIST] != counts[LAYOUT])[:_MOST_UNEVEN]
        for at in uneven.tolist():
            family, others = families[firsts[at]], firsts[uneven]
            fits = ~self.are_off(family, values[firsts[at]], values[others]).any(axis=1)
            is_near = fits & (families[others] == family)
            nearest[np.isin(nearest, nearest[uneven[is_near]])] = nearest[at]
        return nearest[classes[: len(ours.families)]], nearest[classes[len(ours.families) :]]

    def are_off(self, families: Integers, expected: Floats, found: Floats) -> Flags:
        """For each row and parameter, whether the two differ by more than its tolerance."""
        return _errors(expected, found) > self.families.tolerances[families] + _ROUNDING

    def wrong_values(self, rows: Integers, mates: Integers) -> Flags:
        """For each pair and parameter."""
        ours, theirs = self.tables
        return self.are_off(ours.families[rows], ours.values[rows], theirs.values[mates])

    def wrong_models(self, rows: Integers, mates: Integers) -> Flags:
        """A name that stands for several models makes them one family. Another name may stand for only some."""
        ours, theirs = self.tables
        is_wrong: Flags = ours.families[rows] != theirs.families[mates]
        for at in np.flatnonzero(~is_wrong & np.isin(ours.families[rows], self._mixed_families)).tolist():
            asked = {model.name for line in self.members(NETLIST, rows[at]) for model in self.meanings[line].models}
            is_wrong[at] = any(self._drawn_model(each).name not in asked for each in self.members(LAYOUT, mates[at]))
        return is_wrong

    @cached_property
    def _mixed_families(self) -> list[int]:
        spellings = {(*map(id, meaning.models),): meaning.models for meaning in self.meanings}
        names = [{model.name for model in models} for models in spellings.values()]
        return [at for at, family in enumerate(self.families) if any(own < family.names for own in names)]

    @cached_property
    def _members(self) -> list[tuple[Integers, Integers]]:
        orders = [np.argsort(table.owners, kind="stable") for table in self.tables]
        return [(order, table.owners[order]) for order, table in zip(orders, self.tables, strict=True)]

    def members(self, side: int, row: int) -> list[int]:
        order, owners = self._members[side]
        start, end = np.searchsorted(owners, [row, row + 1])
        return order[start:end].tolist() or [int(self.tables[side].members[row, 0])]

    def _drawn_model(self, finger: int) -> DeviceModel:
        return self.process.models[int(self.drawn.models[finger])]

    def name(self, row: int) -> str:
        return self.lines[self.members(NETLIST, row)[0]].name

    def model_name(self, side: int, row: int) -> str:
        members = self.members(side, row)
        names = (self._drawn_model(each).name if side == LAYOUT else self.lines[each].model for each in members)
        return " and ".join(dict.fromkeys(names))

    def terminal_names(self, row: int, column: int) -> tuple[str, str]:
        """Of the netlist's line that has the terminal, and of the terminal."""
        table = self.tables[NETLIST]
        terminal = self.families[table.families[row]].model.terminals[table.terminals[row, column]]
        return self.lines[table.members[row, column]].name, terminal.name

    def point(self, row: int, column: int) -> tuple[int, int, int]:
        """The level and the place of a drawn terminal."""
        table = self.tables[LAYOUT]
        finger, terminal = table.members[row, column], table.terminals[row, column]
        x, y = self.drawn.points[finger, terminal].tolist()
        return int(self.drawn.levels[finger, terminal]), x, y

    def level_names(self, row: int) -> set[str]:
        """Those that a drawn device has terminals on."""
        return {terminal.level for terminal in self.families[self.tables[LAYOUT].families[row]].model.terminals}

    def bbox(self, row: int) -> BBox:
        boxes = self.drawn.boxes[self.members(LAYOUT, row)]
        (left, bottom), (right, top) = boxes[:, :2].min(axis=0).tolist(), boxes[:, 2:].max(axis=0).tolist()
        return left, bottom, right, top


def _errors(expected: Floats, found: Floats) -> Floats:
    """As shares of what is expected. A value that either side lacks has none."""
    return np.nan_to_num(np.abs(found - expected) / np.maximum(np.abs(expected), _ROUNDING))
