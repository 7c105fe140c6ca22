"""Holds a block's LEF to a template. The rule `pins` holds the layout to that LEF."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction

import shapely
from shapely.geometry.base import BaseGeometry

from maskarea.base.numbers import box_text, number_text
from maskarea.base.units import Bounds, enclosing
from maskarea.checks.cell_check import CellCheck
from maskarea.checks.findings import Finding
from maskarea.checks.slot_sizes import place_of
from maskarea.checks.templates.reading import Straps, TemplatePin
from maskarea.formats.process.lef_macros import LefMacro, LefPin, PinShape, box_shape


class LefFaults:
    def __init__(self, cell_check: CellCheck, macro: LefMacro, tile: Bounds) -> None:
        self._check, self._macro, self._tile = cell_check, macro, tile
        self._pins = {pin.name: pin for pin in macro.pins}

    def findings(self, pins: Sequence[TemplatePin], straps: Straps | None) -> Iterator[Finding]:
        supplies = straps.supplies if straps else ()
        for pin in pins:
            yield from self._signal(pin)
        for names in supplies:
            own = [self._pins[name] for name in names if name in self._pins]
            if len(own) != 1 or not own[0].shapes:
                has = f"both {' and '.join(pin.name for pin in own)}" if own[1:] else f"no pin {names[0]} with a shape"
                yield Finding(message=f"The LEF has {has}: give it one pin for that supply.", nets=names[:1])
            elif straps:
                yield from self._supply(own[0], straps)
        known = {*(pin.name for pin in pins), *(name for names in supplies for name in names)}
        for extra in self._macro.pins:
            if extra.name not in known:
                yield self._finding(extra, extra.shapes, "is not in the template, so nothing will reach it: remove it.")

    def _signal(self, wanted: TemplatePin) -> Iterator[Finding]:
        place, pin = place_of(self._check, wanted.box), self._pins.get(wanted.name)
        if pin is None or not pin.shapes:
            message = f"The LEF lacks the template's pin {wanted.name}: write it again from the template."
            yield Finding(message=message, layer=wanted.layer, bbox=place, nets=(wanted.name,))
            return
        is_in_place = self._merged(pin.shapes).equals(self._merged([box_shape(wanted.layer, wanted.box, pin.line)]))
        if not is_in_place or any(shape.layer.casefold() != wanted.layer.casefold() for shape in pin.shapes):
            where = box_text(place, float(self._check.cell.dbu))
            yield self._finding(pin, pin.shapes, f"must be one rectangle on {wanted.layer}, {where} µm: move it.")

    def _supply(self, pin: LefPin, straps: Straps) -> Iterator[Finding]:
        kind = self._check.tech and self._check.tech.supplies.kind(pin.name)
        if kind and pin.use != kind.upper():
            yield self._finding(pin, pin.shapes[:1], f"lacks USE {kind.upper()}: add it.")
        if stray := [shape for shape in pin.shapes if shape.layer.casefold() != straps.layer.casefold()]:
            yield self._finding(pin, stray[:1], f"has a shape on {stray[0].layer}. Only {straps.layer} is allowed.")
            return
        others = [
            (other.name, self._merged(shapes))
            for other in self._macro.pins
            if other is not pin and (shapes := [each for each in other.shapes if each.layer == pin.shapes[0].layer])
        ]
        grid = self._check.request.grid
        for strap in shapely.get_parts(self._merged(pin.shapes)):
            left, bottom, right, top = (Fraction(side) * grid for side in strap.bounds)
            shape = box_shape(straps.layer, (left, bottom, right, top), pin.line)
            core = left, self._tile[1] + straps.max_gap, right, self._tile[3] - straps.max_gap
            if right - left < straps.min_width or not strap.covers(self._merged([box_shape("", core, pin.line)])):
                yield self._finding(pin, [shape], f"has a shape that is no strap. {strap_advice(straps)}")
            elif enclosing([shape.bounds, self._tile]) != self._tile:
                yield self._finding(pin, [shape], "reaches beyond the tile: shorten it.")
            elif touched := next((name for name, other in others if other.intersects(strap)), None):
                yield self._finding(pin, [shape], f"touches its pin {touched}: part them.")

    def _merged(self, shapes: Sequence[PinShape]) -> BaseGeometry:
        """On the tiles' grid, where the corners are whole numbers."""
        grid = self._check.request.grid
        outlines = ([(float(x / grid), float(y / grid)) for x, y in shape.outline] for shape in shapes)
        return shapely.union_all(shapely.make_valid([shapely.Polygon(outline) for outline in outlines]))

    def _finding(self, pin: LefPin, shapes: Sequence[PinShape], text: str) -> Finding:
        box = enclosing(shape.bounds for shape in shapes)
        place = box and place_of(self._check, box)
        return Finding(message=f"The LEF's pin {pin.name} {text}", bbox=place, nets=(pin.name,))


def strap_advice(straps: Straps) -> str:
    return (
        f"Draw it upright on {straps.layer}, at least {number_text(straps.min_width)} µm wide, and to within "
        f"{number_text(straps.max_gap)} µm of the tile's top and bottom."
    )
