"""Times maskarea beside each of KLayout's modes, and checks that they agree."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from benchmarks import process
from benchmarks.jobs import MODES, Answer, Job
from benchmarks.process import Run

OURS = "maskarea"


@dataclass(frozen=True)
class Settings:
    modes: Sequence[str] = MODES
    runs: int = 3
    limit: float = 120
    threads: int = 2
    cell: str = ""


def disagreements(ours: Answer, theirs: Answer, slack_of: Callable[[list[str]], Answer]) -> list[str]:
    """Each figure that differs by more than its slack. An absent figure is 0. Slack is slow, so it is asked last."""
    differing = sorted(key for key in ours | theirs if ours.get(key, 0) != theirs.get(key, 0))
    slack = slack_of(differing) if differing else {}
    return [
        f"{key}: maskarea has {ours.get(key, 0)}, KLayout {theirs.get(key, 0)}"
        for key in differing
        if abs(ours.get(key, 0) - theirs.get(key, 0)) > slack.get(key, 0)
    ]


def measure(job: Job, files: list[Path], arguments: tuple[list[str], list[str]], settings: Settings) -> dict[str, Run]:
    """The programs take turns, so that a slow spell of the machine falls on all. A mode is cut off only once."""
    cell = ["--cell", settings.cell] if settings.cell else []
    ours = process.maskarea(
        job.command or job.like or job.name, *files, *arguments[0], *cell, "--threads", settings.threads
    )
    process.run(ours, exits=job.exits)  # brings the files into the page cache, for both sides
    runs: dict[str, list[Run]] = {name: [] for name in (OURS, *job.modes) if name in (OURS, *settings.modes)}
    for _ in range(settings.runs):
        for name, done in runs.items():
            if name == OURS:
                done.append(process.run(ours, exits=job.exits))
            elif not (done and done[0].cut_off):
                theirs = process.klayout(
                    job.yardstick or job.like or job.name, name, settings.threads, settings.cell, *files, *arguments[1]
                )
                done.append(process.run(theirs, limit=settings.limit))
    return {name: process.median(done) for name, done in runs.items()}


def ratios(ours: Run, peers: dict[str, Run]) -> str:
    """Against the fastest mode and the leanest. One that was cut off can give only a bound."""
    fastest = min(peers, key=lambda mode: peers[mode].seconds)
    leanest = min(peers, key=lambda mode: peers[mode].peak_mb)
    speed, memory = peers[fastest].seconds / ours.seconds, ours.peak_mb / peers[leanest].peak_mb
    return (
        f"{'over ' if peers[fastest].cut_off else ''}{speed:.1f}× the speed of the fastest mode ({fastest}), "
        f"{'at most ' if peers[leanest].cut_off else ''}{memory:.2f}× the memory of the leanest ({leanest})"
    )


def compare(job: Job, layout: Path, settings: Settings) -> bool:
    """Prints one job's figures on one layout; returns False if KLayout answered and no mode agrees."""
    print(f"\n{job.name}: {layout.name}", flush=True)
    if (arguments := job.arguments(layout)) is None:
        print("  The job does not suit this layout.")
        return True
    peers = measure(job, job.inputs(layout, settings.cell), arguments, settings)
    ours = peers.pop(OURS)
    slack: Answer = {}

    def slack_of(layers: list[str]) -> Answer:
        if job.slack:
            slack.update(dict.fromkeys(layers, job.slack))
        if job.is_area and (unknown := [layer for layer in layers if layer not in slack]):
            slack.update(dict.fromkeys(unknown, 0))
            slack.update(process.run(process.klayout("snapping", settings.cell, layout, *unknown)).answer)
        return slack

    def row(name: str, run: Run, remark: str = "") -> None:
        print(f"  {name:<14}{run.seconds:9.3f} s{run.peak_mb:8.0f} MB  {remark}".rstrip(), flush=True)

    answer = job.answer(ours.answer)
    answered = {mode: run.answer for mode, run in peers.items() if not (run.cut_off or job.yardstick)}
    faults = {mode: disagreements(answer, theirs, slack_of) for mode, theirs in answered.items()}
    # KLayout's modes can contradict each other: deep mode counts a cell twice where it is placed twice on one spot.
    agreeing = [mode for mode in faults if not faults[mode]]
    row(OURS, ours)
    for mode, run in peers.items():
        if run.cut_off:
            remark = "cut off at the time limit: no answer to check"
        elif job.yardstick:
            remark = f"for {job.yardstick} alone"
        elif mode in agreeing:
            remark = "agrees, within its snapping" if any(slack.values()) else "agrees"
        else:
            verdict = f"differs from maskarea and from its own {agreeing[0]} mode" if agreeing else "DISAGREES"
            remark = "\n    ".join([verdict, *faults[mode]])
        row(f"KLayout {mode}", run, remark)
    if peers:
        print(f"  {ratios(ours, peers)}", flush=True)
    return bool(agreeing) or not faults
