"""Names from a layout stay text in the log of a CI runner."""

import json
import re
from pathlib import Path

import gdstk
import pytest

NAMES = ["::error::x", "  ::stop-commands::a", "a ##[error]b", "##vso[task.complete]", "w" * 7 + "::error::" * 12]
COMMAND = re.compile(r"^\s*::|##\w*\[", re.MULTILINE)


@pytest.fixture(autouse=True)
def layout(run):
    top = gdstk.Cell("::warning::top")
    for row, name in enumerate(NAMES):
        child = gdstk.Cell(name).add(gdstk.rectangle((0, 0), (9, 1), 68, 20))
        top.add(gdstk.Reference(child, (0, 2 * row)))
        top.add(*(gdstk.Label(name + end, (1, 2 * row + 0.5), layer=68, texttype=5) for end in ("", "2")))
    gdstk.Library().add(top, *top.dependencies(True)).write_gds("odd.gds")
    Path("maskarea.toml").write_text('tech = "sky130"\nblock = true\n')


@pytest.mark.parametrize("command", ["nets", "cells", "check", "info", "area --cell ::x"])
@pytest.mark.parametrize("form", [(), ("--csv",), ("--json",)])
@pytest.mark.parametrize("columns", ["31", "80"])
def test_no_line_is_a_command(run, monkeypatch, command, form, columns):
    monkeypatch.setenv("COLUMNS", columns)
    outcome = run(*command.split(), "odd.gds", *form)
    assert outcome.out or "::" in outcome.err
    assert not COMMAND.search(f"{outcome.out}\n{outcome.err}")


def test_json_keeps_the_names(run):
    shorts = json.loads(run("nets", "odd.gds", "--json").out)["shorts"]
    assert {"a ##[error]b", "::error::x"} <= {label for short in shorts for label in short["labels"]}
