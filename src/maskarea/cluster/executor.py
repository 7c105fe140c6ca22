"""The executor on Dask: each worker summarizes its shares of the plane, and the summaries are joined."""

from __future__ import annotations

import threading
from collections.abc import Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple
from weakref import WeakValueDictionary

from maskarea.base.units import enclosing, scaled
from maskarea.cluster import tasks
from maskarea.cluster.connection import as_client
from maskarea.cluster.crew import Crew, attempted, release
from maskarea.cluster.order import Assignment, Order
from maskarea.cluster.partition import TileWindow, overlap
from maskarea.cluster.shares import CrewShares, Scaled
from maskarea.cluster.sources import SharedLayout, SourceCell
from maskarea.layout._native import Store
from maskarea.layout.layout import Layout
from maskarea.masks.mask_job import MaskJob
from maskarea.tiling.operands import Operand
from maskarea.tiling.run.executor import Cells, Executor, Progress
from maskarea.tiling.run.job import Answer, Job
from maskarea.tiling.tuning import Tuning

if TYPE_CHECKING:
    from distributed import Future

FEWEST_LEAVES = 4  # a smaller job is done here in less time than Dask needs to schedule it
JOINED_AT_ONCE = 16
MARGIN = 8  # in half units; more than a tile adds to its halo


class _Trip(NamedTuple):
    """A job that goes to the workers."""

    job: Job[object]
    sources: list[Scaled | None]  # of each operand that is not empty
    halo: int
    frame: TileWindow
    counts: bool


class _Handout:
    """What the workers have been given of a layout, and of the layers made from it."""

    def __init__(self, layout: Layout | None) -> None:
        self.remote = remote = layout.remote_top if isinstance(layout, SharedLayout) else None
        self.sources: dict[tuple[Store, int], SourceCell] = {(remote.store, remote.cell): remote} if remote else {}
        self.crew = remote.readers if remote else None
        self.shares: CrewShares | None = None

    def forget(self) -> None:
        self.crew = self.shares = None
        if self.remote:
            self.remote.forget()


# A check has several executors at once. Each would move the whole layout to the workers again.
_HANDOUTS: WeakValueDictionary[tuple[object, Layout | None, int], _Handout] = WeakValueDictionary()


class Cluster:
    def __init__(self, client: object, layout: Layout | None, cells: Cells, tuning: Tuning, local: Executor) -> None:
        """The workers may have read `layout` themselves. `local` takes the jobs that are small, or draw."""
        self._client = as_client(client)
        self._cells, self._tuning, self._local = cells, tuning, local
        self._handout = _HANDOUTS.setdefault((client, layout, threading.get_ident()), _Handout(layout))

    def run(self, jobs: Sequence[Job[Answer]], progress: Progress) -> list[Answer]:
        planned = [self._trip(job) for job in jobs]
        trips = [trip for trip in planned if trip]
        finished = attempted(self._client, lambda: self._attempt(trips, progress), self._handout.forget)
        for trip, (_, census) in zip(trips, finished, strict=True):
            if census is not None:
                self._cells.censuses[trip.job.mask.operands[0]] = census
        kept = [job for job, trip in zip(jobs, planned, strict=True) if not trip]
        there, here = (answer for answer, _ in finished), iter(self._local.run(kept, None if trips else progress))
        return [next(there if trip else here) for trip in planned]

    def _trip(self, job: Job[object]) -> _Trip | None:
        operands = job.mask.operands
        is_here = all(self._source(each).is_here for each in operands if each.layers)
        weight = sum(self._cells.hierarchy(each).weight(each.layers) for each in operands)
        if is_here and weight < FEWEST_LEAVES * self._tuning.leaf_shapes:
            return None
        solver = job.make_solver(self._tuning)  # it refuses a job past the limits, before any shape moves
        if not solver.can_pack:
            if is_here:
                return None
            raise RuntimeError("a job needs shapes that only the workers have")
        sources = [Scaled(self._source(each), each.scale) if each.layers else None for each in operands]
        halo = solver.halo + MARGIN
        frame = _frame([each for each in sources if each], halo, job)
        return frame and _Trip(job, sources, halo, frame, solver.wants_census and job.region is None)

    def _source(self, operand: Operand) -> SourceCell:
        key = operand.store, operand.cell
        return self._handout.sources.setdefault(key, SourceCell(*key))

    def _attempt(self, trips: Sequence[_Trip], progress: Progress) -> list[tasks.Finished]:
        handout = self._handout
        crew = handout.crew = handout.crew or Crew(self._client)  # a faulty one is named even if nothing is sent
        if not trips:
            return []
        halos: dict[Scaled, int] = {}
        for trip in trips:
            halos |= {each: max(trip.halo, halos.get(each, 0)) for each in trip.sources if each}
        shares = handout.shares = handout.shares or CrewShares(crew, halos)
        holdings = [shares.holdings(*each) for each in halos.items()]
        positions = {each: at for at, each in enumerate(halos)}
        assignments = [_assignment(trip, positions) for trip in trips]
        order = Order(assignments, shares.partition, self._tuning)
        orders = [crew.send(worker, order) for worker in crew.workers]

        def submit(share: int, task: Any, *arguments: object) -> Future[Any]:
            return crew.submit(crew.workers[shares.owner(share)], task, orders[shares.owner(share)], *arguments)

        count = shares.partition.shares
        row = tiles = [
            submit(share, tasks.summarize_share, share, *(each[shares.owner(share)] for each in holdings))
            for share in range(count)
        ]
        while len(row) > JOINED_AT_ONCE:
            groups = [row[at : at + JOINED_AT_ONCE] for at in range(0, len(row), JOINED_AT_ONCE)]
            row = [
                submit(at * count // len(groups), tasks.join, len(groups) + at, *group)
                for at, group in enumerate(groups)
            ]
        # A mask's summary counts the pieces of each area, and may be too large for this machine. Its answer is small.
        ends_there = all(isinstance(trip.job, MaskJob) for trip in trips)
        row = [submit(0, tasks.finish_there, *row)] if ends_there else list(row)
        try:
            crew.wait(tiles, progress)
            found = crew.results(row)
        finally:
            release([*row, *tiles, *orders])
        return found[0] if ends_there else tasks.finish(assignments, shares.partition, self._tuning, found)


def _frame(sources: Sequence[Scaled], halo: int, job: Job[object]) -> TileWindow | None:
    """A box that holds all of the job's mask. None if no shape can take part."""
    boxes = [scaled(box, Fraction(scale)) for source, scale in {*sources} if (box := source.boxes.get(source.cell))]
    if (bounds := enclosing(boxes)) is None:
        return None
    left, bottom, right, top = map(int, bounds)
    frame = left - halo, bottom - halo, right + halo, top + halo
    if job.region is None:
        return frame
    left, bottom, right, top = (int(2 * side) for side in job.region)
    return overlap(frame, (left, bottom, right, top))


def _assignment(trip: _Trip, positions: dict[Scaled, int]) -> Assignment:
    return Assignment(trip.job, trip.frame, [positions[each] if each else None for each in trip.sources], trip.counts)
