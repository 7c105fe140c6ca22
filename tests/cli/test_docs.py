import doctest
import re
import shlex
from pathlib import Path

import pytest

import maskarea
from maskarea.cli.main import main

ROOT = Path(__file__).parents[2]


def test_every_export_loads_and_is_documented():
    page = (ROOT / "docs/api.md").read_text()
    for name in maskarea.__all__:
        assert getattr(maskarea, name).__name__ == name
        assert f"`{name}" in page
    with pytest.raises(AttributeError):
        maskarea.aera  # noqa: B018


def test_the_examples_in_the_api_page(monkeypatch):
    monkeypatch.chdir(ROOT)
    page = (ROOT / "docs/api.md").read_text().replace("```", "")
    failed, attempted = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(page, {}, "api.md", None, 0))
    assert attempted
    assert not failed


@pytest.mark.parametrize("page", ["commands.md", "trace.md"])
def test_the_examples_of_commands(page, monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    monkeypatch.setenv("COLUMNS", "80")
    examples = re.findall(r"^\$ maskarea (.*)\n([^`]*)```", (ROOT / "docs" / page).read_text(), re.MULTILINE)
    assert examples
    for arguments, shown in examples:
        assert main(shlex.split(arguments)) == 0
        assert [line.rstrip() for line in capsys.readouterr().out.splitlines()] == shown.splitlines()
