"""Wells and the substrate that hold transistors, and have no tie or one to the wrong kind of supply."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import TYPE_CHECKING

from maskarea.base.roots import roots_of
from maskarea.electrical.faults import CircuitFault, by_cell

if TYPE_CHECKING:
    from maskarea.circuit.drawn_devices import DeviceBox
    from maskarea.electrical.network import DeviceNetwork
    from maskarea.electrical.placed_circuit import PlacedCircuit
    from maskarea.tech.supplies import SupplyKind
    from maskarea.tech.wells import Well

_HIGHEST_ROW_UM = 7  # of a standard cell with its wells
_RIGHT: dict[str, SupplyKind] = {"n": "power", "p": "ground"}  # by the well's doping


class WellTies:
    """Attributes:
    bulks: For each well under a transistor, the instance that has one, or None for the top, and its box there.
    is_left_to_parent: Whether `faults` has passed over a well that the cell which places this one is to tie.
    """

    def __init__(self, circuit: PlacedCircuit) -> None:
        self._circuit = circuit
        self.bulks: dict[int, tuple[int | None, DeviceBox]] = {}
        self.is_left_to_parent = False
        self._sources: dict[int, set[SupplyKind]] = defaultdict(set)  # the supplies of each well's transistors
        self._driven = {*circuit.top.channels, *circuit.top.paths}
        for well, (box, supplies) in _bulks(circuit.top).items():
            self.bulks[well], self._sources[well] = (None, box), supplies
        for kind in circuit.powered.values():
            for own, (box, supplies) in _bulks(kind.network).items():
                wells = circuit.extraction.nets_in(kind.copies, kind.alone.points[own])
                first = 0
                for well in dict.fromkeys(wells):
                    if well not in self.bulks:
                        self.bulks[well] = kind.copies[first := wells.index(well, first)], box
                    self._sources[well] |= supplies
            inner = {wire for _, wire in kind.alone.ties} - kind.network.outer
            for wire in inner & {*kind.network.channels, *kind.network.paths}:
                self._driven.update(circuit.extraction.nets_in(kind.copies, kind.alone.points[wire]))

    def faults(self) -> Iterator[CircuitFault]:
        circuit, extraction = self._circuit, self._circuit.extraction
        live = {wire for _, wire in extraction.taps if wire in self._driven or circuit.leads_out(wire)}
        # A wire that only joins taps, such as a guard ring, makes one well of all that it taps.
        roots = roots_of(tap for tap in extraction.taps if tap[1] not in live)
        wires = defaultdict(list)
        for net, wire in extraction.taps:
            if wire in live:
                wires[roots.get(net, net)].append(wire)
        labelled = {net for _, net in circuit.found.well_labels}
        if self._is_tapless_cell():
            self.is_left_to_parent = bool(self.bulks)
            return
        faults = []
        for net, (instance, box) in self.bulks.items():
            root, well = roots.get(net, net), self._well(net)
            if net in labelled and net not in roots and not wires[root]:
                self.is_left_to_parent = True
            elif fault := self._fault(net, well, wires[root], is_tapped=net in roots):
                if well.layer:
                    faults.append(fault._replace(boxes=[extraction.net_bbox(net)]))
                else:  # the substrate has no shapes, so one of its transistors stands for it
                    yield fault._replace(boxes=[box if instance is None else circuit.placed(instance, box)])
        yield from by_cell(circuit, faults)

    def _is_tapless_cell(self) -> bool:
        """Whether the checked cell is a standard cell, whose row has the taps."""
        circuit = self._circuit
        if circuit.extraction.taps or len(circuit.instances) or len(circuit.supply_nets.fed_kinds()) < 2:
            return False
        cell = circuit.finder.asker.extractor.setup.cell
        _, bottom, _, top = cell.half_unit_bounds or (0, 0, 0, 0)
        return (top - bottom) / 2 <= _HIGHEST_ROW_UM / cell.dbu

    def _fault(self, net: int, well: Well, wires: list[int], *, is_tapped: bool) -> CircuitFault | None:
        right, supplies = _RIGHT[well.doping], self._circuit.top.supplies
        subject = f"{'the ' * (not well.layer)}{well.name} under transistors"
        layers = (well.layer, well.tap) if well.layer else (well.tap,)
        if not wires and is_tapped:
            advice = f"Look for missing contacts on its taps, and wire them to {right}."
            return CircuitFault(f"{subject} has only taps that reach nothing", advice, (), layers=layers)
        if not wires:
            return CircuitFault(f"{subject} has no tap", f"Add taps, and wire them to {right}.", (), layers=layers)
        # A wire with names of both kinds is a short, which another rule reports.
        names_of, kind_of = self._circuit.supply_nets.supply_names, self._circuit.finder.supplies.kind
        wrong = [own for own in wires if supplies.get(own, right) != right and right not in map(kind_of, names_of(own))]
        # A well may lie on the other supply, as in a stacked circuit, unless that opens the junction of a source.
        if wrong and (not well.layer or right in self._sources[net]):
            names = names_of(wrong[0])[:1]
            cause = f"{subject} is tied to {names[0] if names else supplies[wrong[0]]}, which is not {right}"
            advice = f"Wire its taps to {right}, or look for a tap with the wrong implant."
            return CircuitFault(cause, advice, (), nets=tuple(names), layers=layers)
        return None

    def _well(self, net: int) -> Well:
        wells = self._circuit.finder.asker.extractor.wells.items()
        if net == self._circuit.extraction.substrate:
            return next(well for well, _ in wells if well.layer is None)
        return next(well for well, own in wells if self._circuit.extraction.has(net, own))


def _bulks(network: DeviceNetwork) -> dict[int, tuple[DeviceBox, set[SupplyKind]]]:
    """For each well, a transistor in it, and the kinds of supply that the ends of all of them are on."""
    bulks: dict[int, tuple[DeviceBox, set[SupplyKind]]] = {}
    for each in network.transistors:
        if each.bulk is not None:
            _, supplies = bulks.setdefault(each.bulk, (each.box, set()))
            supplies.update(network.supplies[end] for end in each.ends if end in network.supplies)
    return bulks
