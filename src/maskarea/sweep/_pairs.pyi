import numpy as np
from numpy.typing import NDArray

def touching_pairs(boxes: NDArray[np.int64], split: int = 0, *, looks_per_start: int = ...) -> bytes: ...
