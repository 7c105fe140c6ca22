"""`dead-ends`: each source and drain reaches something, unless its transistor is a dummy."""

from __future__ import annotations

from typing import TYPE_CHECKING

from maskarea.checks.circuit_rule import CircuitRule, CircuitVerdict, counted_transistors

if TYPE_CHECKING:
    from maskarea.electrical.placed_circuit import PlacedCircuit


class DeadEndsCheck(CircuitRule):
    def verdict(self, circuit: PlacedCircuit) -> CircuitVerdict:
        from maskarea.electrical.dead_ends import dead_ends

        is_blind = bool(circuit.top.transistors) and not circuit.shows_ports
        left = "Open sources and drains outside the cells with supply pins: label the ports."
        return CircuitVerdict(counted_transistors(circuit), dead_ends(circuit), (left,) * is_blind)
