import random
from pathlib import Path

import gdstk
import pytest
from support.hierarchies import flattened, random_cells, write_hierarchy

import maskarea
from maskarea.layout._native import Walker
from maskarea.layout.selection import select

CASES = Path(__file__).parents[1] / "cases"


@pytest.mark.parametrize("seed", range(40))
def test_a_walk_finds_the_flattened_boxes_that_touch_its_window(seed, tmp_path):
    rng = random.Random(seed)
    cells = random_cells(rng)
    walker = Walker(select(maskarea.read(write_hierarchy(tmp_path / "a.gds", cells)), "TOP"), ["1/0", "9/0"])
    boxes = sorted(tuple(2 * side for side in box) for box in flattened(cells, 1))
    found = walker.shapes()
    assert sorted(map(found.box, range(len(found)))) == boxes
    for _ in range(10):
        x, y = rng.randint(-60, 60), rng.randint(-60, 60)
        right, top = x + rng.choice((0, 5, 200)), y + rng.choice((0, 5, 200))
        expected = [box for box in boxes if box[0] <= right and x <= box[2] and box[1] <= top and y <= box[3]]
        found = walker.shapes((x, y, right, top))
        assert sorted(map(found.box, range(len(found)))) == expected
        assert walker.count((x, y, right, top)) == len(expected)


def test_a_turned_outline_has_its_vertices_and_its_cell_path():
    leaf = gdstk.Cell("leaf").add(gdstk.Polygon([(0, 0), (2, 0), (0, 1)], 1))
    middle = gdstk.Cell("middle").add(gdstk.Reference(leaf, (10, 0), 1.5707963267948966))
    top = gdstk.Cell("top").add(gdstk.Reference(middle, (0, 100), x_reflection=True))
    found = Walker(select(maskarea.from_gdstk(top, dbu_um=1)), ["1/0"]).shapes()
    assert found.outline(0) == [(20, 200), (20, 196), (18, 200)]
    assert [step[:3] for step in found.path(0)] == [("top", 0, 0), ("middle", 0, 200), ("leaf", 20, 200)]


@pytest.mark.parametrize("name", ["huge_disjoint.gds", "huge_doubling.gds", "huge_repetition.oas"])
def test_a_huge_layout_is_refused_whole_and_answers_at_a_point(name):
    layout = maskarea.read(CASES / name)
    walker = Walker(select(layout), layout.layers)
    with pytest.raises(maskarea.LimitError, match="one by one"):
        walker.shapes()
    assert len(walker.shapes(walker.bounds[:2] * 2)) >= 1
