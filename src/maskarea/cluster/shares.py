"""The tiles of a layout whose top cell lies on the workers. A share is a part of the plane, with one owner."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from itertools import cycle
from operator import getitem
from typing import TYPE_CHECKING, NamedTuple

from maskarea.base.errors import ReadError
from maskarea.base.units import enclosing, scaled
from maskarea.cluster import share_tasks
from maskarea.cluster.crew import Crew
from maskarea.cluster.partition import Partition, TileWindow, overlap
from maskarea.cluster.ranges import ByteSpan, ReadRange, SharedFile, read_ranges
from maskarea.cluster.share_tasks import Holding, Order, Router, Routing, ShareJob
from maskarea.cluster.shipment import Load, SealedJob, Shipment
from maskarea.cluster.tasks import Outcome
from maskarea.layout._native import Store, bottom_up, cell_bounds, pack_cells
from maskarea.layout.layout import Layout
from maskarea.tiling.run.job import Job
from maskarea.tiling.sizing.plan import reach_of
from maskarea.tiling.tuning import Tuning

if TYPE_CHECKING:
    from distributed import Client, Future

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
        self._boxes = cell_bounds(store, bottom_up(store, [top]))
        self.forget()

    def forget(self) -> None:
        self._crew: Crew | None = None
        self._read: list[tuple[int, Future[ReadRange]]] = []
        self._held: list[tuple[Future[Holding], Future[bytes]]] = []
        self._halo = 0

    def adopt(self, crew: Crew, read: list[tuple[int, Future[ReadRange]]]) -> None:
        """`read` has each range, and the position of its worker in the crew."""
        self._crew, self._read, self._held = crew, read, []

    def frame(self, job: Job[object]) -> TileWindow | None:
        """A box that holds all of the job's mask. None if no item of the shared cell can take part."""
        if not self._scales(job):
            return None
        cells = {(each.store, each.cell, each.scale) for each in job.mask.operands}
        boxes = [scaled(box, Fraction(scale)) for store, cell, scale in cells if (box := self._box(store, cell))]
        if (bounds := enclosing(boxes)) is None:
            return None
        left, bottom, right, top = map(int, bounds)
        halo = _halo(job)
        frame = left - halo, bottom - halo, right + halo, top + halo
        if job.region is None:
            return frame
        left, bottom, right, top = (int(2 * side) for side in job.region)
        return overlap(frame, (left, bottom, right, top))

    def tiles(
        self, client: Client, jobs: Sequence[Job[object]], tuning: Tuning
    ) -> tuple[Crew, list[SealedJob], list[Future[list[Outcome]]]]:
        """Have each share summarized for all the jobs, each of which has a frame."""
        order = Order([self._share_job(job, tuning) for job in jobs], self.partition, self.top)
        halo = max(math.ceil(_halo(job) / each.scale) for job, each in zip(jobs, order.jobs, strict=True))
        crew = self._crew
        if crew is None or (self._held and halo > self._halo):
            crew = self._read_again(client)
        if not self._held:
            self._move(crew, halo)
        owners = cycle(zip(crew.workers, [crew.send(each, order) for each in crew.workers], self._held, strict=True))
        tiles = [
            crew.submit(worker, share_tasks.summarize_share, sent, share, *held)
            for share, (worker, sent, held) in zip(range(self.partition.shares), owners, strict=False)
        ]
        return crew, [each.sealed for each in order.jobs], tiles

    def _scales(self, job: Job[object]) -> set[int]:
        return {each.scale for each in job.mask.operands if (each.store, each.cell) == (self.store, self.top)}

    def _box(self, store: Store, cell: int) -> TileWindow | None:
        is_known = store is self.store and cell == self.top
        return (self._boxes if is_known else cell_bounds(store, bottom_up(store, [cell]))).get(cell)

    def _share_job(self, job: Job[object], tuning: Tuning) -> ShareJob:
        loads: list[Load] = [self.store]
        sealed, [scale], frame = SealedJob(job, tuning, loads), self._scales(job), self.frame(job)
        assert frame is not None
        return ShareJob(sealed, [Shipment.of(other) for other in loads[1:]], scale, frame)

    def _read_again(self, client: Client) -> Crew:
        self.forget()
        if not self._file.is_here():
            raise ReadError(f"{self._file.path}: the file changed while it was measured. Try again.")
        crew = Crew(client)
        read = read_ranges(crew, self._file, [each.span for each in self._ranges])
        self.adopt(crew, [(index % len(crew.workers), each) for index, each in enumerate(read)])
        return crew

    def _move(self, crew: Crew, halo: int) -> None:
        boxes = {cell: box for cell, box in self._boxes.items() if cell != self._stand_in}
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


class SharedLayout(Layout):
    """A small stand-in takes the place of its top cell's items. So it is good only for undrawn masks of that cell."""

    def __init__(self, layout: Layout, cell: SharedCell) -> None:
        vars(self).update(vars(layout))
        self.shared_cell = cell

    def _way_back(self) -> Callable[[], Layout]:
        assert self._read_again is not None
        return self._read_again


def _halo(job: Job[object]) -> int:
    """As `Solver.start` finds it for slanted edges."""
    return 3 * reach_of(job.mask) // 2 + MARGIN
