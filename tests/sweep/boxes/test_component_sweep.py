"""The component sweep against a flood fill, and the traps that simpler sweeps fall into."""

import itertools
import random

import numpy as np
import pytest
from support.box_files import random_boxes
from support.engines import ENGINES
from support.raster import cells_of, flood

from maskarea.masks.wants import ENGINE_BITS
from maskarea.sweep.boxes._native import label_boxes

CONTACTS = ("corner", "edge")


def labels(boxes, contact):
    rows = np.array(boxes, np.int64).reshape(-1, 4)
    [found] = {label_boxes(rows, contact == "corner", ENGINE_BITS[engine]) for engine in ENGINES}
    return np.frombuffer(found, np.int32).tolist()


def flooded_labels(boxes, contact):
    piece_of = {cell: number for number, piece in enumerate(flood(cells_of(boxes), contact)) for cell in piece}
    numbers = {}
    return [numbers.setdefault(piece_of[box[0], box[1]], len(numbers)) for box in boxes]


def in_every_direction(boxes, contact):
    """The labels, which must be the same however the sweep meets the boxes."""
    mirrored = [(-x2, y1, -x1, y2) for x1, y1, x2, y2 in boxes]
    turned = [[(y1, x1, y2, x2) for x1, y1, x2, y2 in each] for each in (boxes, mirrored)]
    # Stretching picks the sweep's direction, how the skyline ranks, and whether the trees' root is in registers.
    stretches = ((1, 1), (1000, 1), (1, 1000), (100_003, 100_003), (2**28 + 1, 1), (2**40 + 1, 2**40 + 1))
    found = [
        labels(np.array(each) * (sx, sy, sx, sy), contact)
        for each in (boxes, mirrored, *turned)
        for sx, sy in stretches
    ]
    assert found.count(found[0]) == len(found)
    return found[0]


@pytest.mark.parametrize("contact", CONTACTS)
@pytest.mark.parametrize(
    ("count", "size", "longest"), [(4, 5, 3), (12, 10, 4), (60, 30, 5), (150, 60, 3), (900, 110, 4)]
)
def test_labels_match_a_flood_fill(contact, count, size, longest):
    for seed in range(1 + 1000 // count):
        boxes = random_boxes(random.Random(seed), count, size, longest)
        assert in_every_direction(boxes, contact) == flooded_labels(boxes, contact), boxes


@pytest.mark.parametrize("contact", CONTACTS)
def test_labels_match_a_flood_fill_when_tall_boxes_keep_many_live(contact):
    for seed in range(6):
        rng = random.Random(seed)
        across = [(x := rng.randrange(40), y := rng.randrange(400), x + rng.randint(1, 60), y + 1) for _ in range(250)]
        along = [(x := rng.randrange(100), y := rng.randrange(400), x + 1, y + rng.randint(1, 9)) for _ in range(60)]
        boxes = across + along + [(200 + 2 * step, 0, 201 + 2 * step, 400) for step in range(20)]
        assert in_every_direction(boxes, contact) == flooded_labels(boxes, contact)


@pytest.mark.parametrize("contact", CONTACTS)
def test_every_triple_on_a_three_by_three_grid(contact):
    spans = list(itertools.combinations(range(4), 2))
    boxes = [(x1, y1, x2, y2) for x1, x2 in spans for y1, y2 in spans]
    for triple in itertools.combinations(boxes, 3):
        assert labels(triple, contact) == flooded_labels(triple, contact), triple


@pytest.mark.parametrize("contact", CONTACTS)
def test_the_cover_splits_on_deletion_and_leaves_an_island(contact):
    spine, arms, island = (0, 0, 1, 5), [(0, 0, 4, 1), (0, 4, 4, 5)], (2, 2, 3, 3)
    assert in_every_direction([spine, *arms, island], contact) == [0, 0, 0, 1]


@pytest.mark.parametrize("contact", CONTACTS)
def test_a_grid_of_wires_with_billions_of_crossings_is_not_quadratic(contact):
    starts = 3 * np.arange(50_000)
    across = np.stack([0 * starts, starts, 0 * starts + 150_000, starts + 1], axis=1)
    assert set(labels(np.concatenate([across, across[:, [1, 0, 3, 2]]]), contact)) == {0}


@pytest.mark.parametrize("contact", CONTACTS)
def test_a_piece_is_met_in_its_middle_and_not_at_its_ends(contact):
    assert in_every_direction([(0, 2, 6, 3), (1, 0, 2, 5), (3, 0, 4, 5)], contact) == [0, 0, 0]


@pytest.mark.parametrize("contact", CONTACTS)
def test_a_box_that_starts_where_another_ends_abuts_it(contact):
    assert in_every_direction([(0, 0, 1, 1), (1, 0, 2, 1)], contact) == [0, 0]
    assert in_every_direction([(0, 0, 1, 1), (0, 1, 1, 2)], contact) == [0, 0]


def test_corners_join_only_under_the_corner_rule():
    assert in_every_direction([(0, 0, 1, 1), (1, 1, 2, 2)], "corner") == [0, 0]
    assert in_every_direction([(0, 0, 1, 1), (1, 1, 2, 2)], "edge") == [0, 1]
