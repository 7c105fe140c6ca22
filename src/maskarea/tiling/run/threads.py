"""The executor that uses this machine's cores."""

from collections.abc import Sequence
from functools import partial

from maskarea.tiling._native import Solver, Task, Workspace
from maskarea.tiling.run.branches import Branch, TaskTree
from maskarea.tiling.run.executor import Cells, Progress
from maskarea.tiling.run.job import Answer, Job
from maskarea.tiling.run.thread_pool import ThreadPool
from maskarea.tiling.tuning import Tuning

LEAVES_PER_STEP = 4  # enough that Python's part of a step does not show, and few enough to keep threads even


class Threads:
    def __init__(self, count: int, cells: Cells, tuning: Tuning) -> None:
        self._count = count
        self._cells = cells
        self._tuning = tuning

    def run(self, jobs: Sequence[Job[Answer]], progress: Progress) -> list[Answer]:
        pool = ThreadPool(self._count)
        answers: dict[int, Answer] = {}
        under_way: dict[int, tuple[Solver, TaskTree]] = {}

        def begin(index: int, space: Workspace) -> None:
            solver = jobs[index].make_solver(self._tuning)
            tree = TaskTree(solver, pool, LEAVES_PER_STEP * self._tuning.leaf_shapes, partial(end, index))
            under_way[index] = solver, tree
            whole = self._cells.start(solver, jobs[index].mask, jobs[index].region, space, solver.wants_census)
            tree.grow(Branch(whole, 1.0, None), space)

        def end(index: int, task: Task) -> None:
            answers[index] = jobs[index].finish(under_way[index][0], task)
            del under_way[index]  # and with it the mask's cells and cache

        def watch() -> None:
            if progress is not None:
                done = len(answers) + sum(tree.fraction_done for _, tree in list(under_way.values()))
                progress(min(done / len(jobs), 1.0))

        for job in jobs:
            for operand in job.mask.operands:
                self._cells.hierarchy(operand)
        pool.add(partial(begin, index) for index in range(len(jobs)))
        try:
            pool.run(watch)
        finally:
            for solver, _ in list(under_way.values()):
                solver.cancel()
        return [answers[index] for index in range(len(jobs))]
