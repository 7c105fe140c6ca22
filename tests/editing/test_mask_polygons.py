"""Polygons and expressions in a mask, through edits in any order, against sets of triangles and against shapely."""

import random

import gdstk
import numpy as np
import pytest
import shapely
from support.quarters import covered, groups, holds, quarters, random_outline

import maskarea
from maskarea import Mask, RequestError

SIDE = 10
PLANE = quarters(0, SIDE)


def shifted(triangles, dx, dy):
    return {tuple((x + dx, y + dy) for x, y in triangle) for triangle in triangles}


@pytest.mark.parametrize("seed", range(16))
def test_edits_of_an_expression_with_any_polygons(seed, monkeypatch):
    monkeypatch.setattr("maskarea.editing.store.LEAF_SIZE", (2, 5)[seed % 4 // 2])
    rng, contact = random.Random(seed), ("corner", "edge")[seed % 2]
    layers = [[random_outline(rng, SIDE, seed % 8 > 1) for _ in range(4)] for _ in range(2)]
    cell = gdstk.Cell("TOP").add(*(gdstk.Polygon(each, number) for number in (0, 1) for each in layers[number]))
    mask = Mask.from_layout(maskarea.from_gdstk(cell, dbu_um=1), "0/0 ^ 1/0", contact=contact)
    start = groups(
        set.__xor__(*(set().union(*(covered(each, PLANE) for each in own)) for own in layers)), seed % 2 == 0
    )
    middles = [np.mean(min(piece), axis=0) for piece in start]
    shapes = {mask.shapes_at(middle)[0]: piece for middle, piece in zip(middles, start, strict=True)}
    assert sorted(shapes) == list(mask)
    for _ in range(14):
        before, choice = dict(shapes), rng.random()
        with mask.transaction() as trial:
            if choice < 0.4 or not shapes:
                triangles = covered(outline := random_outline(rng, SIDE, rng.random() < 0.7), PLANE)
                as_shapely = shapely.union_all(list(map(shapely.Polygon, triangles)))
                shapes[mask.add(as_shapely if triangles and choice < 0.15 else outline)] = triangles
            elif choice < 0.65:
                mask.remove(gone := rng.choice(list(shapes)))
                del shapes[gone]
            else:
                number, step = rng.choice(list(shapes)), (2 * rng.randint(-2, 2), 2 * rng.randint(-2, 2))
                mask.move(number, *step)
                shapes[number] = shifted(shapes[number], *step)
            if rng.random() < 0.2 and mask.component_count >= 0:
                trial.rollback()
                shapes = before
        union = set().union(*shapes.values())
        pieces = groups(union, contact == "corner")
        assert (mask.area, mask.component_count) == (pytest.approx(len(union), abs=1e-9), len(pieces))
        whole = {number: k for number, own in shapes.items() for k, piece in enumerate(pieces) if own and own <= piece}
        assert len(set(zip(whole.values(), mask.batch.piece_of(list(whole)), strict=True))) == len(set(whole.values()))
        assert len(set(mask.batch.piece_of(list(whole)))) == len(set(whole.values()))
        for number in [number for number in shapes if shapes[number] and number not in whole][:1]:
            with pytest.raises(RequestError, match="different pieces"):
                mask.piece_of(number)
        for _ in range(4):
            point = rng.randint(0, 2 * SIDE) / 2, rng.randint(0, 2 * SIDE) / 2
            assert mask.shapes_at(point) == sorted(n for n in shapes if any(holds(each, point) for each in shapes[n]))
        low = 2 * rng.randint(0, 4)
        window, inside = (low, low, low + 4, low + 4), set(quarters(low, low + 4))
        assert mask.shapes_in(window, touching=False) == sorted(n for n in shapes if shapes[n] & inside)
        assert mask.drawn_area_in(window) == pytest.approx(sum(len(own & inside) for own in shapes.values()), abs=1e-9)
        assert mask.density(window) == pytest.approx(len(union & inside) / 16, abs=1e-9)


def disc(x, y, radius, sides=200):
    angles = np.linspace(0, 2 * np.pi, sides, endpoint=False)
    return np.column_stack([x + radius * np.cos(angles), y + radius * np.sin(angles)]).round(3)


def test_long_curves_with_many_holes(monkeypatch):
    monkeypatch.setattr("maskarea.editing.store.LEAF_SIZE", 12)
    rng = np.random.default_rng(0)
    holes = [disc(x, y, 1 + (x * y) % 3 / 4, 29) for x in range(-12, 13, 4) for y in range(-12, 13, 4)]
    polygons = [shapely.Polygon(disc(0, 0, 20, 999), holes), shapely.Polygon(disc(25, 3, 9), [disc(25, 3, 8.5)])]
    polygons.append(shapely.Polygon([(-30, -29), (-30, -30), (40, 40), (40, 41)]))
    mask = Mask(polygons)
    for _ in range(4):
        mask.move(1, *(step := rng.integers(-9, 6, 2)))
        polygons[1] = shapely.transform(polygons[1], lambda points, step=step: points + step)
        union = shapely.union_all(polygons)
        assert (mask.area, mask.component_count) == (
            pytest.approx(union.area, rel=1e-9),
            shapely.get_num_geometries(union),
        )
        lows = rng.uniform(-25, 25, (150, 2)).round(3)
        windows = np.hstack([lows, lows + rng.uniform(0.1, 2, (150, 2))]).round(3)
        boxes = shapely.box(*windows.T)[:, None]
        assert mask.batch.count_in(windows).tolist() == shapely.intersects(boxes, polygons).sum(axis=1).tolist()
        areas = shapely.area(shapely.intersection(boxes[:30], polygons)).sum(axis=1)
        assert mask.batch.drawn_area_in(windows[:30]) == pytest.approx(areas, abs=1e-8)
        rays = shapely.linestrings(np.stack([lows, lows + np.array([0, 99])], axis=1))[:30]
        distances = np.nan_to_num(shapely.distance(shapely.points(lows[:30]), rays & union), nan=np.inf)
        assert mask.batch.ray(lows[:30], "up")[1] == pytest.approx(distances, abs=1e-8)
    assert (mask.polygon(0) ^ polygons[0]).area < 1e-9


def test_an_edit_sweeps_only_the_tiles_along_the_shape(monkeypatch):
    monkeypatch.setattr("maskarea.editing.store.LEAF_SIZE", 16)
    mask = Mask([disc(3 * x, 3 * y, 1, 12) for x in range(50) for y in range(50)])
    ring = mask.add(shapely.Polygon(disc(75, 75, 70, 500), [disc(75, 75, 69.9, 500)]))
    assert mask.component_count < 2500
    at_first = mask._store.tiles.sweep_count
    mask.move(ring, 0.01, 0)
    assert mask.component_count < 2500
    assert mask._store.tiles.sweep_count - at_first < at_first / 2


def test_a_faulty_polygon_is_named_and_nothing_is_added():
    mask = Mask([[(0, 0), (2, 0), (0, 2)], (5, 5, 6, 6)])
    for call, words in [
        (lambda: mask.add([(0, 0), (1, 1)]), "three vertices or more"),
        (lambda: mask.add([(0, 0), (1, 1 / 3), (0, 1)]), r"vertex \(1, 0.333\d*\) in row 1 is off the grid"),
        (lambda: mask.add([(0, 0), (1, np.nan), (0, 1)]), "NaN"),
        (lambda: mask.add(shapely.LineString([(0, 0), (1, 1)])), "LineString is no polygon"),
        (lambda: mask.batch.add([disc(0, 0, 1), [(0, 0), (1, 0), (1,)]]), "polygon 1 of the batch"),
    ]:
        with pytest.raises(RequestError, match=words):
            call()
    assert (list(mask), mask.area) == ([0, 1], 3)
    flat = mask.batch.add([[(0, 0), (1, 1), (2, 2)], shapely.Polygon()])
    assert mask.batch.piece_of(flat).tolist() == [-1, -1] and mask.area == 3
    mask.remove(0)
    mask.add([(0, 0), (2, 0), (2, 1), (1, 1), (1, 2), (0, 2)])
    assert mask.exact and mask.area_dbu2 == 4_000_000
