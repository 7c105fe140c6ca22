"""Reads the `[fill]` table of a technology file. docs/fill.md has the format."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction

from maskarea.base.toml_tables import Table
from maskarea.tech.technology import FillLayer, FillShape

CheckExpressions = Callable[[Table, str], object]  # raises if a key's expression uses an unknown name
_KeepOuts = dict[str, Fraction | None]  # None lifts an earlier one

_LAYER_KEYS = ("layer", "fill", "shapes", "keep_out", "within", "everywhere")
_SHAPE_KEYS = ("size", "space", "clearance", "offset", "stagger", "last_resort")


def read_fill_layers(files: Sequence[Table], check: CheckExpressions) -> tuple[FillLayer, ...]:
    """`files` has the base first. A layer's table replaces an earlier one of the same name."""
    grid, shared, tables = None, _KeepOuts(), {}
    for fill in (file.table("fill") for file in files):
        grid = fill.length("grid") or grid
        shared |= _keep_out(fill, check)
        for name in fill:
            if name not in ("grid", "keep_out"):
                if not isinstance(fill.values[name], dict):
                    raise fill.fault(f"the key {name!r} is not known. Write grid, keep_out, or a table [fill.NAME].")
                tables[name] = Table(fill.values[name], fill.source, f"[fill.{name}]")
    return tuple(_layer(name, table, grid, shared, check) for name, table in tables.items())


def _layer(name: str, table: Table, grid: Fraction | None, shared: _KeepOuts, check: CheckExpressions) -> FillLayer:
    table.allow(_LAYER_KEYS)
    table.require("fill", "shapes")
    table = Table({"layer": name, **table.values}, table.source, table.place)
    layer, fill = table.required_text("layer"), table.required_text("fill")
    for key in ("layer", "fill", "within"):
        check(table, key)
    if not (shapes := [_shape(each, grid) for each in table.tables("shapes")]):
        raise table.fault("shapes is empty. Write shapes = [{ size = 2, space = 1, clearance = 1 }], say.")
    if all(shape.last_resort for shape in shapes):
        raise table.fault("shapes has only last resorts. Take last_resort off the shape to try first.")
    shapes.sort(key=lambda shape: -shape.width * shape.height)
    keep_out = tuple((text, gap) for text, gap in (shared | _keep_out(table, check)).items() if gap is not None)
    within, everywhere = table.text("within"), table.flag("everywhere")
    return FillLayer(name, layer, fill, tuple(shapes), keep_out, grid, table.source, within, everywhere)


def _shape(table: Table, grid: Fraction | None) -> FillShape:
    table.allow(_SHAPE_KEYS)
    table.require("size", "space", "clearance")
    sides = table.numbers("size", 2) if isinstance(table.values["size"], list) else None
    width, height = sides or (table.number("size") or Fraction(0),) * 2
    if min(width, height) <= 0:
        raise table.wrong("size", "a length in µm above 0, or a width and a height")
    if grid and (width % grid or height % grid):
        raise table.wrong("size", f"a multiple of the grid, {float(grid):g} µm")
    space, clearance = table.required_length("space"), table.required_length("clearance")
    offset, stagger = (table.size(key) or Fraction(0) for key in ("offset", "stagger"))
    return FillShape(width, height, space, clearance, offset, stagger, table.flag("last_resort"))


def _keep_out(parent: Table, check: CheckExpressions) -> _KeepOuts:
    table = parent.table("keep_out")
    for expression in table:
        check(Table({"keep_out": expression}, parent.source, parent.place), "keep_out")
    return {text: None if table.values[text] is False else table.size(text) for text in table}
