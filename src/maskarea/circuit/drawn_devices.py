"""The devices that a layout draws, as columns: a flat chip has millions."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

DeviceBox = tuple[int, int, int, int]  # left, bottom, right and top, in database units


class Unexplained(NamedTuple):
    """A gate or a marker that is no device of any model."""

    cause: str
    bbox: DeviceBox


class DrawnDevices(NamedTuple):
    """A row for each finger. Places are in database units, and rows are padded to the longest.

    Attributes:
        models: Indices into the technology's models.
        values: Of each parameter of the model, in µm.
        boxes: Left, bottom, right and top of the body.
        points: For each terminal, x and y of a point on its level.
        nets, levels: For each terminal; -1 as padding.
        junctions: For each terminal that is an end, its share of the area and of the perimeter of what it abuts, in µm.
    """

    models: NDArray[np.int64]
    values: NDArray[np.float64]
    boxes: NDArray[np.int64]
    points: NDArray[np.int64]
    nets: NDArray[np.int64]
    junctions: NDArray[np.float64]
    levels: NDArray[np.int64]

    def rows(self, chosen: NDArray[np.int64] | NDArray[np.bool_] | slice) -> DrawnDevices:
        return DrawnDevices(*(column[chosen] for column in self))  # type: ignore[arg-type]


def joined_devices(tables: Sequence[DrawnDevices], shape: tuple[int, int]) -> DrawnDevices:
    """`shape` is the most terminals and parameters of any model."""
    if tables:
        return DrawnDevices(*map(np.concatenate, zip(*tables, strict=True)))
    terminals, parameters = shape
    models, boxes, points, nets = (np.zeros((0, *each), np.int64) for each in ((), (4,), (terminals, 2), (terminals,)))
    return DrawnDevices(models, np.zeros((0, parameters)), boxes, points, nets, np.zeros((0, terminals, 2)), nets)
