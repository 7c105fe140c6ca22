"""Times `trace` across a planted supply short, beside `nets` on the same file."""

import json
from pathlib import Path

import maskarea
from benchmarks import cache, process
from benchmarks.compare import Settings
from benchmarks.rules import metal_stack
from maskarea.tech.stack import fitting_preset

SUPPLIES = ("VPWR", "VGND")
EXAMPLE = cache.ROOT / "examples" / "chip.gds"


def with_bridge(layout: Path, cell: str) -> tuple[Path, list[int]]:
    """The copy, and the bridge's box. That is empty if there is no place for one."""
    name = f"bridged{cell.encode().hex()[:100]}-{layout.name}"

    def plant(note: Path) -> None:
        planted = process.run(process.klayout("bridge", cell, layout, note.with_name(name), *SUPPLIES))
        note.write_text(json.dumps(planted.answer["bbox"]))

    note = cache.cached(f"{name}.json", [layout, process.HERE / "peer" / "bridge.py"], plant)
    return note.with_name(name), json.loads(note.read_text())


def trace(layout: Path, settings: Settings) -> bool:
    """Prints the figures of whole processes; returns False if the bridge is not the first suspect."""
    print(f"\ntrace: {layout.name}, with a bridge from {' to '.join(SUPPLIES)}", flush=True)
    tech = fitting_preset(maskarea.read(layout))
    copy, bridge = with_bridge(layout, settings.cell)
    if not (tech and bridge):
        print("  The job does not suit this layout.")
        return True
    metals = ",".join(metal_stack(tech))
    shared = ["--tech", tech.name, "--threads", settings.threads, *(["--cell", settings.cell] if settings.cell else [])]
    found = True
    for name, stack in {"metal stack": ["--stack", metals], "whole stack": []}.items():
        commands = [process.maskarea(*job, *shared, *stack) for job in (("nets", copy), ("trace", copy, *SUPPLIES))]
        rounds = [[process.run(command) for command in commands] for _ in range(settings.runs)]
        nets, traced = (process.median(same) for same in zip(*rounds, strict=True))
        for job, run in {"nets": nets, "trace": traced}.items():
            print(f"  {name}, {job:<6}{run.seconds:9.3f} s{run.peak_mb:8.0f} MB")
        is_first = [shape["bbox"] for shape in traced.answer["suspects"][:1]] == [bridge]
        verdict = "the bridge is the first suspect" if is_first else "the bridge is NOT the first suspect"
        print(f"  {traced.seconds / nets.seconds:.2f}× the time of nets; {verdict}", flush=True)
        found &= is_first
    return found
