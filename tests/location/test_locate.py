"""Pieces, holes and places against flood fills of triangles, with tiles so small that most rings cross seams."""

import random
from fractions import Fraction
from functools import partial

import gdstk
import numpy as np
import pytest
import shapely
from support.quarters import covered, groups, holds, measures, quarters, random_outline, turn

import maskarea
from maskarea import PieceLocator, PointPlace, RequestError, Subdivision
from maskarea.analysis.components import components_of_cells
from maskarea.request.geometry import merged_mask
from maskarea.request.request import Scope
from maskarea.tiling.tuning import Tuning

SIDE = 14
PLANE = quarters(-2, SIDE + 2)
EXPRESSIONS = {"1/0 ^ 2/0": set.__xor__, "1/0 - 2/0": set.__sub__, "1/0 + 2/0": set.__or__}


def layout_of(*layers):
    polygons = [gdstk.Polygon(outline, number) for number, layer in enumerate(layers, 1) for outline in layer]
    return maskarea.from_gdstk(gdstk.Cell("TOP").add(*polygons), dbu_um=1)


def square(low, high):
    return [(low, low), (high, low), (high, high), (low, high)]


@pytest.fixture
def tile_size(monkeypatch):
    return lambda size: monkeypatch.setattr(
        "maskarea.tiling.run.tiler.Tuning", partial(Tuning, leaf_shapes=size, leaf_side=2)
    )


def listed(sets):
    return sorted(sets, key=lambda each: (-len(each), measures(each)[1]))


def pieces_and_holes(mask, corner):
    pieces = listed(groups(mask, corner))
    gaps = [[gap for gap in groups(set(PLANE) - piece, not corner) if PLANE[0] not in gap] for piece in pieces]
    taken = [mask.union(*(inner for own in gaps for inner in own if inner < gap)) for own in gaps for gap in own]
    holes = iter([gap - other for gap, other in zip((gap for own in gaps for gap in own), taken, strict=True)])
    return pieces, [
        sorted(((next(holes), measures(gap)[1]) for gap in own), key=lambda hole: (-len(hole[0]), hole[1]))
        for own in gaps
    ]


@pytest.mark.parametrize("seed", range(48))
def test_places_pieces_and_holes(seed, tile_size):
    rng, contact, expression = random.Random(seed), ("corner", "edge")[seed % 2], list(EXPRESSIONS)[seed % 3]
    tile_size(rng.choice((2, 6, 30, 9999)))
    layers = [[random_outline(rng, SIDE, seed % 8 > 1) for _ in range(rng.randint(3, 8))] for _ in range(2)]
    if seed % 4 < 2 and "+" not in expression:  # rings within rings
        frame = [*square(2, 12), (2, 2), (4, 4), (4, 10), (10, 10), (10, 4), (4, 4)]
        layers = [[square(0, 14)], [frame, *(random_outline(rng, 6, seed % 8 > 1) for _ in range(2))]]
        layers[1][1:] = [[(x + 4, y + 4) for x, y in outline] for outline in layers[1][1:]]
    mask = EXPRESSIONS[expression](*(set().union(*(covered(each, PLANE) for each in layer)) for layer in layers))
    pieces, holes = pieces_and_holes(mask, contact == "corner")
    layout = layout_of(*layers)

    locator = PieceLocator(layout, expression, contact=contact)
    numbers = range(1, locator.component_count + 1)
    described = [locator.piece(number) for number in numbers]
    assert [(piece.area_um2, piece.bbox) for piece in described] == list(map(measures, pieces))
    if len(set(map(measures, pieces))) < len(pieces):
        return  # twins have no order
    for number, own in zip(numbers, holes, strict=True):
        assert [(hole.area_um2, hole.bbox) for hole in locator.holes(number)] == [(len(a), box) for a, box in own]
    result = maskarea.components(layout, layers=expression, contact=contact, largest=99, holes=99).layers[expression]
    assert list(result.pieces) == described
    assert list(result.holes) == [hole for number in numbers for hole in locator.holes(number)]

    owners = {triangle: (piece, 0) for piece, own in enumerate(pieces, 1) for triangle in own}
    for piece, own in enumerate(holes, 1):
        owners |= {triangle: (piece, hole) for hole, (gap, _) in enumerate(own, 1) for triangle in gap}
    points = [(rng.randint(-2, 2 * SIDE + 2) / 2, rng.randint(-2, 2 * SIDE + 2) / 2) for _ in range(150)]
    for point, *found in zip(points, *locator.locate_many(points), strict=True):
        near = [each for each in PLANE if abs(each[2][0] - point[0]) <= 1 >= abs(each[2][1] - point[1])]
        there = [owners.get(each, (0, 0)) for each in near if holds(each, point)]
        assert tuple(found) == min(there, key=lambda owner: (owner[1] or not owner[0], owner[0])), point


