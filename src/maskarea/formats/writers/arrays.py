"""New cells for the hierarchical writers: each holds one rectangle, or places arrays of others."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from maskarea.base.arrays import Integers

# An upright array of a cell is a row of x, y, columns, rows, column step and row step, in database units.
AT_ORIGIN = np.array([[0, 0, 1, 1, 0, 0]], np.int64)


class NewCell(NamedTuple):
    name: str
    rectangle: tuple[int, int, int, int] | None = None  # layer, datatype, width and height; it starts at the origin
    arrays: Sequence[tuple[str, Integers]] = ()  # by the cell that they place


def name_bytes(name: str) -> bytes:
    return name.encode("utf-8", "surrogateescape")
