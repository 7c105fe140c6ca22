"""Reads the `[[rule.template]]` tables of a `template` rule. Lengths are in µm."""

from __future__ import annotations

import re
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from maskarea.base.toml_tables import Table
from maskarea.base.units import Bounds
from maskarea.checks.slot_sizes import SlotSize, read_size, read_sizes

_BUS = re.compile(r"(.*)\[(\d{1,3}):(\d{1,3})\]")


class TemplatePin(NamedTuple):
    name: str
    layer: str
    pin_layer: str | None  # where its shape must be drawn too
    box: Bounds


class PinRow(NamedTuple):
    """Equal pins at one pitch, flush with the top or the bottom of the tile."""

    names: tuple[str, ...]
    layer: str
    pin_layer: str | None
    is_on_top: bool
    size: SlotSize
    first_x: Fraction  # of the first pin's centre
    pitch: Fraction

    def pins(self, tile: Bounds) -> Iterator[TemplatePin]:
        width, height = self.size
        bottom = tile[3] - height if self.is_on_top else tile[1]
        for index, name in enumerate(self.names):
            left = tile[0] + self.first_x + index * self.pitch - width / 2
            yield TemplatePin(name, self.layer, self.pin_layer, (left, bottom, left + width, bottom + height))


class Straps(NamedTuple):
    """The upright supply pins, onto which the parent's grid drops its vias."""

    layer: str
    pin_layer: str | None
    min_width: Fraction
    max_gap: Fraction  # to the top and to the bottom of the tile
    supplies: tuple[tuple[str, ...], ...]  # each with the names that it may go by


class Template(NamedTuple):
    name: str
    sizes: dict[str, SlotSize]
    rows: tuple[PinRow, ...]
    straps: Straps | None
    warning: str | None  # given whenever a block is held to it

    @property
    def lengths(self) -> list[Fraction]:
        rows = (length for row in self.rows for length in (row.size[0] / 2, row.size[1], row.first_x, row.pitch))
        straps = (self.straps.min_width, self.straps.max_gap) if self.straps else ()
        return [abs(length) for length in (*rows, *straps) if length]


def read_template(table: Table) -> Template:
    table.allow(("name", "sizes", "rows", "straps", "warning"))
    if not (sizes := read_sizes(table)):
        raise table.fault("sizes is missing. Write sizes = { 1x1 = [161, 111.52] }.")
    rows = tuple(map(_read_row, table.tables("rows")))
    names = [name for row in rows for name in row.names]
    if len(set(names)) < len(names):
        raise table.fault(f"rows has the pin {max(names, key=names.count)} twice.")
    straps = _read_straps(table.table("straps")) if "straps" in table else None
    return Template(table.required_text("name"), sizes, rows, straps, table.text("warning"))


def _read_row(table: Table) -> PinRow:
    table.allow(("pins", "layer", "pin_layer", "side", "size", "x", "pitch"))
    table.require("pins", "layer", "side", "size", "x", "pitch")
    size = read_size(table, "size")
    x, pitch = (table.number(key) or Fraction(0) for key in ("x", "pitch"))
    names = tuple(bit for name in table.texts("pins") for bit in _bits(name))
    is_on_top = table.choice("side", ("top", "bottom")) == "top"
    layers = table.required_text("layer"), table.text("pin_layer")
    return PinRow(names, *layers, is_on_top, size, x, pitch)


def _bits(name: str) -> list[str]:
    """`a[0:7]` stands for `a[0]` to `a[7]`."""
    if not (bus := _BUS.fullmatch(name)):
        return [name]
    first, last = int(bus[2]), int(bus[3])
    step = 1 if first <= last else -1
    return [f"{bus[1]}[{bit}]" for bit in range(first, last + step, step)]


def _read_straps(table: Table) -> Straps:
    table.allow(("layer", "pin_layer", "min_width", "max_gap", "supplies"))
    table.require("layer", "min_width", "max_gap", "supplies")
    width = table.required_length("min_width")
    supplies = tuple(tuple(map(str.strip, each.split("|"))) for each in table.texts("supplies"))
    gap = table.size("max_gap") or Fraction(0)
    return Straps(table.required_text("layer"), table.text("pin_layer"), width, gap, supplies)
