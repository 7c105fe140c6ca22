"""How the time grows with ten times the shapes, measured in this process, so that start-up cannot hide it."""

import statistics
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import maskarea
from benchmarks import layouts
from benchmarks.process import BenchmarkError

FIRST_SIZE = 10_000
FIGURES = {"area": "area_dbu2", "components": "components"}


class Times(NamedTuple):
    total: float
    reading: float


@dataclass(frozen=True)
class Case:
    job: str
    generator: layouts.Generator
    answer: Callable[[int], int] | None = None  # for a size, where a formula gives it


CASES = (
    Case("area", layouts.random_rectangles),
    Case("area", layouts.crossing_wires, layouts.crossing_wires_area),
    Case("area", layouts.one_polygon, layouts.one_polygon_area),
    Case("components", layouts.crossing_wires, lambda size: 1),
)


def timed(case: Case, size: int) -> Times:
    """Each run reads anew, so it finds nothing cached."""
    path = layouts.generated(case.generator, size)
    start = time.perf_counter()
    layout = maskarea.read(path)
    read = time.perf_counter()
    (layer,) = getattr(maskarea, case.job)(layout).layers.values()
    times = Times(time.perf_counter() - start, read - start)
    if case.answer and (found := getattr(layer, FIGURES[case.job])) != case.answer(size):
        raise BenchmarkError(f"{case.job} of {path} is {found}, not {case.answer(size)}.")
    return times


def grow(timer: Callable[[int], Times], runs: int, least_seconds: float) -> tuple[int, Times, Times]:
    """The first size that takes long enough to time well, with the median times of it and of ten times as much.

    The two sizes take turns, so that a slow spell of the machine falls on both.
    """
    size = FIRST_SIZE
    timer(size)  # the first call pays for imports
    while True:
        if min(timer(size).total for _ in range(runs)) >= least_seconds:
            rounds = [(timer(size), timer(10 * size)) for _ in range(runs)]
            small, large = map(median, zip(*rounds, strict=True))
            if small.total >= least_seconds:
                return size, small, large
        size = size * 3 // 2


def median(runs: Sequence[Times]) -> Times:
    return Times(*map(statistics.median, zip(*runs, strict=True)))


def growth(jobs: Sequence[str], runs: int, least_seconds: float = 0.2) -> None:
    print("\nGrowth with ten times the shapes or vertices, in-process (of which reading)", flush=True)
    for case in (case for case in CASES if case.job in jobs):
        size, small, large = grow(partial(timed, case), runs, least_seconds)
        print(f"  {case.job}: {case.generator.__name__}")
        for count, (total, reading) in ((size, small), (10 * size, large)):
            print(f"  {count:>14,}{total:9.3f} s  ({reading:.3f} s)")
        print(f"    {large.total / small.total:.1f}× the time", flush=True)
