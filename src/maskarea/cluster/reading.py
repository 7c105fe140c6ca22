"""Reads a large GDSII file on a cluster, if the cell to be measured holds most of it.

The workers keep the ranges that lie within that cell. The client reads the rest, and gets a layout in which a small
stand-in takes the place of those ranges. That layout has the true cells, layers, boxes and warnings.
"""

from __future__ import annotations

import math
import os
from collections.abc import Sequence
from itertools import groupby, pairwise
from typing import TYPE_CHECKING

from maskarea.base.errors import MaskareaError
from maskarea.cluster import ranges
from maskarea.cluster.connection import as_client
from maskarea.cluster.crew import Crew, attempted
from maskarea.cluster.partition import SAMPLES_PER_SHARE, share_count
from maskarea.cluster.ranges import ByteSpan, RangeSketch, SharedFile
from maskarea.cluster.sources import RemoteCell, RemoteRange, SharedLayout
from maskarea.formats._native import GdsiiParser
from maskarea.formats.asked_layers import AskedLayers
from maskarea.formats.gdsii.ranges import starts_near
from maskarea.formats.read import layout_of_draft
from maskarea.formats.streams.signatures import is_gdsii
from maskarea.formats.streams.source import HEAD_BYTES, is_regular_file, opened_raw
from maskarea.layout._native import Role, Store, move_store, place_once, unpack_store
from maskarea.layout.layout import Layout
from maskarea.layout.linking import Draft

if TYPE_CHECKING:
    from distributed import Client

LEAST_FILE_BYTES = 32 << 20  # a smaller layout is read here in less time than it takes to hand out its ranges
RANGE_BYTES = 32 << 20
EDGE_BYTES = 64 << 10  # the first and the last range, which the client always reads
RANGES_PER_WORKER = 4  # at least


def read_shared(source: object, cell: str | None, client: object, asked: AskedLayers | None) -> Layout | None:
    """None if the file has to be read whole. That is so after any fault too, so no message depends on the workers."""
    if not isinstance(source, str | os.PathLike) or not is_regular_file(source):
        return None
    if os.path.getsize(source) < LEAST_FILE_BYTES:  # noqa: PTH202
        return None
    connected = as_client(client)
    return attempted(connected, lambda: _read(os.fspath(source), cell, connected, asked))


def _read(path: str, cell: str | None, client: Client, asked: AskedLayers | None) -> Layout | None:
    crew = Crew(client)
    if not (planned := _planned(path, asked, len(crew.workers))):
        return None
    file, spans = planned
    read = ranges.read_ranges(crew, file, spans)
    count, samples = len(crew.workers), 1 + SAMPLES_PER_SHARE * share_count(crew.threads) // len(spans)
    asking = [crew.submit(each, ranges.sketches, samples, *read[at::count]) for at, each in enumerate(crew.workers)]
    by_worker = crew.results(asking)
    found = [by_worker[index % count][index // count] for index in range(len(spans))]

    runs = [list(run) for is_inner, run in groupby(range(len(spans)), lambda at: found[at] is not None) if is_inner]
    inner = max(runs, key=len, default=[])
    sketches = {spans[index]: sketch for index in inner if (sketch := found[index])}
    if 2 * sum(end - start for start, end in sketches) < file.stamp[0]:
        return None
    try:
        if not (around := _read_around(file, sketches)):
            return None
        draft, top = around
        points = [point for sketch in sketches.values() for point in sketch.samples]
        stand_in = draft.store.new_cell("", Role.GROUP)
        remote = _add_sketches(draft.store, stand_in, sketches)
        place_once(draft.store, top, stand_in)
        if not AskedLayers((), ()).are_enough(draft):  # as when layers are skipped, boxes stand in for shapes
            return None
        layout = layout_of_draft(draft, path, asked)
    except MaskareaError:
        return None
    if (layout.top_cells if cell is None else (cell,)) != (draft.store.name(top),):
        return None
    shared = RemoteCell(draft.store, top, stand_in, file, remote, points)
    shared.adopt(crew, [(index % count, read[index]) for index in inner])
    return SharedLayout(layout, shared)


def _planned(path: str, asked: AskedLayers | None, workers: int) -> tuple[SharedFile, list[ByteSpan]] | None:
    try:
        with opened_raw(path) as descriptor:
            stamp = size, _ = ranges.stamp_of(os.fstat(descriptor))
            if not is_gdsii(os.pread(descriptor, HEAD_BYTES, 0)):
                return None
            count = max(math.ceil(size / RANGE_BYTES / workers), RANGES_PER_WORKER) * workers
            edge = min(EDGE_BYTES, size // (4 * count))
            starts = starts_near(descriptor, [edge + (size - 2 * edge) * index // count for index in range(count + 1)])
    except MaskareaError:
        return None
    file = SharedFile(os.path.abspath(path), stamp, asked)  # noqa: PTH100
    return (file, list(pairwise(starts[1:]))) if len(starts) > 2 else None


def _read_around(file: SharedFile, sketches: dict[ByteSpan, RangeSketch]) -> tuple[Draft, int] | None:
    """All but the sketched ranges, and the cell that those belong to."""
    spans: Sequence[ByteSpan] = list(sketches)
    parser = GdsiiParser(file.asked)
    with opened_raw(file.path) as descriptor:
        parser.read(descriptor, 0, spans[0][0])
        if parser.between_elements() != spans[0][0] or not file.is_here():
            return None
        for (_, end), sketch in sketches.items():
            top = parser.skip(end, sketch.warnings)
        parser.read(descriptor, spans[-1][1], file.stamp[0])
    return parser.draft(), top


def _add_sketches(store: Store, stand_in: int, sketches: dict[ByteSpan, RangeSketch]) -> list[RemoteRange]:
    by_name = {store.name(cell): cell for cell in range(stand_in)}
    remote = []
    for span, sketch in sketches.items():
        part, cells = unpack_store(sketch.packed), [stand_in]
        for name in map(part.name, range(1, len(part))):
            if name not in by_name:
                by_name[name] = store.new_cell(name, Role.MISSING)
            cells.append(by_name[name])
        for key in sketch.layer_keys:
            part.layer_index(key)
        move_store(part, store, cells, cells)
        layers = [store.layer_index(key) for key in sketch.layer_keys]
        remote.append(RemoteRange(span, cells, layers, sketch.shapes, sketch.placements))
    return remote
