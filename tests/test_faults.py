"""Inputs on which maskarea once gave a wrong verdict or figure. Each folder of faults/ has a jobs.json.

A job has a command line in `args`, where @NAME is a file of its folder, and the reason in `why`. It may have:

    exit            the status, or a list of those allowed. Default: 0, or 0 and 1 with `fails` or `passes`
    fails, passes   kinds of rule, of which `check` must fail one, or none
    expect          a part of the JSON
    stdout, stderr  a pattern that must be found there
    import          files from which `tech --from` makes the job's imported.toml
"""

import json
import re
from pathlib import Path

import pytest

from maskarea.cli.main import main

JOBS = [
    pytest.param(index.parent, job, id=f"{index.parent.name}: {' '.join(job['args'][:3])}")
    for index in sorted(Path(__file__).parent.glob("faults/*/jobs.json"))
    for job in json.loads(index.read_text())
]


def holds(found, part):
    """An object may have more keys. `$has` asks for one such item of a list, and `$first` for its first."""
    match part:
        case {"$has": item}:
            return any(holds(each, item) for each in found)
        case {"$first": item}:
            return bool(found) and holds(found[0], item)
        case dict():
            return all(key in found and holds(found[key], value) for key, value in part.items())
        case list():
            return len(found) == len(part) and all(map(holds, found, part))
    return found == (pytest.approx(part, rel=1e-9) if isinstance(part, float) else part)


@pytest.mark.parametrize(("folder", "job"), JOBS)
def test_the_right_answer(folder, job, tmp_path, monkeypatch, capsys):
    def spelt(words):
        return [str(folder / word[1:]) if word.startswith("@") else word for word in words]

    monkeypatch.chdir(tmp_path)
    if "import" in job:
        assert main(["tech", *(f"--from={file}" for file in spelt(job["import"])), "--toml"]) == 0
        Path("imported.toml").write_text(capsys.readouterr().out)
    status = main([*spelt(job["args"]), "--json"])
    out, err = capsys.readouterr()
    is_about_kinds = "fails" in job or "passes" in job
    allowed = job.get("exit", [0, 1] if is_about_kinds else 0)
    assert status in (allowed if isinstance(allowed, list) else [allowed]), job["why"]
    assert "Usage:" not in err
    assert re.search(job.get("stdout", ""), out)
    assert re.search(job.get("stderr", ""), err.replace(spelt(job["args"])[1], ""))
    if status != 2:
        result = json.loads(out)
        assert holds(result, job.get("expect", {})), job["why"]
        failed = {rule["kind"] for rule in result.get("rules", ()) if not rule["passed"]}
        assert failed.isdisjoint(job.get("passes", ())), job["why"]
        assert "fails" not in job or failed.intersection(job["fails"]), job["why"]
