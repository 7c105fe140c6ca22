import pytest
from support.box_files import write_boxes

import maskarea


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
