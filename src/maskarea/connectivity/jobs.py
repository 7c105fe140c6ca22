"""The jobs that take a circuit through the tiles."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import Generic, TypeVar

from maskarea.connectivity._native import AntennaSolver, NetSolver
from maskarea.connectivity.circuit import Circuit, Exposure, ExposureSummary, NetSummary
from maskarea.tiling._native import Solver, Task
from maskarea.tiling.job import Tuning
from maskarea.tiling.run.jobs import Answer

AnySolver = TypeVar("AnySolver", bound=Solver)


class CircuitJob(Generic[AnySolver, Answer]):
    """For any solver that is made from a circuit and a tuning."""

    def __init__(
        self,
        circuit: Circuit,
        solver: Callable[[Circuit, Tuning], AnySolver],
        finish: Callable[[AnySolver, Task], Answer],
    ) -> None:
        self.mask, self.region = circuit.union, None
        self._circuit, self._solver, self._finish = circuit, solver, finish

    def make_solver(self, tuning: Tuning) -> AnySolver:
        return self._solver(self._circuit, tuning)

    def finish(self, solver: AnySolver, task: Task) -> Answer:
        return self._finish(solver, task)


class NetJob(CircuitJob[NetSolver, NetSummary]):
    def __init__(self, circuit: Circuit, *, drawing: bool = False) -> None:
        super().__init__(circuit, partial(NetSolver, drawing=drawing), NetSolver.nets)


class AntennaJob(CircuitJob[AntennaSolver, ExposureSummary]):
    def __init__(self, circuit: Circuit, stages: Sequence[int], exposures: Sequence[Exposure]) -> None:
        super().__init__(circuit, partial(AntennaSolver, stages=stages, exposures=exposures), AntennaSolver.exposures)
