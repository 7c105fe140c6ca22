"""The jobs that take a circuit through the tiles."""

from collections.abc import Sequence

from maskarea.connectivity._native import AntennaSolver, NetSolver
from maskarea.connectivity.circuit import Circuit, Exposure, ExposureSummary, NetSummary
from maskarea.tiling._native import Task
from maskarea.tiling.job import Tuning


class NetJob:
    def __init__(self, circuit: Circuit, *, drawing: bool = False) -> None:
        self.mask, self.region = circuit.union, None
        self._circuit, self._drawing = circuit, drawing

    def make_solver(self, tuning: Tuning) -> NetSolver:
        return NetSolver(self._circuit, tuning, self._drawing)

    def finish(self, solver: NetSolver, task: Task) -> NetSummary:
        return solver.nets(task)


class AntennaJob:
    def __init__(self, circuit: Circuit, stages: Sequence[int], exposures: Sequence[Exposure]) -> None:
        self.mask, self.region = circuit.union, None
        self._circuit, self._stages, self._exposures = circuit, stages, exposures

    def make_solver(self, tuning: Tuning) -> AntennaSolver:
        return AntennaSolver(self._circuit, tuning, self._stages, self._exposures)

    def finish(self, solver: AntennaSolver, task: Task) -> ExposureSummary:
        return solver.exposures(task)
