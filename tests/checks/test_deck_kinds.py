"""`forbidden`, `size`, `max-width`, `array-space`, `reach` and `net-space`, held to brute force on a grid of 1 µm."""

import math
import random
from itertools import combinations, product

import gdstk
import numpy as np
import pytest
from support.box_files import flooded, painted, random_boxes, write_boxes

import maskarea
from maskarea.base.errors import ReadError
from maskarea.tiling.run import tiler
from maskarea.tiling.tuning import Tuning

SIZE = 30
SEEDS = range(3)
TECH = """
layers = {a = "1/0", b = "2/0", cut = "3/0", m = "4/0", w = "5/0"}
stack = [{name = "a"}, {name = "b"}, {name = "cut", cut = true, joins = ["a", "b", "m"]}, {name = "m"}]
well = [{name = "w", layer = "w", tap = "a", tap_on = "a", doping = "n"}]
"""


def turned(box, way):
    left, bottom, right, top = box
    if way & 1:
        left, right = -right, -left
    if way & 2:
        bottom, top = -top, -bottom
    return (bottom, left, top, right) if way & 4 else (left, bottom, right, top)


def turned_back(box, way):
    left, bottom, right, top = box
    return turned((bottom, left, top, right) if way & 4 else box, way & 3)


@pytest.fixture
def each_way(tmp_path, monkeypatch):
    """The findings of a rule in all eight orientations, as (box, value). All but the first are on tiny tiles."""

    def each_way(layers, keys):
        (tmp_path / "tech.toml").write_text(f'{TECH}rule = [{{name = "it", {keys}}}]')
        for way in range(8):
            tuning = Tuning(leaf_shapes=1, leaf_side=6) if way else Tuning()
            monkeypatch.setattr(tiler, "Tuning", lambda tuning=tuning: tuning)
            own = {key: [turned(box, way) for box in boxes] for key, boxes in layers.items()}
            layout = write_boxes(tmp_path / "a.gds", own, dbu_um=1)
            [rule] = maskarea.check(layout, tech=tmp_path / "tech.toml", threads=1 + way % 2).rules
            assert rule.status != "unchecked", rule.findings
            assert rule.finding_count == len(rule.findings)
            yield sorted(((turned_back(each.bbox, way), each.value) for each in rule.findings), key=lambda f: f[0])

    return each_way


def pieces_in(boxes, contact="corner"):
    return flooded(painted(boxes, SIZE), contact)


def box_of(cells):
    xs, ys = zip(*cells, strict=True)
    return min(xs), min(ys), max(xs) + 1, max(ys) + 1


def boxes_of(findings):
    return [box for box, _ in findings]


def gap(cells, others):
    """Between two sets of unit squares."""
    apart = np.abs(np.array(list(cells))[:, None] - np.array(list(others))[None])
    return np.hypot(*np.maximum(apart - 1, 0).T).min()


@pytest.mark.parametrize("seed", SEEDS)
def test_each_forbidden_piece_is_a_finding(each_way, seed):
    a, b = (random_boxes(random.Random(seed + more), 12, SIZE) for more in (0, 99))
    expected = sorted(map(box_of, flooded(painted(a, SIZE) & ~painted(b, SIZE), "corner")))
    for found in each_way({"1/0": a, "2/0": b}, 'kind = "forbidden", layer = "a - b", message = "Cover it."'):
        assert boxes_of(found) == expected


SIZES = {
    'shape = "square", short = 2': lambda short, long, area: short == long == 2 and area == 4,
    'shape = "rectangle", short = "..2", long = "2.."': lambda s, long, area: s <= 2 <= long and area == s * long,
    'long = "2..3", max_area = 5': lambda short, long, area: 2 <= long <= 3 and area <= 5,
}


@pytest.mark.parametrize(("seed", "keys"), list(product(range(2), SIZES)))
def test_size_finds_each_piece_that_misses_a_limit(each_way, seed, keys):
    boxes, expected = random_boxes(random.Random(seed), 45, SIZE, 3), []
    for piece in pieces_in(boxes, "edge"):
        left, bottom, right, top = box_of(piece)
        if not SIZES[keys](*sorted((right - left, top - bottom)), len(piece)):
            expected.append(box_of(piece))
    for found in each_way({"1/0": boxes}, f'kind = "size", layer = "a", {keys}'):
        assert boxes_of(found) == sorted(expected)


