from maskarea.drawn._parts import Parts

_Point = tuple[float, float]

class BoxTree:
    def __init__(self, parts: Parts) -> None: ...
    def closest(self, other: BoxTree) -> tuple[float, tuple[int, int], tuple[_Point, _Point]]: ...
