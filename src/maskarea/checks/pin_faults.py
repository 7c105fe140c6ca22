"""Compares the pins of a LEF or a template with a layout's labels, metal and nets. A pin has one finding at most."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Literal, NamedTuple

import shapely

from maskarea.base.errors import RequestError
from maskarea.base.expression import Operator
from maskarea.base.numbers import counted, number_text, point_text
from maskarea.base.suggest import did_you_mean, listed
from maskarea.base.tolerances import area_noise
from maskarea.base.units import BBox, scaled
from maskarea.checks.block_lef import mask_of
from maskarea.checks.cell_check import CellCheck
from maskarea.checks.findings import Finding
from maskarea.connectivity.cells.wanted import Wanted
from maskarea.connectivity.graph.planes import Probe
from maskarea.formats.process.lef_macros import LefMacro, LefPin, PinShape
from maskarea.masks.mask_job import MaskJob
from maskarea.masks.wants import MaskSummary, Wants
from maskarea.request.mask_questions import SummaryOf
from maskarea.tech.labels import Label, labels_of
from maskarea.tech.stack import ResolvedStack

_PinSource = Literal["LEF", "template"]
# What else may be done about a pin that is not drawn or labelled, and what to do about one that leads nowhere.
_OTHERWISE = {"LEF": ", or write the LEF again", "template": ""}
_WIRING = {"LEF": "Wire it.", "template": "Drive it, or tie it to a supply if it is unused."}


class PortShape(NamedTuple):
    """A shape of a LEF pin, in the layout's terms."""

    layer: str  # an expression
    name: str  # of the layer
    level: int | None  # None if the layer is not in the stack, as a well is not
    polygon: shapely.Polygon  # in database units
    bbox: BBox
    bare: Callable[[], MaskSummary]  # what the layout's metal leaves of it

    @property
    def point(self) -> Label | None:
        """A point inside the shape; None if the shape is not on the stack."""
        inside = self.polygon.representative_point()
        return None if self.level is None else Label("", self.level, round(inside.x), round(inside.y))

    def holds(self, label: Label) -> bool:
        return label.level == self.level and bool(shapely.intersects_xy(self.polygon, label.x, label.y))


