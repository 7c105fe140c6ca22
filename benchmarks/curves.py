"""Times pieces, export and differences of curved layouts beside KLayout, and how pieces follow size and threads."""

import tempfile
from dataclasses import replace
from pathlib import Path

from benchmarks import compare, curved_layouts, process
from benchmarks.jobs import JOBS

GROUND_PLANE = "99/0 - 2/0 - 3/0"


def pieces(settings: compare.Settings) -> bool:
    """Returns False if KLayout contradicts an answer."""
    layouts = map(curved_layouts.generated, curved_layouts.LAYOUTS)
    agreed = [compare.compare(JOBS["components"], layout, settings) for layout in layouts]
    return all(agreed)


def export(make, masks: list[str], settings: compare.Settings) -> bool:
    """`area --out`, of all layers if no masks are given. KLayout's tiles cannot merge pieces across their seams."""
    with tempfile.TemporaryDirectory() as folder:
        ours = ["--out", f"{folder}/ours.gds", *(f"--layer={mask}" for mask in masks)]
        job = replace(JOBS["area"], name="export", command="area", modes=("deep", "flat"))
        job = replace(job, arguments=lambda layout: (ours, [f"{folder}/theirs.gds", *masks]))
        return compare.compare(job, curved_layouts.generated(make), settings)


def twin_diff(make, masks: list[str], settings: compare.Settings) -> bool:
    twin = curved_layouts.generated(make, revised=True)
    job = replace(JOBS["diff"], inputs=lambda layout, cell: [layout, twin])
    if masks:
        job = replace(job, name="mask_diff", command="diff", arguments=lambda layout: (["--layer", *masks], masks))
    return compare.compare(job, curved_layouts.generated(make), settings)


def outputs(settings: compare.Settings) -> bool:
    subjects = (curved_layouts.photonic, []), (curved_layouts.ground, [GROUND_PLANE])
    agreed = [job(make, masks, settings) for job in (export, twin_diff) for make, masks in subjects]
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
