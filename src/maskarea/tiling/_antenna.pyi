from collections.abc import Sequence

from maskarea.tiling._solver import Solver, Task
from maskarea.tiling.circuit import Circuit, Exposure, ExposureSummary
from maskarea.tiling.job import Tuning

class AntennaSolver(Solver):
    def __init__(
        self, circuit: Circuit, tuning: Tuning, stages: Sequence[int], exposures: Sequence[Exposure]
    ) -> None: ...
    def exposures(self, task: Task) -> ExposureSummary: ...
