"""How the time grows with ten times the shapes, measured in this process, so that start-up cannot hide it."""

import statistics
import time
from collections.abc import Callable, Sequence
from pathlib import Path

import maskarea
from benchmarks import layouts

FIRST_SIZE = 10_000
CASES = (  # the job, the layout, and the highest ratio that is accepted
    ("area", layouts.random_rectangles, 13),
    ("area", layouts.crossing_wires, 13),
    ("area", layouts.one_polygon, 13),
    ("components", layouts.crossing_wires, 15),
)


def timed(job: str, path: Path, runs: int) -> tuple[float, float]:
    """The median seconds in all, and of those the reading. Each run reads anew, so it finds nothing cached."""
    totals, readings = [], []
    for _ in range(runs):
        start = time.perf_counter()
        layout = maskarea.read(path)
        readings.append(time.perf_counter() - start)
        getattr(maskarea, job)(layout)
        totals.append(time.perf_counter() - start)
        del layout
    return statistics.median(totals), statistics.median(readings)


def grow(timer: Callable[[int], tuple[float, float]], least_seconds: float) -> tuple[int, tuple[float, float]]:
    """The first size that takes long enough to time well, and its times."""
    size = FIRST_SIZE
    timer(size)  # the first call pays for imports
    while (times := timer(size))[0] < least_seconds:
        size = size * 3 // 2
    return size, times


def growth(jobs: Sequence[str], runs: int, least_seconds: float = 0.2) -> None:
    print("\nGrowth with ten times the shapes or vertices, in-process (of which reading)", flush=True)
    for job, generator, target in CASES:
        if job not in jobs:
            continue

        def timer(size: int, job: str = job, generator: layouts.Generator = generator) -> tuple[float, float]:
            return timed(job, layouts.generated(generator, size), runs)

        size, small = grow(timer, least_seconds)
        large = timer(10 * size)
        print(f"  {job}: {generator.__name__}")
        for count, (total, reading) in ((size, small), (10 * size, large)):
            print(f"  {count:>14,}{total:9.3f} s  ({reading:.3f} s)")
        print(f"    {large[0] / small[0]:.1f}× the time (target: at most {target}×)", flush=True)
