"""Writes a first settings file for a layout."""

import os
from collections.abc import Sequence
from pathlib import Path
from string import Template
from typing import NamedTuple

from maskarea.analysis.area import area
from maskarea.base.errors import RequestError
from maskarea.base.names import portable
from maskarea.base.numbers import counted
from maskarea.checks.evident_preset import evident_preset, mark_of_a_die
from maskarea.checks.project_files import lef_of, netlist_of
from maskarea.checks.rulebook import groups_of
from maskarea.checks.waiver_file import quoted
from maskarea.layout.layout import Layout
from maskarea.request.request import select_cell
from maskarea.tech.config import FORMAT
from maskarea.tech.layers import LayerCatalog
from maskarea.tech.loading import PRESETS, load_technology
from maskarea.tech.technology import DEFAULT_GROUPS, Technology

MOST_BOUNDED = 8  # layers that get a rule when there is no technology
_LEEWAY = 0.1
_USES = {"netlist": "holds every net to Verilog or SPICE", "lef": "holds a block's size and pins to its LEF"}


class StarterOptions(NamedTuple):
    folder: Path  # of the settings file, which its paths are relative to
    cell: str | None
    tech: str | None
    libs: Sequence[str]
    layer_names: str | None
    block: bool | None


def starter_text(layout: Layout, start: StarterOptions) -> tuple[str, list[str]]:
    """The file; and a few words on the rules that it starts with, then sentences on what else was found."""
    cell = select_cell(layout, start.cell)
    if cell.half_unit_bounds is None:
        raise RequestError(f"{layout.source}: cell {cell.name} covers no area, so there is nothing to write rules for.")
    tech = load_technology(start.tech) if start.tech else evident_preset(layout, cell)

    def relative(path: str | Path) -> str:
        return _quoted(Path(os.path.relpath(path, start.folder)).as_posix())

    lines = [f"format = {FORMAT}", f"layout = {relative(layout.source)}  # relative to this file"]
    if start.cell:  # else the settings serve any layout with one top cell
        lines.append(f"cell = {_quoted(portable(cell.name))}")
    if start.libs:
        lines.append(f"libs = [{', '.join(map(relative, start.libs))}]")
    if start.layer_names:
        lines.append(f"layer_names = {relative(start.layer_names)}")
    if layout._allows_missing:
        lines.append("allow_missing = true")
    if tech:
        name = relative(start.tech) if start.tech and start.tech not in PRESETS else _quoted(tech.name)
        lines.append(f"tech = {name}  # names the layers, and brings {counted(len(tech.rules), 'rule')}")
        if groups := [_quoted(group) for group in groups_of(tech) if group not in DEFAULT_GROUPS]:
            lines.append(f"# with = [{', '.join(groups)}]  # the groups of rules that are off by default")
    else:
        lines.append(f"# A process names the layers and brings its rules: {', '.join(PRESETS)} or your own file.")
        lines.append('# tech = "sky130"')
    said, here = [], Path(layout.source)
    if tech and tech.levels:
        files = {"netlist": netlist_of(here, cell.name, {*cell.cells} - {cell.name}), "lef": lef_of(here, cell.name)}
        for key, path in files.items():
            lines.append(
                f"{key} = {relative(path)}" if path else f"# The key {key} {_USES[key]}. No such file was found."
            )
            said += [f"Its {key.replace('lef', 'LEF')} is {os.path.normpath(path)}."] if path else []
    bounded = [] if tech and tech.rules else _area_rules(layout, cell.name)
    sides = (f"{float(side * cell.dbu / 2):.15g}" for side in cell.half_unit_bounds)
    block = bool(start.block)
    if tech and start.block is not False and any(rule.flag("whole_die") for rule in tech.rules):
        # A CI job asks for a block without having seen the layout, so a seal ring overrules it.
        mark = mark_of_a_die(layout, cell, tech, pads_count=start.block is None)
        block = mark is None
        said.append(f"It has {mark}, so it is checked as a die." if mark else "It is checked as a block, not as a die.")
    text = Template(Path(__file__).with_name("starter.toml").read_text("utf-8")).substitute(
        settings="\n".join(lines),
        block=str(block).lower(),
        rules="".join(bounded),
        layer=_quoted(_example_layer(layout, tech, list(cell.layers))),
        box=f"[{', '.join(sides)}]",
    )
    if tech and not bounded:
        return text, [f"the rules of {tech.name}{'' if start.tech else ', which fits the layout'}", *said]
    return text, [f"bounds on the area of {counted(len(bounded), 'layer')}", *said]


def _area_rules(layout: Layout, cell: str) -> list[str]:
    layers = sorted(area(layout, cell=cell).layers.items(), key=lambda item: -item[1].area_um2)[:MOST_BOUNDED]
    return [
        f'[[rule]]\nname = {_quoted(f"{portable(key)} area")}\nkind = "area"\nlayer = {_quoted(portable(key))}\n'
        f"min = {layer.area_um2 * (1 - _LEEWAY):.4g}  # it was {layer.area_um2:.6g} µm² when this file was written\n"
        f"max = {layer.area_um2 * (1 + _LEEWAY):.4g}\n\n"
        for key, layer in layers
    ]


def _example_layer(layout: Layout, tech: Technology | None, keys: Sequence[str]) -> str:
    """The highest conductor that is drawn, or else the first layer."""
    catalog = LayerCatalog(layout.source, keys, {}, tech)
    conductors = [level.name for level in tech.levels if not level.is_cut and level.name in tech.layers] if tech else []
    return next((name for name in reversed(conductors) if not catalog.resolve(name).is_empty), portable(keys[0]))


def _quoted(text: str) -> str:
    if any("\ud800" <= character <= "\udfff" for character in text):
        raise RequestError(f"{text} is not UTF-8, so a TOML file cannot name it. Rename it.")
    return quoted(text)
