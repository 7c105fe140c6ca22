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


@pytest.mark.parametrize(
    "name",
    ["README.md", "docs/api.md", "docs/editing.md", "docs/location.md", "docs/fill.md", "docs/lvs.md", "docs/nets.md"],
)
def test_the_examples_in_python(name, monkeypatch):
    monkeypatch.chdir(ROOT)
    page = (ROOT / name).read_text().replace("```", "")
    failed, attempted = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(page, {}, name, None, 0))
    assert attempted
    assert not failed


@pytest.mark.parametrize(
    "page",
    [
        "../README.md",
        "cells.md",
        "commands.md",
        "editing.md",
        "location.md",
        "fill.md",
        "nets.md",
        "technology.md",
        "trace.md",
    ],
)
def test_the_examples_of_commands(page, monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    monkeypatch.setenv("COLUMNS", "80")
    examples = re.findall(r"^\$ maskarea (.*)\n([^`]*)```", (ROOT / "docs" / page).read_text(), re.MULTILINE)
    assert examples
    for arguments, shown in examples:
        assert main(shlex.split(arguments)) == 0
        assert [line.rstrip() for line in capsys.readouterr().out.splitlines()] == shown.splitlines()


def test_the_technology_files_and_rules_that_the_pages_show(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    pages = ((ROOT / "docs" / name).read_text() for name in ("technology.md", "antenna.md"))
    own, many, extension, rule = (text for page in pages for text in re.findall(r"```toml\n([^`]*)```", page))
    for text in (own, many, extension, f'extends = "sky130"\n{rule}'):
        Path("ours.toml").write_text(text)
        assert main(["tech", "ours.toml"]) == 0
        assert main(["check", str(ROOT / "examples/chip.gds"), "--tech", "ours.toml", "--block"]) == 0


def test_the_commands_that_the_readme_suggests(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    Path("examples").symlink_to(ROOT / "examples")
    commands = re.findall(r"^maskarea (\w+ .*examples/.*)", (ROOT / "README.md").read_text(), re.MULTILINE)
    assert commands
    for command in commands:
        assert main(shlex.split(command, comments=True)) == command.startswith(("diff", "lvs")), command


@pytest.mark.parametrize("page", [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))], ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]
