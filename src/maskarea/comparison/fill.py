"""Tells the fill, tap and decap cells, which a netlist may leave out."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from maskarea.base.arrays import rows
from maskarea.circuit.netlist import NO_NET
from maskarea.comparison.pin_names import is_bulk
from maskarea.comparison.tables import Flags

if TYPE_CHECKING:
    from maskarea.connectivity.cells.extracted import Extraction

SupplyKinds = Callable[[str], str | None]

_FLAGS = {"ground": 1, "power": 2, None: 4}  # of a net, for the kinds of pins and labels that it has


def is_passive(pins: tuple[str, ...], supply_kind: SupplyKinds) -> bool:
    return all(supply_kind(pin) or is_bulk(pin) for pin in pins)


def fill_instances(extraction: Extraction, supply_kind: SupplyKinds) -> Flags:
    """Those with only supply pins, none of which is on a signal or on the other kind of supply."""

    def flag(name: str) -> int:
        return 0 if is_bulk(name) else _FLAGS[supply_kind(name)]

    kinds, nets = np.array(extraction.instances.cells, np.int64), np.array(extraction.pin_nets, np.int64)
    is_fill: Flags = np.array([is_passive(cell.pins, supply_kind) for cell in extraction.cells], bool)[kinds]
    flags, sizes = rows([list(map(flag, cell.pins)) for cell in extraction.cells], kinds)
    owners, on_net = np.repeat(np.arange(len(kinds)), sizes), np.zeros(extraction.net_count, np.int64)
    for each in _FLAGS.values():
        on_net[nets[(flags == each) & ~is_fill[owners]]] |= each
    for label, net in extraction.ports:
        if net != NO_NET:
            on_net[net] |= flag(label.text)
    is_fill[owners[(flags != 0) & (on_net[nets] != 0) & (on_net[nets] & flags == 0)]] = False
    return is_fill
