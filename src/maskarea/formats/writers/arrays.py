"""New cells for the hierarchical writers: each holds one rectangle, or places arrays of others."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple


class CellArray(NamedTuple):
    """An upright array of a cell, in database units."""

    x: int
    y: int
    columns: int = 1
    rows: int = 1
    column_step: int = 0
    row_step: int = 0


class NewCell(NamedTuple):
    name: str
    rectangle: tuple[int, int, int, int] | None = None  # layer, datatype, width and height; it starts at the origin
    arrays: Sequence[tuple[str, Sequence[CellArray]]] = ()  # by the cell that they place


def name_bytes(name: str) -> bytes:
    return name.encode("utf-8", "surrogateescape")
