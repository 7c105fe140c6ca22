"""`well-ties`: each well under a transistor, and the substrate, is tied to the right kind of supply."""

from __future__ import annotations

from typing import TYPE_CHECKING

from maskarea.base.numbers import counted
from maskarea.checks.circuit_rule import CircuitRule, CircuitVerdict, counted_transistors

if TYPE_CHECKING:
    from maskarea.electrical.placed_circuit import PlacedCircuit


class WellTiesCheck(CircuitRule):
    def verdict(self, circuit: PlacedCircuit) -> CircuitVerdict:
        from maskarea.electrical.well_ties import WellTies

        transistors, ties = counted_transistors(circuit), WellTies(circuit)
        faults = list(ties.faults())
        left = "The ties of the wells that have no tap in this cell: check the cell that places it."
        among = f"{counted(len(ties.bulks), 'well')} of {transistors}"
        return CircuitVerdict(among, faults, (left,) * ties.is_left_to_parent)
