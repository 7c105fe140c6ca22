"""`wells`: no well is tapped by two different supplies."""

from collections import defaultdict
from dataclasses import replace
from functools import partial

from maskarea.base.numbers import counted
from maskarea.base.roots import roots_of
from maskarea.base.suggest import listed
from maskarea.base.toml_tables import Table
from maskarea.checks.cell_check import CellCheck
from maskarea.checks.findings import Finding
from maskarea.checks.rule import Found, Judge, Rule, within_limits
from maskarea.checks.rule_header import UnjudgedError
from maskarea.checks.wired import label_box, level_named, required_supplies
from maskarea.connectivity.cells.extracted import Extraction
from maskarea.connectivity.cells.wanted import Wanted
from maskarea.connectivity.graph.planes import ResolvedWell
from maskarea.connectivity.supplies.supply_nets import SupplyNets
from maskarea.tech.labels import Label
from maskarea.tech.stack import Stack
from maskarea.tech.technology import Level
from maskarea.tech.wells import Well


class WellsCheck(Rule):
    KEYS = ("well", "tap", "tap_on")
    SUBJECT = "Supplies that meet in a well"

    def read(self, table: Table) -> None:
        table.require(*self.KEYS)
        self.well, self.tap, self.tap_on = map(table.required_text, self.KEYS)

    def start(self, cell_check: CellCheck) -> Judge:
        for expression in (self.well, self.tap):
            cell_check.required_mask(self, expression)
        required_supplies(cell_check)
        level_named(cell_check.extractor.setup.stack, "tap_on", self.tap_on)
        well = cell_check.extractor.resolved(Well(self.name, self.well, self.tap, self.tap_on))
        answer = cell_check.extractor.ask(Wanted(probes=cell_check.pads, wells=(well,)))
        cell_check.ask_extraction()
        return within_limits(lambda wanted: self._judge(cell_check, answer(), well))

    def _judge(self, cell_check: CellCheck, extraction: Extraction, well: ResolvedWell) -> Found:
        supplies = cell_check.supply_nets
        if supplies.extraction is not extraction:  # past a limit, the queue answers each question alone
            supplies = SupplyNets(extraction, required_supplies(cell_check), cell_check.pads)
        names = {net: own for net in {*supplies.port_names, *supplies.pin_names} if (own := supplies.supply_names(net))}
        if len({name for own in names.values() for name in own}) < 2:
            raise UnjudgedError("the cell has fewer than two supplies with a label or a pad.")
        roots = roots_of(tap for tap in extraction.taps if extraction.has(tap[0], well))
        joined: dict[int, dict[int, Label]] = defaultdict(dict)
        for label, net in extraction.ports:
            if label.text in names.get(net, ()):
                joined[roots.get(net, net)].setdefault(net, label)
        for net in names.keys() - supplies.port_names.keys():
            for slot in extraction.slots_of(net)[:1]:
                joined[roots.get(net, net)][net] = extraction.place(*slot)._replace(text=names[net][0])
        ends = {}
        for places in joined.values():
            by_name = {label.text: label for label in reversed(places.values())}
            if len(distinct := cell_check.ties.distinct(sorted(by_name))) > 1:
                ends[tuple(distinct)] = [by_name[name] for name in distinct]
        findings = [self._finding(places) for _, places in sorted(ends.items())]
        summary = f"{counted(len(findings), 'short')} through a well among {counted(len(names), 'supply net')}"
        not_checked = ("Supplies that meet in the substrate or in an isolated p-well: no rule covers them.",)
        explain = partial(self._traced, cell_check, self._stack(cell_check), ends)
        return Found(summary, len(findings), findings, explain=explain, not_checked=not_checked)

    def _stack(self, cell_check: CellCheck) -> Stack:
        """For tracing. The two levels go last, so that the others keep their indices."""
        stack = cell_check.process_stack
        well = Level("the well", self.well)
        tap = Level("its tap", self.tap, is_cut=True, joins=(well.name, self.tap_on))
        return stack._replace(levels=(*stack.levels, well, tap))

    def _finding(self, places: list[Label]) -> Finding:
        names = [label.text for label in places]
        return Finding(
            message=f"{' and '.join(names) if len(names) == 2 else listed(names)} tap one well, which shorts them. "
            "Give each its own well.",
            layer=self.well,
            bbox=label_box(places[0]),
            related=tuple(map(label_box, places[1:])),
            nets=tuple(names),
            _context=(self.tap,),
        )

    def _traced(
        self, cell_check: CellCheck, stack: Stack, ends: dict[tuple[str, ...], list[Label]], finding: Finding
    ) -> Finding:
        """Move the finding from its labels to the well on a shortest chain between them."""
        from maskarea.analysis.places import point_of

        start, end = (point_of(label, stack.levels, cell_check.cell) for label in ends[finding.nets][:2])
        if (trace := cell_check.trace(stack, start, end)) is None:
            return finding
        keys = cell_check.catalog.resolve(self.well).keys
        if not (wells := [shape.bbox for shape in trace.path if shape.layer in keys]):
            return finding
        return replace(
            finding,
            bbox=wells[0],
            related=(*wells[1:], *filter(None, [finding.bbox]), *finding.related),
            _causes=tuple(wells),
        )
