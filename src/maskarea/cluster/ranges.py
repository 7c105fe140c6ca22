"""Has the workers read ranges of a GDSII file. They keep what they read, and report only a sketch of it."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from maskarea.base.errors import MaskareaError
from maskarea.cluster.crew import Crew
from maskarea.cluster.partition import stored_sizes
from maskarea.formats._native import GdsiiParser
from maskarea.formats.asked_layers import AskedLayers
from maskarea.formats.streams.source import opened_raw
from maskarea.layout._native import (
    Store,
    cells_with_free_placements,
    child_counts,
    flat_sizes,
    pack_store,
    sample_points,
    sketch_cell,
)

if TYPE_CHECKING:
    from distributed import Future

ByteSpan = tuple[int, int]


@dataclass(frozen=True)
class SharedFile:
    path: str  # absolute
    stamp: tuple[int, int]
    asked: AskedLayers | None

    def is_here(self) -> bool:
        return os.access(self.path, os.R_OK) and stamp_of(os.stat(self.path)) == self.stamp  # noqa: PTH116


class RangeSketch(NamedTuple):
    """What the client needs to know of a range that lies within one cell."""

    packed: bytes  # a store whose first cell stands in for the range's items
    layer_keys: list[str]
    warnings: dict[bytes, int]
    samples: list[tuple[int, int]]
    shapes: list[float]  # its own, by layer
    placements: list[int]  # by cell


class ReadRange:
    """It stays on its worker. It is empty unless the range is sound, lies within one cell and places rigidly."""

    def __init__(self, file: SharedFile, span: ByteSpan, content: bytes | None = None) -> None:
        self._store: Store | None = None
        parser = GdsiiParser(file.asked, span[0])
        try:
            if content is not None:
                parser.take(content)
            elif file.is_here():
                with opened_raw(file.path) as descriptor:
                    parser.read(descriptor, *span)
        except MaskareaError:
            return  # the client meets the fault itself, and knows the cell's name for the message
        if (part := parser.inner_part()) and parser.between_elements() == span[1]:
            store, self._warnings = part
            self._store = None if cells_with_free_placements(store, [0]) else store

    def sketch(self, samples: int) -> RangeSketch | None:
        if (store := self._store) is None:
            return None
        packed, points = pack_store(sketch_cell(store, 0)), sample_points(store, 0, samples, stored_sizes(store, 0))
        shapes = [flat_sizes(store, [0], [layer])[0] for layer in range(len(store.layer_keys))]
        return RangeSketch(packed, store.layer_keys, self._warnings, points, shapes, child_counts(store, 0))

    def take(self) -> Store:
        """Give up the store, so that its memory is freed as soon as it is routed."""
        store, self._store = self._store, None
        if store is None:
            raise ConnectionError  # it has to be read again
        return store


def stamp_of(status: os.stat_result) -> tuple[int, int]:
    return status.st_size, status.st_mtime_ns


def sketches(samples: int, *ranges: ReadRange) -> list[RangeSketch | None]:
    return [each.sketch(samples) for each in ranges]


def sees_file(crew: Crew, file: SharedFile) -> list[bool]:
    return crew.results([crew.submit(worker, file.is_here) for worker in crew.workers])


def read_ranges(crew: Crew, file: SharedFile, spans: Sequence[ByteSpan]) -> list[Future[ReadRange]]:
    """The ranges go to the workers in turn. A worker that cannot see the file is sent its ranges, two at a time."""
    sees, count = sees_file(crew, file), len(crew.workers)
    ranges: list[Future[ReadRange]] = []
    for index, span in enumerate(spans):
        worker, content = crew.workers[index % count], None
        if not sees[index % count]:
            if index >= 2 * count:
                crew.wait([ranges[index - 2 * count]])
            content = crew.send(worker, _content(file, span))
        ranges.append(crew.submit(worker, partial(ReadRange, file, span), content))
    return ranges


def _content(file: SharedFile, span: ByteSpan) -> bytes:
    with opened_raw(file.path) as descriptor:
        return os.pread(descriptor, span[1] - span[0], span[0])
