"""The tasks that workers run on a layout of which each holds some shares."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from maskarea.base.units import enclosing, scaled
from maskarea.cluster.partition import Partition, ShareWindow
from maskarea.cluster.ranges import ReadRange
from maskarea.cluster.shipment import SealedJob, Shipment
from maskarea.cluster.worker import cancellable
from maskarea.layout._native import Role, ShareRouter, Store, add_parcel, unpack_store
from maskarea.masks.mask_job import MaskJob
from maskarea.masks.wants import MaskSummary
from maskarea.tiling._native import Solver, Task, Workspace, return_free_memory
from maskarea.tiling.operands import Census, Operand
from maskarea.tiling.run.executor import Cells


class Routing(NamedTuple):
    cuts: list[tuple[int, int]]
    boxes: dict[int, ShareWindow]
    halo: int
    workers: int  # share n belongs to worker n modulo this


class Holding:
    """Parcels by share, and the cells that they place. They stay packed until a share is measured."""

    def __init__(self, *others: Holding) -> None:
        self.parcels: dict[int, list[bytes]] = {}
        self.placed: set[int] = {cell for other in others for cell in other.placed}
        for other in others:
            for share, parcels in other.parcels.items():
                self.parcels.setdefault(share, []).extend(parcels)

    def __sizeof__(self) -> int:
        return sum(len(parcel) for parcels in self.parcels.values() for parcel in parcels)


class Router:
    def __init__(self, routing: Routing) -> None:
        self.holdings = [Holding() for _ in range(routing.workers)]
        self._router = ShareRouter(routing.cuts, routing.boxes, routing.halo)

    def add(self, store: Store, cell: int, cells: list[int], layers: list[int]) -> None:
        for share, (parcel, placed) in enumerate(self._router.parcels(store, cell, cells, layers)):
            holding = self.holdings[share % len(self.holdings)]
            holding.parcels.setdefault(share, []).append(parcel)
            holding.placed.update(placed)


class ShareJob(NamedTuple):
    sealed: SealedJob  # its first store is the shared one
    others: list[Shipment]
    scale: int
    frame: ShareWindow  # holds all of the mask


@dataclass(frozen=True)
class Order:
    """One run, as every worker gets it."""

    jobs: list[ShareJob]
    partition: Partition
    top: int


class GridPart(NamedTuple):
    """The areas between the lines within one share."""

    window: ShareWindow
    summary: MaskSummary


class NodeOutcome(NamedTuple):
    summary: bytes | None = None  # None outside the job's frame, and for a job with lines
    grids: tuple[GridPart, ...] = ()
    census: Census | None = None


class Finished(NamedTuple):
    answer: MaskSummary | None  # None for a job with lines
    grids: tuple[GridPart, ...]
    census: Census | None


class _Assembled:
    """One share as a store. A cell of its own repeats the guests, so that a census can leave them out."""

    def __init__(self, library: bytes, parcels: Sequence[bytes], top: int) -> None:
        self._store = unpack_store(library)
        self.guests = self._store.new_cell("", Role.GROUP)
        for parcel in parcels:
            add_parcel(self._store, parcel, top, self.guests)

    def load(self) -> Store:
        return self._store


def route(routing: Routing, indices: list[tuple[list[int], list[int]]], *ranges: ReadRange) -> list[Holding]:
    router = Router(routing)
    for each, (cells, layers) in zip(ranges, indices, strict=True):
        router.add(each.take(), 0, cells, layers)
    return_free_memory()
    return router.holdings


def placed_cells(holding: Holding) -> set[int]:
    return_free_memory()
    return holding.placed


def summarize_share(order: Order, share: int, holding: Holding, library: bytes) -> list[NodeOutcome]:
    assembled, cells = _Assembled(library, holding.parcels[share], order.top), Cells()
    return [
        _summarize(job, window, assembled, cells)
        if (window := order.partition.window(order.partition.shares + share, job.scale, job.frame))
        else NodeOutcome()
        for job in order.jobs
    ]


def join_halves(order: Order, node: int, low: list[NodeOutcome], high: list[NodeOutcome]) -> list[NodeOutcome]:
    return_free_memory()
    joined = []
    for job, first, second in zip(order.jobs, low, high, strict=True):
        summary = first.summary or second.summary
        if first.summary and second.summary and (window := order.partition.window(node, job.scale, job.frame)):
            solver, whole = job.sealed.opened().make_solver(job.sealed.tuning), Task.over(window)
            solver.join(whole, solver.unpack(first.summary), solver.unpack(second.summary))
            summary = solver.pack(whole)
        joined.append(NodeOutcome(summary, first.grids + second.grids, _total(first.census, second.census)))
    return joined


def finish(order: Order, whole: list[NodeOutcome]) -> list[Finished]:
    """A summary can be large, as it counts the pieces of each area. So the client gets only the answer."""
    finished = []
    for job, outcome in zip(order.jobs, whole, strict=True):
        opened = job.sealed.opened()
        solver = opened.make_solver(job.sealed.tuning)
        answer = opened.finish(solver, solver.unpack(outcome.summary)) if outcome.summary else None
        finished.append(Finished(answer, outcome.grids, outcome.census))
    return finished


def _summarize(shared: ShareJob, window: ShareWindow, assembled: _Assembled, cells: Cells) -> NodeOutcome:
    whole = shared.sealed.opened([assembled, *shared.others])
    assert isinstance(whole, MaskJob)
    left, bottom, right, top = region = scaled(window, Fraction(1, 2))
    job = whole._replace(region=region)
    if lines := job.wants.lines:
        xs = (left, *(x for x in lines[0] if left < x < right), right)
        ys = (bottom, *(y for y in lines[1] if bottom < y < top), top)
        job = job._replace(wants=job.wants._replace(lines=(xs, ys)))
    solver = job.make_solver(shared.sealed.tuning)
    task = cancellable(solver, lambda space: _solved(solver, cells.start(solver, job.mask, region, space), space))
    if lines:
        return NodeOutcome(grids=(GridPart(window, solver.figures(task)),))
    if not job.mask.is_leaf or whole.region is not None:
        return NodeOutcome(solver.pack(task))
    [operand] = job.mask.operands
    own, guests = cells.censuses[operand], cells.census(Operand(operand.store, assembled.guests, *operand[2:]))
    census = own._replace(shapes=own.shapes - guests.shapes, drawn_area=own.drawn_area - guests.drawn_area)
    return NodeOutcome(solver.pack(task), census=census)


def _solved(solver: Solver, task: Task, space: Workspace) -> Task:
    if not solver.prepare(task, space):
        solver.solve(task, space)
    return task


def _total(a: Census | None, b: Census | None) -> Census | None:
    if a is None or b is None:
        return a or b
    return Census(a.shapes + b.shapes, a.drawn_area + b.drawn_area, enclosing([a.bounds, b.bounds]))
