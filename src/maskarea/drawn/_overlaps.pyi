from collections.abc import Sequence

from maskarea.drawn._parts import Parts
from maskarea.layout._walk import DrawnShapes

_Listed = tuple[bool, tuple[int, int], tuple[float, float, float, float]]

def overlaps_in(
    drawn: DrawnShapes,
    parts: Parts,
    window: Sequence[int],
    whole: Sequence[int],
    region: Sequence[float] | None,
    listed: int,
) -> tuple[int, int, list[_Listed]]: ...
