"""`lvs`: the cells and their wiring are those of a netlist."""

from __future__ import annotations

from collections.abc import Iterable

from maskarea.analysis.lvs import lvs_of_cell
from maskarea.base.errors import RequestError
from maskarea.base.numbers import counted
from maskarea.base.toml_tables import Table
from maskarea.checks.cell_check import CellCheck
from maskarea.checks.findings import Finding
from maskarea.checks.rule import Found, Judge, Rule
from maskarea.comparison.cell_names import read_equations
from maskarea.comparison.results import LvsFinding, LvsResult, LvsShort
from maskarea.comparison.wording import message, nets_of, place_of, summary
from maskarea.connectivity.nets.ties import read_ties
from maskarea.request.netlist import read_netlist


class LvsCheck(Rule):
    KEYS = ("netlist", "module", "must_connect", "equate")

    def read(self, table: Table) -> None:
        table.require("netlist")
        self.inputs = table.paths("netlist")
        if not self.inputs:
            raise table.fault("netlist is an empty list. Name the files, or leave the rule out.")
        self.module, self.must_connect = table.text("module"), table.texts("must_connect")
        self.equations = read_equations(table.texts("equate"))

    def ties(self, cell_check: CellCheck) -> Iterable[Iterable[str]]:
        try:
            return cell_check.queue.call(self._compared, cell_check, needs_extraction=True)()._tied
        except RequestError:  # the rule reports it
            return ()

    def start(self, cell_check: CellCheck) -> Judge:
        answer = cell_check.queue.call(self._compared, cell_check, needs_extraction=True)

        def judge(wanted: int) -> Found:
            result = answer()
            cell_check.warnings += result.warnings
            note = (
                f"{counted(result.pin_count, 'pin')} checked against {result.module}; instances paired by name: "
                f"{result.paired_by_name:,}, by structure: {result.paired_by_structure:,}"
            )
            findings = [_finding(cell_check, each) for each in result.findings[:wanted]]
            return Found(summary(result), result.finding_count, findings, (note,), not_checked=result._blind_spots)

        return judge

    def _compared(self, cell_check: CellCheck) -> LvsResult:
        settings = cell_check.settings
        return lvs_of_cell(
            cell_check.layout,
            cell_check.cell.name,
            read_netlist(self.inputs, settings.libs),
            cell_check.scope,
            cell_check.process_stack,
            module=self.module,
            equations=self.equations,
            ties=read_ties(settings.ties),
            must_connect=self.must_connect,
            contact=cell_check.contact,
            drawing=bool(settings.pictured),
            pictured=settings.pictured,
            source=cell_check.device_source,
        )


def _finding(cell_check: CellCheck, finding: LvsFinding) -> Finding:
    name, bbox = place_of(finding)
    layer = next((level.layer for level in cell_check.process_stack.levels if level.name == name), None)
    bridges = finding.suspects[: finding.bridge_count or 1] if isinstance(finding, LvsShort) else ()
    return Finding(
        cell=finding.inside,
        message=message(finding, cell_check.layout.dbu_um),
        layer=bridges[0].layer if bridges else layer,
        bbox=bbox,
        related=tuple(shape.bbox for shape in bridges[1:]),
        nets=nets_of(finding),
        _scenes=finding._scenes,
    )
