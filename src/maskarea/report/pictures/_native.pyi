import numpy as np
import numpy.typing as npt

_Floats = npt.NDArray[np.float64]
_Integers = npt.NDArray[np.int64]

class Canvas:
    def __init__(self, sums: _Floats, left: float, bottom: float, pixel: float) -> None: ...
    def paint_boxes(self, boxes: _Floats, pieces: _Integers, palette: _Floats) -> None: ...
    def paint_polygons(
        self, points: _Floats, ring_starts: _Integers, polygon_starts: _Integers, pieces: _Integers, palette: _Floats
    ) -> None: ...
