"""The files that a technology lists under `deck`, and the official decks that their rules stand for."""

import os
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from maskarea.base.names import matches
from maskarea.base.toml_tables import Table, read_table

PRESET_FOLDER = Path(__file__).with_name("presets")
DECK_KEYS = ("rule", "layers", "families", "defaults", "called", "official", "departures", "omits", "sources")


class DeckCoverage(NamedTuple):
    """Of one `[[official]]` deck."""

    name: str
    version: str
    named: int  # how many of its rules the technology's `ids` name
    rules: int | None  # how many it has


def is_in_presets(file: Table) -> bool:
    return Path(file.source).is_relative_to(PRESET_FOLDER)


def listed_files(file: Table, key: str) -> Iterator[Table]:
    """Each is sought beside the file and then among the presets, so a copy of a preset still finds its parts."""
    for name, beside in zip(file.texts(key), file.paths(key), strict=True):
        if (path := next(filter(os.path.isfile, (beside, PRESET_FOLDER / name)), None)) is None:
            raise file.fault(f"{key} names {name}, but there is no file {beside}.")
        yield read_table(path)


def deck_files(file: Table) -> list[Table]:
    parts = list(listed_files(file, "deck"))
    for part in parts:
        part.allow(DECK_KEYS)
        if not part.values:
            raise part.fault("it is empty. Give it rules, or take it out of deck.")
        for rule in part.tables("rule"):
            if rule.values.get("kind") == "density":
                raise rule.fault(f"`density` and `fill` need this rule too, so it belongs in {file.source}.")
    for key in ("layers", "families", "called"):
        homes: dict[str, Table] = {}
        # A copy of a preset may have names that the preset's deck has gained since.
        for table in (part.table(key) for part in (file, *parts) if is_in_presets(part) == is_in_presets(file)):
            for name in table:
                if (home := homes.setdefault(name, table)).values[name] != table.values[name]:
                    raise table.fault(f"{name} has another meaning in {home.source}. Give each its own name.")
    return parts


def coverage(official: Sequence[Table], rules: Iterable[Table]) -> list[DeckCoverage]:
    """An id counts for the first deck whose `ids` match it. One with `*` stands for no known number of rules."""
    left = {name for rule in rules for name in rule.texts("ids") if "*" not in name}
    rows = []
    for deck in official:
        deck.allow(("name", "version", "rules", "ids"))
        own = {name for name in left if any(matches(pattern, name) for pattern in deck.texts("ids") or "*")}
        rows.append(DeckCoverage(deck.required_text("name"), deck.text("version") or "", len(own), deck.count("rules")))
        left -= own
    return [*rows, DeckCoverage("Others" if rows else "Official rules", "", len(left), None)] if left else rows
