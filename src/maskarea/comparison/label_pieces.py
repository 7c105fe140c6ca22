"""The cases in which a schematic's port may be in several labelled pieces."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import accumulate
from typing import TYPE_CHECKING

from maskarea.base.units import HALF_UNITS
from maskarea.circuit.netlist import NO_NET
from maskarea.comparison.pin_names import Spellings
from maskarea.comparison.tables import NETLIST

if TYPE_CHECKING:
    from maskarea.comparison.device_sides import DeviceSides
    from maskarea.comparison.sources import Comparands
    from maskarea.connectivity.cells.extracted import Port

_MOST_CUTS_TO_PIN = 2  # a generator stops at the lowest metals. What lies higher has been routed
_MOST_OVERHANG_UM = 1  # of a pad's wells beyond the ends of its rails


def loose_pins(comparands: Comparands, devices: DeviceSides, split: Mapping[str, set[int]]) -> list[str]:
    """A cell that wires no device to another, such as a generated transistor, leaves all wiring to its parent."""
    netlist = comparands.netlist
    if not (split and netlist.devices) or netlist.instance_names:
        return []
    table, ports = devices.tables[NETLIST], Spellings(netlist.ports, any_case=True)
    is_wired = ~devices.is_bulk[table.families] & (table.nets != NO_NET)
    users = Counter(net for net, _ in set(zip(table.nets[is_wired], table.members[is_wired], strict=True)))
    if any(count > 1 and not netlist.net_names[net].endswith("!") for net, count in users.items()):
        return []
    routed = _routed(comparands, comparands.extraction.ports)
    return sorted(text for text in split if text not in routed and (ports.find(text) or not netlist.ports))


def ties_of_one_well(comparands: Comparands, devices: DeviceSides, split: Mapping[str, set[int]]) -> list[str]:
    """A net of nothing but bulks is the well itself, so its label may be on each of the rings that tap that well."""
    netlist, drawn = comparands.netlist, comparands.drawn
    if not (split and drawn) or netlist.instance_names:
        return []
    bulks, wires = (set(devices.nets_at(NETLIST, is_bulk=each).tolist()) for each in (True, False))
    names = Spellings(filter(None, netlist.nets_by_name), any_case=netlist.any_case)
    taps: dict[int, set[int]] = defaultdict(set)
    for well, wire in drawn.taps:
        taps[wire].add(well)
    wells = (text for text in split if netlist.nets_by_name.get(names.find(text) or "") in bulks - wires)
    return [text for text in wells if set.intersection(*(taps[net] for net in split[text]))]


def idle_rails(comparands: Comparands, ports: Sequence[Port], is_supply: Callable[[str], object]) -> set[Port]:
    """A supply's further rail that feeds nothing only passes through, as in a pad. The neighbours in the row join it.

    So it must cross the cell, as must the pieces that do feed something. Any other may be the way in, and cut off.
    """
    extraction = comparands.extraction
    used = {*extraction.pin_nets, *(each.net for each in extraction.split_pins)}
    if drawn := comparands.drawn:
        used.update(drawn.devices.nets.ravel().tolist())
        fed = {well for well, wire in drawn.taps if wire in used}
        used.update(wire for well, wire in drawn.taps if well not in fed)
    names, pieces, idle = Counter(net for _, net in ports), Counter(label.text for label, _ in ports), set()
    fed_ports = [port for port in ports if port.net in used]
    cut_off = _routed(comparands, extraction.ports)
    cut_off -= _routed(comparands, [port for port in extraction.ports if port.net in used])
    for port in ports:
        if pieces[text := port.label.text] > 1 and port.net not in used and names[port.net] == 1 and is_supply(text):
            feeding = [net for label, net in fed_ports if label.text == text]
            if not feeding or (text not in cut_off and _cross_cell(comparands, [port.net, *feeding])):
                pieces[text] -= 1
                idle.add(port)
    return idle


def _cross_cell(comparands: Comparands, nets: Sequence[int]) -> bool:
    """Whether all run from one side of the cell to the other, and the same way."""
    cell = HALF_UNITS.bbox(comparands.setup.cell.half_unit_bounds or (0, 0, 0, 0))
    boxes = list(map(comparands.extraction.net_bbox, nets))
    slack = _MOST_OVERHANG_UM / comparands.setup.layout.dbu_um
    return any(
        all(box[axis] - cell[axis] <= slack and cell[axis + 2] - box[axis + 2] <= slack for box in boxes)
        for axis in range(2)
    )


def _routed(comparands: Comparands, ports: Iterable[Port]) -> set[str]:
    """The labels that lie above the lowest metals."""
    cuts = [0, *accumulate(level.is_cut for level in comparands.setup.stack.levels)]
    return {label.text for label, _ in ports if cuts[label.level] > _MOST_CUTS_TO_PIN}
