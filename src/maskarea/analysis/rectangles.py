"""Labels the connected pieces of an array of rectangles."""

import numpy as np
import numpy.typing as npt

from maskarea.base.contact import Contact
from maskarea.base.errors import RequestError
from maskarea.masks.wants import ENGINE_BITS
from maskarea.request.engines import EngineChoice, chosen_engine
from maskarea.request.request import as_contact
from maskarea.sweep.boxes._native import label_boxes

NO_PIECE = -1
_LARGEST_KEPT = 1 << 48  # well inside the sweep's coordinate limit


def label_rectangles(
    rectangles: npt.ArrayLike, *, contact: Contact = "corner", engine: EngineChoice = "auto"
) -> npt.NDArray[np.int32]:
    """Give each rectangle the number of its connected piece.

    Pieces are numbered from 0 in order of first appearance. A rectangle without area joins nothing and gets -1.

    Args:
        rectangles: An (n, 4) array of opposite corners `x1, y1, x2, y2`, in any unit. Integers and floats are
            both compared exactly as they are, so the float 0.1 + 0.2 lies just past 0.3.
        contact: Under `"corner"` any contact joins; under `"edge"`, contact in a point alone does not.
        engine: As for `components`.
    """
    corner = as_contact(contact) == "corner"
    corners = _whole_numbers(rectangles)
    boxes = np.hstack([np.minimum(corners[:, :2], corners[:, 2:]), np.maximum(corners[:, :2], corners[:, 2:])])
    has_area = (boxes[:, 0] < boxes[:, 2]) & (boxes[:, 1] < boxes[:, 3])
    labels = np.full(len(boxes), NO_PIECE, dtype=np.int32)
    bits = ENGINE_BITS[chosen_engine(engine, len(boxes))]
    if has_area.any():
        labels[has_area] = np.frombuffer(label_boxes(np.ascontiguousarray(boxes[has_area]), corner, bits), np.int32)
    return labels


def _whole_numbers(rectangles: npt.ArrayLike) -> npt.NDArray[np.int64]:
    try:
        array = np.asarray(rectangles)
    except ValueError:
        raise RequestError("rectangles must be an (n, 4) array, but its rows differ in length.") from None
    if array.shape in ((0,), (0, 4)):
        return np.empty((0, 4), dtype=np.int64)
    if array.ndim != 2 or array.shape[1] != 4 or array.dtype.kind not in "iuf":
        raise RequestError(f"rectangles must be an (n, 4) array of numbers, not {array.shape} of {array.dtype}.")
    if array.dtype.kind != "f" and max(-int(array.min()), int(array.max())) <= _LARGEST_KEPT:
        return array.astype(np.int64, copy=False)
    if not (finite := np.isfinite(array).all(axis=1)).all():
        row = int(finite.argmin())
        raise RequestError(f"rectangle {row} is {array[row].tolist()}, but corners must be finite numbers.")
    # Contact depends only on the order of coordinates, so their ranks serve as well and need no rounding.
    return np.unique(array, return_inverse=True)[1].reshape(array.shape).astype(np.int64, copy=False)
