import pytest

from maskarea.sweep.boxes._native import set_boxes_per_strip


@pytest.fixture(autouse=True)
def narrow_strips():
    """So that small layouts have many strips too."""
    former = set_boxes_per_strip(1)
    yield
    set_boxes_per_strip(former)
