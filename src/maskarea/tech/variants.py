"""Chooses the variant of a process by the highest metal that a layout draws. The top metal has limits of its own."""

from collections.abc import Collection, Sequence
from pathlib import Path

from maskarea.base.names import matches
from maskarea.base.toml_tables import Table
from maskarea.tech.copies import is_preset_file, process_of, up_to_date
from maskarea.tech.layers import LayerCatalog
from maskarea.tech.loading import load_technology, merged, named_tables, preset_path, read_chain, with_decks
from maskarea.tech.name_scopes import NameScopes
from maskarea.tech.technology import Technology

# The strictest for each number of metals, the fewest first. The process's own file has the most metals.
_VARIANTS = {"gf180mcu": ("gf180mcuA", "gf180mcuB", "gf180mcuD")}
_ABOVE_TOP = "above_top"  # the name under which a variant lists what it lacks


def fitting_variants(tech: Technology, layers: Collection[str]) -> list[str]:
    """Those that have all of these layers, the strictest first. Empty if the technology has settled its top metal."""
    if _ABOVE_TOP in tech.layers or all(level.name != "MetalTop" for level in tech.levels):
        return []
    base, *extensions = read_chain(Path(tech.source))
    process = None if any(is_preset_file(file.source) for file in extensions) else process_of(base)
    return [
        name
        for name in (_VARIANTS.get(process.required_text("name"), ()) if process else ())
        if LayerCatalog(tech.source, layers, {}, load_technology(name)).resolve(_ABOVE_TOP).is_empty
    ]


def as_variant(tech: Technology, name: str) -> Technology:
    """A user's file that extends the process then extends the variant."""
    if is_preset_file(tech.source):
        return load_technology(name)
    process, *own = read_chain(Path(tech.source))
    groups = with_decks([*up_to_date(process), *read_chain(preset_path(name))[1:], *own])
    scopes, files = NameScopes(groups), []
    for at, (file, *deck) in enumerate(groups):
        files.append(_dropping_once(file, groups[:at], scopes))
        groups[at] = [files[-1], *deck]
    return merged(files)._replace(name=tech.name, source=tech.source)


def _dropping_once(file: Table, below: Sequence[Sequence[Table]], scopes: NameScopes) -> Table:
    """The variant and the user's file may both drop a level or a rule."""
    levels, rules, _ = named_tables(below, scopes)
    names = [table.required_text("name") for table in (*levels, *rules)]
    names += filter(None, (rule.text("group") for rule in rules))
    without = [pattern for pattern in file.texts("without") if any(matches(pattern, name) for name in names)]
    return Table({**file.values, "without": without}, file.source)
