"""Reads a project's settings from `maskarea.toml`, or from `[tool.maskarea]` in `pyproject.toml`."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from numbers import Integral, Real
from pathlib import Path
from typing import Any

from maskarea.base.errors import ReadError, RequestError
from maskarea.base.suggest import did_you_mean
from maskarea.base.toml_tables import Table, read_table
from maskarea.tech.loading import named_technology

FORMAT = 1
KEYS = (
    *("format", "layout", "cell", "libs", "layer_names", "tech", "stack", "labels", "ties", "allow_missing"),
    *("contact", "block", "tech_rules", "with", "without", "rule", "waiver"),  # for `check` alone
    *("lef", "netlist", "equate", "waivers"),
)
_MOST_DEPTH = 8


@dataclass(frozen=True)
class Config:
    path: Path | None  # None if they were given in Python
    layout: Path | None
    tech: str | Path | None  # a preset's name, or a file
    warnings: tuple[str, ...]
    cell: str | None
    libs: tuple[str, ...]
    layer_names: Path | None
    stack: str | None  # as --stack takes it
    labels: tuple[str, ...]
    ties: tuple[str, ...]
    table: Table  # for the keys of `check`


def read_config(path: Path) -> Config | None:
    """The settings in a file; None for a `pyproject.toml` that has none. Paths in it are relative to the file."""
    table = read_table(path)
    tools = table.values.get("tool")
    if isinstance(tools, dict) and "maskarea" in tools:
        if stray := next((key for key in ("rule", "waiver") if key in table), None):
            raise table.fault(f"[[{stray}]] is outside [tool.maskarea]. Write [[tool.maskarea.{stray}]].")
        table = Table({"tool.maskarea": tools["maskarea"]}, table.source).table("tool.maskarea")
    elif path.name == "pyproject.toml":
        return None
    return _config(table, path)


def given_config(settings: Mapping[str, Any] | str | os.PathLike[str]) -> Config:
    """The settings in a file, or in a mapping with its keys. The paths in that are relative to the current folder."""
    if isinstance(settings, Mapping):
        return _config(as_table(settings, "config"), None)
    if not isinstance(settings, str | os.PathLike):
        raise RequestError(f"config must be the path of a file or a dict of its keys, not {settings!r}.")
    return required_config(Path(settings))


def as_table(values: Mapping[str, Any], source: str) -> Table:
    """Python's values, as if they had been read from TOML. A key whose value is None is left out."""

    def plain(value: Any, depth: int) -> Any:
        if depth > _MOST_DEPTH:
            raise RequestError(f"{source} is nested over {_MOST_DEPTH} deep. No setting needs that.")
        if isinstance(value, Mapping):
            return {str(key): plain(item, depth + 1) for key, item in value.items() if item is not None}
        if isinstance(value, list | tuple):
            return [plain(item, depth + 1) for item in value]
        if isinstance(value, Real) and not isinstance(value, bool):
            return int(value) if isinstance(value, Integral) else Decimal(repr(float(value)))
        return os.fspath(value) if isinstance(value, os.PathLike) else value

    return Table(plain(values, 0), source)


def _config(table: Table, path: Path | None) -> Config:
    if (number := table.count("format")) not in (None, FORMAT):
        raise table.fault(f"format is {number}, but this maskarea reads format {FORMAT}. Upgrade maskarea.")
    warnings = tuple(
        f"{table.source}: the key {key!r} is not known and has no effect.{did_you_mean(key, KEYS)}"
        for key in table
        if key not in KEYS
    )
    return Config(
        path=path,
        layout=table.path("layout"),
        tech=named_technology(table, "tech"),
        warnings=warnings,
        cell=table.text("cell"),
        libs=tuple(map(str, table.paths("libs"))),
        layer_names=table.path("layer_names"),
        stack=",".join(table.texts("stack")) or None,
        labels=table.texts("labels"),
        ties=table.texts("ties"),
        table=table,
    )


def required_config(path: Path) -> Config:
    """The settings in a file that the user has named."""
    if (config := read_config(path)) is None:
        raise ReadError(f"{path}: there is no [tool.maskarea] in it. Add that, or name a maskarea.toml.")
    return config