class PinFaults:
    def __init__(self, cell_check: CellCheck, macro: LefMacro, source: _PinSource) -> None:
        self._check, self._macro, self._source = cell_check, macro, source
        self._stack = cell_check.labels_extractor.setup.stack
        self._labels = _spelt_as_pins(labels_of(cell_check.cell, self._stack), macro)
        self._by_text: dict[str, list[Label]] = defaultdict(list)
        for label in self._labels:
            self._by_text[label.text].append(label)
        self._ports = {pin.name: [self._port(shape) for shape in pin.shapes] for pin in macro.pins}
        self._inner_levels = _inner_levels(self._stack)
        points = tuple(port.point for ports in self._ports.values() for port in ports if port.point)
        self._extraction = cell_check.labels_extractor.ask(Wanted(self._inner_levels, points))
        self.not_checked = []
        if off := [name for name, ports in self._ports.items() if all(port.level is None for port in ports)]:
            self.not_checked.append(f"The labels and nets of pins with no shape on the stack: {listed(off)}.")
        if vias := sum(pin.via_count for pin in macro.pins):
            self.not_checked.append(f"{counted(vias, 'via')} in the pins of the LEF.")

    def findings(self) -> list[Finding]:
        found = (self._metal(pin) or self._label(pin) or self._net(pin) for pin in self._macro.pins)
        return [finding for finding in found if finding]

    def stray_warnings(self, findings: Sequence[Finding]) -> list[str]:
        """Warn of the labels that name no pin, unless they lie on a pin that has a finding already."""
        strays = (label for label in self._labels if label.text not in self._ports)
        reported = [port for finding in findings for port in self._ports[finding.nets[0]]]
        if not (extra := sorted({each.text for each in strays if not any(port.holds(each) for port in reported)})):
            return []
        return [
            f"{counted(len(extra), 'label')} of the layout {'is' if len(extra) == 1 else 'are'} no pin of "
            f"{self._macro.line.file}, so the parent cannot reach {listed(extra, 5)}."
        ]

    def _port(self, shape: PinShape) -> PortShape:
        check, grid = self._check, self._check.request.grid
        names = [level.name for level in self._stack.levels]
        level = next((i for i, name in enumerate(names) if name.casefold() == shape.layer.casefold()), None)
        name = shape.layer if level is None else names[level]
        if level is None and check.catalog.misspelling(name):
            hint = did_you_mean(name, names) or " Give the technology that the LEF was made for."
            raise RequestError(f"{shape.line}: no level and no layer is named {name}.{hint}")
        layer = name if level is None else self._stack.levels[level].layer
        if shape.lacks_width:
            shape = shape.widened(self._wire_width(shape, (name, layer)))
        bounds = scaled(shape.bounds, 1 / grid)
        polygon = shapely.Polygon([[float(side / check.cell.dbu) for side in point] for point in shape.outline])
        if not polygon.area:
            raise shape.line.fault("this shape of a pin has no area.")
        mask = mask_of([shape], grid).joined(Operator.NOT, check.mask(layer))
        bare = check.queue.ask(SummaryOf(MaskJob(mask, Wants(), bounds)))
        return PortShape(layer, name, level, polygon, check.units.bbox(bounds), bare)

    def _wire_width(self, shape: PinShape, spellings: tuple[str, ...]) -> Fraction:
        rules = self._check.tech.rules if self._check.tech else ()
        own = [rule for rule in rules if rule.values.get("kind") == "width" and rule.values.get("layer") in spellings]
        if not (widths := [width for rule in own if (width := rule.size("min"))]):
            raise RequestError(
                f"{shape.line}: this PATH has no WIDTH, and the technology has none for {shape.layer}. Add one to it."
            )
        return min(widths)

    def _metal(self, pin: LefPin) -> Finding | None:
        square = self._check.request.grid**2
        for port in self._ports[pin.name]:
            bare, whole = port.bare().area * square, Fraction(port.polygon.area) * self._check.cell.dbu**2
            if bare > area_noise(whole, port.bare().exact):
                lacks = "no" if math.isclose(bare, whole) else f"{number_text(round(bare, 9))} µm² too little"
                where = "" if self._has_label_on_it(pin) else self._where_labelled(pin, port)
                text = f"has {lacks} {port.name} under it.{where} Draw the pin there{_OTHERWISE[self._source]}."
                return self._finding(pin, port, text)
        return None

    def _label(self, pin: LefPin) -> Finding | None:
        ports = [port for port in self._ports[pin.name] if port.level is not None]
        if not ports or self._has_label_on_it(pin):
            return None
        port, other = next(((p, each.text) for p in ports for each in self._labels if p.holds(each)), (ports[0], None))
        has = "has no label on it" if other is None else f"has the label {other} in the layout"
        return self._finding(pin, port, f"{has}.{self._where_labelled(pin, port)} Label it{_OTHERWISE[self._source]}.")

    def _net(self, pin: LefPin) -> Finding | None:
        for port, net in self._nets[pin.name]:
            texts = self._texts.get(net, set())
            if pin.name not in texts:
                on = f"is on the net {listed(sorted(texts), 3)}" if texts else "is on a net without a label"
                return self._finding(pin, port, f"has a shape that {on}. Join it to the rest of the pin.")
            is_feedthrough = any(other.name in texts and not other.is_wired for other in self._macro.pins)
            if pin.is_wired and net in self._dead_ends and not is_feedthrough:
                level = self._stack.levels[self._lowest_levels[net]].name
                text = f"is not connected: its net ends on {level} and reaches no cell. {_WIRING[self._source]}"
                return self._finding(pin, port, text)
        return None

    @cached_property
    def _nets(self) -> dict[str, list[tuple[PortShape, int]]]:
        """Each pin's shapes that lie on a net, and that net."""
        net_at = self._extraction().net_at
        return {
            name: [(port, net) for port in ports if (point := port.point) and (net := net_at(point)) >= 0]
            for name, ports in self._ports.items()
        }

    @cached_property
    def _texts(self) -> dict[int, set[str]]:
        texts = defaultdict(set)
        for label, (_, net) in zip(self._labels, self._extraction().ports, strict=True):
            texts[net].add(label.text)
        return texts

    @cached_property
    def _dead_ends(self) -> set[int]:
        """The nets of the pins that reach into no cell."""
        nets = {net for own in self._nets.values() for _, net in own}
        return {net for net in nets if not any(self._extraction().has(net, level) for level in self._inner_levels)}

    @cached_property
    def _lowest_levels(self) -> dict[int, int]:
        drawing = self._extraction().drawing(self._dead_ends)
        return {net: int(drawing.planes[drawing.nets == net].min()) for net in self._dead_ends}

    def _has_label_on_it(self, pin: LefPin) -> bool:
        return any(port.holds(label) for port in self._ports[pin.name] for label in self._by_text.get(pin.name, ()))

    def _where_labelled(self, pin: LefPin, port: PortShape) -> str:
        if not (labels := self._by_text.get(pin.name)):
            return f" The layout has no label {pin.name}."
        label = min(labels, key=lambda each: port.polygon.distance(shapely.Point(each.x, each.y)))
        at = point_text((label.x, label.y), float(self._check.cell.dbu))
        return f" Its label is on {self._stack.levels[label.level].name} at {at}."

    def _finding(self, pin: LefPin, port: PortShape, text: str) -> Finding:
        message = f"The {self._source}'s pin {pin.name} {text}"
        return Finding(message=message, layer=port.layer, bbox=port.bbox, nets=(pin.name,))


def _inner_levels(stack: ResolvedStack) -> tuple[Probe, ...]:
    """The levels below the first cut, which are the inside of a cell: its devices, or its lowest metal."""
    drawn = [level for level, choice in enumerate(stack.choices) if not choice.is_empty]
    first_cut = next((level for level in drawn[1:] if stack.levels[level].is_cut), len(stack.levels))
    return tuple(Probe(level, stack.choices[level]) for level in drawn if level < first_cut)


def _spelt_as_pins(labels: Sequence[Label], macro: LefMacro) -> list[Label]:
    """Tools write a bus's bit as D[0], D<0>, D(0) or D{0}. Rename such a label, unless its pin has an exact one."""

    def plain(name: str) -> str:
        return re.sub(r"[<({](-?[0-9]+)[>)}]", r"[\1]", name.replace("\\", ""))

    texts, names = {label.text for label in labels}, [pin.name for pin in macro.pins]
    unlabelled = {plain(name): name for name in names if name not in texts}
    renamed = {text: unlabelled.get(plain(text), text) for text in texts.difference(names)}
    return [label._replace(text=renamed.get(label.text, label.text)) for label in labels]
