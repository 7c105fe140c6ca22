"""What a release offered keeps working: its API, its options, and the files that its users stored.

Each folder in released/ belongs to one release and is never edited. `python tests/test_released.py FOLDER` records
the interface of the installed version there. Additions never fail these tests.
"""

import dataclasses
import inspect
import json
import shutil
import sys
from pathlib import Path

import pytest

import maskarea
from maskarea.cli.main import COMMANDS, commands, main

HERE = Path(__file__).parent
RELEASES = sorted((HERE / "released").iterdir())


def parameters(function):
    """Such as ["layout", "*", "cell="]: `=` marks a default, and those after `*` are passed by name only."""
    words = []
    for each in inspect.signature(function).parameters.values():
        if each.kind is each.KEYWORD_ONLY and "*" not in words:
            words.append("*")
        words.append(each.name + ("" if each.default is each.empty else "="))
    return words


def interface():
    """The parameters of each public call, and the names that each class and command has."""
    calls, names = {}, {}
    for name in maskarea.__all__:
        thing = getattr(maskarea, name)
        if not inspect.isclass(thing):
            calls[name] = parameters(thing)
        elif issubclass(thing, Exception):
            names[name] = [base.__name__ for base in thing.__mro__]
        elif dataclasses.is_dataclass(thing):  # its fields are also the keys of the JSON
            names[name] = [field.name for field in dataclasses.fields(thing) if not field.name.startswith("_")]
        else:
            names[name] = [member for member in dir(thing) if not member.startswith("_")]
            methods = [member for member in names[name] if inspect.isroutine(getattr(thing, member))]
            calls |= {f"{name}.{method}": parameters(getattr(thing, method)) for method in methods}
    calls["Mask"] = parameters(maskarea.Mask)
    for command in COMMANDS:
        options = (flag for each in commands.get_command(None, command).params for flag in each.opts)
        names[f"maskarea {command}"] = [flag for flag in options if flag.startswith("-")]
    return {"calls": calls, "names": names}


def accepts(now, was):
    """Whether every call that suited the parameters `was` suits the parameters `now`."""

    def by_position(words):
        return [word.rstrip("=") for word in words[: [*words, "*"].index("*")]]

    kept = all(word in now or f"{word}=" in now for word in was if word != "*")
    nothing_more_needed = all(word in was or word.endswith("=") for word in now if word != "*")
    return kept and nothing_more_needed and by_position(now)[: len(by_position(was))] == by_position(was)


@pytest.mark.parametrize(
    ("now", "expected"),
    [
        ("a b= * c=", True),
        ("a= b= d= * c= e=", True),
        ("a b= c=", True),
        ("a b=", False),
        ("a b * c=", False),
        ("a * b= c=", False),
        ("a d= b= * c=", False),
        ("a b= * c= e", False),
    ],
)
def test_what_counts_as_a_break(now, expected):
    assert accepts(now.split(), ["a", "b=", "*", "c="]) == expected


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
def test_the_interface_is_kept(release):
    was, now = json.loads((release / "interface.json").read_text()), interface()
    assert [name for name, words in was["calls"].items() if not accepts(now["calls"][name], words.split())] == []
    lost = {name: set(words.split()) - set(now["names"][name]) for name, words in was["names"].items()}
    assert {name: words for name, words in lost.items() if words} == {}


@pytest.mark.parametrize("stored", sorted(HERE.glob("released/*/*.verdicts.json")), ids=lambda path: path.name)
def test_stored_settings_give_the_same_verdicts(stored, tmp_path, monkeypatch, capsys):
    """The layouts are those of the release. Their gaps and enclosures fail the group drc, which is left out here."""
    shutil.copytree(stored.parent, tmp_path, dirs_exist_ok=True)
    for layout in ("chip.gds", "short.gds"):
        (tmp_path / f"{layout}.gz").rename(tmp_path / layout)
    monkeypatch.chdir(tmp_path)
    was = json.loads(stored.read_text())
    settings = stored.name.replace(".verdicts.json", ".toml")
    assert main(["check", "--config", settings, "--without", "drc", "--json"]) == was["exit"]
    result = json.loads(capsys.readouterr().out)
    now = {rule["name"]: f"{rule['status']} {rule['finding_count']} {rule['waived_count']}" for rule in result["rules"]}
    assert {name: now.get(name) for name in was["rules"]} == was["rules"]
    assert not [warning for warning in result["warnings"] if "not known" in warning]


if __name__ == "__main__":
    record = {part: {name: " ".join(words) for name, words in each.items()} for part, each in interface().items()}
    Path(sys.argv[1], "interface.json").write_text(json.dumps(record, indent=1) + "\n")
