"""Runs masks through the tiles on several threads."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import Generic, NamedTuple, TypeVar

from maskarea.layout._store import Store
from maskarea.tiling._hierarchy import Hierarchy
from maskarea.tiling._solver import Solver, Task, Workspace
from maskarea.tiling.branches import Branch, Tree
from maskarea.tiling.crew import Crew, usable_cpus
from maskarea.tiling.job import Bounds, Census, Mask, MaskSummary, Operand, Order, Tuning, Wants

LEAVES_PER_STEP = 8  # enough that Python's part of a step does not show, and few enough to keep threads even

AnySolver = TypeVar("AnySolver", bound=Solver)
Answer = TypeVar("Answer")
Progress = Callable[[float], None] | None


class Work(NamedTuple, Generic[AnySolver, Answer]):
    mask: Mask
    region: Bounds | None
    make_solver: Callable[[Tuning], AnySolver]
    finish: Callable[[AnySolver, Task], Answer]


class Tiler:
    """Measures masks. It keeps what it learns of each cell's hierarchy, so use one for all the work on a layout."""

    def __init__(self, threads: int | None = None, tuning: Tuning | None = None) -> None:
        self._threads = threads or usable_cpus()
        self._tuning = tuning or Tuning()
        self._hierarchies: dict[tuple[Store, int], Hierarchy] = {}
        self._censuses: dict[Operand, Census] = {}

    def census(self, operand: Operand) -> Census:
        """Count an operand's drawn shapes. It is free once the operand has been summarized."""
        if operand not in self._censuses:
            self._start(Solver((0,), Wants(), self._tuning), Mask((operand,)), None, Workspace())
        return self._censuses[operand]

    def summarize(
        self,
        masks: Sequence[Mask],
        wants: Wants,
        region: Bounds | None = None,
        progress: Progress = None,
    ) -> list[MaskSummary]:
        """Summarize each mask inside `region`, whose sides lie on half units. `progress` gets the share done."""
        return self.run([Order(mask, wants, region) for mask in masks], progress)

    def run(self, orders: Sequence[Order], progress: Progress = None) -> list[MaskSummary]:
        """`summarize` for masks of which different things are wanted. They share the threads."""
        return self.drive([_work_of(order) for order in orders], progress)

    def drive(self, works: Sequence[Work[AnySolver, Answer]], progress: Progress = None) -> list[Answer]:
        """Take each solver from its mask's cells to its answer."""
        crew = Crew(self._threads)
        answers: dict[int, Answer] = {}
        under_way: dict[int, tuple[AnySolver, Tree]] = {}

        def begin(index: int, space: Workspace) -> None:
            mask, region, make_solver, _ = works[index]
            solver = make_solver(self._tuning)
            tree = Tree(solver, crew, LEAVES_PER_STEP * self._tuning.leaf_shapes, partial(end, index))
            under_way[index] = solver, tree
            tree.grow(Branch(self._start(solver, mask, region, space), 1.0, None), space)

        def end(index: int, task: Task) -> None:
            answers[index] = works[index].finish(under_way[index][0], task)
            del under_way[index]  # and with it the mask's figures and cache

        def watch() -> None:
            if progress is not None:
                done = len(answers) + sum(tree.share_done for _, tree in list(under_way.values()))
                progress(min(done / len(works), 1.0))

        for work in works:
            for operand in work.mask.operands:
                self._hierarchy(operand)
        crew.add(partial(begin, index) for index in range(len(works)))
        try:
            crew.run(watch)
        finally:
            for solver, _ in list(under_way.values()):
                solver.cancel()
        return [answers[index] for index in range(len(works))]

    def _hierarchy(self, operand: Operand) -> Hierarchy:
        key = operand.store, operand.cell
        if key not in self._hierarchies:
            self._hierarchies[key] = Hierarchy(*key)
        return self._hierarchies[key]

    def _start(self, solver: Solver, mask: Mask, region: Bounds | None, space: Workspace) -> Task:
        operands = [(self._hierarchy(operand), operand.layers, operand.scale) for operand in mask.operands]
        task, censuses = solver.start(operands, region, space)
        self._censuses.update(zip(mask.operands, censuses, strict=True))
        return task


def _work_of(order: Order) -> Work[Solver, MaskSummary]:
    mask, wants, region = order
    if wants.lines is not None:
        xs, ys = wants.lines
        region = xs[0], ys[0], xs[-1], ys[-1]

    def finish(solver: Solver, task: Task) -> MaskSummary:
        cells = wants.lines and solver.cell_areas(task)
        return solver.finish(task)._replace(cells=cells)

    return Work(mask, region, partial(Solver, mask.program, wants), finish)
