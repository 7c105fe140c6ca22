"""The executor that hands Dask a graph: for each mask, some tiles and a tree of joins over them."""

from __future__ import annotations

import math
import time
import uuid
from collections.abc import Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from itertools import product
from typing import TYPE_CHECKING, Any

from maskarea.base.errors import ClusterError
from maskarea.layout._native import Store, pack_store
from maskarea.tiling.job import Tuning
from maskarea.tiling.run.cluster import worker
from maskarea.tiling.run.cluster.connection import address_of, as_client, checked_threads
from maskarea.tiling.run.cluster.shipment import SealedJob, Shipment
from maskarea.tiling.run.executor import Cells, Executor, Progress
from maskarea.tiling.run.jobs import Answer, Job

if TYPE_CHECKING:
    from distributed import Future

TASKS_PER_THREAD = 8  # tiles are uneven, and a worker that dies should take little with it
FEWEST_LEAVES_PER_TASK = 32  # fewer would take less time than Dask needs to schedule them
ATTEMPTS = 3
POLL_SECONDS = 0.01


class Cluster:
    def __init__(self, client: object, cells: Cells, tuning: Tuning, local: Executor) -> None:
        """`local` takes the work that keeps geometry, since all of that would have to come here anyway."""
        self._client = as_client(client)
        self._cells, self._tuning, self._local = cells, tuning, local
        self._shipped: dict[Store, Future[Shipment]] = {}

    def run(self, jobs: Sequence[Job[Answer]], progress: Progress) -> list[Answer]:
        if not jobs or not all(job.make_solver(self._tuning).can_pack for job in jobs):
            return self._local.run(jobs, progress)
        answers = []
        for job, outcome in zip(jobs, self._outcomes(jobs, progress), strict=True):
            assert outcome.summary is not None
            self._cells.censuses.update(zip(job.mask.operands, outcome.censuses, strict=True))
            solver = job.make_solver(self._tuning)
            answers.append(job.finish(solver, solver.unpack(outcome.summary)))
        return answers

    def _outcomes(self, jobs: Sequence[Job[Answer]], progress: Progress) -> list[worker.Outcome]:
        from distributed import KilledWorker

        address = address_of(self._client)
        for _ in range(ATTEMPTS):
            try:
                return self._attempt(jobs, progress)
            except KilledWorker:
                raise ClusterError(
                    "one tile killed several workers in turn, most likely for want of memory. "
                    "Each needs room for the layout several times over: raise their --memory-limit."
                ) from None
            except (CancelledError, OSError, KeyError):  # the scheduler is gone, or every worker that had the layout
                self._shipped.clear()
                if self._client.status != "running":
                    break
        raise ClusterError(f"the cluster at {address} was lost in mid-run. Look at its logs, and run this again.")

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
            # Dask cancels the work that nobody waits for. A traceback would keep these futures alive.
            for future in (*ends, *(tile for tile, _ in unfinished)):
                with suppress(OSError):
                    future.release()

    def _graph(self, run: str, index: int, job: Job[Answer], depth: int) -> tuple[Any, list[Any]]:
        """The delayed summary of a mask, and those of its tiles."""
        from dask.delayed import delayed

        stores = list(dict.fromkeys(operand.store for operand in job.mask.operands))
        sealed = SealedJob(f"{run}-{index}", job, self._tuning, stores)
        shipments = [self._shipment(store) for store in stores]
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

    def _shipment(self, store: Store) -> Future[Shipment]:
        if store not in self._shipped:
            self._shipped[store] = self._client.scatter(Shipment(pack_store(store)), broadcast=True, hash=False)
        return self._shipped[store]
