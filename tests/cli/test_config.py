from pathlib import Path

import pytest

from maskarea.tech.config import find_config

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


def test_maskarea_toml_comes_first_and_its_path_is_relative_to_it(tmp_path):
    (tmp_path / "pyproject.toml").write_text('[tool.maskarea]\nlayout = "other.gds"')
    (tmp_path / "maskarea.toml").write_text(SETTING)
    assert find_config(tmp_path).layout == tmp_path / "chip.gds"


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
