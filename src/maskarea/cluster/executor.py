"""The executor that hands Dask a graph: for each mask, some tiles and a tree of joins over them."""

from __future__ import annotations

import math
import time
import uuid
from collections.abc import Sequence
from itertools import product
from typing import TYPE_CHECKING, Any

from maskarea.cluster import worker
from maskarea.cluster.connection import as_client, checked_threads
from maskarea.cluster.crew import POLL_SECONDS, attempted, release
from maskarea.cluster.shipment import Load, SealedJob, Shipment
from maskarea.tiling.run.executor import Cells, Executor, Progress
from maskarea.tiling.run.job import Answer, Job
from maskarea.tiling.tuning import Tuning

if TYPE_CHECKING:
    from distributed import Future

TASKS_PER_THREAD = 8  # tiles are uneven, and a worker that dies should take little with it
FEWEST_LEAVES_PER_TASK = 32  # fewer would take less time than Dask needs to schedule them


class Cluster:
    def __init__(self, client: object, cells: Cells, tuning: Tuning, local: Executor) -> None:
        """`local` takes the work whose summaries cannot travel, such as drawings."""
        self._client = as_client(client)
        self._cells, self._tuning, self._local = cells, tuning, local
        self._shipped: dict[Load, Future[Shipment]] = {}

    def run(self, jobs: Sequence[Job[Answer]], progress: Progress) -> list[Answer]:
        can_pack = [job.make_solver(self._tuning).can_pack for job in jobs]
        there = iter(self._run_there([job for job, can in zip(jobs, can_pack, strict=True) if can], progress))
        kept = [job for job, can in zip(jobs, can_pack, strict=True) if not can]
        here = iter(self._local.run(kept, None if any(can_pack) else progress))
        return [next(there if can else here) for can in can_pack]

    def _run_there(self, jobs: Sequence[Job[Answer]], progress: Progress) -> list[Answer]:
        outcomes = attempted(self._client, lambda: self._attempt(jobs, progress), self._shipped.clear) if jobs else []
        answers = []
        for job, outcome in zip(jobs, outcomes, strict=True):
            assert outcome.summary is not None
            self._cells.censuses.update(zip(job.mask.operands, outcome.censuses, strict=True))
            solver = job.make_solver(self._tuning)
            answers.append(job.finish(solver, solver.unpack(outcome.summary)))
        return answers

    def _attempt(self, jobs: Sequence[Job[Answer]], progress: Progress) -> list[worker.Outcome]:
        threads = checked_threads(self._client)
        weights = [1 + sum(self._cells.hierarchy(each).weight(each.layers) for each in j.mask.operands) for j in jobs]
        share = max(sum(weights) / (TASKS_PER_THREAD * threads), FEWEST_LEAVES_PER_TASK * self._tuning.leaf_shapes)
        run, roots, tiles, shares = uuid.uuid4().hex, [], [], []
        for index, (job, weight) in enumerate(zip(jobs, weights, strict=True)):
            root, own_tiles = self._graph(run, index, job, depth=max(0, math.ceil(math.log2(weight / share))))
            roots.append(root)
            tiles += own_tiles
            shares += [weight / sum(weights) / len(own_tiles)] * len(own_tiles)

        futures = self._client.compute([*roots, *tiles], optimize_graph=False)
        ends, unfinished = futures[: len(roots)], list(zip(futures[len(roots) :], shares, strict=True))
        del futures  # a worker keeps a tile's summary for as long as its future lives
        try:
            while not all(end.done() for end in ends):
                if failed := next((end for end in ends if end.status in ("error", "cancelled")), None):
                    failed.result()
                unfinished = [(tile, share) for tile, share in unfinished if not tile.done()]
                if progress is not None:
                    progress(max(0.0, 1 - sum(share for _, share in unfinished)))
                time.sleep(POLL_SECONDS)
            outcomes: list[worker.Outcome] = self._client.gather(ends)
            return outcomes
        finally:
            release([*ends, *(tile for tile, _ in unfinished)])

    def _graph(self, run: str, index: int, job: Job[Answer], depth: int) -> tuple[Any, list[Any]]:
        """The delayed summary of a mask, and those of its tiles."""
        from dask.delayed import delayed

        loads: list[Load] = list(dict.fromkeys(operand.store for operand in job.mask.operands))
        sealed = SealedJob(f"{run}-{index}", job, self._tuning, loads)
        shipments = [self._shipment(load) for load in loads]
        row = tiles = [
            delayed(worker.summarize)(sealed, path, *shipments, dask_key_name=(f"tile-{run}", index, number))
            for number, path in enumerate(product((0, 1), repeat=depth))
        ]
        for level in reversed(range(depth)):
            row = [
                delayed(worker.join)(sealed, level, *row[at : at + 2], dask_key_name=(f"join-{run}", index, level, at))
                for at in range(0, len(row), 2)
            ]
        return row[0], tiles

    def _shipment(self, load: Load) -> Future[Shipment]:
        if load not in self._shipped:
            self._shipped[load] = self._client.scatter(Shipment.of(load), broadcast=True, hash=False)
        return self._shipped[load]
