import numpy as np
import numpy.typing as npt

HAS_SKYLINE: bool

def label_boxes(boxes: npt.NDArray[np.int64] | memoryview, corner: bool, engine: int = ...) -> bytes: ...
def touching_pairs(boxes: npt.NDArray[np.int64], others: npt.NDArray[np.int64]) -> bytes: ...
