from typing import NamedTuple

import numpy as np
import numpy.typing as npt
from shapely import Polygon

class FlatDrawing(NamedTuple):
    boxes: npt.NDArray[np.float64]
    box_pieces: npt.NDArray[np.int64]
    polygons: list[Polygon]
    polygon_pieces: npt.NDArray[np.int64]
    piece_count: int

class Drawing:
    @property
    def size(self) -> int: ...
    def flatten(self) -> FlatDrawing: ...
