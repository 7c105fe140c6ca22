"""The action and the CI examples, run as their runners would, in a repository that holds only a layout.

Building the wheel takes minutes, so `pip` is a stand-in here that notes its arguments. .ci/packaged builds one.
"""

import os
import re
import subprocess
import sys
from pathlib import Path

import gdstk
import pytest
import yaml

ROOT = Path(__file__).parents[2]
ACTION = yaml.safe_load((ROOT / "action.yml").read_text())
WORKFLOWS = [*ROOT.glob(".github/workflows/*.yml"), ROOT / "examples/ci/github-actions.yml"]
STAND_IN = """#!/bin/bash
echo "$@" >> "$CALLS"
if [ "$2" = venv ]; then
    mkdir -p "$3/bin" && cp "$0" "$3/bin/python" && ln -sf "$(dirname "$0")/maskarea" "$3/bin/maskarea"
elif [ "$5" = wheel ]; then
    mkdir -p "$8" && touch "$8/maskarea.whl"
fi
"""


@pytest.fixture
def repository(tmp_path, monkeypatch):
    tools, folder = tmp_path / "tools", tmp_path / "their project"
    tools.mkdir()
    folder.mkdir()
    for name, text in (("pip", STAND_IN), ("maskarea", f'#!/bin/sh\nexec "{sys.executable}" -m maskarea "$@"\n')):
        (tools / name).write_text(text)
        (tools / name).chmod(0o755)
    variables = {"RUNNER_TEMP": tmp_path, "GITHUB_ACTION_PATH": ROOT, "CALLS": tmp_path / "calls"}
    variables |= {"GITHUB_OUTPUT": tmp_path / "output", "GITHUB_STEP_SUMMARY": tmp_path / "summary"}
    for name, value in (variables | {"PYTHONPATH": ROOT / "src"}).items():
        monkeypatch.setenv(name, str(value))
    monkeypatch.chdir(folder)
    subprocess.run(["git", "init", "-q"], check=True)
    return tmp_path


def commit(*, bridged=False, sealed=False, layer=68):
    """Two labelled wires on sky130's met1, and enough other metals to tell the process."""
    cell = gdstk.Cell("block")
    for text, y in (("a", 0), ("b", 2)):
        cell.add(
            gdstk.rectangle((0, y), (9, y + 1), layer, 20), gdstk.Label(text, (1, y + 0.5), layer=layer, texttype=5)
        )
    cell.add(*(gdstk.rectangle((0, 5), (9, 9), layer + above, 20) for above in (1, 2, 3)))
    if bridged:
        cell.add(gdstk.rectangle((4, 0), (5, 3), layer, 20))
    if sealed:
        cell.add(gdstk.rectangle((0, 0), (9, 9), 81, 1))
    Path("gds").mkdir()
    gdstk.Library().add(cell).write_gds("gds/my chip.gds")
    subprocess.run(["git", "add", "."], check=True)


def run_action(repository, **inputs):
    """The status of the first step that fails, and the job summary."""
    context = {f"inputs.{name}": inputs.get(name, spec["default"]) for name, spec in ACTION["inputs"].items()}
    context["steps.python.outputs.python-path"] = str(repository / "tools/pip")
    for step in (step for step in ACTION["runs"]["steps"] if "run" in step):
        assert "${{" not in step["run"]  # an input could run as code there
        own = {
            name: re.sub(r"\${{ (\S+) }}", lambda m: context[m[1]], text) for name, text in step.get("env", {}).items()
        }
        command = ["bash", "--noprofile", "--norc", "-eo", "pipefail", "-c", step["run"]]
        if status := subprocess.run(command, env=os.environ | own, check=False).returncode:
            break
    summary = repository / "summary"
    return status, summary.read_text() if summary.exists() else ""


@pytest.mark.parametrize(("bridged", "status", "verdict"), [(False, 0, "PASSED"), (True, 1, "FAILED")])
def test_the_action_checks_the_only_layout(repository, bridged, status, verdict):
    commit(bridged=bridged)
    outcome, summary = run_action(repository)
    assert (outcome, summary.splitlines()[0]) == (status, f"## maskarea check: {verdict}")
    outputs = dict(line.split("=", 1) for line in (repository / "output").read_text().splitlines())
    assert {path.name for path in Path(outputs["reports"]).iterdir()} >= {"report.html", "markers.lyrdb", "junit.xml"}
    assert re.search(
        rf" wheel .* {re.escape(str(ROOT))}\n.* install .*maskarea.whl", (repository / "calls").read_text()
    )
    assert subprocess.run(["git", "status", "--short"], capture_output=True, text=True).stdout.count("\n") == 1


def test_the_action_passes_its_inputs_on_as_text(repository):
    commit()
    Path("maskarea.toml").write_text('[[rule]]\nname = "a $(b)"\nkind = "area"\nlayer = "met1"\nmax = 1\n')
    given = {"layout": "gds/my chip.gds", "tech": "sky130", "block": "true"}
    assert run_action(repository, **given)[0] == 1
    assert run_action(repository, **given, args="--without 'a $(b)'")[0] == 0
    assert (repository / "calls").read_text().count(" wheel ") == 1


def test_the_action_turns_the_settings_block_off(repository):
    commit()
    Path("maskarea.toml").write_text('layout = "gds/my chip.gds"\ntech = "sky130"\nblock = true\n')
    assert run_action(repository)[0] == 0
    assert run_action(repository, block="false")[0] == 1


def test_the_action_takes_no_die_for_a_block(repository):
    commit(sealed=True)
    status, summary = run_action(repository)
    assert (status, "density" in summary.partition("<details")[0]) == (1, True)


def test_the_action_never_passes_without_rules(repository):
    status, summary = run_action(repository)
    assert (status, "has 0 layouts" in summary) == (2, True)
    commit(layer=200)
    status, summary = run_action(repository)
    assert (status, "No preset fits" in summary) == (2, True)
    status, summary = run_action(repository, tech="sky13")
    assert (status, "Did you mean sky130" in summary) == (2, True)


def test_the_github_example_runs_the_action_from_where_it_puts_it():
    *_, fetch, action = yaml.safe_load(WORKFLOWS[-1].read_text())["jobs"]["maskarea"]["steps"]
    assert action["uses"] == f"./{fetch['with']['path']}"
    assert action.get("with", {}).keys() <= ACTION["inputs"].keys()


def test_the_gitlab_example(repository):
    commit()
    job = yaml.safe_load((ROOT / "examples/ci/gitlab-ci.yml").read_text())["layout-checks"]
    variables = os.environ | job["variables"] | {"PATH": f"{repository / 'tools'}{os.pathsep}{os.environ['PATH']}"}
    subprocess.run(["bash", "-eo", "pipefail", "-c", "\n".join(job["script"])], env=variables, check=True)
    assert (repository / "calls").read_text().strip().endswith("/maskarea.git")
    assert all(Path(file).stat().st_size for file in (*job["artifacts"]["paths"], job["artifacts"]["reports"]["junit"]))


def test_no_action_runs_on_node_20():
    first_on_node_24 = {"checkout": 5, "setup-python": 6, "cache": 5, "upload-artifact": 6, "download-artifact": 7}
    text = "".join(path.read_text() for path in (ROOT / "action.yml", *WORKFLOWS))
    used = set(re.findall(r"uses: actions/([\w-]+)\S*@v(\d+)", text))
    assert {name for name, _ in used} == first_on_node_24.keys()
    assert [name for name, version in used if int(version) < first_on_node_24[name]] == []
