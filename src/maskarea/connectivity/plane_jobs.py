"""The jobs that take a plane stack through the tiles."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import Generic, TypeVar

from maskarea.connectivity._native import AntennaSolver, NetSolver
from maskarea.connectivity.graph.plane_stack import Exposure, ExposureSummary, NetSummary, PlaneStack
from maskarea.tiling._native import Solver, Task
from maskarea.tiling.run.job import Answer
from maskarea.tiling.tuning import Tuning

AnySolver = TypeVar("AnySolver", bound=Solver)


class PlaneJob(Generic[AnySolver, Answer]):
    """For any solver that is made from a plane stack and a tuning."""

    def __init__(
        self,
        plane_stack: PlaneStack,
        solver: Callable[[PlaneStack, Tuning], AnySolver],
        finish: Callable[[AnySolver, Task], Answer],
    ) -> None:
        self.mask, self.region = plane_stack.union, None
        self._plane_stack, self._solver, self._finish = plane_stack, solver, finish

    def make_solver(self, tuning: Tuning) -> AnySolver:
        return self._solver(self._plane_stack, tuning)

    def finish(self, solver: AnySolver, task: Task) -> Answer:
        return self._finish(solver, task)


class NetJob(PlaneJob[NetSolver, NetSummary]):
    def __init__(self, plane_stack: PlaneStack, *, drawing: bool = False) -> None:
        super().__init__(plane_stack, partial(NetSolver, drawing=drawing), NetSolver.nets)


class AntennaJob(PlaneJob[AntennaSolver, ExposureSummary]):
    def __init__(self, plane_stack: PlaneStack, stages: Sequence[int], exposures: Sequence[Exposure]) -> None:
        super().__init__(
            plane_stack, partial(AntennaSolver, stages=stages, exposures=exposures), AntennaSolver.exposures
        )
