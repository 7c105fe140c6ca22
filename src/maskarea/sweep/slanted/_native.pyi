from enum import IntEnum

import numpy as np
import numpy.typing as npt

def mark_covered(
    samples: npt.NDArray[np.float64],
    boxes: npt.NDArray[np.int64],
    points: npt.NDArray[np.float64],
    ends: npt.NDArray[np.uintp],
    covered: npt.NDArray[np.uint8],
) -> None: ...
def evaluate_at(steps: object, depths: npt.NDArray[np.int32], covered: npt.NDArray[np.uint8]) -> None: ...
def label_groups(
    labels: npt.NDArray[np.int64], first: npt.NDArray[np.int64], second: npt.NDArray[np.int64]
) -> None: ...

class Meeting(IntEnum):
    APART = 0
    IN_POINT = 1
    ALONG_EDGE = 2
    IN_AREA = 3
