"""Chooses the variant of a process by the highest metal of a layout, or of a user's file."""

from collections.abc import Collection, Sequence
from pathlib import Path

from maskarea.base.names import matches
from maskarea.base.toml_tables import Table, read_table
from maskarea.tech.copies import is_preset_file, process_of, unchanged, up_to_date
from maskarea.tech.layers import LayerCatalog
from maskarea.tech.loading import load_technology, merged, named_tables, preset_path, read_chain, with_decks
from maskarea.tech.name_scopes import NameScopes
from maskarea.tech.technology import Technology

# The strictest for each number of metals, the fewest first. The process's own file has the most metals.
_VARIANTS = {"gf180mcu": ("gf180mcuA", "gf180mcuB", "gf180mcuD")}
_MILDER = {"gf180mcuD": ("gf180mcuC",)}  # with the same metals
_ABOVE_TOP = "above_top"  # the name under which a variant lists what it lacks


def completed(tech: Technology) -> Technology:
    """A user's file with all that its preset has learnt to find, and with the rules for its own top metal."""
    if is_preset_file(tech.source) or not tech.sources:
        return tech
    base, *own = read_chain(Path(tech.source))
    if name := _variant_of_stack(tech, base, own):
        return _upon_variant(tech, base, name, _beyond_variant(own, name, base))
    files = up_to_date(base)
    return merged([*files, *own]) if files[1:] else tech


def fitting_variants(tech: Technology, layers: Collection[str]) -> list[str]:
    """Those that have all of these layers, the strictest first. Empty if the technology has settled its top metal."""
    if _ABOVE_TOP in tech.layers or all(level.name != "MetalTop" for level in tech.levels):
        return []
    base, *extensions = read_chain(Path(tech.source))
    return [
        name
        for name in _open_variants(base, extensions)
        if LayerCatalog(tech.source, layers, {}, load_technology(name)).resolve(_ABOVE_TOP).is_empty
    ]


def as_variant(tech: Technology, name: str) -> Technology:
    """The variant `name` of the technology's process, with a user's files on top of it."""
    if is_preset_file(tech.source):
        return load_technology(name)
    process, *own = read_chain(Path(tech.source))
    return _upon_variant(tech, process, name, own)


def _open_variants(base: Table, extensions: Sequence[Table]) -> Sequence[str]:
    """The variants of the files' process, or none if the files build on a variant already."""
    process = None if any(is_preset_file(file.source) for file in extensions) else process_of(base)
    return _VARIANTS.get(process.required_text("name"), ()) if process else ()


def _metals(tech: Technology) -> list[str]:
    return [level.name for level in tech.levels if level.name.startswith("Metal")]


def _variant_of_stack(tech: Technology, base: Table, own: Sequence[Table]) -> str | None:
    """The variant that has the files' metals, unless they give the family `mim` other rows than the process has."""
    for name in _open_variants(base, own):
        if _metals(load_technology(name)) == _metals(tech):
            for_six = read_chain(preset_path(name))[0].table("families").values["mim"]
            if any(file.table("families").values.get("mim", for_six) != for_six for file in (base, *own)):
                return None
            presets = {each: read_table(preset_path(each)) for each in (name, *_MILDER.get(name, ()))}
            return max(presets, key=lambda each: sum(len(unchanged(file, presets[each])) for file in own))
    return None


def _beyond_variant(own: Sequence[Table], name: str, base: Table) -> list[Table]:
    """The user's files, less the layers, rules and `without` patterns that the variant has too."""
    preset, kept = read_table(preset_path(name)), {level.name for level in load_technology(name).levels}
    # The variant's rules on its top metal are named like the level that it drops, so `MetalTop*` would drop them too.
    dropped = tuple({level.required_text("name") for level in base.tables("stack")} - kept)
    warning = f'has the metals of {name}, so it gets those rules. Write extends = "{name}" and only what differs.'
    files = []
    for file in own:
        same = unchanged(file, preset)
        values = {
            "layers": {key: text for key, text in file.table("layers").values.items() if ("layers", key) not in same},
            "rule": [rule.values for rule in file.tables("rule") if ("rule", rule.text("name")) not in same],
            "without": [pattern for pattern in file.texts("without") if not pattern.startswith(dropped)],
            "warnings": [*file.texts("warnings"), f"{file.source} {warning}"],
        }
        files.append(file.updated(values))
    return files


def _upon_variant(tech: Technology, process: Table, name: str, own: Sequence[Table]) -> Technology:
    groups = with_decks([*up_to_date(process), *read_chain(preset_path(name))[1:], *own])
    scopes, files = NameScopes(groups), []
    for at, (file, *deck) in enumerate(groups):
        files.append(_dropping_once(file, groups[:at], scopes))
        groups[at] = [files[-1], *deck]
    return merged(files)._replace(name=tech.name, source=tech.source)


def _dropping_once(file: Table, below: Sequence[Sequence[Table]], scopes: NameScopes) -> Table:
    """The file without the patterns in `without` that match nothing, as when the variant has dropped the same."""
    levels, rules, _ = named_tables(below, scopes)
    names = [table.required_text("name") for table in (*levels, *rules)]
    names += filter(None, (rule.text("group") for rule in rules))
    without = [pattern for pattern in file.texts("without") if any(matches(pattern, name) for name in names)]
    return file.updated({"without": without})
