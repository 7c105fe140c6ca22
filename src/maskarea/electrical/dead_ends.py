"""Sources and drains that reach nothing, so that no current can pass their transistors."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from maskarea.electrical.faults import CircuitFault, by_cell, in_copies

if TYPE_CHECKING:
    from maskarea.electrical.network import DeviceNetwork, Transistor
    from maskarea.electrical.placed_circuit import PlacedCircuit

_FEWEST_ZEROS = 4
_CAUSE = "a transistor's source or drain reaches nothing"
_ADVICE = "Look for a missing contact or wire. If it is a dummy, tie its gate to a supply, or waive it."


def dead_ends(circuit: PlacedCircuit) -> Iterator[CircuitFault]:
    top, extraction = circuit.top, circuit.extraction
    ends = _dead_ends(top, _well_wires(top, extraction.taps, extraction.substrate))
    loose = (own for net, own in ends if circuit.shows_ports and not circuit.leads_out(net))
    yield from by_cell(circuit, [CircuitFault(_CAUSE, _ADVICE, [own[0].box]) for own in loose])

    contacts = Counter(each.net for each in extraction.inner_contacts)

    def is_wired(net: int, *, is_supplied: bool) -> bool:
        """Cells that all miss a supply may share a rail that nothing feeds."""
        is_shared = is_supplied and contacts[net] > 1
        return is_shared or net in extraction.pinned or net in top.used or circuit.supply_nets.is_fed(net)

    for kind in circuit.powered.values():
        ends = _dead_ends(kind.network, _well_wires(kind.network, kind.alone.ties, 0))
        is_supplied = len({supply for net, supply in kind.network.supplies.items() if net in kind.network.used}) == 2
        copies, boxes = set(), []
        for net, own in ends:
            places = ((each, circuit.net_in(each, net)) for each in kind.copies)
            if unwired := [each for each, outer in places if not is_wired(outer, is_supplied=is_supplied)]:
                copies.update(unwired)
                boxes.append(own[0].box)
        if copies:
            yield in_copies(circuit, sorted(copies), _CAUSE, _ADVICE, set(boxes))


def _well_wires(network: DeviceNetwork, taps: Iterable[tuple[int, int]], substrate: int) -> set[int]:
    """Those that lead to a device's terminal by way of a well, as to the base of a bipolar transistor."""
    return {wire for well, wire in taps if well != substrate and (well in network.paths or well in network.loads)}


def _dead_ends(network: DeviceNetwork, anchors: set[int]) -> list[tuple[int, list[Transistor]]]:
    """Each net that has only channels, which all lead to one other net; with those that are no dummies."""
    anchors = anchors.union(network.outer, network.gates, network.loads, network.paths, network.supplies)
    ends = []
    for net, own in network.channels.items():
        if net not in anchors and len({each.beyond(net) for each in own}) == 1:
            live = [each for each in own if each.gate not in network.supplies and each.gate not in each.ends]
            ends += [(net, live)] * bool(live)
    words = _word_lines(network, ends) if ends else set()
    return [(net, own) for net, own in ends if all(each.gate not in words for each in own)]


def _word_lines(network: DeviceNetwork, ends: list[tuple[int, list[Transistor]]]) -> set[int]:
    """A ROM leaves the drains of its zeros open. Its word lines have many, and transistors of only one polarity."""
    zeros = {(each.gate, net) for net, own in ends for each in own if each.beyond(net) in network.supplies}
    sides = Counter(gate for gate, _ in {(each.gate, each.is_p) for each in network.transistors})
    counts = Counter(gate for gate, _ in zeros)
    return {gate for gate, count in counts.items() if count >= _FEWEST_ZEROS and sides[gate] == 1}
