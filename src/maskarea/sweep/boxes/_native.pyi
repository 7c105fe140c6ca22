import numpy as np
import numpy.typing as npt

def label_boxes(boxes: npt.NDArray[np.int64] | memoryview, corner: bool) -> bytes: ...
