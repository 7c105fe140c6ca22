from collections.abc import Sequence

from maskarea.layout._native import Store
from maskarea.spacing.measures import Measure, MeasureSummary
from maskarea.tiling._native import Solver, Task
from maskarea.tiling.operands import LayerMask
from maskarea.tiling.tuning import Tuning

class SpacingSolver(Solver):
    def __init__(
        self,
        union: LayerMask,
        planes: list[LayerMask],
        measures: Sequence[Measure],
        listed: int,
        period: int,
        tuning: Tuning,
    ) -> None: ...
    def faults(self, task: Task) -> list[MeasureSummary]: ...

class MarkerSolver(SpacingSolver):
    def __init__(self, union: LayerMask, planes: list[LayerMask], measure: Measure, tuning: Tuning) -> None: ...
    def stored(self, task: Task) -> tuple[Store, int, tuple[int, ...]]: ...

def drawn_steps(store: Store, top: int) -> list[int]: ...
