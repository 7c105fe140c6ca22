"""Masks large enough for every level of every tree, against NumPy and the batch commands."""

import numpy as np
import pytest

import maskarea
from maskarea import Mask


def scattered(rng, count, side, largest):
    corners = rng.integers(0, side, (count, 2))
    return np.hstack([corners, corners + rng.integers(1, largest + 1, (count, 2))])


def wires(rng, count):
    boxes = scattered(rng, count, 400, 2)
    boxes[::2, 2] += rng.integers(0, 300, len(boxes[::2]))
    boxes[1::2, 3] += rng.integers(0, 300, len(boxes[1::2]))
    return boxes


LAYOUTS = {
    "specks": lambda rng, count: scattered(rng, count, 400, 4),
    "wires": lambda rng, count: wires(rng, count // 8),
    "pile": lambda rng, count: scattered(rng, count // 8, 6, 400),
    "far apart": lambda rng, count: scattered(rng, count, 40, 3) + (rng.integers(-1, 2, (count, 1)) << 47),
}


def check(mask, shapes, rng, contact):
    numbers, boxes = np.array(list(shapes)), np.array(list(shapes.values()))
    layout = maskarea.from_rectangles(boxes, dbu_um=1)
    assert mask.area_dbu2 == maskarea.area(layout).layers["mask"].area_dbu2
    labels = maskarea.label_rectangles(boxes, contact=contact)
    pieces = mask.batch.piece_of(numbers)
    assert mask.component_count == labels.max() + 1 == pieces.max() + 1 == len(set(zip(labels, pieces, strict=True)))
    assert len(set(pieces)) == mask.component_count

    lows = boxes[rng.integers(0, len(boxes), 40), :2] + rng.integers(-3, 4, (40, 2))
    windows = np.hstack([lows, lows + (rng.integers(0, 400, (40, 2)) >> rng.integers(0, 10, (40, 2)))])
    sizes = np.minimum(boxes[:, 2:], windows[:, None, 2:]) - np.maximum(boxes[:, :2], windows[:, None, :2])
    meets = (sizes >= 0).all(axis=2)
    assert mask.batch.count_in(windows).tolist() == meets.sum(axis=1).tolist()
    assert mask.batch.drawn_area_in(windows).tolist() == sizes.clip(0).prod(axis=2).sum(axis=1).tolist()
    rows, found = mask.batch.shapes_in(windows)
    for row, (x, y, x2, y2) in enumerate(windows.tolist()):
        assert np.array_equal(np.sort(found[rows == row]), np.sort(numbers[meets[row]]))
        in_line = (boxes[:, 0] <= x) & (x <= boxes[:, 2])
        assert mask.shapes_at((x, y)) == sorted(numbers[in_line & (boxes[:, 1] <= y) & (y <= boxes[:, 3])])
        edges = boxes[in_line][:, 1::2]
        crossed = [edge[1] for _, edge in mask.crossings((x, y, x, y2 + 1))]
        assert crossed == sorted(edges[(y <= edges) & (edges <= y2 + 1)])
        for direction, gaps in ("up", edges[edges[:, 1] > y, 0] - y), ("down", y - edges[edges[:, 0] < y, 1]):
            hit = mask.ray((x, y), direction)
            assert (hit and hit[1]) == (max(gaps.min(), 0) if len(gaps) else None)
        if row < 3 and x < x2 and y < y2:
            measured = maskarea.area(layout, layers="mask", region=(x, y, x2, y2))
            assert mask.density((x, y, x2, y2)) == measured.layers["mask"].share


@pytest.mark.parametrize("contact", ["corner", "edge"])
@pytest.mark.parametrize("name", LAYOUTS)
def test_answers_stay_right_through_rounds_of_edits(name, contact, monkeypatch):
    if contact == "edge":  # so that small windows reach the interval and range trees too
        monkeypatch.setattr("maskarea.editing.store.MOST_SCANNED", 0)
    rng = np.random.default_rng(len(name) + len(contact))
    boxes = LAYOUTS[name](rng, 17_000)
    mask, shapes = Mask(boxes, dbu_um=1, contact=contact), dict(enumerate(boxes))
    for count in (0, 4000, 400, 40):
        added = LAYOUTS[name](rng, count)
        shapes.update(zip(mask.batch.add(added).tolist(), added, strict=True))
        for shape in rng.choice(list(shapes), len(added) // 2, replace=False).tolist():
            if shape % 2:
                mask.remove(shape)
                del shapes[shape]
            else:
                mask.move(shape, 3, -2)
                shapes[shape] = shapes[shape] + (3, -2, 3, -2)
        check(mask, shapes, rng, contact)


@pytest.mark.parametrize("count", [63, 64, 65, 1023, 1024, 1025, 16384])
def test_sizes_that_just_fill_a_tier_of_the_range_tree(count):
    rng = np.random.default_rng(count)
    boxes = scattered(rng, count, 300, 3)
    mask = Mask(boxes, dbu_um=1)
    assert mask.count_in((-np.inf, -np.inf, np.inf, np.inf)) == len(mask.shapes_in((-1, -1, 400, 400))) == count
    check(mask, dict(enumerate(boxes)), rng, "corner")


def test_a_large_batch_answers_by_row():
    rng = np.random.default_rng(0)
    mask, points = Mask(scattered(rng, 500, 100, 9), dbu_um=1), rng.uniform(0, 100, (1500, 2))
    rows, shapes = mask.batch.shapes_at(points)
    assert [sorted(shapes[rows == row]) for row in range(len(points))] == [mask.shapes_at(point) for point in points]
    hits = zip(*mask.batch.ray(points, "left"), strict=True)
    assert list(hits) == [mask.ray(point, "left") or (-1, np.inf) for point in points]


def test_an_edit_sweeps_only_its_tiles_and_area_joins_none():
    mask = Mask(scattered(np.random.default_rng(1), 20_000, 1000, 4), dbu_um=1)
    tiles = mask._store.tiles
    assert mask.component_count
    sweeps = tiles.sweep_count
    mask.add((500, 500, 502, 501))
    assert mask.area
    assert tiles.sweep_count - sweeps == 1  # after a count, the next area finds the pieces in the same sweep
    sweeps, joins = tiles.sweep_count, tiles.join_count
    mask.add((500, 500, 501, 501))
    assert mask.area
    assert (tiles.sweep_count - sweeps, tiles.join_count - joins) == (1, 0)
    assert mask.component_count
    assert tiles.sweep_count - sweeps == 2
    assert tiles.join_count == joins  # the edit reached no side of its tile
    mask.add((0, 500, 1000, 501))
    assert mask.component_count
    assert 0 < tiles.join_count - joins < joins / 2


def test_an_index_is_built_only_by_a_query_that_needs_it():
    mask = Mask([(0, 0, 1, 1)])

    def built():
        return {name for name, forest in mask._store.index.forests.items() if forest.block_count}

    assert mask.area == mask.component_count == mask.density((0, 0, 1, 1)) == 1
    assert not built()
    mask.shapes_at((0, 0))
    assert built() == {"points"}


@pytest.mark.parametrize("kept", [500, 5000])
def test_trees_stay_balanced_while_edits_march_away(kept):
    mask = Mask(dbu_um=1)
    for step in range(5000):
        mask.add((3 * step, 0, 3 * step + 2, 1))
        if step >= kept:
            mask.remove(step - kept)
        assert mask.area == 2 * min(step + 1, kept)
        assert mask.shapes_at((3 * step, 0)) == [step]
        assert mask._store.index.forests["points"].block_count <= 8
    tree = mask._store.tiles.tree()
    assert tree.height <= (6 if kept == 500 else 12)
    assert tree.fullest_leaf <= 2 * maskarea.editing.store.LEAF_SIZE
