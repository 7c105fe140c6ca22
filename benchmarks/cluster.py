"""One-thread Dask workers on loopback beside local threads: the time, and each process's CPU time and memory."""

import os
import shlex
from pathlib import Path

from benchmarks import layouts, process
from benchmarks.dask_processes import dask_processes

WORKERS = (2, 4, 8)
SMALL_SHAPES = 100_000  # shows the fixed cost
GATE_SHAPES_ONE_IN = 50
CHECK = ("check", "--tech", "sky130", "--block")


def cpu_seconds(pid: int) -> float:
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def peak_mb(pid: int) -> float:
    return int(Path(f"/proc/{pid}/status").read_text().partition("VmHWM:")[2].split()[0]) * 1024 / 1e6


def run_with_cpu(command: process.Command) -> tuple[process.Run, float]:
    before, run, after = os.times(), process.run(command, exits=(0, 1)), os.times()
    return run, after.children_user + after.children_system - before.children_user - before.children_system


def on_workers(job: process.Command, layout: Path, count: int, runs: int) -> process.Run:
    """Start-up is what the client and the scheduler spend on a small layout. The CPU times are means."""
    from distributed import Client

    small = layouts.generated(layouts.flat_gates, SMALL_SHAPES)
    with dask_processes(count) as processes:
        with Client(processes.address) as client:
            client.wait_for_workers(count)
        pids, remote = [each.pid for each in processes.started], ("--scheduler", processes.address)

        def measured(path: Path) -> tuple[process.Run, float, float, float]:
            before = list(map(cpu_seconds, pids))
            run, own = run_with_cpu(process.maskarea(*job, path, *remote))
            scheduler, *workers = (cpu_seconds(pid) - start for pid, start in zip(pids, before, strict=True))
            return run, own, scheduler, sum(workers)

        measured(small)  # the workers import maskarea
        fixed, fixed_client, fixed_scheduler, _ = measured(small)
        rounds = [measured(layout) for _ in range(runs)]
        scheduler_mb, *workers_mb = map(peak_mb, pids)
    run = process.median([each[0] for each in rounds])
    own, scheduler, workers = (sum(each) / runs for each in list(zip(*rounds, strict=True))[1:])
    unshared = own + scheduler - fixed_client - fixed_scheduler
    print(
        f"  {count} workers: {run.seconds:.2f} s, of which start-up {fixed.seconds:.2f} s. "
        f"Peak MB: client {run.peak_mb:.0f}, scheduler {scheduler_mb:.0f}, largest worker {max(workers_mb):.0f}. "
        f"CPU s: client {own:.2f}, scheduler {scheduler:.2f}, workers {workers:.2f}; "
        f"not shared out, without start-up: {unshared:.2f} = {unshared / (unshared + workers):.1%}",
        flush=True,
    )
    return run


def compare(job: process.Command, layout: Path, counts: tuple[int, ...], runs: int) -> bool:
    print(f"\n{shlex.join(map(str, job))}: {layout.name} on a cluster", flush=True)
    rounds = [run_with_cpu(process.maskarea(*job, layout, "--threads", 2)) for _ in range(runs)]
    local, cpu = process.median([run for run, _ in rounds]), sum(cpu for _, cpu in rounds) / runs
    print(f"  2 local threads: {local.seconds:.2f} s, {local.peak_mb:.0f} MB, {cpu:.2f} s of CPU", flush=True)
    answers = [on_workers(job, layout, count, runs).answer for count in counts]
    agreed = all(answer == local.answer for answer in answers)
    print("  they agree" if agreed else "  they DISAGREE", flush=True)
    return agreed


def check(layout: Path, runs: int) -> bool:
    """Of a sky130 block."""
    return compare(CHECK, layout, (4,), runs)


def cluster(jobs: list[str], shapes: int, runs: int) -> bool:
    """Prints the figures for flat and placed layouts, and for a flat `check`, on Linux; returns whether all agree."""
    files = layouts.generated(layouts.random_rectangles, shapes // 5), layouts.generated(layouts.standard_cells, shapes)
    verdicts = [compare([job], layout, WORKERS, runs) for job in jobs for layout in files]
    gates = layouts.generated(layouts.flat_gates, shapes // GATE_SHAPES_ONE_IN)
    return all([*verdicts, check(gates, runs)])