@pytest.mark.parametrize(
    ("odd", "count"),
    [([], 0), ([(9, 0, 10, 4)], 1), ([(9, 0, 10, 3), (10, 0, 11, 1)], 1), ([(9, 0, 10, 1), (12, 0, 15, 3)], 2)],
)
def test_cuts_with_the_area_or_the_perimeter_of_the_right_ones_do_not_pass_as_them(each_way, odd, count):
    for found in each_way({"1/0": [(0, 0, 2, 2), *odd]}, 'kind = "size", layer = "a", shape = "square", short = 2'):
        assert len(found) == count


@pytest.mark.parametrize("seed", SEEDS)
def test_size_adds_up_what_a_piece_holds(each_way, seed):
    a, b = (random_boxes(random.Random(seed + more), 16, SIZE) for more in (0, 99))
    held = [(box_of(piece), sum(painted(b, SIZE)[cell] for cell in piece)) for piece in pieces_in(a, "edge")]
    for found in each_way({"1/0": a, "2/0": b}, 'kind = "size", layer = "a", area_of = "b", max_area = 6'):
        assert found == sorted(each for each in held if each[1] > 6)


@pytest.mark.parametrize(("seed", "most"), list(product(range(3), (5, 6))))
def test_max_width_finds_where_a_larger_square_fits(each_way, seed, most):
    boxes = random_boxes(random.Random(seed), 20, SIZE, 14)
    fits = np.lib.stride_tricks.sliding_window_view(painted(boxes, SIZE), (most + 1, most + 1)).all(axis=(2, 3))
    expected = sorted((x1, y1, x2 + most, y2 + most) for x1, y1, x2, y2 in map(box_of, flooded(fits, "corner")))
    assert expected
    for found in each_way({"1/0": boxes}, f'kind = "max-width", layer = "a", max = {most}'):
        assert boxes_of(found) == expected


def array_of(columns, rows, across, up, x=0):
    corners = product(range(x, x + columns * (4 + across), 4 + across), range(0, rows * (4 + up), 4 + up))
    return [(left, bottom, left + 4, bottom + 4) for left, bottom in corners]


ARRAY = 'kind = "array-space", layer = "a", size = 4, rows = 3, min = 3, neighbours = 4'