def random_triangles(rng, count, side):
    found = [[(rng.randint(0, side), rng.randint(0, side)) for _ in range(3)] for _ in range(count)]
    return [each if turn(*each) > 0 else each[::-1] for each in found if turn(*each)]


def is_in_closure(layers, rule, point):
    """Whether the mask has one of the wedges between the edges through a point."""
    triangles = [each for layer in layers for each in layer]
    ways = {(b[0] - a[0], b[1] - a[1]) for t in triangles for a in t for b in t if a != b and not turn(a, b, point)}
    for (dx, dy), side in ((way, side) for way in ways or [(1, 0)] for side in (1, -1)):
        near = point[0] + Fraction(dx * 10**4 - side * dy, 10**9), point[1] + Fraction(dy * 10**4 + side * dx, 10**9)
        if rule(*({0} if any(holds(each, near) for each in layer) else set() for layer in layers)):
            return True
    return False


@pytest.mark.parametrize("seed", range(24))
def test_edges_that_cross_between_grid_points(seed, tile_size):
    rng, contact, expression = random.Random(seed), ("corner", "edge")[seed % 2], list(EXPRESSIONS)[seed % 3]
    layers = [random_triangles(rng, 5, 7) for _ in range(2)]
    layout, points = layout_of(*layers), [(x, y) for x in range(8) for y in range(8)]
    whole = maskarea.locate(layout, points, layers=expression, contact=contact).layers[expression]
    expected = [is_in_closure(layers, EXPRESSIONS[expression], point) for point in points]
    assert [place.kind == "piece" for place in whole.places] == expected

    tile_size(3)
    cut = maskarea.locate(layout, points, layers=expression, contact=contact).layers[expression]
    [result] = components_of_cells(layout, [None], Scope(expression), contact=contact, largest=999, drawing=True)
    pieces = result.layers[expression].pieces
    assert [place.kind for place in cut.places] == [place.kind for place in whole.places]
    assert all(each.holes == pieces[each.piece - 1].holes for each in cut.pieces)
    assert sorted(hole.area_um2 for hole in cut.holes) == pytest.approx(
        sorted(h.area_um2 for h in whole.holes), abs=1e-5
    )
    for piece, parts in zip(pieces, simple_polygons(result.layers[expression]), strict=True):
        assert sum(part.area for part in parts) == pytest.approx(piece.area_um2, abs=1e-5)


def simple_polygons(layer):
    """The parts of each piece."""
    points, rows = merged_mask(layer._scenes[0].shapes[0].geometry, "simple", "").rows()
    ends, pieces, shells = np.frombuffer(rows, np.int64).reshape(-1, 3).T
    rings = np.split(np.frombuffer(points).reshape(-1, 2) / 2, ends[:-1])
    parts = [[] for _ in set(pieces)]
    for shell in sorted(set(shells)):
        holes = [rings[index] for index in np.flatnonzero(shells == shell) if index != shell]
        assert shapely.LinearRing(rings[shell]).is_ccw and not any(shapely.LinearRing(hole).is_ccw for hole in holes)
        parts[pieces[shell]].append(shapely.Polygon(rings[shell], holes))
    return parts


@pytest.mark.parametrize("seed", range(16))
def test_simple_rings_are_valid_polygons(seed, tile_size):
    rng, contact = random.Random(seed), ("corner", "edge")[seed % 2]
    tile_size(rng.choice((2, 6, 9999)))
    layers = [[random_outline(rng, SIDE, seed % 8 > 1) for _ in range(7)] for _ in range(2)]
    mask = set.__xor__(*(set().union(*(covered(each, PLANE) for each in layer)) for layer in layers))
    [result] = components_of_cells(layout_of(*layers), [None], Scope("1/0 ^ 2/0"), contact=contact, drawing=True)
    pieces = list(map(shapely.MultiPolygon, simple_polygons(result.layers["1/0 ^ 2/0"])))
    assert all(piece.is_valid for piece in pieces)
    assert [(piece.area, piece.bounds) for piece in pieces] == list(map(measures, listed(groups(mask, seed % 2 == 0))))
    assert shapely.union_all(pieces).equals(shapely.union_all(list(map(shapely.Polygon, mask))))


