"""Times `lvs` down to the devices: beside the level of cells, or for a schematic, flat and ten times as large too."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import maskarea
from benchmarks import cache, process
from benchmarks.compare import Settings
from benchmarks.lvs import COPIES, netlist_of, variant
from maskarea.formats.netlists.read import read_design
from maskarea.tech.lookup import as_technology
from maskarea.tech.stack import fitting_preset


def placed_netlist(spice: Sequence[Path], top: str, is_supply: Callable[[str], object]) -> Iterator[str]:
    """A subcircuit for the variant `placed`."""
    ports = list(read_design(spice).top(top).ports)
    nets = [[port if is_supply(port) else f"{port}_{copy}" for port in ports] for copy in range(COPIES)]
    yield f"* {COPIES} copies\n.subckt copies {' '.join(dict.fromkeys(net for own in nets for net in own))}\n"
    yield from (f"X{copy} {' '.join(own)} {top}\n" for copy, own in enumerate(nets))
    yield ".ends\n"


def devices(original: Path, spice: Sequence[Path], tech: str, settings: Settings) -> bool:
    """`spice` is the schematic, or the library of the Verilog beside the layout. False if a run does not match."""
    print(f"\ndevices: {original.name}", flush=True)
    layout, verilog = cache.unzipped(original), netlist_of(original)
    source, spice = maskarea.read(layout), list(map(cache.unzipped, spice))
    if not (spice and (process_of := as_technology(tech) if tech else fitting_preset(source))):
        print("  The job does not suit this layout: it needs a preset, and --spice.")
        return True
    top, is_supply = settings.cell or source.top_cells[0], process_of.supplies.kind
    if verilog:
        cells = [layout, cache.unzipped(verilog), "--cell", top]
        cases = {"cells": cells, "devices": [*cells, *spice]}
    else:
        supplies = [port for port in read_design(spice).top(top).ports if is_supply(port)]
        copies = cache.cached(
            f"copies-{spice[0].name}",
            [*spice, Path(__file__)],
            lambda path: path.write_text("".join(placed_netlist(spice, top, is_supply))),
        )
        placed = variant(layout, settings.cell, "placed", str(COPIES), *supplies)
        netlist = [*spice, copies, *(f"--must-connect={each}" for each in supplies)]
        cases = {
            "devices": [layout, *spice, "--cell", top],
            f"{COPIES} copies": [placed, *netlist, "--cell", "copies"],
            "flat": [variant(layout, settings.cell, "flat"), *spice, "--cell", top],
            f"{COPIES} copies, flat": [variant(placed, "copies", "flat"), *netlist, "--cell", "copies"],
        }
    shared = ["--tech", process_of.name, "--threads", settings.threads]
    commands = [process.maskarea("lvs", *words, *shared) for words in cases.values()]
    rounds = [[process.run(command, exits=(0, 1)) for command in commands] for _ in range(settings.runs)]
    runs = [process.median(same) for same in zip(*rounds, strict=True)]
    for at, (name, run) in enumerate(zip(cases, runs, strict=True)):
        ratio = f"{run.seconds / runs[at - 1].seconds:.2f}× the time, " * (at % 2)
        verdict = "matches" if run.answer["matched"] else f"{run.answer['finding_count']} findings"
        figures = f"{run.seconds:7.3f} s{run.cpu_seconds:7.2f} s of CPU{run.peak_mb:8.0f} MB"
        print(f"  {name:<16}{figures}  {ratio}{run.answer['device_count']:,} devices, {verdict}", flush=True)
    return all(run.answer["matched"] for run in runs)
