"""The two cases in which a schematic's port may be in several labelled pieces. Both are listed as not checked."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Collection, Sequence
from typing import TYPE_CHECKING

from maskarea.circuit.netlist import NO_NET
from maskarea.comparison.pin_names import Spellings
from maskarea.comparison.tables import NETLIST

if TYPE_CHECKING:
    from maskarea.circuit.netlist import Netlist
    from maskarea.comparison.device_sides import DeviceSides
    from maskarea.comparison.sources import Comparands
    from maskarea.connectivity.cells.extracted import Port


def loose_pins(netlist: Netlist, devices: DeviceSides, split: Collection[str]) -> list[str]:
    """A cell that wires no device to another, such as a generated transistor, leaves all wiring to its parent."""
    if not (split and netlist.devices) or netlist.instance_names:
        return []
    table, ports = devices.tables[NETLIST], Spellings(netlist.ports, any_case=True)
    is_wired = ~devices.is_bulk[table.families] & (table.nets != NO_NET)
    users = Counter(net for net, _ in set(zip(table.nets[is_wired], table.members[is_wired], strict=True)))
    if any(count > 1 and not netlist.net_names[net].endswith("!") for net, count in users.items()):
        return []
    return sorted(text for text in split if ports.find(text) or not netlist.ports)


def idle_rails(comparands: Comparands, ports: Sequence[Port], is_supply: Callable[[str], object]) -> set[Port]:
    """A supply's further rail that feeds nothing only passes through, as in a pad. Its parent joins it."""
    extraction = comparands.extraction
    used = {*extraction.pin_nets, *(each.net for each in extraction.split_pins)}
    if drawn := comparands.drawn:
        used.update(drawn.devices.nets.ravel().tolist())
        fed = {well for well, wire in drawn.taps if wire in used}
        used.update(wire for well, wire in drawn.taps if well not in fed)
    names, pieces, idle = Counter(net for _, net in ports), Counter(label.text for label, _ in ports), set()
    for port in ports:
        if pieces[text := port.label.text] > 1 and port.net not in used and names[port.net] == 1 and is_supply(text):
            pieces[text] -= 1
            idle.add(port)
    return idle
