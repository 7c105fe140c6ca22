"""The chip of the scale suite on two one-thread Dask workers, beside two local threads."""

from benchmarks import layouts, process
from benchmarks.dask_processes import dask_processes

SMALL_SHAPES = 1000


def cluster(jobs: list[str], shapes: int, runs: int) -> bool:
    """Prints the times of whole processes on a cluster that is up already; returns whether the answers agree."""
    from distributed import Client

    agreed = True
    small, chip = (layouts.generated(layouts.standard_cells, size) for size in (SMALL_SHAPES, shapes))
    with dask_processes(2) as processes:
        with Client(processes.address) as client:
            client.wait_for_workers(2)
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
                print(f"  {name:<28}{run.seconds:9.3f} s{run.peak_mb:8.0f} MB in the command's own process")
            print(f"  {workers.seconds / threads.seconds:.2f}× the time of two threads (target: at most 1.5×)")
            print("  they agree" if workers.answer == threads.answer else "  they DISAGREE", flush=True)
            agreed &= workers.answer == threads.answer
    return agreed
