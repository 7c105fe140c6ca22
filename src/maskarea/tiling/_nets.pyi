from maskarea.tiling._solver import Solver, Task
from maskarea.tiling.circuit import Circuit, NetSummary
from maskarea.tiling.job import Tuning

class NetSolver(Solver):
    def __init__(self, circuit: Circuit, tuning: Tuning, drawing: bool) -> None: ...
    def nets(self, task: Task) -> NetSummary: ...
