"""A job is one mask's part in a run. `Tiler.run` takes any kind; connectivity/ has those for nets."""

from abc import ABC
from typing import Any, NamedTuple, Protocol, TypeVar

from maskarea.base.units import Bounds
from maskarea.tiling._native import Solver, Task
from maskarea.tiling.job import LayerMask, MaskSummary, Tuning, Wants

Answer = TypeVar("Answer", covariant=True)


class Cargo(ABC):  # noqa: B024  (classes register with it)
    """A large part of a job that pickles. Like a store, it goes to each worker once and not with each task."""


class Job(Protocol[Answer]):
    """It must pickle, to reach a cluster."""

    @property
    def mask(self) -> LayerMask: ...
    @property
    def region(self) -> Bounds | None: ...
    def make_solver(self, tuning: Tuning) -> Solver: ...
    def finish(self, solver: Any, task: Task) -> Answer: ...


class MaskJob(NamedTuple):
    """The area of a mask, and whatever else `wants` asks for."""

    mask: LayerMask
    wants: Wants = Wants()
    region: Bounds | None = None  # its sides lie on half units

    def make_solver(self, tuning: Tuning) -> Solver:
        return Solver(self.mask, self.wants, tuning)

    def finish(self, solver: Solver, task: Task) -> MaskSummary:
        return solver.finish(task)
