from typing import Literal, SupportsIndex

from maskarea.trees._segments import Segments

class StabbingTree(Segments):
    def stab(self, point: SupportsIndex, *, closed: Literal["both", "left", "right", "neither"] = "both") -> int: ...
    def overlaps(self, low: SupportsIndex, high: SupportsIndex) -> int: ...