def test_a_hole_belongs_to_the_innermost_piece_and_an_island_is_not_part_of_it():
    layout = layout_of([square(0, 20)], [square(2, 18)], [square(4, 16)], [square(6, 14)], [square(9, 11)])
    layer = "1/0 ^ 2/0 ^ 3/0 ^ 4/0 ^ 5/0"
    result = maskarea.locate(layout, [(10, 17), (10, 13), (10, 10), (10, 21), (20, 20)], layers=layer).layers[layer]
    kinds = [("hole", 1, 1), ("hole", 2, 1), ("piece", 3, None), ("outside", None, None), ("piece", 1, None)]
    assert [(place.kind, place.piece, place.hole) for place in result.places] == kinds
    assert [(hole.piece, hole.area_um2) for hole in result.holes] == [(1, 16**2 - 12**2), (2, 8**2 - 2**2)]
    [hole] = maskarea.components(layout, layers=layer, largest=5, holes=5, min_area=9, max_area=99).layers[layer].holes
    assert (hole.piece, hole.area_um2, hole.bbox) == (1, 60, (6, 6, 14, 14))
    assert PieceLocator(layout, layer, region=(0, 0, 10, 20)).locate((3, 3)) == PointPlace(
        kind="outside", piece=None, hole=None
    )
    assert Subdivision.from_layout(layout, layer).locate_many([(1, 1), (3, 3), (5, 5)]).tolist() == [1, None, 2]
    assert Subdivision.from_layout(layout, ["3/0", "1/0"]).locate_many([(1, 1), (5, 5)]).tolist() == ["1/0", "3/0"]


def test_points_far_away_and_faulty_ones():
    layout = layout_of([square(0, 2)])
    locator = PieceLocator(layout, "1/0")
    assert not locator.locate_many([(np.inf, 1), (1, -1e300), (1, np.inf), (2.001, 1)])[0].any()
    assert locator.locate((2 + 1e-12, 0.1 + 0.2)).piece == 1
    assert PieceLocator(layout, "1/0 - 1/0").locate((1, 1)).kind == "outside"
    assert maskarea.locate(layout, []).layers["1/0"].places == ()
    assert "no point lies within cell TOP" in maskarea.locate(layout, [(1000, 1000)]).warnings[0]
    for call, words in [
        (lambda: locator.locate_many([(0, 0), (np.nan, 1)]), "in row 1 holds NaN"),
        (lambda: locator.locate((1, 2, 3)), "a point is 2 numbers"),
        (lambda: locator.piece(0), "no piece 0"),
        (lambda: maskarea.components(layout, holes=1), "largest"),
    ]:
        with pytest.raises(RequestError, match=words):
            call()


def test_every_vertex_lies_on_its_piece():
    """In all eight orientations, since it matters where a ring starts."""
    rng = random.Random(1)
    for _ in range(60):
        hull = shapely.MultiPoint(
            [(rng.randint(-9, 9), rng.randint(-9, 9)) for _ in range(rng.randint(3, 5))]
        ).convex_hull
        for x, y in [shapely.get_coordinates(hull)[:-1].T] * bool(hull.area):
            for outline in (np.stack(pair, 1) for u in (x, -x) for v in (y, -y) for pair in ((u, v), (v, u))):
                pieces, _ = PieceLocator(layout_of([outline, square(30, 35)]), "1/0").locate_many(outline)
                assert pieces.all(), outline


def test_threads_share_many_rings_and_points_and_agree_with_shapely():
    rng = np.random.default_rng(1)
    centres = (np.indices((60, 60)).reshape(2, -1).T * 10 + rng.uniform(0, 2, (3600, 2))).round(3)
    discs = [gdstk.regular_polygon(centre, 2, 9, rng.uniform(0, 1)) for centre in centres]
    layout, points = maskarea.from_gdstk(gdstk.Cell("TOP").add(*discs)), rng.uniform(0, 600, (30_000, 2)).round(3)
    one, three = (maskarea.locate(layout, points, threads=threads).layers["0/0"] for threads in (1, 3))
    drawn = shapely.MultiPolygon([shapely.Polygon(each.points.round(3)) for each in discs])
    assert [place.kind == "piece" for place in three.places] == shapely.intersects_xy(drawn, points).tolist()
    assert one == three
