import pytest
from support.box_files import write_boxes

import maskarea
from maskarea.tech.loading import load_technology, preset_path


@pytest.fixture
def checked(tmp_path):
    """Checks boxes in nm, or a file, against some settings."""

    def checked(layout, settings, **options):
        (tmp_path / "maskarea.toml").write_text(settings)
        path = write_boxes(tmp_path / "chip.gds", layout) if isinstance(layout, dict) else layout
        return maskarea.check(path, config=tmp_path / "maskarea.toml", **options)

    return checked


@pytest.fixture
def judged(checked):
    """The result of one rule, given as the inside of an inline table."""
    return lambda layout, keys, **options: checked(layout, f"rule = [{{{keys}}}]", **options).rules[0]


@pytest.fixture
def shuttle_findings():
    """The messages of each failing rule that a shuttle's preset adds to its process, and of `shorts`."""

    def findings(layout, preset, **options):
        rules = load_technology(preset).rules
        theirs = [rule.required_text("name") for rule in rules if rule.source != str(preset_path(preset))]
        result = maskarea.check(layout, tech=preset, without=set(theirs) - {"shorts"}, threads=1, **options)
        return {rule.name: " ".join(each.message for each in rule.findings) for rule in result.rules if not rule.passed}

    return findings
