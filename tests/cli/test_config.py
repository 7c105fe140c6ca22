from pathlib import Path

import pytest

SETTING = 'layout = "chip.gds"\n'


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("maskarea.toml", SETTING.encode()),
        ("maskarea.toml", SETTING.replace("\n", "\r\n").encode("utf-8-sig")),
        ("maskarea.toml", SETTING.encode("utf-16")),
        ("maskarea.toml", b"layout = '.\\chip.gds'"),
        ("maskarea.toml", b"[tool.maskarea]\n" + SETTING.encode()),
        ("pyproject.toml", b"[project]\nname = 'x'\n[tool.maskarea]\n" + SETTING.encode()),
        ("pyproject.toml", b'[ "tool" . "maskarea" ]\n' + SETTING.encode()),
        ("pyproject.toml", b"[tool]\nmaskarea." + SETTING.encode()),
        ("pyproject.toml", b"tool = {maskarea.layout = 'chip.gds'}"),
    ],
)
def test_the_layout_comes_from_the_settings(run, name, content):
    Path(name).write_bytes(content)
    assert run("components", "--json") == run("components", "chip.gds", "--json")


def test_maskarea_toml_comes_first_and_its_path_is_relative_to_it(run, tmp_path, monkeypatch):
    (tmp_path / "pyproject.toml").write_text('[tool.maskarea]\nlayout = "other.gds"')
    (tmp_path / "maskarea.toml").write_text(SETTING)
    expected = run("area", "chip.gds", "--json")
    (deep := tmp_path / "a" / "b").mkdir(parents=True)
    (deep / "pyproject.toml").write_text("[tool]\nother = 'not for maskarea'")
    monkeypatch.chdir(deep)
    assert run("area", "--json") == expected


@pytest.mark.parametrize("stop", ["a repository", "a shared folder", "nearer settings"])
def test_the_search_for_settings_ends(run, tmp_path, monkeypatch, stop):
    (tmp_path / "maskarea.toml").write_text(SETTING)
    (deep := tmp_path / "a" / "b").mkdir(parents=True)
    if stop == "a shared folder":
        tmp_path.chmod(0o1777)
    else:
        (tmp_path / "a" / (".git" if stop == "a repository" else "maskarea.toml")).touch()
    monkeypatch.chdir(deep)
    assert "Give a FILE" in run("area").err


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("maskarea.toml", b"\nlayout = chip.gds", "line 2"),
        ("maskarea.toml", b"layout = 3", "not a path"),
        ("maskarea.toml", b'layout = "a\\u0000"', "not a path"),
        ("maskarea.toml", b'\nlayout = "caf\xe9.gds"', "café.gds: cannot be read"),
        ("maskarea.toml", b'layuot = "chip.gds"', "Did you mean layout"),
        ("maskarea.toml", b'layout = "absent.gds"', "absent.gds"),
        ("pyproject.toml", b"[tool]\nmaskarea = 1", "not a table"),
        ("pyproject.toml", SETTING.encode(), "Give a FILE"),
    ],
)
def test_faulty_settings_are_named(run, name, content, cause):
    Path(name).write_bytes(content)
    outcome = run("area")
    assert outcome.status == 2
    assert cause in outcome.err
