"""Names for the NumPy arrays that packages pass to each other, and common steps on them. This imports NumPy."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import numpy.typing as npt

Floats = npt.NDArray[np.float64]
Integers = npt.NDArray[np.int64]
Geometries = npt.NDArray[Any]  # of shapely objects


def runs(starts: Integers, sizes: Integers) -> Integers:
    """The ranges with these starts and sizes, in a row."""
    offsets: Integers = np.repeat(starts - (np.cumsum(sizes) - sizes), sizes)
    offsets += np.arange(len(offsets))
    return offsets


def rows(lists: Sequence[Sequence[int]], choices: Integers) -> tuple[Integers, Integers]:
    """The chosen lists in a row, and their lengths."""
    sizes = np.array(list(map(len, lists)), np.int64)
    values = np.array([value for each in lists for value in each], np.int64)
    return values[runs((np.cumsum(sizes) - sizes)[choices], sizes[choices])], sizes[choices]


def renumbered(numbers: Integers, count: int) -> tuple[Integers, Integers]:
    """The distinct numbers, all of which are below `count`, and each number's place among them."""
    is_used = np.zeros(count, bool)
    is_used[numbers] = True
    return np.flatnonzero(is_used), (np.cumsum(is_used) - 1)[numbers]


def tallied(keys: Integers) -> tuple[Integers, Integers]:
    """The distinct keys in order, and how often each occurs."""
    keys = np.sort(keys)
    firsts = np.flatnonzero(np.append(True, keys[1:] != keys[:-1])[: len(keys)])
    return keys[firsts], np.diff(firsts, append=len(keys))
