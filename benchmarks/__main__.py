"""The command behind `make bench`."""

import os
import platform
import sys
from importlib.metadata import version
from pathlib import Path

import click

from benchmarks import (
    cache,
    cluster,
    compare,
    curves,
    deck,
    devices,
    editing,
    fill,
    growth,
    layouts,
    location,
    lvs,
    reading,
    scale,
    shorts,
)
from benchmarks.jobs import JOBS, MODES
from benchmarks.process import BenchmarkError
from maskarea import MaskareaError

SUITES = ("cluster", "compare", "curves", "edits", "growth", "location", "queries", "reading", "scale", "threads")
ALL_JOBS = (*JOBS, "trace", "fill", "lvs", "devices", "deck")
GENERATED = ((layouts.standard_cells, 1_000_000), (layouts.memory, 1_000_000), (layouts.random_rectangles, 300_000))
EDITED = layouts.standard_cells, 3_000_000
POSITIVE = click.IntRange(min=1)


@click.command(context_settings={"show_default": True})
@click.argument("files", nargs=-1, type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option("--suite", "suites", multiple=True, type=click.Choice(SUITES), help="Default: all; with FILES, compare.")
@click.option("--job", "jobs", multiple=True, type=click.Choice(ALL_JOBS), default=ALL_JOBS)
@click.option("--mode", "modes", multiple=True, type=click.Choice([*MODES, "none"]), default=MODES, help="KLayout's.")
@click.option("--runs", type=POSITIVE, default=compare.Settings.runs, help="Runs to take the median of.")
@click.option("--limit", type=click.FloatRange(min=0), default=compare.Settings.limit, help="Seconds for KLayout.")
@click.option("--threads", type=POSITIVE, default=compare.Settings.threads, help="For both sides of a comparison.")
@click.option("--cell", default="", help="The cell to compare on, if not the top cell.")
@click.option("--spice", multiple=True, type=click.Path(exists=True, path_type=Path), help="For the job devices.")
@click.option("--tech", default="", help="For the jobs devices and deck, if not the preset that fits.")
@click.option("--deck", "deck_command", default="", help="For the job deck: its command line, with {layout} in it.")
@click.option(
    "--yardstick", type=click.Path(exists=True, path_type=Path), help="Without --deck: the layout sky130_cpu."
)
@click.option("--yardsticks", type=click.FloatRange(min=0), default=0, help="How many of those the deck takes.")
@click.option("--layer", default="67/20", help="The layer for the edits and queries suites.")
@click.option("--shapes", type=click.IntRange(min=1000), default=100_000_000, help="Size of the scale suite's chip.")
def main(
    files: tuple[Path, ...],
    suites: tuple[str, ...],
    jobs: tuple[str, ...],
    modes: tuple[str, ...],
    runs: int,
    limit: float,
    threads: int,
    cell: str,
    spice: tuple[Path, ...],
    tech: str,
    deck_command: str,
    yardstick: Path | None,
    yardsticks: float,
    layer: str,
    shapes: int,
) -> None:
    """Times maskarea on GDSII or OASIS FILES, or on generated layouts. Exits 1 if an answer is contradicted.

    Example: make bench ARGS="chip.gds.gz --job area --mode tiled --mode deep"
    """
    suites = suites or (("compare",) if files else SUITES)
    print(f"{platform.machine()}, {os.cpu_count()} CPUs, Python {platform.python_version()}, ", end="")
    print(f"KLayout {version('klayout')}; times are the median of {runs}")
    agreed = True
    try:
        settings = compare.Settings(modes, runs, limit, threads, cell)
        if "compare" in suites:
            for layout in map(cache.unzipped, files) if files else (layouts.generated(*one) for one in GENERATED):
                for job in jobs:
                    if job in JOBS:
                        agreed &= compare.compare(JOBS[job], layout, settings)
            if "trace" in jobs:
                for layout in map(cache.unzipped, files or [shorts.EXAMPLE]):
                    agreed &= shorts.trace(layout, settings)
            if "fill" in jobs:
                for layout in map(cache.unzipped, files or [shorts.EXAMPLE]):
                    agreed &= fill.fill(layout, settings)
            if "lvs" in jobs:
                for layout in files or [lvs.example()]:
                    agreed &= lvs.lvs(layout, settings)
            for layout in files if "devices" in jobs else ():
                agreed &= devices.devices(layout, spice, tech, settings)
            for layout in files if "deck" in jobs else ():
                deck.deck(layout, tech, deck.Peer(deck_command, yardstick, yardsticks), settings)
        if {"edits", "queries"} & set(suites):
            for layout in map(cache.unzipped, files) if files else [layouts.generated(*EDITED)]:
                subject = editing.Subject(layout, layer, cell)
                if "edits" in suites:
                    agreed &= editing.edits(subject, settings)
                if "queries" in suites:
                    agreed &= editing.queries(subject, runs)
        if "curves" in suites:
            agreed &= curves.pieces(settings) & curves.outputs(settings)
            curves.scaling(runs)
        if "growth" in suites:
            growth.growth(jobs, runs)
        if "location" in suites:
            agreed &= location.suite(settings)
        if "reading" in suites:
            reading.reading(runs)
        if "scale" in suites:
            for job in jobs:
                if job in scale.JOBS:
                    agreed &= scale.scale(job, shapes, runs)
        if "threads" in suites:
            for file in files or [layouts.generated(layouts.random_rectangles, shapes // 5)]:
                for job in (job for job in jobs if job in scale.JOBS):
                    agreed &= scale.second_thread(job, cache.unzipped(file), runs)
        if "cluster" in suites and files:
            for file in files:
                agreed &= cluster.check(cache.unzipped(file), runs)
        elif "cluster" in suites and (chosen := [job for job in jobs if job in scale.JOBS]):
            agreed &= cluster.cluster(chosen, shapes, runs)
    except (BenchmarkError, MaskareaError) as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
    sys.exit(0 if agreed else 1)


if __name__ == "__main__":
    main(prog_name="python -m benchmarks")
