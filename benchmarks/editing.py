"""An editable mask, in-process: edits beside KLayout's merging again, and queries beside shapely's STRtree."""

import math
import mmap
import statistics
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely

from benchmarks import cache, process
from benchmarks.compare import Settings
from maskarea import Mask

FIGURES = {"area": "area_dbu2", "components": "component_count"}
LARGE_WINDOWS = 100
WINDOW_SIDES = (1, 3, 10)  # times the side of the square that each shape has to itself, on average


class Subject(NamedTuple):
    layout: Path
    layer: str
    cell: str
    edits: int = 1000  # rounds of an add, a move, a move back and a removal
    queries: int = 50_000  # in a batch

    def mask(self) -> Mask:
        return Mask.from_layout(self.layout, self.layer, cell=self.cell or None)


def timed(work: Callable[[], Any], runs: int = 1) -> tuple[float, Any]:
    """The median seconds, and the last result."""
    seconds = []
    for _ in range(runs):
        start = time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - start)
    return statistics.median(seconds), result


def extent(mask: Mask) -> tuple[np.ndarray, np.ndarray, float]:
    """The lower left corner, the size, and the side of the square that each shape has to itself."""
    bounds = mask.batch.bounds(np.arange(len(mask)))
    low, size = bounds[:, :2].min(axis=0), bounds[:, 2:].max(axis=0) - bounds[:, :2].min(axis=0)
    return low, size, math.sqrt(size.prod() / len(mask))


def edit_seconds(mask: Mask, rounds: int, runs: int) -> dict[str, float]:
    """For each figure, the mean time of a small edit at a random place together with reading the figure."""
    rng, shapes = np.random.default_rng(5), len(mask)
    *_, pitch = extent(mask)
    side = max(1, round(pitch / 2 / mask.dbu_um)) * mask.dbu_um

    def edit(attribute: str) -> None:
        corners = mask.batch.bounds(rng.integers(0, shapes, rounds))[:, :2] - side
        for (x, y), drawn in zip(corners.tolist(), rng.integers(0, shapes, rounds).tolist(), strict=True):
            added = mask.add((x, y, x + 2 * side, y + side))
            getattr(mask, attribute)
            for step in (side, -side):
                mask.move(drawn, step, step)
                getattr(mask, attribute)
            mask.remove(added)
            getattr(mask, attribute)

    seconds = {}
    for figure, attribute in FIGURES.items():
        getattr(mask, attribute)
        seconds[figure] = timed(partial(edit, attribute), runs)[0] / (4 * rounds)
    return seconds


def beside_klayout(subject: Subject, mask: Mask, ours: dict[str, float], settings: Settings) -> bool:
    """Returns False if KLayout answered and no mode agrees with the mask, as all its edits have left it."""
    low, size, pitch = extent(mask)
    box = np.rint(np.concatenate([low + size / 2, low + size / 2 + 3 * pitch]) / mask.dbu_um).astype(int)
    with mask.transaction() as trial:
        mask.add(box * mask.dbu_um)
        answers = {figure: getattr(mask, attribute) for figure, attribute in FIGURES.items()}
        trial.rollback()
    peers = {}
    for mode in settings.modes:
        if mode != "none":
            arguments = mode, settings.threads, subject.cell, subject.layout, subject.layer, *box.tolist()
            peers[mode] = process.run(process.klayout("remerge", *arguments), limit=settings.limit).answer or {}
    agreed = True
    for figure, seconds in ours.items():
        print(f"  an edit and the new {figure}\n    {'maskarea':<14}{seconds * 1e6:12,.1f} µs")
        found = {mode: peer[figure] for mode, peer in peers.items() if figure in peer}
        for mode, (answer, theirs) in found.items():
            remark = "agrees" if answer == answers[figure] else f"has {answer}, and maskarea {answers[figure]}"
            print(f"    KLayout {mode:<6}{theirs * 1e6:12,.1f} µs  {remark}")
        if found:
            # KLayout snaps slanted edges and half units, which `compare` allows for.
            is_comparable = figure != "area" or isinstance(answers[figure], int)
            agreed &= not is_comparable or any(answer == answers[figure] for answer, _ in found.values())
            ratio = min(theirs for _, theirs in found.values()) / seconds
            print(f"    {ratio:,.0f}× the speed of the fastest mode", flush=True)
    return agreed


def enlarged(subject: Subject) -> Subject:
    def write(path: Path) -> None:
        process.run(process.klayout("enlarge", subject.cell, subject.layout, subject.layer, path))

    name = f"tenfold{(subject.cell + subject.layer).encode().hex()[:100]}-{subject.layout.stem}.gds"
    path = cache.cached(name, [subject.layout, process.HERE / "peer" / "enlarge.py"], write)
    return subject._replace(layout=path, cell="")


