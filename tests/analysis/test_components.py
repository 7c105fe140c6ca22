import statistics
from random import Random

import numpy as np
import pytest
from support.box_files import flooded, painted, random_boxes, write_boxes
from support.streams import box, cell, gdsii, read_bytes

import maskarea
from maskarea.request import request


@pytest.mark.parametrize("contact", ["corner", "edge"])
@pytest.mark.parametrize("seed", range(10))
def test_figures_filters_and_order_match_a_flood_fill(tmp_path, seed, contact):
    boxes = random_boxes(Random(seed), 60, 30, longest=4)
    pieces = flooded(painted(boxes, 30), contact)
    kept = [piece for piece in pieces if 2 <= len(piece) <= 12]
    areas = sorted(map(len, kept))
    bounds = [(*np.min(list(piece), axis=0), *(np.max(list(piece), axis=0) + 1)) for piece in kept]
    path = write_boxes(tmp_path / "random.gds", {"1/0": boxes})
    layer = maskarea.components(path, contact=contact, min_area=2e-6, max_area=12e-6, largest=5).layers["1/0"]
    assert (layer.components, layer.filtered_out, layer.area_dbu2) == (len(kept), len(pieces) - len(kept), sum(areas))
    assert (layer.smallest_dbu2, layer.median_dbu2, layer.largest_dbu2) == (
        areas[0],
        statistics.median(areas),
        areas[-1],
    )
    expected = sorted((-len(piece), box) for piece, box in zip(kept, bounds, strict=True))
    assert [(-piece.area_dbu2, piece.bbox) for piece in layer.pieces] == expected[:5]


def test_a_region_cuts_a_ring_into_two_pieces(tmp_path):
    path = write_boxes(tmp_path / "ring.gds", {"1/0": [(0, 0, 9, 1), (0, 8, 9, 9), (0, 0, 1, 9), (8, 0, 9, 9)]})
    assert maskarea.components(path, largest=1).layers["1/0"].pieces[0].holes == 1
    pieces = maskarea.components(path, largest=9, region=(0, 0.0021, 1, 0.005)).layers["1/0"].pieces
    assert [(piece.area_dbu2, piece.bbox) for piece in pieces] == [(2.9, (0, 2.1, 1, 5)), (2.9, (8, 2.1, 9, 5))]


def test_a_list_is_refused_only_if_the_pieces_pass_the_limit(tmp_path, monkeypatch):
    path = write_boxes(tmp_path / "row.gds", {"1/0": [(2 * x, 0, 2 * x + 1, 1) for x in range(7)]})
    assert len(maskarea.components(path, largest=10**30).layers["1/0"].pieces) == 7
    monkeypatch.setattr(request, "MOST_LISTED", 6)
    with pytest.raises(maskarea.LimitError, match="there are 7 pieces"):
        maskarea.components(path, largest=7)


def test_crossed_area_limits_are_refused(tmp_path):
    with pytest.raises(maskarea.RequestError, match="above the maximum"):
        maskarea.components(write_boxes(tmp_path / "box.gds", {"1/0": [(0, 0, 1, 1)]}), min_area=2, max_area=1)


@pytest.mark.parametrize("contact", ["corner", "edge"])
@pytest.mark.parametrize("scale", [1, 0.1, 2**57])
def test_rectangle_labels_match_a_flood_fill(contact, scale):
    boxes = random_boxes(Random(1), 80, 30, longest=4)
    piece_at = {square: n for n, piece in enumerate(flooded(painted(boxes, 30), contact)) for square in piece}
    numbers = {}
    expected = [numbers.setdefault(piece_at[box[:2]], len(numbers)) for box in boxes]
    assert maskarea.label_rectangles(np.array(boxes) * scale, contact=contact).tolist() == expected


def test_flat_rectangles_join_nothing_and_corners_may_be_swapped():
    labels = maskarea.label_rectangles([(1, 0, 1, 9), (1, 1, 0, 0), (0, 8, 1, 9), (0, 1, 1, 0)])
    assert labels.tolist() == [-1, 0, 1, 0]
    assert maskarea.label_rectangles([]).shape == (0,)


@pytest.mark.parametrize(
    "rectangles", [[1, 2, 3, 4], [[1, 2, 3]], [[1, 2, 3, 4], [1]], [[0, 0, np.inf, 1]], [["a"] * 4]]
)
def test_malformed_rectangles_are_refused(rectangles):
    with pytest.raises(maskarea.RequestError, match="rectangle"):
        maskarea.label_rectangles(rectangles)


@pytest.mark.parametrize("contact", ["corner", "edge"])
def test_the_holes_of_a_mesh_are_counted_without_visiting_them(contact):
    wires = 6000
    boxes = [each for at in range(0, 3 * wires, 3) for each in ((at, 0, at + 1, 3 * wires), (0, at, 3 * wires, at + 1))]
    layout = read_bytes(gdsii(cell("TOP", *(box(*each) for each in boxes))))
    [piece] = maskarea.components(layout, largest=1, contact=contact).layers["1/0"].pieces
    assert piece.holes == (wires - 1) ** 2
