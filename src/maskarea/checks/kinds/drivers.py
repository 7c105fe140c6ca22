"""`drivers`: no two outputs fight over a net, and none is left to pull it only one way."""

from __future__ import annotations

from typing import TYPE_CHECKING

from maskarea.checks.circuit_rule import CircuitRule, CircuitVerdict, counted_transistors

if TYPE_CHECKING:
    from maskarea.electrical.placed_circuit import PlacedCircuit


class DriversCheck(CircuitRule):
    def verdict(self, circuit: PlacedCircuit) -> CircuitVerdict:
        from maskarea.electrical.drivers import Drivers

        return CircuitVerdict(counted_transistors(circuit), Drivers(circuit).faults())
