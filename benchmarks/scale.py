"""A whole chip that does not repeat at tile scale: against a tenth of it, and on one thread against two."""

from pathlib import Path

from benchmarks import layouts, process

JOBS = ("area", "components")


def scale(job: str, shapes: int, runs: int) -> bool:
    """Prints the figures of whole processes; returns whether one thread and two give the same answer."""
    print(f"\n{job}: standard cells in random order", flush=True)
    setups = [(shapes // 10, 2), (shapes, 2), (shapes, 1)]
    commands = [
        process.maskarea(job, layouts.generated(layouts.standard_cells, size), "--threads", threads)
        for size, threads in setups
    ]
    rounds = [[process.run(command) for command in commands] for _ in range(runs)]
    tenth, whole, one_thread = results = [process.median(same) for same in zip(*rounds, strict=True)]
    for (size, threads), run in zip(setups, results, strict=True):
        print(f"  {size:>12,} shapes, --threads {threads}{run.seconds:9.3f} s{run.peak_mb:8.0f} MB")
    print(f"  {whole.seconds / tenth.seconds:.1f}× the time for ten times the shapes")
    print(f"  {one_thread.seconds / whole.seconds:.2f}× the speed on two threads")
    agreed = whole.answer == one_thread.answer
    print("  one thread and two agree" if agreed else "  one thread and two DISAGREE", flush=True)
    return agreed


def second_thread(job: str, layout: Path, runs: int) -> bool:
    """As `scale`, with the time of the same command on ten rectangles taken off as start-up."""
    setups = [(layouts.generated(layouts.random_rectangles, 10), 1), (layout, 1), (layout, 2)]
    commands = [process.maskarea(job, file, "--threads", threads) for file, threads in setups]
    process.run(commands[-1])  # brings the file into the page cache
    rounds = [[process.run(command) for command in commands] for _ in range(runs)]
    start, one, two = (process.median(same) for same in zip(*rounds, strict=True))
    print(f"\n{job}: {layout.name}")
    for name, run in ("start-up", start), ("one thread", one), ("two threads", two):
        print(f"  {name:<14}{run.seconds:9.3f} s{run.peak_mb:8.0f} MB")
    print(f"  {(one.seconds - start.seconds) / (two.seconds - start.seconds):.2f}× the speed on two threads")
    print("  one thread and two agree" if one.answer == two.answer else "  one thread and two DISAGREE", flush=True)
    return one.answer == two.answer
