"""Times `fill` on a die whose own fill is stripped, beside `density` of the filled die. KLayout checks the result."""

import json
from pathlib import Path

import maskarea
from benchmarks import cache, process
from benchmarks.compare import Settings
from benchmarks.rules import SNAPPED_DENSITY
from maskarea.tech.layers import LayerCatalog
from maskarea.tech.stack import fitting_preset
from maskarea.tech.technology import Technology

MOST_WINDOWS = 30  # that KLayout measures on one layer


def fill(layout: Path, settings: Settings) -> bool:
    """Prints the figures of whole processes; returns False if KLayout finds another density or a spacing fault."""
    print(f"\nfill: {layout.name}", flush=True)
    source = maskarea.read(layout)
    if not (tech := fitting_preset(source)):
        print("  The job does not suit this layout.")
        return True
    catalog = LayerCatalog(source.source, source.layers, {}, tech)
    own = [key for layer in tech.fill for key in catalog.resolve(layer.fill).keys]
    original, bare = (stripped(layout, name, keys) for name, keys in (("copy", []), ("bare", own)))
    filled = bare.with_name(f"filled-{layout.name}")
    shared = ["--tech", tech.name, "--threads", settings.threads, *(["--cell", settings.cell] if settings.cell else [])]
    commands = [
        process.maskarea("fill", bare, "--out", filled, *shared),
        process.maskarea("density", layout if own else filled, *shared),
    ]
    try:
        process.run(commands[0], exits=(0, 1))
    except process.BenchmarkError as error:  # it has no boundary, say
        print(f"  The job does not suit this layout. {str(error).splitlines()[-1]}")
        return True
    rounds = [[process.run(command, exits=(0, 1)) for command in commands] for _ in range(settings.runs)]
    filling, density = (process.median(same) for same in zip(*rounds, strict=True))
    for name, run in {"fill": filling, "density": density}.items():
        print(f"  {name:<14}{run.seconds:9.3f} s{run.peak_mb:8.0f} MB")
    added, before = (path.stat().st_size - bare.stat().st_size for path in (filled, original))
    print(f"  {filling.seconds / density.seconds:.1f}× the time of density; {added:,} bytes added", end="")
    print(f", where its own fill had {before:,}" if own else "")
    print(f"  {'all limits are met' if filling.answer['passed'] else 'some limits are missed'}", flush=True)
    faults = confirmed(filled, tech, filling.answer, settings) if settings.modes != ("none",) else None
    if faults is not None:
        print(
            "  " + "\n    ".join(["KLayout DISAGREES", *faults])
            if faults
            else "  KLayout confirms densities and spacings"
        )
    return not faults


def stripped(layout: Path, name: str, keys: list[str]) -> Path:
    def write(path: Path) -> None:
        process.run(process.klayout("strip", layout, path, *keys))

    return cache.cached(f"{name}-{layout.name}", [layout, process.HERE / "peer" / "strip.py"], write)


def confirmed(filled: Path, tech: Technology, answer: dict, settings: Settings) -> list[str]:
    """What KLayout finds wrong."""
    layout = maskarea.read(filled)
    catalog, faults = LayerCatalog(layout.source, layout.layers, {}, tech), []
    for layer in (each for each in tech.fill if answer["layers"].get(each.name, {}).get("shapes_added")):
        ours, measured = answer["layers"][layer.name], f"{layer.name}_filled"
        rows = maskarea.density(layout, cell=settings.cell or None, tech=tech, layers=measured).layers[measured]
        windows = sorted(rows.windows, key=lambda window: window.density)[:MOST_WINDOWS]
        task = {
            "measured": catalog.resolve(measured).operands,
            "fill": ours["fill_layer"],
            "metal": catalog.resolve(layer.layer).keys,
            "space": float(min(shape.space for shape in layer.shapes)),
            "clearance": float(min(shape.clearance for shape in layer.shapes)),
            "keep_out": [(catalog.resolve(name).keys, float(gap), "edges(" in name) for name, gap in layer.keep_out],
            "boxes": [rows.boundary.bbox, *(window.bbox for window in windows)],
        }
        theirs = process.run(process.klayout("fill", settings.cell, filled, json.dumps(task))).answer
        densities = zip([ours["density"], *(window.density for window in windows)], theirs["densities"], strict=True)
        faults += [f"{layer.name}: density {a} against {b}" for a, b in densities if abs(a - b) > SNAPPED_DENSITY]
        faults += [f"{layer.name}: {count} faults of {kind}" for kind, count in theirs["faults"].items() if count]
    return faults
