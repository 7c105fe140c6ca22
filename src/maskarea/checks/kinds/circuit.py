"""The rules that judge a layout's devices without a schematic. `electrical/` needs NumPy, so it is loaded late."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple

from maskarea.base.errors import LimitError, RequestError
from maskarea.base.names import matches
from maskarea.base.numbers import counted
from maskarea.base.suggest import listed
from maskarea.base.toml_tables import Table
from maskarea.checks.cell_check import CellCheck
from maskarea.checks.findings import Finding
from maskarea.checks.rule import Found, Judge, Rule, within_limits
from maskarea.checks.rule_header import AbsentError
from maskarea.checks.wired import require_conductors, required_supplies

if TYPE_CHECKING:
    from maskarea.electrical.faults import CircuitFault
    from maskarea.electrical.placed_circuit import PlacedCircuit

_MOST_MARKED = 10


class CircuitVerdict(NamedTuple):
    among: str  # what was judged, as in "12 wells"
    faults: Iterable[CircuitFault]
    not_checked: tuple[str, ...] = ()


class CircuitRule(Rule):
    KEYS = ("exempt_cells",)

    def read(self, table: Table) -> None:
        self.exempt_cells = table.texts("exempt_cells")

    @abstractmethod
    def verdict(self, circuit: PlacedCircuit) -> CircuitVerdict: ...

    def start(self, cell_check: CellCheck) -> Judge:
        required_supplies(cell_check)
        require_conductors(cell_check)
        try:
            circuit = cell_check.circuit
        except LimitError as error:
            raise RequestError(str(error)) from None
        return within_limits(lambda wanted: self._judge(cell_check, circuit(), wanted))

    def _judge(self, cell_check: CellCheck, circuit: PlacedCircuit, wanted: int) -> Found:
        among, faults, not_checked = self.verdict(circuit)
        faults = (each for each in faults if not any(matches(own, each.cell or "") for own in self.exempt_cells))
        faults = sorted(faults, key=lambda each: (-len(each.boxes), each.boxes[0], each.cause))
        if closed := sorted(circuit.instances.cell_names[kind] for kind in circuit.closed):
            not_checked += (f"The devices inside {listed(closed, 5)}, which are too many: check each with --cell.",)
        layers = _transistor_layers(cell_check, circuit)
        findings = [_finding(fault, cell_check.cell.name, fault.layers or layers) for fault in faults[:wanted]]
        return Found(f"{counted(len(faults), 'fault')} among {among}", len(faults), findings, not_checked=not_checked)


class DevicesCheck(CircuitRule):
    """`devices`: each gate and each device marker is a device of some model."""

    def verdict(self, circuit: PlacedCircuit) -> CircuitVerdict:
        from maskarea.electrical.unexplained import unexplained_devices

        inside = sum(len(kind.alone.devices.models) * len(kind.copies) for kind in circuit.kinds.values())
        count = inside + len(circuit.found.devices.models)
        if not (count or circuit.closed or circuit.found.unexplained):
            raise AbsentError("the cell has no devices.")
        return CircuitVerdict(counted(count, "device"), unexplained_devices(circuit))


class DeadCellsCheck(CircuitRule):
    """`dead-cells`: the signal pins of each cell lead to devices."""

    def verdict(self, circuit: PlacedCircuit) -> CircuitVerdict:
        from maskarea.electrical.dead_cells import dead_cells

        faults, count = list(dead_cells(circuit)), sum(bool(kind.signals) for kind in circuit.kinds.values())
        if not (faults or count or circuit.closed):
            raise AbsentError("no placed cell has a signal pin.")
        return CircuitVerdict(f"{counted(count, 'kind')} of cell", faults)


class DeadEndsCheck(CircuitRule):
    """`dead-ends`: each source and drain reaches something, unless its transistor is a dummy."""

    def verdict(self, circuit: PlacedCircuit) -> CircuitVerdict:
        from maskarea.electrical.dead_ends import dead_ends

        is_blind = bool(circuit.top.transistors) and not circuit.shows_ports
        left = "Open sources and drains outside the cells with supply pins: label the ports."
        return CircuitVerdict(_counted_transistors(circuit), dead_ends(circuit), (left,) * is_blind)


class WellTiesCheck(CircuitRule):
    """`well-ties`: each well under a transistor, and the substrate, is tied to the right kind of supply."""

    def verdict(self, circuit: PlacedCircuit) -> CircuitVerdict:
        from maskarea.electrical.well_ties import WellTies

        transistors, ties = _counted_transistors(circuit), WellTies(circuit)
        faults = list(ties.faults())
        left = "The ties of the wells that have no tap in this cell: check the cell that places it."
        among = f"{counted(len(ties.bulks), 'well')} of {transistors}"
        return CircuitVerdict(among, faults, (left,) * ties.is_left_to_parent)


class DriversCheck(CircuitRule):
    """`drivers`: no two outputs fight over a net, and none is left to pull it only one way."""

    def verdict(self, circuit: PlacedCircuit) -> CircuitVerdict:
        from maskarea.electrical.drivers import Drivers

        return CircuitVerdict(_counted_transistors(circuit), Drivers(circuit).faults())


def _counted_transistors(circuit: PlacedCircuit) -> str:
    """Raises AbsentError if there are none."""
    inside = sum(len(kind.network.transistors) * len(kind.copies) for kind in circuit.powered.values())
    if not (count := inside + len(circuit.top.transistors)) and not circuit.closed:
        raise AbsentError("the cell has no transistors.")
    return counted(count, "transistor")


def _transistor_layers(cell_check: CellCheck, circuit: PlacedCircuit) -> tuple[str, ...]:
    """The stack up to the first wire above the gates, which shows a transistor with its contacts."""
    levels = cell_check.process_stack.levels
    names = {each.level for model in circuit.models if model.kind == "mos" for each in model.terminals}
    own = [at for at, level in enumerate(levels) if level.name in names] or [0]
    return tuple(level.layer for level in (*(levels[at] for at in own), *levels[own[-1] + 1 :][:2]))


def _finding(fault: CircuitFault, top: str, layers: tuple[str, ...]) -> Finding:
    counts = [counted(fault.copies, "copy", "copies")] * bool(fault.cell)
    counts += [f"{len(fault.boxes):,} places"] * (len(fault.boxes) > fault.copies)
    place = (fault.cell or top) + (f" ({', '.join(counts)})" if counts else "")
    return Finding(
        message=f"In {place}, {fault.cause}. {fault.advice}",
        layer=layers[0],
        bbox=fault.boxes[0],
        related=tuple(fault.boxes[1:_MOST_MARKED]),
        cell=fault.cell,
        nets=fault.nets,
        _causes=tuple(fault.boxes),
        _context=layers[1:],
    )
