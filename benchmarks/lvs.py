"""Times `lvs` beside KLayout's extraction of the metals, and then with faults, without names and ten times as large."""

from collections.abc import Iterator
from pathlib import Path

import maskarea
from benchmarks import cache, process
from benchmarks.compare import Settings, ratios
from benchmarks.rules import nets_arguments
from benchmarks.shorts import EXAMPLE
from maskarea.circuit.flatten import ModuleTree
from maskarea.formats.netlists.read import read_design
from maskarea.tech.stack import fitting_preset

COPIES = 10
MODES = ("deep", "flat")


def netlist_of(layout: Path) -> Path | None:
    """NAME.v or NAME.v.gz beside NAME.gds."""
    stem = layout.name.removesuffix(".gz").rpartition(".")[0]
    return next((path for suffix in (".v", ".v.gz") if (path := layout.with_name(stem + suffix)).exists()), None)


def variant(layout: Path, cell: str, *arguments: str) -> Path:
    def write(copy: Path) -> None:
        process.run(process.klayout("variants", cell, layout, copy, *arguments))

    name = f"{arguments[0]}{cell.encode().hex()[:100]}-{layout.name}"
    return cache.cached(name, [layout, process.HERE / "peer" / "variants.py"], write)


def example() -> Path:
    """The example chip and its netlist without the ROM, which is bare transistors."""
    layout = variant(EXAMPLE, "", "without", "rom_pair")
    lines = EXAMPLE.with_suffix(".v").read_text().splitlines(keepends=True)
    layout.with_suffix(".v").write_text("".join(line for line in lines if not line.startswith("  rom ")))
    return layout


def copied_netlist(netlist: Path, top: str) -> Iterator[str]:
    """One flat module for the variant `copies`."""
    modules = read_design([netlist])
    flat = ModuleTree(modules, modules.top(top)).flattened()

    def name(text: str, copy: int) -> str:
        return f"{text}_{copy}" if text.isidentifier() else f"\\{text}_{copy} "

    ports = [name(port, copy) for copy in range(COPIES) for port in flat.ports]
    yield f"module {flat.top} ({', '.join(ports)});\n"
    yield from (f" inout {port};\n" for port in ports)
    for copy in range(COPIES):
        names, nets = [name(text, copy) for text in flat.net_names] + [""], iter(flat.pin_nets)
        yield from (f" wire {names[net]};\n" for net in sorted(set(flat.pin_nets) - {-1, *flat.ports.values()}))
        for instance, kind in zip(flat.instance_names, map(flat.kinds.__getitem__, flat.instance_kinds), strict=True):
            pins = ",\n    ".join(f".{pin}({names[next(nets)]})" for pin in kind.pins)
            yield f" {kind.cell} {name(instance, copy)} ({pins});\n"
        yield from (
            f" assign {name(port, copy)} = {names[net]};\n"
            for port, net in flat.ports.items()
            if flat.net_names[net] != port
        )
    yield "endmodule\n"


def lvs(original: Path, settings: Settings) -> bool:
    """Prints the figures of whole processes; returns False if a verdict is wrong."""
    print(f"\nlvs: {original.name}", flush=True)
    layout, netlist = cache.unzipped(original), netlist_of(original)
    source, stack = maskarea.read(layout), nets_arguments(layout)
    if not (netlist and stack and (tech := fitting_preset(source))):
        print("  The job does not suit this layout: it needs a preset, and a netlist of the same name beside it.")
        return True
    netlist, top, layers = cache.unzipped(netlist), settings.cell or source.top_cells[0], stack[1]

    def write_copies(path: Path) -> None:
        with path.open("w") as file:
            file.writelines(copied_netlist(netlist, top))

    metal = min(4, 2 * (len(layers) // 2 - 1))  # the third, which has signals and no rails
    cases = {
        "maskarea": (layout, netlist),
        "with 24 faults": (variant(layout, settings.cell, "faults", *layers[metal : metal + 2]), netlist),
        "without names": (variant(layout, settings.cell, "nameless"), netlist),
        f"{COPIES} copies": (
            variant(layout, settings.cell, "copies", str(COPIES)),
            cache.cached(f"copies-{netlist.name}", [netlist, Path(__file__)], write_copies),
        ),
    }
    shared = ["--tech", tech.name, "--threads", settings.threads, "--cell", top]
    commands = [process.maskarea("lvs", *files, *shared) for files in cases.values()]
    process.run(commands[0], exits=(0, 1))  # brings the files into the page cache, for both sides
    rounds = [[process.run(command, exits=(0, 1)) for command in commands] for _ in range(settings.runs)]
    runs = dict(zip(cases, (process.median(same) for same in zip(*rounds, strict=True)), strict=True))
    ours, is_right = runs["maskarea"], True
    for name, run in runs.items():
        is_right &= run.answer["matched"] == ("faults" not in name)
        verdict = "matches" if run.answer["matched"] else f"{run.answer['finding_count']} findings"
        remark = (
            f"{run.answer['instance_count']:,} instances"
            if run is ours
            else f"{run.seconds / ours.seconds:.2f}× the time"
        )
        print(f"  {name:<16}{run.seconds:7.3f} s{run.peak_mb:8.0f} MB  {remark}, {verdict}", flush=True)
    peers = {}
    for mode in (mode for mode in MODES if mode in settings.modes):
        command = process.klayout("nets", mode, settings.threads, settings.cell, layout, *layers)
        peers[mode] = run = process.run(command, limit=settings.limit)
        remark = "cut off at the time limit" if run.cut_off else "to extract the metals alone"
        print(f"  {f'KLayout {mode}':<16}{run.seconds:7.3f} s{run.peak_mb:8.0f} MB  {remark}", flush=True)
    if peers:
        print(f"  {ratios(ours, peers)}", flush=True)
    return is_right
