"""Gives a user's copy of a preset the kinds of rule, seal ring, wells and devices that the preset has gained since."""

from collections.abc import Sequence
from pathlib import Path

from maskarea.base.suggest import listed
from maskarea.base.toml_tables import Table, read_table
from maskarea.tech.expression import NUMBERED
from maskarea.tech.loading import PROCESSES, merged, preset_path, read_chain
from maskarea.tech.technology import Technology


def completed(tech: Technology) -> Technology:
    """Otherwise a copy from before a kind of rule existed would pass every fault of that kind."""
    if is_preset_file(tech.source) or not tech.sources:
        return tech
    files = read_chain(Path(tech.source))
    return merged([*added, *files]) if (added := additions(files[0])) else tech


def is_preset_file(source: str) -> bool:
    return Path(source) == preset_path(Path(source).stem)


def process_of(file: Table) -> Table | None:
    """The preset that a file is, or is a copy of: it cites the same sources, and no layer has other numbers."""
    if is_preset_file(file.source):
        return file
    layers = file.table("layers").values
    for preset in (read_table(preset_path(name)) for name in PROCESSES):
        numbered = {name: text for name, text in preset.table("layers").values.items() if NUMBERED.fullmatch(text)}
        same_numbers = all(layers.get(name, text) == text for name, text in numbered.items())
        if same_numbers and {*file.texts("sources")} & {*preset.texts("sources")}:
            return preset
    return None


def additions(file: Table) -> Sequence[Table]:
    """What a copy lacks, as a file for it to extend. Empty for any other file."""
    if (preset := process_of(file)) is None:
        return ()
    kinds = {rule.text("kind") for rule in file.tables("rule")}
    rules = [rule for rule in preset.values["rule"] if rule["kind"] not in kinds]
    if not rules and "seal_ring" in file.table("density") and "devices" in file and "well" in file:
        return ()
    name, missing = preset.text("name"), list(dict.fromkeys(rule["kind"] for rule in rules))
    warning = (
        f"{file.source} is a copy of {name} without rules of the kinds {listed(missing)}, so the preset's run too. "
        f'Write extends = "{name}" and only what differs, to get all of its corrections.'
    )
    levels = {level.text("name") for level in file.tables("stack")}
    values = {
        "layers": preset.values["layers"],
        "density": {"seal_ring": preset.values["density"]["seal_ring"]},
        "supplies": {} if "supplies" in file else preset.values["supplies"],
        "devices": {} if "devices" in file else preset.values.get("devices", {}),
        "well": [] if "well" in file else [well for well in preset.values["well"] if well["tap_on"] in levels],
        "rule": rules,
        "warnings": [warning] if rules else [],
    }
    return (Table(values, preset.source),)
