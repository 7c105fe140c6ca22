"""Cells whose signal pins lead to no device, as in an abstract or after a layer was lost."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from maskarea.base.suggest import listed
from maskarea.connectivity.cells.extraction import Extractor
from maskarea.electrical.faults import CircuitFault
from maskarea.layout._native import bottom_up
from maskarea.layout.selection import select

if TYPE_CHECKING:
    from maskarea.connectivity.cells.extracted import Extraction
    from maskarea.electrical.placed_circuit import CellKind, PlacedCircuit

_MOST_PINS = 12  # signals of a library's cell; a block with more may leave some unused
_CROSSING = 0.9  # of a cell's width or height, that a wire spans if it only passes through
_WHOLE = "If it is an abstract, put the full cell in its place. Otherwise look for lost poly, diffusion or contacts."
_PART = "Look for lost poly, diffusion or contacts."


def dead_cells(circuit: PlacedCircuit) -> Iterator[CircuitFault]:
    for kind in circuit.kinds.values():
        if fault := _fault(circuit, kind):
            boxes = [circuit.instances.bbox(each) for each in kind.copies]
            yield CircuitFault(*fault, boxes, kind.name, len(kind.copies))
    yield from _empty_top(circuit)


def _fault(circuit: PlacedCircuit, kind: CellKind) -> tuple[str, str] | None:
    network = kind.network
    wells = network.used.union(each.bulk for each in network.transistors)
    working = (network.used | {wire for well, wire in kind.alone.ties if well in wells}) - network.supplies.keys()
    idle = [pin for pin, nets in kind.signals.items() if working.isdisjoint(nets)]
    is_dead = len(idle) == len(kind.signals)
    if not idle or (_is_overlay(circuit, kind) if is_dead else not _is_library_cell(circuit, kind)):
        return None
    setup = circuit.finder.asker.extractor.setup
    alone = Extractor(setup._replace(cell=select(setup.layout, kind.name))).ask(treatments={})()
    left, bottom, right, top = circuit.instances.cell_boxes[circuit.instances.cells[kind.copies[0]]]
    passing = _passing(circuit, alone, (right - left) / 2, (top - bottom) / 2)
    if not (idle := sorted(set(idle) - passing)):
        return None
    pins = f"the pin{'s' * bool(idle[1:])} {listed(idle, 6)}"
    return f"no working device is on {pins}", _WHOLE if is_dead else _PART


def _is_library_cell(circuit: PlacedCircuit, kind: CellKind) -> bool:
    """Whether it looks like a standard cell, which needs all its pins. A block may leave some unused."""
    finder = circuit.finder
    has_parts = any(finder.sizes[each] for each in bottom_up(finder.asker.extractor.setup.cell.store, [kind.cell])[:-1])
    return kind.is_powered and len(kind.signals) <= _MOST_PINS and not has_parts


def _is_overlay(circuit: PlacedCircuit, kind: CellKind) -> bool:
    """Whether it only draws pins or wires over the transistors of others, as the frame of a memory does."""
    if len(kind.alone.devices.models):
        return False
    left, bottom, right, top = circuit.instances.bbox(kind.copies[0])
    boxes = circuit.transistor_boxes
    return bool(((boxes[:, :2] >= (left, bottom)) & (boxes[:, 2:] <= (right, top))).all(axis=1).any())


def _passing(circuit: PlacedCircuit, alone: Extraction, width: float, height: float) -> set[str]:
    """The labels of the wires that cross a cell, as in a spacer of a pad ring. A rail is none of them."""
    rails = {net for label, net in alone.ports if circuit.finder.supplies.kind(label.text)}
    passing = set()
    for label, net in alone.ports:
        if alone.conducts(net) and net not in rails:
            left, bottom, right, top = alone.net_bbox(net)
            if right - left >= _CROSSING * width or top - bottom >= _CROSSING * height:
                passing.add(label.text)
    return passing


def _empty_top(circuit: PlacedCircuit) -> Iterator[CircuitFault]:
    """The checked cell itself, if it has both supplies and signals, and no device or cell with signals."""
    extraction = circuit.extraction
    has_parts = circuit.closed or any(kind.signals for kind in circuit.kinds.values())
    if has_parts or circuit.top.used or circuit.found.unexplained or len(circuit.supply_nets.fed_kinds()) < 2:
        return
    ports = [(label, net) for label, net in extraction.ports if extraction.conducts(net)]
    if signals := [label for label, _ in ports if circuit.is_signal(label.text)]:
        names = sorted({label.text for label in signals})
        boxes = [(label.x, label.y, label.x, label.y) for label in signals]
        yield CircuitFault(f"no working device is on {listed(names, 6)}", _WHOLE, boxes[:1], nets=tuple(names))
