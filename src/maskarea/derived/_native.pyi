from collections.abc import Callable, Collection, Iterable, Mapping, Sequence

from maskarea.base.arrays import Floats
from maskarea.base.criteria import Criterion
from maskarea.layout._native import Store
from maskarea.tiling._native import Solver, Task
from maskarea.tiling.operands import LayerMask
from maskarea.tiling.tuning import Tuning

class ChoiceSolver(Solver):
    def __init__(
        self,
        mask: LayerMask,
        planes: Sequence[LayerMask],
        criterion: Criterion,
        limits: tuple[int, int],
        extents: bool,
        tuning: Tuning,
    ) -> None: ...
    def stored(self, task: Task) -> tuple[bool, Store, int, tuple[int, ...], tuple[int, ...]]: ...

def dots_of_texts(
    source: Store, top: int, layers: Iterable[int], is_wanted: Callable[[str], bool], scale: int
) -> tuple[Store, int, tuple[int, ...]]: ...
def shapes_in_cells(
    source: Store, top: int, layers: Iterable[int], chosen: Collection[int]
) -> tuple[Store, int, tuple[int, ...]]: ...
def joined_in_rows(corners: Floats) -> bytes: ...

class Gallery:
    def __init__(
        self,
        source: Store,
        outside: Sequence[int],
        kinds: Collection[int],
        bounds: Mapping[int, tuple[int, int, int, int]],
        margin: int,
    ) -> None: ...
    @property
    def store(self) -> Store: ...
    def add_layer(self, layer: int) -> int: ...
    def find_foreign(self, part: int, parts: int) -> None: ...
    def add_foreign_layer(self) -> None: ...
    def placed(self, boxes: Floats) -> tuple[Store, int, tuple[int, ...]]: ...