def edits(subject: Subject, settings: Settings) -> bool:
    print(f"\nedits: layer {subject.layer} of {subject.layout.name}", flush=True)
    mask = subject.mask()
    first = timed(lambda: mask.area)[0], timed(lambda: mask.component_count)[0]
    print(f"  {len(mask):,} shapes; the first area takes {first[0]:.2f} s, and the first count {first[1]:.2f} s more")
    small = edit_seconds(mask, subject.edits, settings.runs)
    agreed = beside_klayout(subject, mask, small, settings)
    mask = enlarged(subject).mask()
    print(f"  ten copies side by side, {len(mask):,} shapes")
    for figure, seconds in edit_seconds(mask, subject.edits, settings.runs).items():
        ratio = f"{seconds / small[figure]:.1f}× the time"
        print(f"    {figure:<14}{seconds * 1e6:12,.1f} µs  {ratio}", flush=True)
    return agreed


def resident_mb() -> float:
    statm = Path("/proc/self/statm")
    return int(statm.read_text().split()[1]) * mmap.PAGESIZE / 1e6 if statm.exists() else math.nan


def building_costs(subject: Subject, side: str) -> list[tuple[str, float, float]]:
    """The seconds and the MB of each step. It runs in a new process, which has no freed memory to use again."""
    mask, kept = subject.mask(), []
    low, size, _ = extent(mask)
    steps: dict[str, Callable[[], Any]] = {
        "for points and small windows": lambda: mask.shapes_at((0, 0)),
        "for large windows": lambda: mask.shapes_in((*low, *low + size / 2)),
        "for counts": lambda: mask.count_in((0, 0, 1, 1)),
    }
    if side == "STRtree":
        steps = {"its polygons": lambda: mask.batch.polygon(list(mask)), "its tree": lambda: shapely.STRtree(kept[0])}
    costs = []
    for name, step in steps.items():
        before = resident_mb()
        seconds, result = timed(step)
        kept.append(result)
        costs.append((name, seconds, resident_mb() - before))
    return costs


def queries(subject: Subject, runs: int) -> bool:
    """Returns whether STRtree finds the same shapes, and counting gives the length of the list."""
    print(f"\nqueries: layer {subject.layer} of {subject.layout.name}", flush=True)
    for side in ("maskarea", "STRtree"):
        with ProcessPoolExecutor(1, get_context("spawn")) as child:
            for name, seconds, megabytes in child.submit(building_costs, subject, side).result():
                print(f"  building {f'{side} {name}':<38}{seconds:7.2f} s{megabytes:6.0f} MB", flush=True)
    mask, rng, agreed = subject.mask(), np.random.default_rng(6), True
    low, size, pitch = extent(mask)
    tree = shapely.STRtree(mask.batch.polygon(np.arange(len(mask))))
    mask.shapes_in((*low, *low + size))  # builds the trees
    points = low + size * rng.random((subject.queries, 2))
    print(f"  µs a query, in batches of {subject.queries:,}")
    print(f"    {'':<16}{'shapes':>8}{'maskarea':>10}{'STRtree':>9}{'speed':>8}  STRtree on bounding boxes alone")
    for side in (0, *(pitch * times for times in WINDOW_SIDES)):
        rows = np.hstack([points, points + side]) if side else points
        search = mask.batch.shapes_in if side else mask.batch.shapes_at
        geometries = shapely.box(*rows.T) if side else shapely.points(rows)
        ours, found = timed(partial(search, rows), runs)
        theirs, expected = timed(partial(tree.query, geometries, "intersects"), runs)
        rough, _ = timed(partial(tree.query, geometries), runs)
        same = np.array_equal(*(np.sort(each[0] * len(mask) + each[1]) for each in (found, expected)))
        agreed &= same
        name, each = f"{side:.3g} µm windows" if side else "points", 1e6 / len(rows)
        print(
            f"    {name:<16}{len(found[0]) / len(rows):8.1f}{ours * each:10.2f}{theirs * each:9.2f}"
            f"{theirs / ours:7.1f}×{rough * each:7.2f} ({rough / ours:.1f}×){'' if same else '  DISAGREES'}",
            flush=True,
        )
    corners = low + size / 2 * rng.random((LARGE_WINDOWS, 2))
    windows = np.hstack([corners, corners + size / 2])
    mask.count_in(windows[0])
    counting, counts = timed(partial(mask.batch.count_in, windows))  # once, so that no path is in the cache yet
    listing, (rows, _) = timed(partial(mask.batch.shapes_in, windows))
    listing, counting = listing / len(windows), counting / len(windows)
    same = np.array_equal(np.bincount(rows, minlength=len(windows)), counts)
    print(f"  a quarter of the layer: listing {listing * 1e6:,.0f} µs, counting {counting * 1e6:,.1f} µs")
    print(f"    {listing / counting:,.0f}×{'' if same else '  DISAGREES'}", flush=True)
    return agreed and same
