"""Turns a rule that is written once, with `for_each`, into one for each row of a family."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from maskarea.base.suggest import did_you_mean, listed
from maskarea.base.toml_tables import Table

FamilyRow = Mapping[str, Any]
RuleFamilies = Mapping[str, Sequence[FamilyRow]]

_FIELD = re.compile(r"\{(\w+)\}")
_DEFAULT_KEYS = ("group", "optional", "whole_die")
_MOST_RULES = 20_000  # of one file


def read_families(files: Sequence[Table]) -> RuleFamilies:
    """A later file's family replaces an earlier one's."""
    return {name: _rows(table, name) for table in (file.table("families") for file in files) for name in table}


def rules_of(file: Table, families: RuleFamilies) -> list[Table]:
    """A file's rules, with its `[defaults]`, and one for each row where a rule has `for_each`."""
    defaults = file.table("defaults")
    defaults.allow(_DEFAULT_KEYS)
    _ = defaults.text("group"), defaults.flag("optional"), defaults.flag("whole_die")  # each refuses a wrong type
    rules: list[Table] = []
    for written in file.tables("rule"):
        values = {**defaults.values, **written.values}
        if values.get("group") is False:  # it stays out of the file's group
            del values["group"]
        rule = Table(values, written.source, written.place)
        rows = _rows_for(rule, families) if "for_each" in rule else None
        if len(rules) + len(rows or ()) > _MOST_RULES:
            raise rule.fault(f"for_each brings the file to over {_MOST_RULES:,} rules. Check the family.")
        rules += [rule] if rows is None else (_for_row(rule, row, number) for number, row in enumerate(rows, 1))
    return rules


def _rows_for(rule: Table, families: RuleFamilies) -> Sequence[FamilyRow]:
    if not isinstance(name := rule.values["for_each"], str):
        return _rows(rule, "for_each")
    if name not in families:
        hint = did_you_mean(name, families) or f' For one layer, write a list: ["{name}"].'
        raise rule.fault(f"for_each names {name}, which is not in [families].{hint}")
    return families[name]


def _rows(table: Table, key: str) -> Sequence[FamilyRow]:
    rows = table.values[key]
    if not isinstance(rows, list) or not all(isinstance(row, str | dict) for row in rows):
        raise table.wrong(key, 'a list of names, or of rows such as {metal = "met1", space = 0.14}')
    return [{"layer": row} if isinstance(row, str) else row for row in rows]


def _for_row(rule: Table, row: FamilyRow, number: int) -> Table:
    values: dict[str, Any] = {}
    table = Table(values, rule.source, f"{rule.place}, row {number}")

    def value_of(key: str, field: str) -> Any:
        if field not in row:
            hint = did_you_mean(field, row) or f" It has {listed(list(row)) or 'no keys'}."
            raise table.fault(f"{key} uses {{{field}}}, which the row lacks.{hint}")
        return row[field]

    def text_of(key: str, field: str) -> str:
        if isinstance(value := value_of(key, field), list | dict | bool):
            raise table.fault(f"{key} has {{{field}}} within a text, so the row must give a text or a number for it.")
        return str(value)

    def filled(key: str, value: Any) -> Any:
        if isinstance(value, list):
            items = []
            for each in value:  # a field that stands for a list adds its items
                new = filled(key, each)
                items += new if isinstance(each, str) and isinstance(new, list) else [new]
            return items
        if not isinstance(value, str) or "{" not in value:
            return value
        if whole := _FIELD.fullmatch(value):
            return value_of(key, whole[1])
        return _FIELD.sub(lambda match: text_of(key, match[1]), value)

    values.update({key: filled(key, value) for key, value in rule.values.items() if key != "for_each"})
    return table
