"""A layout of which a part is unknown is refused by every command and function, unless that is allowed."""

import gzip
import io
from pathlib import Path

import gdstk
import pytest
from support.box_files import write_cells

import maskarea
from maskarea.cli.main import main

BOX = {"68/20": [(0, 0, 1000, 1000)]}
COMMANDS = [
    *("area", "cells", "components", "info", "overlaps", "density", "init", "locate --point 0.5,0.5"),
    *("query --point 0.5,0.5", "nets --tech sky130", "diff whole.gds", "edit edits.csv", "check --config rule.toml"),
    "lvs whole.gds --tech sky130",
]


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    whole = Path(write_cells("whole.gds", {"TOP": BOX})).read_bytes()
    write_cells("undefined.gds", {"TOP": {**BOX, "places": ["GHOST"]}})
    ghost = Path(write_cells("ghost.gds", {"GHOST": {"68/20": [(0, 0, 2000, 1000)]}})).read_bytes()
    Path("joined.gds").write_bytes(whole + bytes(700) + ghost)
    Path("padded.gds").write_bytes(whole + bytes(700))
    Path("joined.gds.gz").write_bytes(gzip.compress(whole) + gzip.compress(ghost))
    gdstk.read_gds("whole.gds").write_oas("whole.oas")
    Path("joined.oas").write_bytes(2 * Path("whole.oas").read_bytes())
    Path("edits.csv").write_text("add,0,0,1,2\n")
    Path("rule.toml").write_text('rule = [{kind = "area", layer = "68/20", max = 9}]')


@pytest.mark.parametrize("command", COMMANDS)
@pytest.mark.parametrize(("file", "cause"), [("undefined.gds", "GHOST"), ("joined.gds", "ENDLIB")])
def test_commands(capsys, command, file, cause):
    name, *rest = command.split()
    assert main((name, file, *rest)) == 2
    error = capsys.readouterr().err
    assert cause in error
    assert "--allow-missing" in error
    main((name, file, *rest, "--allow-missing"))
    assert "--allow-missing" not in capsys.readouterr().err


@pytest.mark.parametrize("file", ["undefined.gds", "joined.gds", "joined.gds.gz", "joined.oas"])
def test_functions(file):
    for function in (maskarea.area, maskarea.components, maskarea.info, maskarea.overlaps, maskarea.Mask.from_layout):
        with pytest.raises(maskarea.RequestError, match="allow_missing=True"):
            function(file, *(["68/20"] if function == maskarea.Mask.from_layout else []))
    result = maskarea.area(maskarea.read(file, allow_missing=True))
    assert (result.layers["68/20"].area_um2, len(result.warnings)) == (1, 1)


def test_one_call_allows_nothing_to_the_next():
    layout = maskarea.read(io.BytesIO(Path("undefined.gds").read_bytes()))
    assert not maskarea.diff(layout, "whole.gds", allow_missing=True).differs
    with pytest.raises(maskarea.RequestError, match="GHOST"):
        maskarea.area(layout)


def test_padding_and_supplied_cells_are_fine():
    assert maskarea.area("padded.gds").warnings == ()
    assert maskarea.area(maskarea.read("undefined.gds", libs=["ghost.gds"])).layers["68/20"].area_um2 == 2


def test_a_library_that_goes_on_after_its_end():
    with pytest.raises(maskarea.RequestError, match=r"in joined\.gds, data follows"):
        maskarea.area(maskarea.read("undefined.gds", libs=["ghost.gds", "joined.gds"]))


def test_a_cell_in_memory():
    cell = gdstk.Cell("TOP").add(gdstk.rectangle((0, 0), (1, 1)), gdstk.Reference("GHOST"))
    with pytest.raises(maskarea.RequestError, match="GHOST"):
        maskarea.area(cell)
    assert maskarea.area(maskarea.read(cell, allow_missing=True)).layers["0/0"].area_um2 == 1


@pytest.mark.parametrize("golden", ["undefined.gds", "joined.gds"])
def test_a_golden_layout(golden):
    Path("same.toml").write_text(f'rule = [{{kind = "unchanged", golden = "{golden}"}}]')
    assert not maskarea.check("whole.gds", config="same.toml").passed
    assert maskarea.check("whole.gds", config="same.toml", allow_missing=True).passed
