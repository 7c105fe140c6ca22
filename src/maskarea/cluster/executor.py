"""The executor on Dask: each worker summarizes its shares of the plane, and the summaries are joined."""

from __future__ import annotations

import threading
from collections.abc import Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any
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
        halos: dict[Scaled, int] = {}
        planned = [self._assignment(job, halos) for job in jobs]
        sent = [each for each in planned if each]
        finished = attempted(self._client, lambda: self._attempt(sent, halos, progress), self._handout.forget)
        for assignment, (_, census) in zip(sent, finished, strict=True):
            if census is not None:
                self._cells.censuses[assignment.job.mask.operands[0]] = census
        kept = [job for job, assignment in zip(jobs, planned, strict=True) if not assignment]
        there, here = (answer for answer, _ in finished), iter(self._local.run(kept, None if sent else progress))
        return [next(there if assignment else here) for assignment in planned]

    def _assignment(self, job: Job[object], halos: dict[Scaled, int]) -> Assignment | None:
        """None if the job stays here. Otherwise `halos` gains its sources, each with the widest halo so far."""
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
        if not (frame := _frame([each for each in sources if each], halo, job)):
            return None
        halos |= {each: max(halo, halos.get(each, 0)) for each in sources if each}
        holdings = [list(halos).index(each) if each else None for each in sources]
        return Assignment(job, frame, holdings, solver.wants_census and job.region is None)

    def _source(self, operand: Operand) -> SourceCell:
        key = operand.store, operand.cell
        return self._handout.sources.setdefault(key, SourceCell(*key))

    def _attempt(self, sent: list[Assignment], halos: dict[Scaled, int], progress: Progress) -> list[tasks.Finished]:
        handout = self._handout
        crew = handout.crew = handout.crew or Crew(self._client)  # a faulty one is named even if nothing is sent
        if not sent:
            return []
        shares = handout.shares = handout.shares or CrewShares(crew, halos)
        holdings = [shares.holdings(*each) for each in halos.items()]
        order = Order(sent, shares.partition, self._tuning)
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
        ends_there = all(isinstance(each.job, MaskJob) for each in sent)
        row = [submit(0, tasks.finish_there, *row)] if ends_there else list(row)
        try:
            crew.wait(tiles, progress)
            found = crew.results(row)
        finally:
            release([*row, *tiles, *orders])
        return found[0] if ends_there else tasks.finish(order, sent, found)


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
