"""Reading alone, in-process: a CSV against Python's csv module, and gzip through isal against zlib."""

import csv
import gzip
import statistics
import time
import zlib
from collections.abc import Callable
from pathlib import Path

import numpy as np
from isal import isal_zlib

import maskarea
from benchmarks import cache, layouts

ROWS = 1_000_000
GZIP_FRAME = 31


def write_rows(path: Path) -> None:
    rng = np.random.default_rng(5)
    corners = rng.integers(0, 2_000_000, (ROWS, 2))
    boxes = np.hstack([corners, corners + rng.integers(50, 5000, (ROWS, 2))]) / 1000
    rows = np.column_stack([rng.integers(1, 6, ROWS), boxes])
    np.savetxt(path, rows, "met%d,%.3f,%.3f,%.3f,%.3f", header="layer,x1,y1,x2,y2", comments="")


def with_csv_module(path: Path) -> None:
    """It keeps no row, which favours it."""
    with path.open(newline="") as file:
        rows = csv.reader(file)
        next(rows)
        for _, x1, y1, x2, y2 in rows:
            float(x1), float(y1), float(x2), float(y2)


def compared(title: str, runs: int, **ways: Callable[[], object]) -> None:
    """Prints the median time of two ways to do one thing, and the first's share of the second."""
    print(f"  {title}")
    times: dict[str, list[float]] = {name: [] for name in ways}
    for _ in range(runs):
        for name, way in ways.items():
            start = time.perf_counter()
            way()
            times[name].append(time.perf_counter() - start)
    ours, theirs = medians = [statistics.median(each) for each in times.values()]
    for name, seconds in zip(ways, medians, strict=True):
        print(f"    {name:<12}{seconds:9.3f} s")
    print(f"    {ours / theirs:.2f} of the time", flush=True)


def reading(runs: int) -> None:
    print("\nReading, in-process", flush=True)
    rows = cache.cached("rows.csv", [Path(__file__)], write_rows)
    title = f"{ROWS:,} rows of CSV"
    compared(title, runs, maskarea=lambda: maskarea.read(rows), csv_reader=lambda: with_csv_module(rows))
    plain = layouts.generated(layouts.standard_cells, 10_000_000).read_bytes()
    packed = gzip.compress(plain, 6)
    compared(
        f"Inflating {len(plain) / 1e6:.0f} MB of GDSII",
        runs,
        isal=lambda: isal_zlib.decompress(packed, GZIP_FRAME),
        zlib=lambda: zlib.decompress(packed, GZIP_FRAME),
    )
