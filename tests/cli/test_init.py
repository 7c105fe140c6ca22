"""What `init` finds in a project's folder."""

import tomllib
from pathlib import Path

import gdstk
import pytest
from support.box_files import write_boxes
from support.tiles import TOP, Tile

GATES = f"module {TOP}(a);\n inv u1 (.A(a));\nendmodule\n"
SCHEMATIC = f".subckt {TOP} a\nR1 a 0 1k\n.ends\n"


def settings(run, *arguments):
    assert run("init", "--force", *arguments).status == 0
    return tomllib.loads(Path("maskarea.toml").read_text())


def put(path, text):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text(text)


def project(folder, preset="tinytapeout-sky130"):
    tile = Tile(preset)
    tile.more_cells = [gdstk.Cell("inv")]
    tile.shapes["gate"] = gdstk.Reference(tile.more_cells[0])
    Path("chip.gds").unlink()
    Path(folder).mkdir(parents=True)
    return tile.write(Path(folder))


@pytest.mark.parametrize(
    ("preset", "folder", "netlist", "lef"),
    [
        ("tinytapeout-sky130", "tt_submission", f"tt_submission/{TOP}.v", f"tt_submission/{TOP}.lef"),
        ("tinytapeout-ihp", "gds", f"verilog/gl/{TOP}.v", f"lef/{TOP}.lef"),
        ("tinytapeout-gf180", "runs/1/final/gds", f"runs/1/final/pnl/{TOP}.pnl.v", f"runs/1/final/lef/{TOP}.lef"),
    ],
)
def test_the_folders_of_the_usual_flows(run, preset, folder, netlist, lef):
    _, written = project(folder, preset)
    text = written.read_text()
    written.unlink()
    put(lef, text), put(netlist, GATES), put(f"runs/1/final/nl/{TOP}.nl.v", GATES)
    found = {"layout": f"{folder}/{TOP}.gds", "tech": preset, "netlist": netlist, "lef": lef, "block": True}
    assert settings(run) == {"format": 1, **found}


@pytest.mark.parametrize(
    ("name", "text", "is_taken"),
    [
        (f"gds/{TOP}.v", f"module {TOP}(input a, output b);\n assign b = ~a;\nendmodule", False),
        (f"gds/{TOP}.v", GATES.replace(TOP, f"{TOP}_2"), False),
        (f"xschem/{TOP}.spice", SCHEMATIC, True),
        (f"gds/{TOP}.spice", f"* NGSPICE file created from {TOP}.ext - technology: sky130A\n{SCHEMATIC}", False),
    ],
)
def test_rtl_and_extractions_are_no_netlist(run, name, text, is_taken):
    project("gds")
    put(name, text)
    assert settings(run).get("netlist") == (name if is_taken else None)


def test_its_own_extraction_is_no_netlist(run):
    layout, _ = project("gds")
    run("extract", str(layout), "--tech", "sky130", "--out", f"gds/{TOP}.spice")
    assert f".subckt {TOP}" in Path(f"gds/{TOP}.spice").read_text().lower()
    assert "netlist" not in settings(run)


@pytest.mark.parametrize(
    ("more", "size", "options", "tech", "block"),
    [
        ((), 100, (), "gf180mcu", True),
        ((), 100, ("--no-block",), "gf180mcu", False),
        (("37/0",), 100, (), "gf180mcu", False),
        (("37/0",), 100, ("--block",), "gf180mcu", True),
        (("167/5",), 100, ("--block",), "gf180mcu", False),
        (("167/5",), 1_936_000, (), "wafer-space", False),
    ],
)
def test_a_block_is_told_from_a_die(run, more, size, options, tech, block):
    write_boxes("chip.gds", {key: [(0, 0, size, 2_531_000)] for key in ("34/0", "35/0", "36/0", "22/0", *more)})
    assert [settings(run, *options)[key] for key in ("tech", "block")] == [tech, block]


def test_a_photonic_layout(run):
    write_boxes("chip.gds", {key: [(0, 0, 9, 9)] for key in ("1/0", "1/10", "10/0", "68/0", "81/0", "99/0")})
    assert settings(run)["tech"] == "siepic-ebeam"


def test_a_folder_needs_just_one_layout(run):
    write_boxes("other.gds", {"1/0": [(0, 0, 9, 9)]})
    Path("empty").mkdir()
    assert "several layouts: chip.gds, other.gds" in run("init").err
    assert "has no layout" in run("init", "empty").err
