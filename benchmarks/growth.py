"""How the time grows with ten times the shapes, measured in this process, so that start-up cannot hide it."""

import resource
import statistics
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import maskarea
from benchmarks import cache, layouts
from benchmarks.process import BenchmarkError

FIRST_SIZE = 1000
SPACE_RULE = {"kind": "space", "layer": "1/0", "min": layouts.SPACE / 1000}
# Does the job, which is timed. What it returns gives the answer, which is not.
Work = Callable[[maskarea.Layout], Callable[[], object]]


class Times(NamedTuple):
    total: float
    reading: float
    own_cpu: float = 0  # of all threads, without the kernel, whose time for a fresh page varies tenfold on some hosts


@dataclass(frozen=True)
class Case:
    job: str
    work: Work
    generator: layouts.Generator
    answer: Callable[[int], object] | None = None  # for a size, where a formula gives it


def area(layout: maskarea.Layout) -> Callable[[], object]:
    result = maskarea.area(layout)
    return lambda: result.layers["1/0"].area_dbu2


def components(layout: maskarea.Layout) -> Callable[[], object]:
    result = maskarea.components(layout)
    return lambda: result.layers["1/0"].components


def all_findings(layout: maskarea.Layout) -> Callable[[], object]:
    result = maskarea.check(layout, rules=[SPACE_RULE], largest=10**9)
    return lambda: sum(len(rule.findings) for rule in result.rules if rule.kind == "space")


def netlist(layout: maskarea.Layout) -> Callable[[], object]:
    path = cache.FOLDER / "growth.spice"
    maskarea.extract(layout, tech="sky130", out=path)

    def transistors_and_nets() -> tuple[int, int]:
        terminals = [line.split()[1:4] for line in path.read_text().splitlines() if line.startswith(("M", "X"))]
        return len(terminals), len({net for nets in terminals for net in nets})

    return transistors_and_nets


CASES = (
    Case("area", area, layouts.random_rectangles),
    Case("area", area, layouts.crossing_wires, layouts.crossing_wires_area),
    Case("area", area, layouts.one_polygon, layouts.one_polygon_area),
    Case("components", components, layouts.crossing_wires, lambda size: 1),
    Case("drc", all_findings, layouts.diagonals, layouts.diagonal_faults),
    Case("devices", netlist, layouts.flat_gates, layouts.flat_gates_circuit),
    Case("check", all_findings, layouts.close_pairs, lambda size: size // 2),
)


def user_seconds() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_utime


def timed(case: Case, size: int) -> Times:
    """Each run reads anew, so it finds nothing cached."""
    path = layouts.generated(case.generator, size)
    start, cpu = time.perf_counter(), user_seconds()
    layout = maskarea.read(path)
    read = time.perf_counter()
    answer = case.work(layout)
    times = Times(time.perf_counter() - start, read - start, user_seconds() - cpu)
    if case.answer and (found := answer()) != (expected := case.answer(size)):
        raise BenchmarkError(f"{case.job} of {path} is {found}, not {expected}.")
    return times


def grow(timer: Callable[[int], Times], runs: int, least_seconds: float) -> tuple[int, Times, Times]:
    """The first size that takes long enough to time well, with the median times of it and of ten times as much.

    The two sizes take turns, so that a slow spell of the machine falls on both.
    """
    size = FIRST_SIZE
    timer(size)  # the first call pays for imports
    while True:
        if all(timer(size).total >= least_seconds for _ in range(runs)):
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
        for count, (total, reading, _) in ((size, small), (10 * size, large)):
            print(f"  {count:>14,}{total:9.3f} s  ({reading:.3f} s)")
        ratios = large.total / small.total, large.own_cpu / small.own_cpu
        print("    {:.1f}× the time; {:.1f}× the CPU time outside the kernel".format(*ratios), flush=True)
