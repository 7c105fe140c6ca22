"""Masks made from layouts: hierarchies, half units, slanted shapes, and what is refused."""

from pathlib import Path

import gdstk
import numpy as np
import pytest
import shapely

import maskarea
from maskarea import LimitError, Mask, RequestError

CASES = Path(__file__).parents[1] / "cases"
MEASURABLE = sorted(
    path.name
    for pattern in ("aref_[oprs]*", "beyond*", "circle*", "contact*", "magnif*", "path_*", "poly_*", "rot*", "sref_*")
    for path in CASES.glob(pattern)
)


def layout_of(*outlines):
    return maskarea.from_gdstk(gdstk.Cell("TOP").add(*map(gdstk.Polygon, outlines)), dbu_um=1)


@pytest.mark.parametrize("contact", ["corner", "edge"])
@pytest.mark.parametrize("name", MEASURABLE)
def test_a_mask_of_each_case_measures_as_the_commands_do(name, contact, monkeypatch):
    monkeypatch.setattr("maskarea.editing.store.LEAF_SIZE", 2)
    layout = maskarea.read(CASES / name)
    counted = maskarea.components(layout, contact=contact).layers
    for key, layer in maskarea.area(layout).layers.items():
        mask = Mask.from_layout(layout, key, contact=contact)
        assert mask.area_dbu2 == (layer.area_dbu2 if mask.exact else pytest.approx(layer.area_dbu2, rel=1e-9))
        assert mask.component_count == counted[key].components
        drawn = (layer.area_dbu2 + layer.overlap_dbu2) * layout.dbu_um**2
        assert shapely.area(mask.batch.polygon(list(mask))).sum() == pytest.approx(drawn, rel=1e-8)


def random_outline(rng):
    x, y = corner = rng.integers(0, 14, 2)
    if rng.random() < 0.5:
        return shapely.get_coordinates(shapely.box(x, y, x + rng.integers(1, 4), y + rng.integers(1, 4)))[:-1]
    while not (hull := shapely.convex_hull(shapely.multipoints(rng.integers(0, 5, (4, 2)) + corner))).area:
        pass
    return shapely.get_coordinates(hull)[:-1]


def expected_ray(polygons, line, axis, sense):
    start = shapely.get_coordinates(line)[0, axis]
    hits = []
    for shape, polygon in polygons.items():
        if not (inside := polygon.intersection(line)).is_empty:
            near, far = sorted(sense * (np.array(inside.bounds)[[axis, axis + 2]] - start))
            hits += [(near, shape)] if far > 0 else []
    return min(hits, default=None)


