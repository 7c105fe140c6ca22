"""Output files are written whole or not at all, and never over an input."""

import os
import resource
import subprocess
import sys
from pathlib import Path

import gdstk
import pytest
from support.drawn import write_outlines
from support.exact import rectangle

import maskarea
from maskarea.cli.main import main
from maskarea.formats.writers.files import replacing


@pytest.fixture(autouse=True)
def chip(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_outlines("chip.gds", [rectangle(i * i, i**3 % 997, i * i + i, 1000 + i) for i in range(1, 3000)])
    return Path("chip.gds")


def run(*arguments, **options):
    environment = {**os.environ, "PYTHONPATH": str(Path(maskarea.__file__).parents[1])}
    command = [sys.executable, "-B", "-m", "maskarea", *arguments]
    return subprocess.run(command, env=environment, capture_output=True, text=True, **options)


@pytest.mark.parametrize("link", [None, Path.symlink_to, Path.hardlink_to])
def test_an_input_is_refused_under_any_name(chip, capsys, link):
    before = chip.read_bytes()
    if link:
        link(Path("alias.gds"), chip)
    assert main(["area", "chip.gds", "--out", "alias.gds" if link else "./chip.gds"]) == 2
    assert "it is the input chip.gds" in capsys.readouterr().err
    assert chip.read_bytes() == before


def test_a_library_and_both_sides_of_a_diff_are_inputs(capsys):
    write_outlines("other.gds", [rectangle(0, 0, 1, 1)], name="OTHER")
    for arguments in ("area chip.gds --lib other.gds", "diff chip.gds other.gds", "diff other.gds chip.gds"):
        assert main([*arguments.split(), "--out", "other.gds"]) == 2
        assert "it is the input other.gds" in capsys.readouterr().err


def test_a_file_on_standard_input_is_an_input(chip):
    with chip.open("rb") as stream:
        assert "it is the input" in run("area", "-", "--out", "chip.gds", stdin=stream).stderr


@pytest.mark.parametrize(
    ("option", "name", "reason"),
    [
        ("--out", "x.png", "End it in .gds or .oas"),
        ("--plot", "", "End it in .png or .svg"),
        ("--plot", "nowhere/x.png", "there is no folder"),
        ("--plot", "folder.png", "it is a folder"),
        ("--out", "x" * 300 + ".gds", "too long"),
    ],
)
def test_a_bad_name_is_refused_before_the_input_is_read(capsys, option, name, reason):
    Path("folder.png").mkdir()
    assert main(["area", "absent.gds", option, name]) == 2
    assert reason in capsys.readouterr().err


@pytest.mark.parametrize("name", ["out.gds", "out.oas", "out.png"])
def test_a_write_that_runs_out_of_room_leaves_the_old_file(name):
    Path(name).write_text("old")
    done = run(
        *("area", "chip.gds", "--plot" if name == "out.png" else "--out", name),
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096)),
    )
    assert (done.returncode, done.stdout) == (2, "")
    assert f"cannot write {name}" in done.stderr
    assert Path(name).read_text() == "old"
    assert sorted(path.name for path in Path().iterdir()) == ["chip.gds", name]


def test_an_interrupted_write_leaves_nothing():
    with pytest.raises(KeyboardInterrupt), replacing("out.gds") as draft:
        draft.write_text("half")
        raise KeyboardInterrupt
    assert [path.name for path in Path().iterdir()] == ["chip.gds"]


def test_a_link_stays_a_link_and_its_file_keeps_its_mode():
    Path("real.gds").touch(0o600)
    Path("link.gds").symlink_to("real.gds")
    assert main(["area", "chip.gds", "--out", "link.gds"]) == 0
    assert Path("link.gds").is_symlink()
    assert Path("real.gds").stat().st_mode & 0o777 == 0o600
    assert gdstk.read_gds("real.gds").cells[0].polygons
