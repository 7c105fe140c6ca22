"""The jobs that take a plane stack through the tiles."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import Generic, TypeVar

from maskarea.connectivity._native import AntennaSolver, JointSolver, NetSolver
from maskarea.connectivity.graph.plane_stack import Exposure, ExposureSummary, NetSummary, PlaneStack
from maskarea.tiling._native import Solver, Task
from maskarea.tiling.operands import LayerMask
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


class JointJob(PlaneJob[JointSolver, tuple[NetSummary, ExposureSummary]]):
    """A NetJob and an AntennaJob in one pass. Both have one contact rule, and stages that mean the same."""

    def __init__(
        self,
        nets: PlaneStack,
        net_stages: Sequence[int],
        antennas: PlaneStack,
        stages: Sequence[int],
        exposures: Sequence[Exposure],
    ) -> None:
        parts = nets, antennas
        keys = [_plane_keys(nets, net_stages), _plane_keys(antennas, stages)]
        # Within a stage the antennas' order holds, since only they link planes there.
        joint = sorted(dict.fromkeys((*keys[1], *keys[0])), key=lambda key: key[0])
        places = [[joint.index(key) for key in own] for own in keys]
        links, marks = set(), []
        for part, place in zip(parts, places, strict=True):
            links |= {(place[lower], place[upper]) for lower, upper in part.links}
            marks += [mark if mark.plane < 0 else mark._replace(plane=place[mark.plane]) for mark in part.marks]
        masks, ordered = tuple(mask for _, mask, _ in joint), tuple(sorted(links, key=lambda link: link[::-1]))
        solver = partial(JointSolver, parts=parts, places=places, stages=stages, exposures=exposures)
        super().__init__(PlaneStack(masks, ordered, nets.contact, tuple(marks)), solver, JointSolver.nets_and_exposures)


def _plane_keys(plane_stack: PlaneStack, stages: Sequence[int]) -> list[tuple[int, LayerMask, int]]:
    """What makes a plane the same in two plane stacks. The last number tells a plane stack's own equal planes apart."""
    planes = list(zip(stages, plane_stack.planes, strict=True))
    return [(*plane, planes[:index].count(plane)) for index, plane in enumerate(planes)]
