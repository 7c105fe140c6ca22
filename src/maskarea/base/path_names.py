"""The names of what a hierarchy flattens to, without a string for each."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from copy import copy
from operator import itemgetter
from typing import Generic, TypeVar

Name = TypeVar("Name", str, str | None)


class PathNames(Generic[Name]):
    """Runs of names that each have a prefix. The copies of a cell or module share one list.

    Attributes:
        runs: For each, its first index, its prefix and the rest of its names.
    """

    def __init__(self, names: Sequence[Name] = ()) -> None:
        self.runs: list[tuple[int, str, Sequence[Name]]] = []
        self._count = 0
        self.add("", names)

    def add(self, prefix: str, names: Sequence[Name]) -> None:
        if names:
            self.runs.append((self._count, prefix, names))
            self._count += len(names)

    def copy(self) -> PathNames[Name]:
        other = copy(self)
        other.runs = self.runs.copy()
        return other

    def __len__(self) -> int:
        return self._count

    def __getitem__(self, index: int) -> Name:
        start, prefix, names = self.runs[bisect_right(self.runs, index, key=itemgetter(0)) - 1]
        return name if (name := names[index - start]) is None else prefix + name

    def __iter__(self) -> Iterator[Name]:
        for _, prefix, names in self.runs:
            yield from (name if name is None else prefix + name for name in names) if prefix else names
