"""`dead-cells`: the signal pins of each cell lead to devices."""

from __future__ import annotations

from typing import TYPE_CHECKING

from maskarea.base.numbers import counted
from maskarea.checks.circuit_rule import CircuitRule, CircuitVerdict
from maskarea.checks.rule_header import AbsentError

if TYPE_CHECKING:
    from maskarea.electrical.placed_circuit import PlacedCircuit


class DeadCellsCheck(CircuitRule):
    def verdict(self, circuit: PlacedCircuit) -> CircuitVerdict:
        from maskarea.electrical.dead_cells import dead_cells

        faults, count = list(dead_cells(circuit)), sum(bool(kind.signals) for kind in circuit.kinds.values())
        if not (faults or count or circuit.closed):
            raise AbsentError("no placed cell has a signal pin.")
        return CircuitVerdict(f"{counted(count, 'kind')} of cell", faults)
