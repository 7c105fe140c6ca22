"""Reads the manual's examples, and runs each as a reader would: in the page's order, in a folder with examples/."""

import doctest
import os
import re
import shlex
import subprocess
import sys
import tomllib
from pathlib import Path
from typing import NamedTuple

import yaml

from maskarea.cli.main import main

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


class Block(NamedTuple):
    language: str
    text: str


def blocks(page):
    text = page.read_text()
    found = [Block(*each) for each in re.findall(r"(?ms)^```(\w*)\n(.*?)^```$", text)]
    assert 2 * len(found) == text.count("```") + text.count("~~~"), f"{page.name} has a fence that is not read"
    return found


def commands(block):
    """Each command with the output that the page shows for it, if any."""
    if block.language == "sh":
        return [(line, "") for line in block.text.splitlines() if line.strip()]
    assert block.text.startswith("$ ")
    return [tuple(each.split("\n", 1)) for each in re.split(r"(?m)^\$ ", block.text)[1:]]


class Reader:
    """Has a method for each language that a block may be in, so that a block in any other fails."""

    def __init__(self, capsys, not_run):
        self._capsys, self._not_run, self._names = capsys, not_run, {}

    def follow(self, block):
        if not any(re.search(pattern, block.text) for pattern in self._not_run):
            assert "://" not in block.text or block.language == "yaml", "an example must not reach the network"
            getattr(self, block.language or "unmarked")(block)

    def sh(self, block):
        """A command must succeed, unless its comment or its shown output says otherwise. `...` is any output."""
        for command, shown in commands(block):
            status, output = self._run(command)
            fails = "# exits with 1" in command or re.search("FAILED|differs from", shown)
            assert status == (1 if fails else 0), f"{command}\n{output}"
            printed = "".join(f"{line.rstrip()}\n" for line in output.splitlines())
            pattern = "(?s:.*)".join(map(re.escape, re.split(r"(?m)^\.\.\.\n|\.\.\.", shown)))
            assert not shown or re.fullmatch(pattern, printed), f"{command}\n{printed}"

    console = sh

    def pycon(self, block):
        test = doctest.DocTestParser().get_doctest(block.text, self._names, "manual", None, 0)
        failed, attempted = doctest.DocTestRunner().run(test, clear_globs=False)
        self._names = test.globs
        assert attempted
        assert not failed

    def python(self, block):
        exec(block.text, self._names)

    def toml(self, block):
        """Settings, a technology, or rules to add to sky130. Any rules must pass the example chip."""
        keys = tomllib.loads(block.text)
        Path("ours.toml").write_text(f'extends = "sky130"\n{block.text}' if set(keys) == {"rule"} else block.text)
        if "layout" in keys:
            lines = ["maskarea check --config ours.toml"]
        elif "fill" not in keys and {"extends", "rule"} & set(keys):
            lines = ["maskarea check examples/chip.gds --tech ours.toml --block"]
        else:
            lines = ["maskarea tech ours.toml --verbose"]
        self.sh(Block("sh", "\n".join(lines)))

    def csv(self, block):
        """It is a file that the page's commands read."""
        assert block.text in [path.read_text() for path in Path("examples").glob("*.csv")]

    def yaml(self, block):
        """It runs on a CI service or under pre-commit, so only its names can be held to ours here."""
        content = yaml.safe_load(block.text)
        if "repos" in content:
            hooks = yaml.safe_load((ROOT / ".pre-commit-hooks.yaml").read_text())
            assert content["repos"][0]["hooks"][0]["id"] in [hook["id"] for hook in hooks]
        else:
            assert set(content[-1]["with"]) <= set(yaml.safe_load((ROOT / "action.yml").read_text())["inputs"])

    def text(self, block):
        """A diagram or a formula."""
        assert not re.search(r"(?m)^(\$|>>>|maskarea) ", block.text)

    def _run(self, command):
        words = shlex.split(command, comments=True)
        if words[0] == "cd":
            os.chdir(words[1])
            return 0, ""
        if words[0] == "maskarea" and not {"|", ">"} & set(words):  # a process for each would take twice as long
            self._capsys.readouterr()
            return main(words[1:]), self._capsys.readouterr().out
        if words[0] == "make":  # the tests themselves run under make, and it takes minutes
            command = f"make --dry-run -C {shlex.quote(str(ROOT))} {shlex.join(words[1:])}"
        elif words[0] == "source":
            return int(f"VENV := {Path(words[1]).parts[0]}\n" not in (ROOT / "Makefile").read_text()), ""
        path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
        done = subprocess.run(
            ["bash", "-o", "pipefail", "-c", command], env=os.environ | {"PATH": path}, capture_output=True, text=True
        )
        return done.returncode, done.stdout + done.stderr
