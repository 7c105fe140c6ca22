import numpy as np
import numpy.typing as npt

from maskarea.layout._store import Store

def add_boxes(store: Store, cell: int, layer: int, corners: npt.NDArray[np.float64]) -> None: ...
def add_outlines(store: Store, cell: int, layer: int, points: npt.NDArray[np.float64], counts: list[int]) -> None: ...
def add_text(store: Store, cell: int, layer: int, string: str, x: float, y: float) -> None: ...
def add_array(
    store: Store,
    parent: int,
    cell: int,
    transform: tuple[bool, float, float],
    origin: tuple[float, float],
    columns: tuple[int, float, float],
    rows: tuple[int, float, float],
) -> None: ...
