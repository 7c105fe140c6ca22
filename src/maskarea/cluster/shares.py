"""The executor for a layout whose top cell lies on the workers, each item with the owner of its part of the plane."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Sequence
from fractions import Fraction
from functools import partial
from operator import add, getitem
from typing import TYPE_CHECKING, Any, NamedTuple

from maskarea.base.errors import ReadError
from maskarea.base.units import enclosing, scaled
from maskarea.cluster import share_tasks
from maskarea.cluster.connection import as_client
from maskarea.cluster.crew import Crew, attempted, release
from maskarea.cluster.partition import Partition, ShareWindow, overlap
from maskarea.cluster.ranges import ByteSpan, ReadRange, SharedFile, read_ranges
from maskarea.cluster.share_tasks import (
    Finished,
    GridPart,
    Holding,
    NodeOutcome,
    Order,
    Router,
    Routing,
    ShareJob,
)
from maskarea.cluster.shipment import SealedJob, Shipment
from maskarea.layout._native import Store, bottom_up, cell_bounds, pack_cells
from maskarea.masks.mask_job import MaskJob
from maskarea.masks.wants import CellAreas, Lines, MaskSummary, PieceCounts
from maskarea.tiling.run.executor import Cells, Executor, Progress
from maskarea.tiling.run.job import Answer, Job
from maskarea.tiling.sizing.plan import reach_of
from maskarea.tiling.tuning import Tuning

if TYPE_CHECKING:
    from distributed import Future

MARGIN = 8  # in half units; more than a tile adds to its halo


class RemoteRange(NamedTuple):
    span: ByteSpan
    cells: list[int]  # the client's index of each of the range's cells
    layers: list[int]


class SharedCell:
    """Where the items of one cell are. They move at the first run, when the halo that it needs is known."""

    def __init__(
        self,
        file: SharedFile,
        store: Store,
        top: int,
        stand_in: int,
        ranges: Sequence[RemoteRange],
        partition: Partition,
    ) -> None:
        self.store, self.top, self.partition = store, top, partition
        self._file, self._stand_in, self._ranges = file, stand_in, ranges
        self.forget()

    def forget(self) -> None:
        self._crew: Crew | None = None
        self._read: list[tuple[int, Future[ReadRange]]] = []
        self._held: list[tuple[Future[Holding], Future[bytes]]] = []
        self._halo = 0

    def adopt(self, crew: Crew, read: list[tuple[int, Future[ReadRange]]]) -> None:
        """`read` has each range, and the position of its worker in the crew."""
        self._crew, self._read, self._held = crew, read, []

    def outcomes(self, client: object, jobs: list[ShareJob], halo: int, progress: Progress) -> list[Finished]:
        crew = self._crew
        if crew is None or (self._held and halo > self._halo):
            crew = self._read_again(client)
        if not self._held:
            self._move(crew, halo)
        order, count = Order(jobs, self.partition, self.top), len(crew.workers)
        orders = [crew.send(worker, order) for worker in crew.workers]
        nodes: dict[int, Future[list[NodeOutcome]]] = {}
        leaves: list[Future[list[NodeOutcome]]] = []
        finished: list[Future[list[Finished]]] = []
        owners = {self.partition.shares + share: share % count for share in range(self.partition.shares)}
        try:
            for node, owner in owners.items():
                arguments = orders[owner], node - self.partition.shares, *self._held[owner]
                nodes[node] = crew.submit(crew.workers[owner], share_tasks.summarize_share, *arguments)
            leaves = list(nodes.values())
            for node in reversed(range(1, self.partition.shares)):
                owner = owners[node] = owners[2 * node + node % 2]
                halves = orders[owner], node, nodes.pop(2 * node), nodes.pop(2 * node + 1)
                nodes[node] = crew.submit(crew.workers[owner], share_tasks.join_halves, *halves, priority=1)
            del halves
            finished = [crew.submit(crew.workers[owners[1]], share_tasks.finish, orders[owners[1]], nodes.pop(1))]
            crew.wait(leaves, progress)
            return crew.results(finished)[0]
        finally:
            release([*leaves, *nodes.values(), *finished])

    def _read_again(self, client: object) -> Crew:
        self.forget()
        if not self._file.is_here():
            raise ReadError(f"{self._file.path}: the file changed while it was measured. Try again.")
        crew = Crew(as_client(client))
        read = read_ranges(crew, self._file, [each.span for each in self._ranges])
        self.adopt(crew, [(index % len(crew.workers), each) for index, each in enumerate(read)])
        return crew

    def _move(self, crew: Crew, halo: int) -> None:
        boxes = cell_bounds(self.store, bottom_up(self.store, [self.top]))
        boxes.pop(self._stand_in, None)
        routing = Routing(self.partition.cuts, boxes, halo, len(crew.workers))
        own = Router(routing)
        own.add(self.store, self.top, list(range(len(self.store))), list(range(len(self.store.layer_keys))))
        parcels = [[crew.send(worker, each)] for worker, each in zip(crew.workers, own.holdings, strict=True)]
        for source, worker in enumerate(crew.workers):
            at = [index for index, (reader, _) in enumerate(self._read) if reader == source]
            indices = [(self._ranges[index].cells, self._ranges[index].layers) for index in at]
            task = partial(share_tasks.route, routing, indices)
            routed = crew.submit(worker, task, *(self._read[index][1] for index in at))
            for target, incoming in enumerate(parcels):
                incoming.append(crew.submit(worker, getitem, routed, target))
        holdings = [crew.submit(worker, Holding, *each) for worker, each in zip(crew.workers, parcels, strict=True)]
        self._read = []
        del parcels, incoming, routed  # or the senders would keep them
        asking = zip(crew.workers, holdings, strict=True)
        placed = crew.results([crew.submit(worker, share_tasks.placed_cells, each) for worker, each in asking])
        libraries = (pack_cells(self.store, bottom_up(self.store, cells)) for cells in placed)
        self._held = list(zip(holdings, map(crew.send, crew.workers, libraries), strict=True))
        self._halo = halo


class SharesExecutor:
    def __init__(self, client: object, shares: SharedCell, cells: Cells, tuning: Tuning, local: Executor) -> None:
        self._client, self._shares = as_client(client), shares
        self._cells, self._tuning, self._local = cells, tuning, local
        self._boxes: dict[tuple[Store, int], ShareWindow | None] = {}

    def run(self, jobs: Sequence[Job[Answer]], progress: Progress) -> list[Answer]:
        for job in jobs:
            job.make_solver(self._tuning)  # it refuses a job past the limits, before any shape moves
        shared = {index: found for index, job in enumerate(jobs) if (found := self._shared(job))}
        others = [index for index in range(len(jobs)) if index not in shared]
        answers: dict[int, Any] = dict(zip(others, self._local.run([jobs[at] for at in others], None), strict=True))
        if shared:
            halo = max(math.ceil(_halo(jobs[index]) / job.scale) for index, job in shared.items())
            outcomes = attempted(
                self._client,
                lambda: self._shares.outcomes(self._client, list(shared.values()), halo, progress),
                self._shares.forget,
            )
            for index, outcome in zip(shared, outcomes, strict=True):
                answers[index] = self._answer(jobs[index], outcome)
        return [answers[index] for index in range(len(jobs))]

    def _shared(self, job: Job[object]) -> ShareJob | None:
        """None if no item of the shared cell can take part."""
        store, operands = self._shares.store, job.mask.operands
        if not (scales := {each.scale for each in operands if (each.store, each.cell) == (store, self._shares.top)}):
            return None
        assert isinstance(job, MaskJob), "only masks are measured share by share"
        assert not job.wants.drawing
        assert not (job.wants.lines and (job.wants.contact or job.wants.perimeter))
        if (frame := self._frame(job)) is None:
            return None
        others = [each for each in dict.fromkeys(operand.store for operand in operands) if each is not store]
        sealed = SealedJob("", job, self._tuning, [store, *others])
        [scale] = scales
        return ShareJob(sealed, [Shipment.of(other) for other in others], scale, frame)

    def _frame(self, job: MaskJob) -> ShareWindow | None:
        boxes = [
            scaled(box, Fraction(scale))
            for store, cell, scale in {(each.store, each.cell, each.scale) for each in job.mask.operands}
            if (box := self._box(store, cell))
        ]
        if (bounds := enclosing(boxes)) is None:
            return None
        left, bottom, right, top = map(int, bounds)
        halo = _halo(job)
        frame = left - halo, bottom - halo, right + halo, top + halo
        if job.region is None:
            return frame
        left, bottom, right, top = (int(2 * side) for side in job.region)
        return overlap(frame, (left, bottom, right, top))

    def _box(self, store: Store, cell: int) -> ShareWindow | None:
        if (store, cell) not in self._boxes:
            self._boxes[store, cell] = cell_bounds(store, bottom_up(store, [cell])).get(cell)
        return self._boxes[store, cell]

    def _answer(self, job: Job[Answer], outcome: Finished) -> MaskSummary:
        if isinstance(job, MaskJob) and job.wants.lines:
            return _whole_grid(job.wants.lines, outcome.grids)
        assert outcome.answer is not None
        if outcome.census is not None:
            self._cells.censuses[job.mask.operands[0]] = outcome.census
        return outcome.answer


def _halo(job: Job[object]) -> int:
    """As `Solver.start` finds it for slanted edges."""
    return 3 * reach_of(job.mask) // 2 + MARGIN


def _whole_grid(lines: Lines, parts: Sequence[GridPart]) -> MaskSummary:
    """A cell between the lines may lie in several shares."""
    xs, ys = ([int(2 * line) for line in each] for each in lines)
    width = len(xs) - 1
    counts, per_unit = [0] * (width * (len(ys) - 1)), 1
    for (left, bottom, right, _), summary in parts:
        assert summary.cells is not None
        own, per_unit = summary.cells
        first, row = bisect_right(xs, left) - 1, bisect_right(ys, bottom) - 1
        columns = bisect_right(xs, right - 1) - first
        for start in range(0, len(own), columns):
            at = (row + start // columns) * width + first
            counts[at : at + columns] = map(add, counts[at : at + columns], own[start : start + columns])
    area, exact = sum((part.summary.area for part in parts), Fraction(0)), all(part.summary.exact for part in parts)
    return MaskSummary(area, Fraction(0), exact, PieceCounts(), [], None, CellAreas(counts, per_unit))
