"""How the time grows with ten times the shapes, measured in this process, so that start-up cannot hide it."""

import statistics
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import maskarea
from benchmarks import layouts
from benchmarks.process import BenchmarkError

FIRST_SIZE = 10_000
FIGURES = {"area": "area_dbu2", "components": "components"}


@dataclass(frozen=True)
class Case:
    job: str
    generator: layouts.Generator
    target: int  # the highest ratio that is accepted
    answer: Callable[[int], int] | None = None  # for a size, where a formula gives it


CASES = (
    Case("area", layouts.random_rectangles, 13),
    Case("area", layouts.crossing_wires, 13, layouts.crossing_wires_area),
    Case("area", layouts.one_polygon, 13, layouts.one_polygon_area),
    Case("components", layouts.crossing_wires, 15, lambda size: 1),
)


def timed(case: Case, runs: int, size: int) -> tuple[float, float]:
    """The median seconds in all, and of those the reading. Each run reads anew, so it finds nothing cached."""
    path, totals, readings = layouts.generated(case.generator, size), [], []
    for _ in range(runs):
        start = time.perf_counter()
        layout = maskarea.read(path)
        readings.append(time.perf_counter() - start)
        (layer,) = getattr(maskarea, case.job)(layout).layers.values()
        totals.append(time.perf_counter() - start)
        del layout
    if case.answer and (found := getattr(layer, FIGURES[case.job])) != case.answer(size):
        raise BenchmarkError(f"{case.job} of {path} is {found}, not {case.answer(size)}.")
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
    for case in (case for case in CASES if case.job in jobs):
        size, small = grow(partial(timed, case, runs), least_seconds)
        large = timed(case, runs, 10 * size)
        print(f"  {case.job}: {case.generator.__name__}")
        for count, (total, reading) in ((size, small), (10 * size, large)):
            print(f"  {count:>14,}{total:9.3f} s  ({reading:.3f} s)")
        print(f"    {large[0] / small[0]:.1f}× the time (target: at most {case.target}×)", flush=True)
