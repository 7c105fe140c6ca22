"""The all-pairs sweep against an all-pairs loop."""

from pathlib import Path

import numpy as np
import pytest
from support.compiled import compiled

# With no looks allowed, the trees do it.
LIMITS = [{}, {"lanes": False}, {"looks_per_box": 0}, {"boxes_per_strip": 1}]


@pytest.fixture(scope="module")
def swept(tmp_path_factory):
    driver = compiled(Path(__file__).with_name("pairs_driver.pyx"), tmp_path_factory.mktemp("driver"))

    def run(boxes, split=0, **options):
        pairs = np.frombuffer(driver.touching_pairs(np.array(boxes, np.int64).tobytes(), split, **options), np.int32)
        return sorted(map(tuple, pairs.reshape(-1, 2).tolist()))

    return run


def brute_force(boxes, split=0):
    reaches = (boxes[:, None, :2] <= boxes[None, :, 2:]).all(axis=2)
    touch = reaches & reaches.T
    return sorted(map(tuple, np.argwhere(touch[:split, split:] if split else np.triu(touch, 1)).tolist()))


@pytest.mark.parametrize("limits", LIMITS, ids=str)
@pytest.mark.parametrize("scale", [1, 2**23, 2**42])
def test_random_boxes_and_wires_on_a_small_grid(swept, limits, scale):
    random = np.random.default_rng(scale)
    for _ in range(120):
        count, span = random.integers(1, 200), random.integers(2, 90)
        corners = random.integers(-span, span, (count, 2))
        sizes = np.where(random.random((count, 2)) < 0.1, span, random.integers(1, 5, (count, 2)))
        boxes = np.hstack([corners, corners + sizes]) * scale
        for split in (0, random.integers(count + 1)):
            assert swept(boxes, split, **limits) == brute_force(boxes, split)


@pytest.mark.parametrize("limits", LIMITS, ids=str)
def test_copies_of_one_box_fill_many_batches(swept, limits):
    boxes = np.tile([0, 0, 3, 3], (300, 1))
    assert swept(boxes, **limits) == brute_force(boxes)


def test_many_parallel_wires_in_one_band_are_not_quadratic(swept):
    """The large squares make the bands so high that all wires are live at once."""
    count, side = 200_000, 10**9
    wires = [(0, 3 * row, 100, 3 * row + 1) for row in range(count)]
    squares = [(2 * side * column, 0, 2 * side * column + side, side) for column in range(1, 1000)]
    assert swept([*wires, *squares, (100, 1, 101, 3)]) == [(0, count + 999), (1, count + 999)]