@pytest.mark.parametrize("seed", range(12))
def test_slanted_shapes_through_edits_and_every_query(seed, monkeypatch):
    monkeypatch.setattr("maskarea.editing.store.LEAF_SIZE", 3)
    rng, contact = np.random.default_rng(seed), ("corner", "edge")[seed % 2]
    mask = Mask.from_layout(layout_of(*(random_outline(rng) for _ in range(16))), contact=contact)
    for _ in range(5):
        with mask.transaction() as trial:
            mask.remove(int(rng.choice(list(mask))))
            mask.move(int(rng.choice(list(mask))), *rng.integers(-3, 4, 2))
            mask.add(np.tile(rng.integers(0, 14, 2), 2) + np.array([0, 0, 2, 1]))
            assert mask.component_count
            if rng.random() < 0.3:
                trial.rollback()
        polygons = {shape: mask.polygon(shape) for shape in mask}
        union = shapely.union_all(list(polygons.values()))
        fresh = maskarea.components(maskarea.from_shapely(polygons.values(), dbu_um=1), contact=contact)
        assert mask.area == pytest.approx(union.area, rel=1e-9)
        assert mask.component_count == fresh.layers["mask"].components == len(set(mask.batch.piece_of(list(mask))))
        for a, b in shapely.STRtree(list(polygons.values())).query(list(polygons.values()), "overlaps").T:
            assert mask.connected(list(polygons)[a], list(polygons)[b])

        lows = rng.integers(0, 32, (4, 2)) / 2
        for x, y, x2, y2 in np.hstack([lows, lows + rng.integers(1, 12, (4, 2)) / 2]).tolist():
            window, box, point = (x, y, x2, y2), shapely.box(x, y, x2, y2), shapely.Point(x, y)
            meeting = [shape for shape in polygons if polygons[shape].intersects(box)]
            areas = {shape: polygons[shape].intersection(box).area for shape in meeting}
            assert mask.shapes_at((x, y)) == [shape for shape in polygons if polygons[shape].intersects(point)]
            assert mask.shapes_in(window) == meeting
            assert mask.shapes_in(window, touching=False) == [shape for shape in meeting if areas[shape] > 1e-9]
            assert mask.count_in(window) == len(meeting)
            assert mask.drawn_area_in(window) == pytest.approx(sum(areas.values()), abs=1e-9)
            assert mask.density(window) == pytest.approx(union.intersection(box).area / box.area, abs=1e-8)
            for direction, end in {"right": (99, y), "left": (-99, y), "up": (x, 99), "down": (x, -99)}.items():
                axis, line = int(end[0] == x), shapely.LineString([(x, y), end])
                expected, hit = expected_ray(polygons, line, axis, np.sign(end[axis])), mask.ray((x, y), direction)
                assert (hit and hit[1]) == (expected and pytest.approx(expected[0]))
                edges = [
                    (shape, tuple(np.ravel(sorted(ends))))
                    for shape, polygon in polygons.items()
                    for ends in zip(polygon.exterior.coords, polygon.exterior.coords[1:], strict=False)
                    if ends[0][1 - axis] != ends[1][1 - axis] and line.intersects(shapely.LineString(ends))
                ]
                crossings = mask.crossings((x, y, *end))
                assert sorted(crossings) == sorted(edges)
                along = [point.distance(line & shapely.LineString(np.reshape(edge, (2, 2)))) for _, edge in crossings]
                assert (np.diff(along) > -1e-9).all()


def test_queries_far_from_any_slanted_shape_and_empty_batches():
    mask = Mask.from_layout(layout_of([(0, 0), (4, 0), (0, 4)]))
    assert not mask.exact
    assert mask.ray((9, 9), "up") is None
    assert mask.ray((9, 1), "left") == (0, 6)
    assert mask.shapes_in((-np.inf, -np.inf, np.inf, np.inf)) == [0]
    assert mask.crossings((9, 9, 10, 9)) == mask.shapes_at((3, 3)) == []
    for each in mask, Mask():
        batch = each.batch
        lists = *batch.shapes_at([]), *batch.shapes_in([]), *batch.crossings([]), *batch.ray([], "up")
        arrays = batch.count_in([]), batch.drawn_area_in([]), batch.density([]), batch.piece_at([]), batch.bounds([])
        assert not any(map(len, (*lists, *arrays, batch.polygon([]), batch.piece_of([]), batch.add([]))))
    mask.remove(0)
    assert mask.exact
    assert mask.area == mask.component_count == 0


def test_a_bow_tie_covers_both_lobes_and_has_one_piece_only_if_they_join():
    bow_tie = layout_of([(0, 0), (4, 4), (4, 0), (0, 4)])
    assert Mask.from_layout(bow_tie).piece_of(0) == 0
    mask = Mask.from_layout(bow_tie, contact="edge")
    assert (mask.area, mask.component_count) == (8, 2)
    assert mask.batch.shapes_at([(1, 2), (2, 1), (3, 2)])[0].tolist() == [0, 2]
    with pytest.raises(RequestError, match="parts lie on different pieces"):
        mask.piece_of(0)


def test_a_sprawling_polygon_is_listed_and_counted_once():
    mask = Mask.from_layout(layout_of([(0, 0), (100, 0), (100, 1), (1, 1), (1, 99), (100, 99), (100, 100), (0, 100)]))
    for window, shapes in ((50, -1, 60, 101), [0]), ((50, 40, 60, 60), []), ((-5, -5, 105, 105), [0]):
        assert (mask.shapes_in(window), mask.count_in(window)) == (shapes, len(shapes))
    assert [edge for _, edge in mask.crossings((0.5, -1, 0.5, 101))] == [(0, 0, 100, 0), (0, 100, 100, 100)]


