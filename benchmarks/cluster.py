"""The chip of the scale suite on two one-thread Dask workers, beside two local threads."""

from __future__ import annotations

import time
from pathlib import Path
from typing import TYPE_CHECKING

import maskarea
from benchmarks import layouts, process
from benchmarks.dask_processes import dask_processes
from maskarea.layout._native import pack_store
from maskarea.layout.selection import select
from maskarea.tiling._native import Workspace
from maskarea.tiling.job import LayerMask, Operand, Tuning, Wants
from maskarea.tiling.run.cluster.shipment import Shipment
from maskarea.tiling.run.executor import Cells
from maskarea.tiling.run.jobs import MaskJob

if TYPE_CHECKING:
    from distributed import Client

SMALL_SHAPES = 100_000  # shows the fixed cost
INNER_TILE = (0, 0, 1, 1)  # the halves that lead to a tile whose four sides all cross shapes


def costs(client: Client, chip: Path) -> None:
    """Prints what each step of `components` costs on one thread, and what travels."""
    print(f"\nCosts on a cluster: {chip.name}", flush=True)
    start = time.perf_counter()
    cell = select(maskarea.read(chip))
    read = time.perf_counter()
    client.scatter(Shipment(packed := pack_store(cell.store)), broadcast=True, hash=False)
    print(f"  reading {chip.stat().st_size / 1e6:.0f} MB: {read - start:.2f} s")
    print(f"  sending the layout, {len(packed) / 1e6:.0f} MB, to both workers: {time.perf_counter() - read:.2f} s")

    cutting = sweeping = weight = size = 0.0
    cells, space = Cells(), Workspace()
    for layer in cell.layers.values():
        start = time.perf_counter()
        job = MaskJob(LayerMask.of(Operand(cell.store, cell.cell, (layer,))), Wants(contact="corner"))
        solver = job.make_solver(Tuning())
        task = cells.start(solver, job, space)
        known = solver.prepare(task, space)
        for half in INNER_TILE:
            if known := known or not (halves := solver.divide(task, space)):
                break
            known = solver.prepare(task := halves[half], space)
        cut = time.perf_counter()
        if not known:
            solver.solve(task, space)
        cutting, sweeping = cutting + cut - start, sweeping + time.perf_counter() - cut
        weight, size = weight + task.weight, size + len(solver.pack(task))
    print(f"  cutting down to a sixteenth, as every worker does: {cutting:.2f} s")
    print(f"  sweeping its {weight:,.0f} boxes: {sweeping:.2f} s; its summaries: {size / 1e6:.2f} MB", flush=True)


def cluster(jobs: list[str], shapes: int, runs: int) -> bool:
    """Prints the times of whole processes on a cluster that is up already; returns whether the answers agree."""
    from distributed import Client

    agreed = True
    small, chip = (layouts.generated(layouts.standard_cells, size) for size in (SMALL_SHAPES, shapes))
    with dask_processes(2) as processes:
        with Client(processes.address) as client:
            client.wait_for_workers(2)
            costs(client, chip)
            costs(client, layouts.generated(layouts.random_rectangles, shapes // 10))
        remote = ("--scheduler", processes.address)
        for job in jobs:
            print(f"\n{job}: {shapes:,} shapes on a cluster", flush=True)
            commands = {
                "two threads": process.maskarea(job, chip, "--threads", 2),
                "two workers": process.maskarea(job, chip, *remote),
                f"two workers, {SMALL_SHAPES:,} shapes": process.maskarea(job, small, *remote),
            }
            rounds = [[process.run(command) for command in commands.values()] for _ in range(runs)]
            threads, workers, _ = results = [process.median(same) for same in zip(*rounds, strict=True)]
            for name, run in zip(commands, results, strict=True):
                print(f"  {name:<30}{run.seconds:9.3f} s{run.peak_mb:8.0f} MB in the command's own process")
            print(f"  {workers.seconds / threads.seconds:.2f}× the time of two threads")
            print("  they agree" if workers.answer == threads.answer else "  they DISAGREE", flush=True)
            agreed &= workers.answer == threads.answer
    return agreed
