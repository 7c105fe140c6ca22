"""The cells that jobs draw on, and how their items get to the workers."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property, partial
from operator import getitem
from typing import TYPE_CHECKING, NamedTuple

from maskarea.base.errors import ReadError
from maskarea.cluster.crew import Crew
from maskarea.cluster.holding import Holding, Parcels, Routing
from maskarea.cluster.partition import TileWindow, stored_sizes
from maskarea.cluster.ranges import ByteSpan, ReadRange, SharedFile, read_ranges
from maskarea.layout._native import Store, bottom_up, cell_bounds, copy_counts, pack_store, sample_points
from maskarea.layout.layout import Layout
from maskarea.tiling._native import return_free_memory

if TYPE_CHECKING:
    from distributed import Future


class SourceCell:
    """A cell that this machine holds: of a layout, or of a stored layer."""

    is_here = True

    def __init__(self, store: Store, cell: int) -> None:
        self.store, self.cell = store, cell

    @cached_property
    def boxes(self) -> dict[int, TileWindow]:
        return cell_bounds(self.store, bottom_up(self.store, [self.cell]))

    @cached_property
    def sizes(self) -> list[float]:
        return stored_sizes(self.store, self.cell)

    def samples(self, count: int) -> list[tuple[int, int]]:
        return sample_points(self.store, self.cell, count, self.sizes)

    def move(self, crew: Crew, routing: Routing) -> list[Future[Holding]]:
        """For each worker."""
        sent = self._sent(crew, routing)
        arrived = {worker: crew.submit(worker, Parcels, *each) for worker, each in zip(crew.workers, sent, strict=True)}
        del sent  # or the senders would keep them
        placed = crew.results([crew.submit(worker, _placed, parcels) for worker, parcels in arrived.items()])
        libraries = (pack_store(self.store, bottom_up(self.store, cells)) for cells in placed)
        return [
            crew.submit(worker, Holding, parcels, crew.send(worker, library))
            for (worker, parcels), library in zip(arrived.items(), libraries, strict=True)
        ]

    def _sent(self, crew: Crew, routing: Routing) -> list[list[Future[Parcels]]]:
        """What is on its way to each worker."""
        sent: list[list[Future[Parcels]]] = [[] for _ in crew.workers]
        lone = {cell for cell, count in enumerate(copy_counts(self.store, self.cell)) if count == 1}
        router = routing.router(lone, lambda at, parcels: sent[at].append(crew.send(crew.workers[at], parcels)))
        router.add(self.store, self.cell, (), ())
        return sent


class RemoteRange(NamedTuple):
    span: ByteSpan
    cells: list[int]  # the client's index of each of the range's cells
    layers: list[int]
    shapes: list[float]  # on each of those layers
    placements: list[int]  # of each of those cells


class RemoteCell(SourceCell):
    """A cell whose items the workers have read from a file, but for a few. Here it places a stand-in for them.

    The stand-in places each of its cells twice, so no cell that the workers' items place counts as placed once.
    """

    is_here = False

    def __init__(
        self,
        store: Store,
        cell: int,
        stand_in: int,
        file: SharedFile,
        ranges: Sequence[RemoteRange],
        samples: list[tuple[int, int]],
    ) -> None:
        super().__init__(store, cell)
        self._file, self._stand_in, self._ranges, self._samples = file, stand_in, ranges, samples
        self.forget()

    def forget(self) -> None:
        self.readers: Crew | None = None
        self._read: list[tuple[int, Future[ReadRange]]] = []

    def adopt(self, crew: Crew, read: list[tuple[int, Future[ReadRange]]]) -> None:
        """`read` has each range, and the position of its worker in the crew."""
        self.readers, self._read = crew, read

    def samples(self, count: int) -> list[tuple[int, int]]:
        return self._samples

    def shapes_elsewhere(self, layers: Sequence[int], sizes: Sequence[float]) -> float:
        """Those on some layers that the stand-in lacks, given the shapes under each cell."""
        own = (n for each in self._ranges for at, n in zip(each.layers, each.shapes, strict=True) if at in layers)
        placed = (n * sizes[at] for each in self._ranges for at, n in zip(each.cells, each.placements, strict=True))
        return sum(own) + sum(placed) - sizes[self._stand_in]

    def _sent(self, crew: Crew, routing: Routing) -> list[list[Future[Parcels]]]:
        if self.readers is not crew:
            self._read_again(crew)
        routing = routing._replace(boxes={cell: box for cell, box in routing.boxes.items() if cell != self._stand_in})
        sent = super()._sent(crew, routing)
        for reader, worker in enumerate(crew.workers):
            at = [index for index, (each, _) in enumerate(self._read) if each == reader]
            task = partial(_route, routing, [self._ranges[index] for index in at])
            routed = crew.submit(worker, task, *(self._read[index][1] for index in at))
            for target, incoming in enumerate(sent):
                incoming.append(crew.submit(worker, getitem, routed, target))
        self.forget()
        return sent

    def _read_again(self, crew: Crew) -> None:
        if not self._file.is_here():
            raise ReadError(f"{self._file.path}: the file changed while it was measured. Try again.")
        read = read_ranges(crew, self._file, [each.span for each in self._ranges])
        self.adopt(crew, [(index % len(crew.workers), each) for index, each in enumerate(read)])


class SharedLayout(Layout):
    """A small stand-in takes the place of its top cell's items. So it is good only for undrawn masks of that cell."""

    def __init__(self, layout: Layout, top: RemoteCell) -> None:
        vars(self).update(vars(layout))
        self.remote_top = top

    def _shapes_elsewhere(self, layers: Sequence[int], sizes: Sequence[float]) -> float:
        return self.remote_top.shapes_elsewhere(layers, sizes)

    def _way_back(self) -> Callable[[], Layout]:
        assert self._read_again is not None
        return self._read_again


def _route(routing: Routing, ranges: Sequence[RemoteRange], *read: ReadRange) -> list[Parcels]:
    routed: list[list[Parcels]] = [[] for _ in routing.owned]
    router = routing.router(set(), lambda worker, parcels: routed[worker].append(parcels))
    for each, remote in zip(read, ranges, strict=True):
        router.add(each.take(), 0, remote.cells, remote.layers)
    return_free_memory()
    return [Parcels(*each) for each in routed]


def _placed(parcels: Parcels) -> set[int]:
    return_free_memory()
    return parcels.placed
