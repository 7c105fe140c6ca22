from collections.abc import Sequence

from maskarea.connectivity.circuit import Circuit, Exposure, ExposureSummary, NetSummary
from maskarea.tiling._native import Solver, Task
from maskarea.tiling.job import Tuning

class AntennaSolver(Solver):
    def __init__(
        self, circuit: Circuit, tuning: Tuning, stages: Sequence[int], exposures: Sequence[Exposure]
    ) -> None: ...
    def exposures(self, task: Task) -> ExposureSummary: ...

class NetSolver(Solver):
    def __init__(self, circuit: Circuit, tuning: Tuning, drawing: bool) -> None: ...
    def nets(self, task: Task) -> NetSummary: ...
