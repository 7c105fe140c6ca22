import re
import shutil

import click
import pytest
from support.manual import PAGES, ROOT, Block, Reader, blocks

import maskarea
from maskarea.cli.main import commands

MANUAL = "\n".join(page.read_text() for page in PAGES)
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)

# The only blocks that are not run as they stand, each by a pattern that it holds, and why.
NOT_RUN = {
    "tls://": "It needs other machines. tests/cluster runs the same calls on local workers.",
}


@pytest.fixture
def reader(capsys, monkeypatch, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    (tmp_path / ".git").mkdir()  # as in a clone, the search for settings ends here
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "80")
    for name in ("FORCE_COLOR", "PDK_ROOT"):
        monkeypatch.delenv(name, raising=False)
    return Reader(capsys, NOT_RUN)


@each_page
def test_every_example_runs(reader, page):
    for block in blocks(page):
        reader.follow(block)


def test_the_examples_that_are_not_run_are_those_of_a_cluster():
    for pattern in NOT_RUN:
        pages = {page.name for page in PAGES for block in blocks(page) if re.search(pattern, block.text)}
        assert pages == {"cluster.md"}


@each_page
def test_no_example_hides_outside_a_fence(page):
    prose = re.sub(r"(?ms)^```.*?^```$", "", page.read_text())
    assert not re.findall(r"(?m)^(?: {4}|\t|\$ |>>> ).*", prose)


@pytest.mark.parametrize(
    "block",
    [
        Block("", "maskarea info examples/chip.gds\n"),
        Block("bash", "maskarea info examples/chip.gds\n"),
        Block("text", "maskarea info examples/chip.gds\n"),
        Block("sh", "maskarea info absent.gds\n"),
        Block("sh", "maskarea info absent.gds | cat\n"),
        Block("sh", "maskarea info examples/chip.gds  # exits with 1\n"),
        Block("sh", "make nothing\n"),
        Block("console", "$ maskarea info examples/chip.gds\n...\nCell other\n...\n"),
        Block("pycon", ">>> 1 + 1\n3\n"),
        Block("toml", "layers = 1\n"),
        Block("csv", "x,y\n"),
    ],
)
def test_a_wrong_example_fails(reader, block):
    with pytest.raises((AssertionError, AttributeError)):
        reader.follow(block)


def options_by_command():
    context = click.Context(commands)
    by_name = {name: commands.get_command(context, name) for name in commands.list_commands(context)}
    return {
        name: {word for each in command.params for word in (*each.opts, *each.secondary_opts) if word.startswith("--")}
        for name, command in by_name.items()
    }


def test_commands_in_the_prose_exist_with_their_options():
    options = options_by_command()
    found = re.findall(r"`maskarea ([a-z]+)([^`]*)`", MANUAL)
    assert found
    for command, arguments in found:
        assert set(re.findall(r"--[\w-]+", arguments)) <= options[command], command


def test_every_option_is_documented():
    assert not set().union(*options_by_command().values()) - set(re.findall(r"--[\w-]+", MANUAL))


def test_every_export_loads_and_is_documented():
    page = (ROOT / "docs/api.md").read_text()
    for name in maskarea.__all__:
        assert getattr(maskarea, name).__name__ == name
        assert f"`{name}" in page
    with pytest.raises(AttributeError):
        maskarea.aera  # noqa: B018


def test_the_readme_lists_every_page():
    contents = (ROOT / "README.md").read_text().partition("## Manual")[2]
    assert sorted(re.findall(r"\(docs/(\w+\.md)\)", contents)) == [page.name for page in PAGES[1:]]


def test_the_pages_that_the_source_names_exist():
    sources = (path for ending in ("py", "pxi", "toml") for path in ROOT.glob(f"src/**/*.{ending}"))
    named = {name for path in sources for name in re.findall(r"(?<![\w/])docs/(\w+\.md)", path.read_text())}
    assert named <= {page.name for page in PAGES}


@pytest.mark.parametrize("page", [*PAGES, ROOT / "CHANGELOG.md"], ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]
