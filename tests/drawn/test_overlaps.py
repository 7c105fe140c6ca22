import random
from itertools import combinations

import gdstk
import numpy as np
import pytest
from support.convex import IN_AREA, meeting, region_of
from support.drawn import write_outlines
from support.exact import ExactMask, random_outline, rectangle
from support.hierarchies import flattened, random_cells, write_hierarchy

import maskarea
from maskarea.base.expression import Operator
from maskarea.drawn import windows


@pytest.mark.parametrize("seed", range(25))
def test_hierarchies_agree_with_comparing_all_pairs(seed, tmp_path, monkeypatch):
    rng = random.Random(seed)
    cells = random_cells(rng, layers=1)
    layout = maskarea.read(write_hierarchy(tmp_path / "a.gds", cells))
    boxes, region = np.array(flattened(cells, 1)), None
    if seed % 2:
        region = np.array([-5.25, -9, 20, 14.5])
        boxes = boxes[(boxes[:, :2] < region[2:]).all(axis=1) & (region[:2] < boxes[:, 2:]).all(axis=1)]
        region = region / 1000
    below = (boxes[:, None, :2] < boxes[None, :, 2:]).all(axis=2)
    expected = ((below & below.T).sum() - len(boxes)) // 2, len(boxes) - len(np.unique(boxes, axis=0))
    whole = maskarea.overlaps(layout, cell="TOP", region=region, listed=5).layers["1/0"]
    monkeypatch.setattr(windows, "SHAPES_PER_WINDOW", 30)
    tiled = maskarea.overlaps(layout, cell="TOP", region=region, listed=5).layers["1/0"]
    assert (whole.pairs, whole.duplicates) == (tiled.pairs, tiled.duplicates) == expected
    assert [each.bbox[:2] for each in whole.overlaps] == [each.bbox[:2] for each in tiled.overlaps]
    assert len(whole.overlaps) == min(5, whole.pairs)


@pytest.mark.parametrize("seed", range(40))
def test_outlines_agree_with_exact_clipping(seed, tmp_path, monkeypatch):
    monkeypatch.setattr(windows, "SHAPES_PER_WINDOW", 1)
    monkeypatch.setattr(windows, "_MOST_GROWTH", 2 if seed % 4 == 0 else 1.5)
    rng = random.Random(seed)
    outlines = [random_outline(rng, x, x + 4) for x in (0, 0, 1, 2, 3)]
    outlines.append(outlines[0][:0:-1] + outlines[0][:1])
    regions = [region_of([[outline]]) for outline in outlines]
    pairs = [(a, b) for a, b in combinations(range(6), 2) if meeting(regions[a], regions[b]) == IN_AREA]
    layers = maskarea.overlaps(write_outlines(tmp_path / "a.gds", outlines), listed=99).layers
    found = layers["1/0"]
    assert found.pairs == len(pairs)
    assert found.duplicates == bool(regions[0])
    shared = [ExactMask([[outlines[a]], [outlines[b]]], (0, 1, Operator.AND)).pieces("corner") for a, b in pairs]
    lefts = [min(piece.bounds[0] for piece in pieces) for pieces in shared]
    tops = [max(piece.bounds[3] for piece in pieces) for pieces in shared]
    assert sorted(each.bbox[0] for each in found.overlaps) == pytest.approx(sorted(lefts))
    assert sorted(each.bbox[3] for each in found.overlaps) == pytest.approx(sorted(tops))


def test_a_turned_copy_of_a_symmetric_polygon_is_a_duplicate():
    cross = gdstk.Cell("cross").add(gdstk.cross((0, 0), 6, 2))
    top = gdstk.Cell("top").add(gdstk.Reference(cross), gdstk.Reference(cross, rotation=np.pi / 2))
    top.add(gdstk.Polygon(rectangle(-3, -3, 3, 3)), gdstk.Polygon(rectangle(3, -3, 4, 3)))
    found = maskarea.overlaps(maskarea.from_gdstk(top), listed=1).layers["0/0"]
    assert (found.pairs, found.duplicates) == (3, 1)
    assert [(each.duplicate, each.shapes[0].cell) for each in found.overlaps] == [(True, "cross")]


@pytest.mark.parametrize(
    ("copies", "spacing", "message"),
    [(10**6, 3, "compared one by one"), (10**4, 0, "lie on each other"), (200, 0, "pairs touch")],
)
def test_too_much_is_refused(copies, spacing, message):
    leaf = gdstk.Cell("leaf").add(gdstk.rectangle((0, 0), (100, 100)))
    array = gdstk.Reference(leaf, columns=copies, rows=copies, spacing=(spacing + 0.001, spacing + 0.001))
    with pytest.raises(maskarea.LimitError, match=message):
        maskarea.overlaps(maskarea.from_gdstk(gdstk.Cell("top").add(array)))
