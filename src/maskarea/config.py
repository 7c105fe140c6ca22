"""Reads a project's settings from `maskarea.toml`, or from `[tool.maskarea]` in `pyproject.toml`."""

from __future__ import annotations

import codecs
import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from maskarea.errors import ReadError
from maskarea.suggest import did_you_mean

KEYS = ("layout",)


@dataclass(frozen=True)
class Config:
    path: Path
    layout: Path | None
    warnings: tuple[str, ...]


def find_config(folder: Path) -> Config | None:
    """The settings in `folder`, if it has any. `maskarea.toml` comes first."""
    if (path := folder / "maskarea.toml").exists():
        return read_config(path)
    if (path := folder / "pyproject.toml").exists():
        return read_config(path)
    return None


def read_config(path: Path) -> Config | None:
    """The settings in a file; None for a `pyproject.toml` that has none. Paths in it are relative to the file."""
    table = _parse(path)
    tools = table.get("tool")
    if isinstance(tools, dict) and "maskarea" in tools:
        table = tools["maskarea"]
        if not isinstance(table, dict):
            raise ReadError(f"{path}: tool.maskarea is not a table. Write [tool.maskarea] with the keys under it.")
    elif path.name == "pyproject.toml":
        return None
    layout = table.get("layout")
    if layout is not None and (not isinstance(layout, str) or not layout.strip() or "\0" in layout):
        raise ReadError(f'{path}: layout is {layout!r}, not a path. Write it as layout = "chip.gds".')
    warnings = tuple(
        f"{path}: the key {key!r} is not known and has no effect.{did_you_mean(key, KEYS)}"
        for key in table
        if key not in KEYS
    )
    return Config(path, None if layout is None else _resolved(path.parent, layout), warnings)


def _resolved(folder: Path, text: str) -> Path:
    path = folder / (Path.home() / text[2:] if text.startswith("~/") else text)
    # A project's file is shared between machines, so a path typed on Windows should work elsewhere.
    return folder / text.replace("\\", "/") if "\\" in text and not path.exists() else path


def _parse(path: Path) -> dict[str, Any]:
    try:
        data = path.read_bytes()
    except OSError as error:
        raise ReadError(f"{path}: cannot be read: {error.strerror}.") from None
    encoding = "utf-16" if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig"
    try:
        return tomllib.loads(data.decode(encoding))
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise ReadError(f"{path}: line {line} is not UTF-8 text. Save the file as UTF-8.") from None
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise ReadError(
            f'{path}: not valid TOML: {error}. Write a path in straight quotes, with / between folders: "out/chip.gds".'
        ) from None
