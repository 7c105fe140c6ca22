"""Times the whole default `check --block` beside a process's official deck, in CPU seconds."""

import shlex
import shutil
from pathlib import Path
from typing import NamedTuple

import maskarea
from benchmarks import cache, process
from benchmarks.compare import Settings
from benchmarks.lvs import netlist_of
from maskarea.tech.stack import fitting_preset


class Peer(NamedTuple):
    """The deck itself, or else a layout whose flat count of pieces the deck is known to take so many times."""

    command: str  # with {layout} for the file
    yardstick: Path | None
    yardsticks: float


def peer_seconds(layout: Path, peer: Peer) -> tuple[str, float]:
    if peer.command:
        program, *words = (word.replace("{layout}", str(layout.resolve())) for word in shlex.split(peer.command))
        return "the deck", process.run([shutil.which(program) or program, *words], prints_json=False).cpu_seconds
    assert peer.yardstick
    yardstick = process.run(process.klayout("components", "flat", 1, "", cache.unzipped(peer.yardstick))).cpu_seconds
    return f"the deck, an ESTIMATE of {peer.yardsticks:g} × {yardstick:.1f} s", peer.yardsticks * yardstick


def deck(original: Path, tech: str, peer: Peer, settings: Settings) -> None:
    """The deck runs once, between our runs."""
    print(f"\ndeck: {original.name}", flush=True)
    layout = cache.unzipped(original)
    tech = tech or getattr(fitting_preset(maskarea.read(layout)), "name", "")
    if not (tech and (peer.command or (peer.yardstick and peer.yardsticks))):
        print("  The job needs a preset, and --deck or else --yardstick with --yardsticks.")
        return
    check = ["check", layout, "--tech", tech, "--block", "--threads", settings.threads]
    commands = {"check": process.maskarea(*check)}
    if netlist := netlist_of(original):
        commands["with its netlist"] = process.maskarea(*check, "--netlist", cache.unzipped(netlist))
    rounds = []
    for number in range(settings.runs):
        rounds.append([process.run(command, exits=(0, 1)) for command in commands.values()])
        if number == (settings.runs - 1) // 2:
            name, seconds = peer_seconds(layout, peer)
    print(f"  {seconds:7.2f} s of CPU for {name}")
    for name, run in zip(commands, map(process.median, zip(*rounds, strict=True)), strict=True):
        ran = [rule for rule in run.answer["rules"] if rule["status"] in ("passed", "failed")]
        print(
            f"  {run.cpu_seconds:7.2f} s of CPU for {name}: {seconds / run.cpu_seconds:.1f}×, in {run.seconds:.2f} s "
            f"and {run.peak_mb:.0f} MB; {sum(not rule['passed'] for rule in ran)} of {len(ran)} rules fail",
            flush=True,
        )
