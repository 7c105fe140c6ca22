"""`floating-gates`: each gate is on a net that something can drive."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

from maskarea.base.errors import RequestError
from maskarea.base.numbers import counted
from maskarea.base.suggest import listed
from maskarea.base.toml_tables import Table
from maskarea.base.units import BBox
from maskarea.checks.cell_check import CellCheck
from maskarea.checks.findings import Finding
from maskarea.checks.rule import Found, Judge, Rule, within_limits
from maskarea.checks.wired import label_box, level_named
from maskarea.connectivity.cells.extracted import Extraction, InnerContact
from maskarea.connectivity.cells.wanted import Search, Wanted
from maskarea.connectivity.graph.planes import Probe

_MOST_MARKED = 10
_ADVICE = "Look for a via or contact that is missing or only abuts its wire, or tie an unused input."


class FloatingGatesCheck(Rule):
    KEYS = ("gate", "gate_on", "drivers", "resistors")
    SUBJECT = "Floating gates"

    def read(self, table: Table) -> None:
        table.require("gate", "gate_on", "drivers")
        self.gate, self.gate_on = table.required_text("gate"), table.required_text("gate_on")
        self.drivers, self.resistors = (_by_level(table.table(key)) for key in ("drivers", "resistors"))

    def start(self, cell_check: CellCheck) -> Judge:
        cell_check.required_mask(self, self.gate)
        stack = cell_check.extractor.setup.stack

        def probes(key: str, parts: Mapping[str, str]) -> tuple[Probe, ...]:
            for typo in filter(None, map(cell_check.catalog.misspelling, parts.values())):
                raise RequestError(f"in {key}, {typo}")
            resolve = cell_check.catalog.resolve
            return tuple(Probe(level_named(stack, key, level), resolve(part)) for level, part in parts.items())

        [(level, gates)] = probes("gate_on", {self.gate_on: self.gate})
        sought = (Probe.within(level, stack.choices[level], gates),)
        search = Search(sought, probes("drivers", self.drivers) + cell_check.pads, probes("resistors", self.resistors))
        answer = cell_check.extractor.ask(Wanted(search=search))
        found = cell_check.queue.call(self._found, cell_check, answer, stack.levels[level].layer, needs_extraction=True)
        return within_limits(lambda wanted: found()._replace(findings=found().findings[:wanted]))

    def _found(self, cell_check: CellCheck, whole: Callable[[], Extraction], layer: str) -> Found:
        extraction, sought, inner = whole().searched()
        ports = {net for _, net in extraction.ports if extraction.conducts(net)}
        floating = [net for net in sought if net not in ports]
        if (
            floating
            and not ports
            and not any(pad.choice.keys & cell_check.cell.layers.keys() for pad in cell_check.pads)
        ):
            raise RequestError("no label or pad of the cell shows which nets are its inputs. Label them.")
        findings = [replace(finding, layer=layer) for finding in self._findings(extraction, floating, inner)]
        findings.sort(key=lambda finding: finding.bbox or ())
        return Found(f"{counted(len(floating), 'net')} with a gate and no driver", len(findings), findings)

    def _findings(self, extraction: Extraction, nets: list[int], places: list[InnerContact]) -> Iterator[Finding]:
        inner: dict[int, list[InnerContact]] = defaultdict(list)
        for contact in places:
            inner[contact.net].append(contact)
        within: dict[int, list[InnerContact]] = defaultdict(list)  # by kind of cell
        alike: dict[tuple[float, ...], list[BBox]] = defaultdict(list)  # the nets without a pin, by their size
        for net in nets:
            pins = [extraction.place(*slot) for slot in extraction.slots_of(net)]
            left, bottom, right, top = box = extraction.net_bbox(net)
            if pins:
                names = sorted(pin.text for pin in pins)
                boxes = [box, *map(label_box, pins)] if pins[1:] else [label_box(pins[0])]
                yield self._finding(f"the gates on {listed(names, 4)}. {_ADVICE}", boxes, tuple(names))
            elif len(inner[net]) == 1:
                within[extraction.instances.cells[inner[net][0].instance]] += inner[net]
            else:
                alike[tuple(sorted([right - left, top - bottom]))].append(box)
        for boxes in alike.values():
            more = f", nor on {counted(len(boxes) - 1, 'more net')} of its size" if boxes[1:] else ""
            yield self._finding(f"the gates on this net{more}. {_ADVICE}", sorted(boxes))
        for kind, contacts in within.items():
            copies = counted(len({contact.instance for contact in contacts}), "copy", "copies")
            what = f"{counted(len(contacts), 'net')} with a gate inside {copies} of {extraction.cells[kind].name}"
            boxes = [extraction.net_bbox(contact.net) for contact in contacts]
            yield self._finding(f"{what}, such as {contacts[0].place.text}. Mend the cell, or waive a dummy.", boxes)

    def _finding(self, words: str, boxes: list[BBox], nets: tuple[str, ...] = ()) -> Finding:
        return Finding(
            message=f"Nothing drives {words}",
            bbox=boxes[0],
            related=tuple(boxes[1:_MOST_MARKED]),
            nets=nets,
            _causes=tuple(boxes),
            _context=(self.gate,),
        )


def _by_level(table: Table) -> dict[str, str]:
    return {level: table.required_text(level) for level in table}
