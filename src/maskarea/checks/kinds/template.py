"""`template`: the block has the size, the pins and the supply straps of one of a shuttle's tiles."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

from maskarea.base.names import matches
from maskarea.base.numbers import counted
from maskarea.base.source_line import SourceLine
from maskarea.base.toml_tables import Table
from maskarea.base.units import Bounds, scaled
from maskarea.checks.block_lef import BlockLef
from maskarea.checks.cell_check import CellCheck
from maskarea.checks.findings import Finding
from maskarea.checks.pin_faults import PinFaults
from maskarea.checks.rule import Found, Judge, Rule, within_limits
from maskarea.checks.slot_sizes import origin_findings, size_findings, size_of, size_text
from maskarea.checks.templates.drawn_faults import ask_pin_shapes, ask_straps
from maskarea.checks.templates.lef_faults import LefFaults
from maskarea.checks.templates.reading import Template, TemplatePin, read_template
from maskarea.formats.process.lef_macros import LefMacro, LefPin, box_shape
from maskarea.tech.labels import Label, labels_of

_WITHOUT_LEF = "The LEF, and all but one strap of each supply, against the template: give --lef."


class TemplateCheck(Rule):
    KEYS = ("template", "boundary", "outputs", "lef", "macro")

    def read(self, table: Table) -> None:
        self.templates = list(map(read_template, table.tables("template")))
        if not self.templates:
            raise table.fault("it has no [[rule.template]], so it could never pass.")
        self.boundary, self.outputs = table.required_text("boundary"), table.texts("outputs")
        self.lef = BlockLef(table)
        self.inputs = self.lef.paths
        self.lengths = [*self.lef.lengths, *(length for each in self.templates for length in each.lengths)]

    def ties(self, cell_check: CellCheck) -> Iterable[Iterable[str]]:
        """An unused output goes to a supply. If a cell drives it too, that is for `drivers` to find."""
        texts = {text.string for text in cell_check.cell.texts}
        supplies = {name for each in self.templates if each.straps for name in chain(*each.straps.supplies)}
        outputs = [pattern for pattern in self.outputs if any(matches(pattern, text) for text in texts)]
        return [(supply, pattern) for supply in sorted(supplies & texts) for pattern in outputs]

    def start(self, cell_check: CellCheck) -> Judge:
        tile = scaled(cell_check.outline(self, self.boundary).bounds, cell_check.request.grid)
        macro, labels = self.lef.macro(cell_check) if self.lef else None, _TileLabels(cell_check)
        template = max(self.templates, key=lambda each: _fit(each, tile, labels))
        pins, straps = [pin for row in template.rows for pin in row.pins(tile)], template.straps
        faults = PinFaults(cell_check, self._as_macro(pins), "template")
        asked = [ask_pin_shapes(cell_check, [*pins, *_strap_shapes(macro, template)])]
        if straps:
            asked.append(ask_straps(cell_check, straps, labels.on(straps.layer), tile))
        cell_check.warnings += filter(None, [template.warning])

        def judge(wanted: int) -> Found:
            what = f"boundary {self.boundary}"
            findings = [
                *size_findings(cell_check, tile, what, template.sizes),
                *origin_findings(cell_check, tile, what),
            ]
            findings += _texts_beyond(cell_check, tile)
            findings += faults.findings()
            reported = {finding.nets for finding in findings}
            findings += (finding for each in asked for finding in each() if finding.nets not in reported)
            findings += LefFaults(cell_check, macro, tile).findings(pins, straps) if macro else ()
            size = next((name for name, each in template.sizes.items() if each == size_of(tile)), None)
            summary = f"{size or size_text(size_of(tile))}, {template.name}, {counted(len(pins), 'pin')}"
            return Found(summary, len(findings), findings, not_checked=() if macro else (_WITHOUT_LEF,))

        return within_limits(judge)

    def _as_macro(self, pins: Sequence[TemplatePin]) -> LefMacro:
        line = SourceLine(self.table.source, 1)

        def as_lef(pin: TemplatePin) -> LefPin:
            is_output = any(matches(pattern, pin.name) for pattern in self.outputs)
            return LefPin(pin.name, is_output, (box_shape(pin.layer, pin.box, line),), 0, line)

        return LefMacro(self.name, self.name, None, tuple(map(as_lef, pins)), line)


class _TileLabels:
    def __init__(self, cell_check: CellCheck) -> None:
        stack = cell_check.labels_extractor.setup.stack
        self._dbu, self._levels = cell_check.cell.dbu, [level.name for level in stack.levels]
        self.by_text: dict[str, list[Label]] = {}
        for label in labels_of(cell_check.cell, stack):
            self.by_text.setdefault(label.text, []).append(label)

    def on(self, layer: str) -> list[Label]:
        return [label for label in chain(*self.by_text.values()) if self._levels[label.level] == layer]

    def marks(self, pin: TemplatePin) -> bool:
        left, bottom, right, top = scaled(pin.box, 1 / self._dbu)
        return any(
            self._levels[label.level] == pin.layer and left <= label.x <= right and bottom <= label.y <= top
            for label in self.by_text.get(pin.name, ())
        )


def _fit(template: Template, tile: Bounds, labels: _TileLabels) -> tuple[int, int, bool]:
    """How well a template fits. Of equals, the first is taken."""
    marked = sum(labels.marks(pin) for row in template.rows for pin in row.pins(tile))
    named = sum(name in labels.by_text for row in template.rows for name in row.names)
    return marked, named, size_of(tile) in template.sizes.values()


def _strap_shapes(macro: LefMacro | None, template: Template) -> Iterator[TemplatePin]:
    if macro and (straps := template.straps):
        supplies = (pin for pin in macro.pins if pin.name in chain(*straps.supplies))
        for pin in supplies:
            own = (shape for shape in pin.shapes if shape.layer.casefold() == straps.layer.casefold())
            yield from (TemplatePin(pin.name, straps.layer, straps.pin_layer, shape.bounds) for shape in own)


def _texts_beyond(cell_check: CellCheck, tile: Bounds) -> Iterator[Finding]:
    left, bottom, right, top = scaled(tile, 1 / cell_check.cell.dbu)
    for text, layer, x, y in cell_check.cell.texts:
        if not (left <= x <= right and bottom <= y <= top):
            yield Finding(message=f"The text {text} lies beyond the tile: move it in.", layer=layer, bbox=(x, y, x, y))
