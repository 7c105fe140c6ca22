"""Keeps the names within a preset's rules apart from a user's, since a preset gains names with every release.

A user's file may replace the layers and families of a preset's main files. Those of its deck files keep their meaning
for the preset. Where a user has the same name, the preset's layer gets another.
"""

from collections.abc import Sequence
from typing import Any

from maskarea.base.errors import RequestError
from maskarea.base.toml_tables import Table
from maskarea.tech.decks import is_in_presets
from maskarea.tech.expression import parse
from maskarea.tech.families import read_families, rules_of

_PROSE_KEYS = ("name", "kind", "ids", "group", "message")


class NameScopes:
    def __init__(self, groups: Sequence[Sequence[Table]]) -> None:
        """Each group is a file and its deck files, the base first."""
        files = [file for group in groups for file in group]
        mains = [file for file, *_ in groups if is_in_presets(file)]
        decks = [file for _, *deck in groups for file in deck if is_in_presets(file)]
        own = [file for file in files if not is_in_presets(file)]
        taken = _names(own, "layers")
        private = _names(decks, "layers") - _names(mains, "layers")
        self._new_names = {name: _free_name(name, taken) for name in private & taken}
        # A copy of a preset stands for it. Any other file's family is its own if its rules use it.
        copies = [file for file in own if "deck" in file and "extends" not in file]
        used = [rule.values.get("for_each") for file in own for rule in file.tables("rule")]
        self._families = read_families(files)
        self._preset_families = {
            **read_families([file for file in files if is_in_presets(file) or file in copies]),
            **{name: self._families[name] for name in _names(mains, "families") if name not in used},
        }

    def rules_of(self, file: Table) -> list[Table]:
        if not is_in_presets(file):
            return rules_of(file, self._families)
        rules = rules_of(file, self._preset_families)
        return list(map(self._renamed_rule, rules)) if self._new_names else rules

    def renamed(self, file: Table) -> Table:
        """With the new names in its `[layers]` and `[called]`."""
        if not (self._new_names and is_in_presets(file)):
            return file
        layers, called = (file.table(key).values.items() for key in ("layers", "called"))
        tables = {
            "layers": {self._new_names.get(name, name): self._renamed(text) for name, text in layers},
            "called": {self._new_names.get(name, name): words for name, words in called},
        }
        return file.updated(tables)

    def _renamed_rule(self, rule: Table) -> Table:
        return rule.updated({key: self._renamed(value) for key, value in rule.values.items() if key not in _PROSE_KEYS})

    def _renamed(self, value: Any) -> Any:
        if isinstance(value, list):
            return list(map(self._renamed, value))
        if not isinstance(value, str) or not any(name in value for name in self._new_names):
            return value
        try:
            operands = parse(value).operands
        except RequestError:  # it is no expression
            return value
        for name in sorted(operands, key=lambda name: -name.start):
            before, rest = value[: name.start], value[name.start :]
            value = before + rest.replace(name.text, self._new_names.get(name.text, name.text), 1)
        return value


def _names(files: Sequence[Table], key: str) -> set[str]:
    return {name for file in files for name in file.table(key)}


def _free_name(name: str, taken: set[str]) -> str:
    while name in taken:
        name += "@deck"
    return name
