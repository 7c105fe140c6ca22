"""A job is one mask's part in a run. Each room that has a solver has a job for it."""

from typing import Any, Protocol, TypeVar

from maskarea.base.units import Bounds
from maskarea.tiling._native import Solver, Task
from maskarea.tiling.operands import LayerMask
from maskarea.tiling.tuning import Tuning

Answer = TypeVar("Answer", covariant=True)


class Job(Protocol[Answer]):
    """It must pickle, to reach a cluster."""

    @property
    def mask(self) -> LayerMask: ...
    @property
    def region(self) -> Bounds | None: ...
    def make_solver(self, tuning: Tuning) -> Solver: ...
    def finish(self, solver: Any, task: Task) -> Answer: ...
