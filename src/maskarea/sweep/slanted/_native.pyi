from collections.abc import Iterable, Sequence
from enum import IntEnum

class Meeting(IntEnum):
    APART = 0
    IN_POINT = 1
    ALONG_EDGE = 2
    IN_AREA = 3

def filled_outline(outline: Iterable[Sequence[float]]) -> list[list[list[tuple[float, float]]]]: ...