def test_floats_mean_their_decimals():
    mask = Mask([(0, 0, 0.1 + 0.2, 1), (0.3, 0, 0.7, 1)])
    assert (mask.area, mask.area_dbu2, mask.component_count) == (0.7, 700_000, 1)
    assert mask.ray((1, 0.5), "left") == (1, 0.3)
    assert mask.shapes_at((0.7 + 1e-6, 0.5)) == []


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda mask: mask.remove(7), "never had a shape 7"),
        (lambda mask: mask.remove(-1), "never had a shape -1"),
        (lambda mask: mask.remove(2**70), "not a shape's number"),
        (lambda mask: mask.remove((0, 0, 1, 2)), r"no rectangle \(0, 0, 1, 2\)"),
        (lambda mask: mask.remove(None), "a rectangle is 4 numbers"),
        (lambda mask: mask.add((0, 0, 1)), "but this has 3"),
        (lambda mask: mask.add((0, 0, 1, "a")), "not all numbers"),
        (lambda mask: mask.add((0, 0, 1, np.nan)), "holds NaN"),
        (lambda mask: mask.add((0, 0, 1, np.inf)), "coordinate limit"),
        (lambda mask: mask.batch.add([(5, 5, 6, 6), (0, 0, 1, 1 / 3)]), "in row 1 is off the grid: 0.333"),
        (lambda mask: mask.batch.add([0, 0, 1, 1]), r"the shape \(4,\)"),
        (lambda mask: mask.move(0, 0.0001, 0), "off the grid"),
        (lambda mask: mask.move(0, 2**49 / 1000 - 1, 0), "After this move, shape 0 lies beyond"),
        (lambda mask: mask.density((0, 0, 0, 1)), "has no area"),
        (lambda mask: mask.crossings((0, 0, 1, 1)), "neither horizontal nor vertical"),
        (lambda mask: mask.ray((0, 0), "north"), "direction must be"),
        (lambda mask: mask.connected(0, 5), "never had a shape 5"),
        (lambda mask: mask.batch.bounds([0.5]), "flat array of integers"),
    ],
)
def test_a_faulty_call_is_named_and_changes_nothing(call, message):
    mask = Mask([(0, 0, 2, 2)])
    with pytest.raises((RequestError, LimitError), match=message):
        call(mask)
    assert (list(mask), mask.area, mask.bounds(0)) == ([0], 4, (0, 0, 2, 2))


def test_a_transaction_that_has_ended_cannot_roll_back():
    mask = Mask()
    with mask.transaction() as transaction:
        mask.add((0, 0, 1, 1))
    with pytest.raises(RequestError, match="has ended"):
        transaction.rollback()
    assert mask.area == 1


def test_which_layers_make_a_mask(monkeypatch):
    layout = maskarea.from_rectangles({"a": [(0, 0, 2, 1)], "b": [(1, 0, 3, 1)]})
    assert Mask.from_layout(layout, "a + b").area == 3
    assert Mask.from_layout(layout, "a", dbu_um=0.0001).area_dbu2 == 2 * 10**8
    assert "no layer c" in Mask.from_layout(layout, "a + c").warnings[0]
    for options, message in (
        ({}, "has 2 layers"),
        ({"layer": "a", "dbu_um": 0.0003}, "must divide"),
    ):
        with pytest.raises(RequestError, match=message):
            Mask.from_layout(layout, **options)
    with pytest.raises(LimitError, match="drawn shapes"):
        Mask.from_layout(CASES / "huge_disjoint.gds")
    monkeypatch.setattr("maskarea.layout.limits.MASK_BOXES", 1)
    with pytest.raises(LimitError, match="over 1 rectangles"):
        Mask.from_layout(layout_of([(0, 0), (2, 0), (2, 1), (1, 1), (1, 2), (0, 2)]))
