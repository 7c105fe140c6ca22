"""Tells from a layout which preset it was drawn for, and whether it is a whole die."""

from maskarea.base.names import matches
from maskarea.base.toml_tables import Table
from maskarea.base.units import scaled
from maskarea.checks.slot_sizes import read_sizes, size_of
from maskarea.layout.layout import Layout
from maskarea.layout.selection import Selection
from maskarea.tech.layers import LayerCatalog
from maskarea.tech.loading import SHUTTLES, load_technology, preset_path, read_chain
from maskarea.tech.stack import fitting_preset
from maskarea.tech.technology import Technology


def evident_preset(layout: Layout, cell: Selection) -> Technology | None:
    """A shuttle's, or else a process's. One or two shared layer numbers could be chance."""

    def known(tech: Technology) -> int:
        return sum(key in tech.layer_names for key in layout.layers)

    chains = {name: read_chain(preset_path(name)) for name in SHUTTLES}
    own_processes = (load_technology(name) for name, chain in chains.items() if not chain[1:])
    process = max(filter(None, (fitting_preset(layout), *own_processes)), key=known)
    if known(process) < max(4, len(layout.layers) / 3):
        return None
    for name, chain in chains.items():
        if chain[0].text("name") == process.name and any(_is_for(rule, cell) for rule in chain[-1].tables("rule")):
            return load_technology(name)
    return process


def _is_for(rule: Table, cell: Selection) -> bool:
    """Whether a shuttle's rule asks for just this name or size."""
    if rule.text("kind") == "cell-names" and (pattern := rule.text("top")):
        return matches(pattern, cell.name)
    if rule.text("kind") == "outline" and cell.half_unit_bounds:
        return size_of(scaled(cell.half_unit_bounds, cell.dbu / 2)) in read_sizes(rule).values()
    return False


def mark_of_a_die(layout: Layout, cell: Selection, tech: Technology, pads_count: bool) -> str | None:
    """What the cell has that a block has not, in words."""
    catalog = LayerCatalog(layout.source, cell.layers, layout.layer_names, tech)
    if not all(catalog.resolve(ring).is_empty for ring in tech.seal_ring):
        return "a seal ring"
    has_pads = pads_count and tech.supplies.pad and not catalog.resolve(tech.supplies.pad).is_empty
    return "pads" if has_pads else None
