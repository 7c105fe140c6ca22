"""Pieces as shapely geometries."""

import pytest
import shapely
from support.drawn import write_outlines
from support.exact import rectangle

import maskarea
from maskarea.request import outlines

FRAME = [rectangle(0, 0, 900, 300), rectangle(0, 600, 900, 900), rectangle(0, 0, 300, 900), rectangle(600, 0, 900, 900)]
TRIANGLE = [(900, 900), (1300, 1000), (1000, 1300)]


@pytest.fixture
def layout(tmp_path):
    return write_outlines(tmp_path / "frame.gds", [*FRAME, TRIANGLE], [rectangle(0, 0, 450, 900)])


def test_a_frame_has_a_hole_and_only_its_corners(layout):
    frame, triangle = maskarea.polygons(layout, "1/0", contact="edge")
    wanted = shapely.box(0, 0, 0.9, 0.9) - shapely.box(0.3, 0.3, 0.6, 0.6)
    assert frame.equals_exact(wanted, 0, normalize=True)
    assert triangle.equals(shapely.Polygon([(0.9, 0.9), (1.3, 1), (1, 1.3)]))


def test_parts_that_touch_in_a_point_are_one_multipolygon(layout):
    [piece] = maskarea.polygons(layout, "1/0")
    assert len(piece.geoms) == 2


def test_expressions_regions_and_area_limits(layout):
    [half] = maskarea.polygons(layout, "1/0 & 2/0", region=(0, 0, 1, 0.2))
    assert half.equals(shapely.box(0, 0, 0.45, 0.2))
    [small] = maskarea.polygons(layout, "1/0", contact="edge", max_area=0.1)
    assert small.area == pytest.approx(0.075)
    assert maskarea.polygons(layout, "1/0 - 1/0") == []


def test_an_absent_operand_warns(layout):
    with pytest.warns(UserWarning, match="no layer 9/0"):
        assert len(maskarea.polygons(layout, "2/0 + 9/0")) == 1


def test_a_list_of_layers_is_refused(layout):
    with pytest.raises(maskarea.RequestError, match="one string"):
        maskarea.polygons(layout, ["1/0"])


def test_too_many_fragments_are_refused(layout, monkeypatch):
    monkeypatch.setattr(outlines, "MOST_MERGED", 0)
    with pytest.raises(maskarea.LimitError, match="--region"):
        maskarea.polygons(layout, "1/0")
