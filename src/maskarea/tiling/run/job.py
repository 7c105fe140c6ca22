"""A job is one mask's part in a run. Each room that has a solver has a job for it."""

from abc import ABC
from typing import Any, Protocol, TypeVar

from maskarea.base.units import Bounds
from maskarea.tiling._native import Solver, Task
from maskarea.tiling.operands import LayerMask
from maskarea.tiling.tuning import Tuning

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
