"""Names for the NumPy arrays that rooms pass to each other. Importing this imports NumPy."""

from typing import Any

import numpy as np
import numpy.typing as npt

Floats = npt.NDArray[np.float64]
Integers = npt.NDArray[np.int64]
Geometries = npt.NDArray[Any]  # of shapely objects
