"""The tasks that workers run on a layout of which each holds some shares."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from maskarea.base.units import scaled
from maskarea.cluster.partition import Partition, TileWindow
from maskarea.cluster.ranges import ReadRange
from maskarea.cluster.shipment import SealedJob, Shipment
from maskarea.cluster.tasks import Outcome, cancellable, summary_of
from maskarea.layout._native import Role, ShareRouter, Store, add_parcel, unpack_store
from maskarea.tiling._native import return_free_memory
from maskarea.tiling.run.executor import Cells


class Routing(NamedTuple):
    cuts: list[tuple[int, int]]
    boxes: dict[int, TileWindow]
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
    frame: TileWindow  # holds all of the mask


@dataclass(frozen=True)
class Order:
    """One run, as every worker gets it."""

    jobs: list[ShareJob]
    partition: Partition
    top: int


class _Assembled:
    """One share as a store. Guests, the items that another share counts, are also in a cell of their own."""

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


def summarize_share(order: Order, share: int, holding: Holding, library: bytes) -> list[Outcome]:
    assembled, cells = _Assembled(library, holding.parcels[share], order.top), Cells()
    return [_summarize(job, order.partition, share, assembled, cells) for job in order.jobs]


def _summarize(shared: ShareJob, partition: Partition, share: int, assembled: _Assembled, cells: Cells) -> Outcome:
    *above, window = (partition.window(node, shared.scale, shared.frame) for node in partition.nodes_down_to(share))
    forks = tuple((each,) for each in above)
    if window is None:
        return Outcome(forks)
    job = shared.sealed.opened([assembled, *shared.others])
    solver = job.make_solver(shared.sealed.tuning)
    with cancellable(solver) as space:
        summary = summary_of(solver, cells.start(solver, job.mask, scaled(window, Fraction(1, 2)), space), space)
    if not job.mask.is_leaf or job.region is not None:
        return Outcome(forks, summary)
    [operand] = job.mask.operands
    own, guests = cells.censuses[operand], cells.census(operand._replace(cell=assembled.guests))
    census = own._replace(shapes=own.shapes - guests.shapes, drawn_area=own.drawn_area - guests.drawn_area)
    return Outcome(forks, summary, (census,))
