"""Reads a project's settings from `maskarea.toml`, or from `[tool.maskarea]` in `pyproject.toml`."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from maskarea.suggest import did_you_mean
from maskarea.tech.loading import named_technology
from maskarea.toml_tables import Table, read_table

KEYS = ("layout", "tech")


@dataclass(frozen=True)
class Config:
    path: Path
    layout: Path | None
    tech: str | Path | None  # a preset's name, or a file
    warnings: tuple[str, ...]


def find_config(folder: Path) -> Config | None:
    """The settings in `folder`, if it has any. `maskarea.toml` comes first."""
    if (path := folder / "maskarea.toml").exists():
        return read_config(path)
    # Another tool's file is none of our business, even if it is faulty.
    if (path := folder / "pyproject.toml").is_file() and b"maskarea" in path.read_bytes():
        return read_config(path)
    return None


def read_config(path: Path) -> Config | None:
    """The settings in a file; None for a `pyproject.toml` that has none. Paths in it are relative to the file."""
    table = read_table(path)
    tools = table.values.get("tool")
    if isinstance(tools, dict) and "maskarea" in tools:
        table = Table({"tool.maskarea": tools["maskarea"]}, table.source).table("tool.maskarea")
    elif path.name == "pyproject.toml":
        return None
    warnings = tuple(
        f"{path}: the key {key!r} is not known and has no effect.{did_you_mean(key, KEYS)}"
        for key in table
        if key not in KEYS
    )
    return Config(path, table.path("layout"), named_technology(table, "tech"), warnings)
