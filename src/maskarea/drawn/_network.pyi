from collections.abc import Iterable, Sequence
from enum import IntEnum

from maskarea.drawn._graph import Graph
from maskarea.drawn._parts import Parts

_End = Sequence[tuple[int, int]]

class Side(IntEnum):
    OF_START = 1
    OF_END = 2

class Network:
    def __init__(self, levels: Iterable[Parts], joins: Iterable[tuple[int, int]], corners_join: bool) -> None: ...
    def find_contacts(self, join: int) -> None: ...
    def sides(self, start: _End, end: _End, removed: Iterable[int] = ()) -> list[bytes]: ...
    def graph(self, start: _End, end: _End, sides: Sequence[bytes]) -> Graph: ...
