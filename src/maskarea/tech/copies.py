"""Gives a user's copy of a preset what the preset has gained and corrected since, and keeps what the user changed.

`presets/released.json` has the `fingerprints` of each process and variant at each release, oldest first.
"""

import json
import zlib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from maskarea.base.toml_tables import Table, read_table
from maskarea.tech.expression import NUMBERED
from maskarea.tech.loading import PROCESSES, load_technology, preset_path

Fingerprints = Mapping[str, Mapping[str, int]]  # by the key of the file, and then by name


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


def fingerprints(file: Table) -> Fingerprints:
    """A checksum of each layer, level and rule, which tells whether a user has changed it."""
    return {
        key: {name: zlib.crc32(json.dumps(each, sort_keys=True, default=str).encode()) for name, each in own.items()}
        for key, own in _definitions(file).items()
    }


def _definitions(file: Table) -> dict[str, Mapping[str, Any]]:
    named = {key: {each.required_text("name"): each.values for each in file.tables(key)} for key in ("stack", "rule")}
    return {"layers": file.table("layers").values, **named}


def _origin(own: Fingerprints, preset: Table) -> Fingerprints:
    """The release that a copy is most like."""
    releases = json.loads(Path(preset.source).with_name("released.json").read_bytes())[preset.required_text("name")]
    latest_first: list[Fingerprints] = [fingerprints(preset), *reversed(releases)]
    return max(latest_first, key=lambda release: sum(len(own[key].items() & release[key].items()) for key in own))


def unchanged(file: Table, preset: Table) -> set[tuple[str, str]]:
    """The key and the name of each definition that a file has just as a release of the preset had it."""
    own = fingerprints(file)
    origin = _origin(own, preset)
    return {(key, name) for key in own for name, _ in own[key].items() & origin[key].items()}


def up_to_date(file: Table) -> Sequence[Table]:
    """For an outdated copy, two files: a base with what it lacks, and the corrected copy. Otherwise just the file."""
    if is_preset_file(file.source) or (preset := process_of(file)) is None:
        return (file,)
    own, current = fingerprints(file), _definitions(preset)
    origin, written = _origin(own, preset), _definitions(file)
    corrected = {
        key: {
            name: current[key].get(name, each) if own[key][name] == origin[key].get(name) else each
            for name, each in definitions.items()
        }
        for key, definitions in written.items()
    }
    kinds = {rule.text("kind") for rule in file.tables("rule")}

    def was_taken_out(name: str, rule: Mapping[str, Any]) -> bool:
        return name not in own["rule"] and name in origin["rule"] and rule["kind"] in kinds

    rules = [rule for name, rule in current["rule"].items() if not (name in own["rule"] or was_taken_out(name, rule))]
    without = list(file.texts("without"))
    if "deck" not in file:
        # The copy may be from before its rules and layers moved to deck files or families. Those now give them.
        whole = load_technology(preset.required_text("name")).with_deck()
        now: dict[str, Mapping[str, Any]] = {
            "layers": whole.layers,
            "rule": {rule.required_text("name"): rule.values for rule in whole.rules},
        }
        for key, definitions in now.items():
            for name in definitions.keys() & own[key].keys() - current[key].keys():
                if own[key][name] == origin[key].get(name):
                    del corrected[key][name]
        without += (
            name for name, rule in now["rule"].items() if name not in current["rule"] and was_taken_out(name, rule)
        )
    is_outdated = bool(rules) or corrected != written or not {*preset.texts("deck")} <= {*file.texts("deck")}
    if not is_outdated and "seal_ring" in file.table("density") and "devices" in file and "well" in file:
        return (file,)
    name = preset.required_text("name")
    warning = (
        f"{file.source} is a copy of {name}, so it gets the preset's newer rules, and its corrections to what you have "
        f'not changed. Write extends = "{name}" and only what differs.'
    )
    lacking = {
        "layers": current["layers"],
        "density": {"seal_ring": preset.values["density"]["seal_ring"]},
        "supplies": {} if "supplies" in file else preset.values["supplies"],
        "devices": {} if "devices" in file else preset.values.get("devices", {}),
        "well": [] if "well" in file else [well for well in preset.values["well"] if well["tap_on"] in own["stack"]],
        "rule": rules,
        **{key: preset.values[key] for key in ("deck", "families", "called", "official") if key in preset},
    }
    values = {
        "layers": corrected["layers"],
        "without": without,
        "deck": [
            name
            for name, path in zip(file.texts("deck"), file.paths("deck"), strict=True)
            if name not in preset.texts("deck") or path.exists()
        ],
        "warnings": [*file.texts("warnings"), *[warning] * is_outdated],
    }
    values |= {key: list(corrected[key].values()) for key in ("stack", "rule")}
    return Table(lacking, preset.source), file.updated(values)
