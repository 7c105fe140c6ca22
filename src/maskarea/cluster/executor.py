"""The executor that hands Dask a graph: some tiles, and a tree of joins over them."""

from __future__ import annotations

import math
import uuid
from collections.abc import Sequence
from itertools import product
from typing import TYPE_CHECKING, Any

from maskarea.cluster import tasks
from maskarea.cluster.connection import as_client
from maskarea.cluster.copies import summarize_tile
from maskarea.cluster.crew import Crew, attempted, release
from maskarea.cluster.shares import SharedLayout
from maskarea.cluster.shipment import Load, SealedJob, Shipment
from maskarea.layout.layout import Layout
from maskarea.tiling.operands import Census
from maskarea.tiling.run.executor import Cells, Executor, Progress
from maskarea.tiling.run.job import Answer, Job
from maskarea.tiling.tuning import Tuning

if TYPE_CHECKING:
    from distributed import Future

TASKS_PER_THREAD = 8  # tiles are uneven, and a worker that dies should take little with it
FEWEST_LEAVES_PER_TASK = 32  # fewer would take less time than Dask needs to schedule them

Finished = tuple[Any, tuple[Census, ...]]  # a job's answer, and the censuses that came with it


class Cluster:
    def __init__(self, client: object, layout: Layout | None, cells: Cells, tuning: Tuning, local: Executor) -> None:
        """The workers hold shares of `layout` if they have read it, and else get copies. `local` takes what stays."""
        self._client = as_client(client)
        self._shared = layout.shared_cell if isinstance(layout, SharedLayout) else None
        self._cells, self._tuning, self._local = cells, tuning, local
        self._shipped: dict[Load, Future[Shipment]] = {}

    def run(self, jobs: Sequence[Job[Answer]], progress: Progress) -> list[Answer]:
        travels = [self._travels(job) for job in jobs]
        sent = [job for job, goes in zip(jobs, travels, strict=True) if goes]
        kept = [job for job, goes in zip(jobs, travels, strict=True) if not goes]
        forget = self._shared.forget if self._shared else self._shipped.clear
        finished = attempted(self._client, lambda: self._attempt(sent, progress), forget) if sent else []
        for job, (_, censuses) in zip(sent, finished, strict=True):
            self._cells.censuses.update(zip(job.mask.operands, censuses, strict=False))
        there, here = (answer for answer, _ in finished), iter(self._local.run(kept, None if sent else progress))
        return [next(there if goes else here) for goes in travels]

    def _travels(self, job: Job[object]) -> bool:
        can_pack = job.make_solver(self._tuning).can_pack  # it refuses a job past the limits, before any shape moves
        if self._shared is None:
            return can_pack
        is_shared = self._shared.frame(job) is not None
        assert can_pack or not is_shared, "this machine lacks the shapes"
        return is_shared

    def _attempt(self, jobs: Sequence[Job[object]], progress: Progress) -> list[Finished]:
        from dask.delayed import delayed

        tiles: list[Any]
        if self._shared:
            crew, sealed, tiles = self._shared.tiles(self._client, jobs, self._tuning)
            # A summary counts the pieces of each area, and may be too large for this machine.
            roots = [delayed(_finish_there)(sealed, _joined(sealed, tiles))]
        else:
            crew = Crew(self._client)
            roots, tiles = self._graph_on_copies(jobs, crew.threads)
        tiles = self._client.compute([*roots, *tiles], optimize_graph=False)
        roots, tiles = tiles[: len(roots)], tiles[len(roots) :]
        try:
            crew.wait(tiles, progress)
            found = [each for results in crew.results(roots) for each in results]
        finally:
            release([*roots, *tiles])
        return found if self._shared else [_finish(*pair, self._tuning) for pair in zip(jobs, found, strict=True)]

    def _graph_on_copies(self, jobs: Sequence[Job[object]], threads: int) -> tuple[list[Any], list[Any]]:
        """The delayed outcome of each job, and those of all their tiles."""
        from dask.delayed import delayed

        weights = [1 + sum(self._cells.hierarchy(each).weight(each.layers) for each in j.mask.operands) for j in jobs]
        per_task = max(sum(weights) / (TASKS_PER_THREAD * threads), FEWEST_LEAVES_PER_TASK * self._tuning.leaf_shapes)
        roots, tiles = [], []
        for job, weight in zip(jobs, weights, strict=True):
            loads: list[Load] = list(dict.fromkeys(operand.store for operand in job.mask.operands))
            name, sealed = uuid.uuid4().hex, SealedJob(job, self._tuning, loads)
            shipments = [self._shipment(load) for load in loads]
            paths = product((0, 1), repeat=max(0, math.ceil(math.log2(weight / per_task))))
            own = [delayed(summarize_tile)(name, sealed, path, *shipments) for path in paths]
            roots.append(_joined([sealed], own))
            tiles += own
        return roots, tiles

    def _shipment(self, load: Load) -> Future[Shipment]:
        if load not in self._shipped:
            self._shipped[load] = self._client.scatter(Shipment.of(load), broadcast=True, hash=False)
        return self._shipped[load]


def _joined(jobs: list[SealedJob], row: list[Any]) -> Any:
    """The delayed join of a power of two of tiles."""
    from dask.delayed import delayed

    for level in reversed(range(len(row).bit_length() - 1)):
        row = [delayed(tasks.join)(jobs, level, *row[at : at + 2]) for at in range(0, len(row), 2)]
    return row[0]


def _finish(job: Job[object], whole: tasks.Outcome, tuning: Tuning) -> Finished:
    assert whole.summary is not None
    solver = job.make_solver(tuning)
    return job.finish(solver, solver.unpack(whole.summary)), whole.censuses


def _finish_there(jobs: list[SealedJob], outcomes: list[tasks.Outcome]) -> list[Finished]:
    return [_finish(job.opened(), whole, job.tuning) for job, whole in zip(jobs, outcomes, strict=True)]
