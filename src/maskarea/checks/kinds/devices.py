"""`devices`: each gate and each device marker is a device of some model."""

from __future__ import annotations

from typing import TYPE_CHECKING

from maskarea.base.numbers import counted
from maskarea.checks.circuit_rule import CircuitRule, CircuitVerdict
from maskarea.checks.rule_header import AbsentError

if TYPE_CHECKING:
    from maskarea.electrical.placed_circuit import PlacedCircuit


class DevicesCheck(CircuitRule):
    def verdict(self, circuit: PlacedCircuit) -> CircuitVerdict:
        from maskarea.electrical.unexplained import unexplained_devices

        inside = sum(len(kind.alone.devices.models) * len(kind.copies) for kind in circuit.kinds.values())
        count = inside + len(circuit.found.devices.models)
        if not (count or circuit.closed or circuit.found.unexplained):
            raise AbsentError("the cell has no devices.")
        return CircuitVerdict(counted(count, "device"), unexplained_devices(circuit))
