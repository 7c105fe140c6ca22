import random
from fractions import Fraction

import gdstk
import pytest
from support.convex import region_of, shared
from support.drawn import write_outlines
from support.exact import random_outline, rectangle
from support.hierarchies import flattened, random_cells, write_hierarchy

import maskarea
from maskarea.analysis import query
from maskarea.drawn import windows

NM = Fraction(1, 1000)
STEPS = {"left": (-1, 0), "right": (1, 0), "down": (0, -1), "up": (0, 1)}


@pytest.fixture(autouse=True)
def small_windows(monkeypatch):
    monkeypatch.setattr(windows, "SHAPES_PER_WINDOW", 20)
    monkeypatch.setattr(query, "_SHAPES_PER_STRETCH", 3)


def bounds(outline):
    xs, ys = zip(*outline, strict=True)
    return min(xs), min(ys), max(xs), max(ys)


def check_queries(rng, layout, layers, reach):
    """`layers` has, for each key, each shape's box and exact region."""

    def met(probe):
        for key, shapes in layers.items():
            for box, region in shapes:
                if points := [point for outline in region for point in shared(probe, outline)]:
                    yield key, box, points

    points = [(Fraction(rng.randint(4 * reach[0], 4 * reach[1]), 4), rng.randint(*reach)) for _ in range(12)]
    found = maskarea.query(layout, cell="TOP", points=[(x * NM, y * NM) for x, y in points]).hits
    expected = [(index, key, box) for index, point in enumerate(points) for key, box, _ in met([point])]
    assert [(hit.point, hit.layer, hit.bbox) for hit in found] == sorted(expected)

    x, y = points[0]
    region = (x, y, x + rng.randint(1, 3), y + Fraction(rng.randint(1, 6), 2))
    found = maskarea.query(layout, cell="TOP", region=[side * NM for side in region]).hits
    assert [(hit.layer, hit.bbox) for hit in found] == sorted(hit[:2] for hit in met(rectangle(*region)))

    for (x, y), (direction, (across, up)) in zip(points, STEPS.items(), strict=False):
        ahead = [
            (min(abs(px - x) + abs(py - y) for px, py in shares), key, box)
            for key, box, shares in met([(x, y), (x + 999 * across, y + 999 * up)])
        ]
        first = [hit for hit in ahead if hit[0] == min(other[0] for other in ahead if other[1] == hit[1])]
        found = maskarea.query(layout, cell="TOP", ray=(x * NM, y * NM, direction)).hits
        assert sorted((hit.layer, hit.bbox, round(hit.distance_dbu, 6)) for hit in found) == sorted(
            (key, box, round(float(distance), 6)) for distance, key, box in first
        )


@pytest.mark.parametrize("seed", range(40))
def test_queries_on_outlines_agree_with_exact_clipping(seed, tmp_path):
    rng = random.Random(seed)
    drawn = [[random_outline(rng, 0, 6) for _ in range(3)] for _ in range(2)]
    layers = {f"{n}/0": [(bounds(each), region_of([[each]])) for each in own] for n, own in enumerate(drawn, 1)}
    check_queries(rng, maskarea.read(write_outlines(tmp_path / "a.gds", *drawn)), layers, (-1, 7))


@pytest.mark.parametrize("seed", range(12))
def test_queries_in_hierarchies_agree_with_flattening(seed, tmp_path):
    rng = random.Random(seed)
    cells = random_cells(rng)
    layers = {f"{n}/0": [(box, [rectangle(*map(Fraction, box))]) for box in flattened(cells, n)] for n in (1, 2)}
    check_queries(rng, maskarea.read(write_hierarchy(tmp_path / "a.gds", cells)), layers, (-20, 20))


def test_a_hit_in_a_huge_array_names_its_copy(monkeypatch):
    monkeypatch.undo()
    leaf = gdstk.Cell("bit").add(gdstk.Polygon([(0, 0), (2, 0), (2, 1), (1, 1), (1, 2), (0, 2)], 1))
    array = gdstk.Reference(leaf, columns=10**6, rows=10**6, spacing=(3, 3))
    layout = maskarea.from_gdstk(gdstk.Cell("top").add(array), dbu_um=1)
    [hit] = maskarea.query(layout, point=(3_000.5, 601.5)).hits
    assert (hit.cell, hit.cell_path, hit.cell_origin) == ("bit", ("top", "bit"), (3000, 600))
    assert not maskarea.query(layout, point=(3_001.5, 601.5)).hits
    assert [hit.distance_dbu for hit in maskarea.query(layout, ray=(3_001.5, 601.5, "right")).hits] == [1.5]
    assert not maskarea.query(layout, ray=(0, 2.5, "right")).hits
    with pytest.raises(maskarea.LimitError, match=r"listed one by one\. Choose .* a region"):
        maskarea.query(layout, region=(0, 0, 10**6, 10**6))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "give one of"),
        ({"point": (1, 2), "region": (0, 0, 1, 1)}, "give one of"),
        ({"point": (1, 2, 3)}, "x and y"),
        ({"points": [1, 2]}, "x and y"),
        ({"points": 3}, "pairs"),
        ({"point": (1, float("nan"))}, "must be a number"),
        ({"ray": (1, 2, "north")}, "left, right, down, up"),
        ({"point": (0, 0), "layers": "mask - mask"}, "no drawn shapes of its own"),
    ],
)
def test_a_bad_question_is_refused(arguments, message):
    with pytest.raises(maskarea.RequestError, match=message):
        maskarea.query(maskarea.from_rectangles([(0, 0, 1, 1)]), **arguments)
