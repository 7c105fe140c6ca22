"""What is done with the shares of a run: each is summarized where it lies, and only summaries travel."""

import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction
from typing import Any, NamedTuple

from maskarea.base.units import enclosing, scaled
from maskarea.cluster.holding import Holding, ShareCells
from maskarea.cluster.order import Assignment, Order
from maskarea.cluster.partition import Partition
from maskarea.layout._native import Role, Store
from maskarea.tiling._native import Hierarchy, Solver, Task, Workspace, return_free_memory
from maskarea.tiling.operands import Census
from maskarea.tiling.run.executor import Cells
from maskarea.tiling.run.thread_pool import WATCH_SECONDS


class Outcome(NamedTuple):
    """One job's part of a node of the partition."""

    summary: bytes | None = None  # None if the node lies outside the job's frame
    census: Census | None = None


Finished = tuple[Any, Census | None]  # a job's answer, and the census of its operand if the shares counted it


def summarize_share(order: Order, share: int, *holdings: Holding) -> list[Outcome]:
    held, nothing = [each.cells_of(share) for each in holdings], Store()
    hierarchies: dict[int | None, Hierarchy] = {at: Hierarchy(each.store, each.whole) for at, each in enumerate(held)}
    hierarchies[None] = Hierarchy(nothing, nothing.new_cell("", Role.GROUP))
    outcomes = []
    for assignment in order.assignments:
        if (window := order.partition.window(order.partition.shares + share, assignment.frame)) is None:
            outcomes.append(Outcome())
            continue
        solver, operands = assignment.job.make_solver(order.tuning), assignment.job.mask.operands
        parts = [
            (hierarchies[at], each.layers, each.scale) for at, each in zip(assignment.holdings, operands, strict=True)
        ]
        with cancellable(solver) as space:
            task, censuses = solver.start(parts, scaled(window, Fraction(1, 2)), space, assignment.counts)
            if not solver.prepare(task, space):
                solver.solve(task, space)
        outcomes.append(Outcome(solver.pack(task), _at_home(assignment, censuses[0], held)))
        del solver, task  # before the next job's are made
    return_free_memory()
    return outcomes


def _at_home(assignment: Assignment, census: Census | None, held: Sequence[ShareCells]) -> Census | None:
    if not assignment.counts or census is None or (at := assignment.holdings[0]) is None:
        return None
    guests = Cells().census(assignment.job.mask.operands[0]._replace(store=held[at].store, cell=held[at].guests))
    return census._replace(shapes=census.shapes - guests.shapes, drawn_area=census.drawn_area - guests.drawn_area)


def join(order: Order, node: int, *parts: list[Outcome]) -> list[Outcome]:
    """A node, from all the nodes that lie some cuts below it."""
    outcomes = []
    for assignment, *own in zip(order.assignments, *parts, strict=True):
        solver = assignment.job.make_solver(order.tuning)
        task = _joined(solver, assignment, order.partition, node, own)
        outcomes.append(Outcome(solver.pack(task) if task else None, _census(own)))
    return outcomes


def finish(order: Order, assignments: Sequence[Assignment], parts: Sequence[list[Outcome]]) -> list[Finished]:
    """The last joins, and the answers. The client gives its own assignments, since the order's lack their stores."""
    found = []
    for assignment, *own in zip(assignments, *parts, strict=True):
        solver = assignment.job.make_solver(order.tuning)
        task = _joined(solver, assignment, order.partition, 1, own)
        assert task is not None
        found.append((assignment.job.finish(solver, task), _census(own)))
    return found


def finish_there(order: Order, *parts: list[Outcome]) -> list[Finished]:
    return finish(order, order.assignments, parts)


def _joined(
    solver: Solver, assignment: Assignment, partition: Partition, node: int, parts: Sequence[Outcome]
) -> Task | None:
    if len(parts) == 1:
        return None if parts[0].summary is None else solver.unpack(parts[0].summary)
    low = _joined(solver, assignment, partition, 2 * node, parts[: len(parts) // 2])
    high = _joined(solver, assignment, partition, 2 * node + 1, parts[len(parts) // 2 :])
    if low is None or high is None or (window := partition.window(node, assignment.frame)) is None:
        return low or high
    solver.join(whole := Task.over(window), low, high)
    return whole


def _census(parts: Sequence[Outcome]) -> Census | None:
    if not (counted := [each.census for each in parts if each.census is not None]):
        return None
    shapes, areas, boxes = zip(*counted, strict=True)
    return Census(sum(shapes), sum(areas, Fraction(0)), enclosing(boxes))


@contextmanager
def cancellable(solver: Solver) -> Iterator[Workspace]:
    """Stop the solver at its next tile once the task is cancelled. Dask only marks a task that runs, so it has to look.

    The work stays on Dask's thread: a new one would get another malloc arena, and could not reuse freed memory.
    """
    from distributed import get_worker

    worker, over = get_worker(), threading.Event()
    key = worker.get_current_task()

    def watch() -> None:
        while not over.wait(WATCH_SECONDS):
            if (task := worker.state.tasks.get(key)) is None or task.state == "cancelled":
                solver.cancel()

    threading.Thread(target=watch, name="maskarea-watch", daemon=True).start()
    try:
        yield Workspace()
    finally:
        over.set()
