import json
from typing import NamedTuple

import pytest
from support.box_files import write_boxes

from maskarea.cli.main import main


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def run(capsys, monkeypatch, tmp_path):
    """Runs a command line in an 80-column pipe, in a folder that holds chip.gds."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.delenv("FORCE_COLOR", raising=False)
    layers = {"1/0": [(0, 0, 2000, 1000), (1000, 0, 3000, 1000), (3000, 1000, 4000, 2000)], "2/0": [(0, 0, 500, 500)]}
    write_boxes("chip.gds", layers)

    def run(*arguments):
        status = main(arguments)
        return Outcome(status, *capsys.readouterr())

    return run
