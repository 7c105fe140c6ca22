"""Reads a project's settings from `maskarea.toml`, or from `[tool.maskarea]` in `pyproject.toml`."""

from dataclasses import dataclass
from pathlib import Path

from maskarea.base.errors import ReadError
from maskarea.base.suggest import did_you_mean
from maskarea.base.toml_tables import Table, read_table
from maskarea.tech.loading import named_technology

FORMAT = 1
KEYS = (
    *("format", "layout", "cell", "libs", "layer_names", "tech", "stack", "labels", "ties", "allow_missing"),
    *("contact", "block", "tech_rules", "with", "without", "rule", "waiver"),  # for `check` alone
    *("lef", "netlist", "equate"),
)


@dataclass(frozen=True)
class Config:
    path: Path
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


def find_config(folder: Path) -> Config | None:
    """The settings in `folder`, if it has any. `maskarea.toml` comes first."""
    if (path := folder / "maskarea.toml").exists():
        return read_config(path)
    # A pyproject.toml that does not mention maskarea is not parsed, so its faults cannot stop a run.
    if (path := folder / "pyproject.toml").is_file() and b"maskarea" in path.read_bytes():
        return read_config(path)
    return None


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
    if (number := table.count("format")) not in (None, FORMAT):
        raise table.fault(f"format is {number}, but this maskarea reads format {FORMAT}. Upgrade maskarea.")
    warnings = tuple(
        f"{path}: the key {key!r} is not known and has no effect.{did_you_mean(key, KEYS)}"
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