@pytest.mark.parametrize(("directions", "is_faulty"), [("both", any), ("one", all)])
def test_array_space_for_every_count_and_gap(each_way, directions, is_faulty):
    cases = list(product((2, 3), (2, 3, 4), (2, 3, 5), (2, 3)))
    cuts = [cut for at, case in enumerate(cases) for cut in array_of(*case, x=40 * at)]
    expected = {
        at
        for at, (columns, rows, *gaps) in enumerate(cases)
        if min(columns, rows) >= 3 and max(gaps) <= 4 and is_faulty(each < 3 for each in gaps)
    }
    for found in each_way({"1/0": cuts}, f'{ARRAY}, directions = "{directions}"'):
        assert {(box[0] // 40, value) for box, value in found} == {(at, 2) for at in expected}


def test_a_cut_out_of_line_leaves_an_array_one_but_a_ring_is_none(each_way):
    ring = [cut for cut in array_of(5, 5, 2, 2) if {0, 24} & {*cut[:2]}]
    array = [(108, 10, 112, 14) if cut[:2] == (108, 8) else cut for cut in array_of(3, 3, 4, 4, x=100)]
    for found in each_way({"1/0": ring + array}, ARRAY):
        assert found == [((108, 14, 112, 16), 2)]


@pytest.mark.parametrize("seed", SEEDS)
def test_reach_finds_each_piece_that_is_too_far(each_way, seed):
    a, b = (random_boxes(random.Random(seed + more), count, SIZE, 3) for more, count in ((0, 25), (99, 2)))
    far = [(box_of(piece), gap(piece, set().union(*pieces_in(b)))) for piece in pieces_in(a)]
    for found in each_way({"1/0": a, "2/0": b}, 'kind = "reach", layer = "a", other = "b", max = 8'):
        assert found == sorted((box, pytest.approx(distance)) for box, distance in far if distance > 8)


def walked(sources, ways, steps, diagonal):
    """The unit squares that so many steps reach. A diagonal step needs one of the squares beside it, or both."""
    reached = sources & ways
    for _ in range(steps):
        reached = reached | {
            (x + dx, y + dy)
            for (x, y), dx, dy in product(reached, (-1, 0, 1), (-1, 0, 1))
            if (x + dx, y + dy) in ways and diagonal(each in ways for each in ((x + dx, y), (x, y + dy)))
        }
    return reached


@pytest.mark.parametrize(("seed", "metric"), list(product((1, 2), ("square", "euclidean"))))
def test_reach_through_a_layer_lies_between_two_walks(each_way, seed, metric):
    rng = random.Random(seed)
    w, b = random_boxes(rng, 22, SIZE, 12), random_boxes(rng, 6, SIZE, 3)
    ways, sources = (set().union(*pieces_in(each)) for each in (w, b))
    probes = {(x, y) for x, y in ways if x % 2 == y % 2 == 0}
    surely = walked(sources, ways, 8, all) if metric == "square" else walked(sources, ways, 5, all)
    perhaps = walked(sources, ways, 9, lambda beside: True)
    assert probes & surely and probes - perhaps
    layers = {"1/0": [(x, y, x + 1, y + 1) for x, y in probes], "2/0": b, "5/0": w}
    keys = f'kind = "reach", layer = "a", other = "b", through = "w", max = 8, whole = true, metric = "{metric}"'
    for found in each_way(layers, keys):
        cells = {(math.floor(box[0]), math.floor(box[1])) for box in boxes_of(found)}
        assert probes - perhaps <= cells <= probes - surely


@pytest.mark.parametrize(("most", "count"), [(60, 1), (62, 0)])
def test_reach_goes_round_a_slit_and_not_across_it(each_way, most, count):
    hairpin = [(0, 0, 40, 4), (0, 5, 40, 9), (32, 0, 40, 9)]  # the way round is 30 + 1 + 30 long
    layers = {"1/0": [(0, 0, 2, 4)], "2/0": [(0, 5, 2, 9)], "5/0": hairpin}
    for found in each_way(layers, f'kind = "reach", layer = "a", other = "b", through = "w", max = {most}'):
        assert len(found) == count


@pytest.mark.parametrize(("start", "count"), [(10, 1), (9, 0)])
def test_reach_goes_round_a_bend_and_not_through_a_corner(each_way, start, count):
    layers = {"1/0": [(11, 12, 13, 14)], "2/0": [(0, 0, 2, 4)], "5/0": [(0, 0, 10, 4), (start, 4, 14, 20)]}
    for found in each_way(layers, 'kind = "reach", layer = "a", other = "b", through = "w", max = 30'):
        assert len(found) == count


def test_reach_in_a_slanted_well_and_without_any_source(judged, tmp_path):
    library = gdstk.Library()
    shapes = [gdstk.rectangle((at, at), (at + 1, at + 1), layer) for at, layer in ((0, 2), (7, 1), (9, 1))]
    library.new_cell("TOP").add(gdstk.Polygon([(-3, 0), (0, -3), (15, 12), (12, 15)], 5), *shapes)
    library.write_gds(tmp_path / "a.gds")
    keys = 'kind = "reach", layer = "1/0", through = "5/0", max = 10, other = '
    [finding] = judged(tmp_path / "a.gds", keys + '"2/0"').findings
    assert finding.value == pytest.approx(8 * math.sqrt(2))
    assert judged(tmp_path / "a.gds", keys + '"3/0"').finding_count == 2


@pytest.mark.parametrize("between", ["nets", "one net", "pieces"])
@pytest.mark.parametrize("where", ['layer = "a"', 'layer = "w"', 'layer = "a", other = "b"', 'layer = "b", tap = "a"'])
def test_net_space_finds_the_gaps_of_just_those_pairs(each_way, between, where):
    """Each box is a piece, in a slot of its own. Straps run along the rows."""
    if between == "pieces" and "," in where:
        where = 'layer = "b"'
    rng, boxes = random.Random(between + where), {}
    for x, y in product(range(0, SIZE, 6), repeat=2):
        boxes[x, y] = x + rng.randint(0, 2), y + rng.randint(0, 2), x + rng.randint(3, 5), y + rng.randint(3, 5)
    straps = [(x, y) for x, y in boxes if (x + 6, y) in boxes and rng.random() < 0.4]
    nets = {}
    for x, y in boxes:
        nets[x, y] = nets[x - 6, y] if (x - 6, y) in straps and between != "pieces" else (x, y)
    dots = [(x + 2, y + 2, x + 3, y + 3) for x, y in boxes]
    layers = {"3/0": dots, "4/0": [(x + 2, y + 2, x + 9, y + 3) for x, y in straps]}
    is_second = {slot: "other" in where and rng.random() < 0.5 for slot in boxes}
    if "other" in where or '"a"' in where.split(",")[0]:
        layers |= {key: [boxes[slot] for slot in boxes if is_second[slot] == (key == "2/0")] for key in ("1/0", "2/0")}
    else:
        layers |= {"1/0": dots, "5/0" if "w" in where else "2/0": list(boxes.values())}
    expected = []
    for one, other in combinations(boxes, 2):
        (x1, y1, x2, y2), (x3, y3, x4, y4) = boxes[one], boxes[other]
        distance = math.hypot(max(x3 - x2, x1 - x4, 0), max(y3 - y2, y1 - y4, 0))
        is_paired = "other" not in where or is_second[one] != is_second[other]
        if is_paired and distance < 4 and (nets[one] == nets[other]) == (between == "one net"):
            (left, right), (bottom, top) = sorted((max(x1, x3), min(x2, x4))), sorted((max(y1, y3), min(y2, y4)))
            expected.append(((left, bottom, right, top), distance))
    assert expected
    level = ', level = "a"' * ("tap" in where)
    for found in each_way(layers, f'kind = "net-space", min = 4, between = "{between}", {where}{level}'):
        assert all(any(holds(box, each) and value <= far + 1e-9 for box, value in found) for each, far in expected)
        assert all(
            any(holds(box, each) and value == pytest.approx(far) for each, far in expected) for box, value in found
        )


def holds(box, other):
    return box[0] <= other[0] and box[1] <= other[1] and other[2] <= box[2] and other[3] <= box[3]


@pytest.mark.parametrize(("between", "gaps"), [("nets", [2]), ("pieces", [2]), ("one net", [1])])
def test_a_notch_hides_no_gap_beside_it(each_way, between, gaps):
    notched = [(0, 0, 9, 2), (0, 0, 4, 6), (5, 0, 9, 6)]
    for found in each_way(
        {"1/0": [*notched, (0, 8, 9, 12)]}, f'kind = "net-space", layer = "a", min = 3, between = "{between}"'
    ):
        assert {value for _, value in found} == set(gaps)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ('kind = "size"', "it could never fail"),
        ('kind = "size", short = "2..1"', 'short is "2..1", not a length'),
        ('kind = "size", short = "1) + a"', "not a length"),
        ('kind = "size", short = "0.."', "not a length"),
        ('kind = "size", short = 3, long = "..2"', "could never pass"),
        ('kind = "size", area_of = "2/0", short = 1', "area_of goes with max_area alone"),
        ('kind = "max-width", max = 0', "max is 0, not a length"),
        ('kind = "array-space", min = 1, size = 1, rows = 1', "rows is 1"),
        ('kind = "array-space", min = 2, size = 1, rows = 4, neighbours = 1', "neighbours is under min"),
        ('kind = "reach", other = "1/0", max = 1', "could never fail"),
        ('kind = "net-space", min = 1, between = "pieces", other = "2/0"', "takes no other"),
        ('kind = "net-space", min = 1, other_tap = "2/0"', "the key 'other' is missing"),
    ],
)
def test_a_senseless_rule_is_refused(judged, keys, cause):
    with pytest.raises(ReadError) as refusal:
        judged({"1/0": [(0, 0, 1, 1)]}, f'layer = "1/0", {keys}')
    assert cause in str(refusal.value)
