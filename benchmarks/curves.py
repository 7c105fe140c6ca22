"""Times the pieces of curved layouts beside KLayout, and how that time follows size and threads."""

from pathlib import Path

from benchmarks import compare, curved_layouts, process
from benchmarks.jobs import JOBS


def pieces(settings: compare.Settings) -> bool:
    """Returns False if KLayout contradicts an answer."""
    layouts = map(curved_layouts.generated, curved_layouts.LAYOUTS)
    agreed = [compare.compare(JOBS["components"], layout, settings) for layout in layouts]
    return all(agreed)


def seconds(layout: Path, threads: int, runs: int) -> float:
    command = process.maskarea("components", layout, "--threads", threads)
    process.run(command)  # brings the file into the page cache
    return process.median([process.run(command) for _ in range(runs)]).seconds


def scaling(runs: int) -> None:
    small, large = (curved_layouts.generated(curved_layouts.photonic, scale) for scale in (1, 10))
    base, one, two = seconds(small, 1, runs), seconds(large, 1, runs), seconds(large, 2, runs)
    print("\ncomponents: photonic, and the same at ten times the vertices")
    print(f"  one thread    {base:9.3f} s{one:9.3f} s  {one / base:.1f}× the time")
    print(f"  two threads   {'':11}{two:9.3f} s  {one / two:.2f}× the speed of one")
