"""Edge layers and the rules on them against brute force, turned all eight ways, in tiles smaller than the distances."""

import math
import random
from functools import partial
from itertools import pairwise, product

import gdstk
import pytest
import shapely
from support.box_files import random_boxes, write_boxes
from support.edge_faults import Painted, box_of, faults_of, gap_markers, joined
from support.masks import random_convex
from support.raster import SIDES, cells_of

import maskarea
from maskarea.tiling.run.tiler import Tiler
from maskarea.tiling.tuning import Tuning

A, B, C = "1/0", "2/0", "3/0"


@pytest.fixture(params=[Tuning(), Tuning(leaf_shapes=1, leaf_side=3)], ids=["whole", "tiles"])
def tuning(request, monkeypatch):
    monkeypatch.setattr("maskarea.request.request.Tiler", partial(Tiler, tuning=request.param))


def turned(point, way):
    x, y = point[::-1] if way & 4 else point
    return -x if way & 1 else x, -y if way & 2 else y


def turned_box(box, way):
    (x, y), (u, v) = turned(box[:2], way), turned(box[2:], way)
    return min(x, u), min(y, v), max(x, u), max(y, v)


def drawn(tmp_path, seed):
    """Eight seeds in a row give the same boxes."""
    rng = random.Random(seed // 8)
    layers = {layer: [turned_box(box, seed % 8) for box in random_boxes(rng, 9, 24, 10)] for layer in (A, B, C)}
    write_boxes(path := tmp_path / "a.gds", layers)
    return path, *map(cells_of, layers.values())


def findings(path, *rules):
    """Of each rule, in nm."""
    named = (f'{{name = "{number}", optional = true, {rule}}}' for number, rule in enumerate(rules))
    (config := path.with_name("maskarea.toml")).write_text(f"rule = [{', '.join(named)}]")
    results = maskarea.check(path, config=config).rules
    assert all(each.status in ("passed", "failed") for each in results), results
    return [sorted((round((each.value or 0) * 1000, 6), each.bbox) for each in rule.findings) for rule in results]


def expected(markers):
    return sorted((round(distance, 6), bounds) for distance, bounds in faults_of(markers))


def beside(facing, at, low):
    """The cells behind and before a unit edge."""
    rows = (at - 1, at) if sum(facing) > 0 else (at, at - 1)
    return [(low, row) if facing[1] else (row, low) for row in rows]


def outline(cells, cover=(), sides=(0, 1, 2)):
    """(facing, at, low, high) of the edges that have the cover on so many sides."""
    return [
        (facing, *edge)
        for facing in SIDES
        for edge in joined(
            unit
            for unit in Painted(cells).unit_edges(facing)
            if sum(cell in cover for cell in beside(facing, *unit)) in sides
        )
    ]


def line_ends(cells, width, length):
    def is_flanked(facing, at, low, high):
        rows = [at - 1 - step if sum(facing) > 0 else at + step for step in range(length)]
        wanted = (low - 1, False), (low, True), (high - 1, True), (high, False)
        return all((((x, y) if facing[1] else (y, x)) in cells) == inside for y in rows for x, inside in wanted)

    return [edge for edge in outline(cells) if edge[3] - edge[2] < width and is_flanked(*edge)]


def reversed_edges(edges):
    return [((-dx, -dy), *rest) for (dx, dy), *rest in edges]


def pairs(first, second, limit, metric="euclidean", may_abut=False):
    markers = []
    for (facing, at, low, high), (other, line, start, end) in product(first, second):
        across, low, high = (line - at) * sum(facing), max(low, start), min(high, end)
        distance = (max if metric == "square" else math.hypot)(across, max(low - high, 0))
        faces = other == (-facing[0], -facing[1]) and across >= 0 and (high > low or metric != "projection")
        if faces and distance < limit and (distance or not may_abut):
            markers.append((box_of(facing, at, line, low, high), distance))
    return markers


def unfaced(first, second, limit):
    units = ((facing, at, low, low + 1) for facing, at, start, end in first for low in range(start, end))
    lone = (unit for unit in units if not pairs([unit], second, limit + 1, "projection"))
    return [(box_of(facing, at, at, low, high), 0) for facing, at, low, high in lone]


def chosen(a, b):
    inside = outline(a, b, (1, 2))
    return {
        f"edges({A}) & {B}": inside,
        f"edges({A}) - {B}": outline(a, b, (0,)),
        f"edges({A}) & edges({B})": outline(a, b, (1,)),
        f"edges({A}) - edges({B})": outline(a, b, (0, 2)),
        f"edges({A}) & {B} - edges({B})": outline(a, b, (2,)),
        f"with_length(edges({A}) & {B}, 0.002..0.004)": [each for each in inside if 2 <= each[3] - each[2] <= 4],
        f"not_with_length(edges({A}), ..0.005)": [each for each in outline(a) if each[3] - each[2] > 5],
        f"with_angle(edges({A}), 90)": [each for each in outline(a) if each[0][0]],
        f"line_ends({A}, 0.005, 0.002)": line_ends(a, 5, 2),
    }


@pytest.mark.parametrize("seed", range(16))
def test_rules_on_chosen_edges(tmp_path, tuning, seed):
    path, a, b, c = drawn(tmp_path, seed)
    cases, metric = {}, ("euclidean", "projection", "square")[seed % 3]
    for layer, edges in chosen(a, b).items():
        inward, keys = reversed_edges(edges), f'layer = "{layer}", metric = "{metric}"'
        odd = [(box_of(each[0], each[1], *each[1:]), min(each[3] - each[2], 3)) for each in edges]
        odd = [(box, length) for box, length in odd if not 3 <= box[2] - box[0] + box[3] - box[1] <= 4]
        cases |= {
            f'kind = "width", {keys}, min = 0.004': pairs(inward, inward, 4, metric),
            f'kind = "space", {keys}, other = "{C}", min = 0.003, may_abut = true': pairs(
                edges, outline(c), 3, metric, may_abut=True
            ),
            f'kind = "enclosure", {keys}, inner = "{C}", min = 0.003': pairs(outline(c), inward, 3, metric),
            f'kind = "space", layer = "{layer}", other = "{C}", max = 0.004': unfaced(edges, outline(c), 4),
            f'kind = "length", layer = "{layer}", min = 0.003, max = 0.004': odd,
        }
    for (rule, markers), found in zip(cases.items(), findings(path, *cases), strict=True):
        wanted = sorted((value * (value < 3 or "length" not in rule[:16]), box) for value, box in expected(markers))
        assert found == wanted, rule


@pytest.mark.parametrize("seed", range(24))
def test_extension_overlap_and_the_metrics(tmp_path, tuning, seed):
    path, a, b, _ = drawn(tmp_path, seed)
    within, keys = outline(a, b, (1, 2)), f'kind = "space", layer = "{A}", min = 0.004'
    near = gap_markers(Painted(a), Painted(a), 6)
    sides = [(box, max(box[2] - box[0], box[3] - box[1])) for box, _ in near]
    straight = pairs(outline(a), outline(a), 4, "projection")
    corners = [each for each in sides if each[0] not in dict(pairs(outline(a), outline(a), 6, "projection"))]
    cases = {
        f'kind = "extension", layer = "{B}", inner = "{A}", min = 0.003': pairs(within, reversed_edges(outline(b)), 3),
        f'kind = "overlap", layer = "{A}", other = "{B}", min = 0.003': pairs(
            reversed_edges(within), reversed_edges(outline(b)), 3
        ),
        f'kind = "enclosure", layer = "{B}", inner = "{A}", max = 0.003': unfaced(
            outline(a), reversed_edges(outline(b)), 3
        ),
        f'{keys}, metric = "projection"': straight,
        f'{keys}, metric = "square"': straight + [each for each in corners if each[1] < 4],
        f"{keys}, may_abut = true": [each for each in gap_markers(Painted(a), Painted(a), 4) if each[1]],
    }
    for (rule, markers), found in zip(cases.items(), findings(path, *cases), strict=True):
        assert found == expected(markers), rule


def differences(path, layers):
    """In nm², between each expression and some shapes."""
    library = gdstk.read_gds(path)
    for number, shapes in enumerate(layers.values(), 10):
        library["TOP"].add(*(gdstk.rectangle((x, y), (u, v), number) for x, y, u, v in shapes))
    library.write_gds(path)
    asked = [f"{layer} ^ {number}/0" for number, layer in enumerate(layers, 10)]
    return {layer: each.area_um2 * 1e6 for layer, each in maskarea.area(path, layers=asked).layers.items()}


@pytest.mark.parametrize("seed", range(16))
def test_markers_and_strips_as_layers(tmp_path, tuning, seed):
    path, a, b, _ = drawn(tmp_path, seed)
    layers = {
        f"strip({layer}, 0.001, 0.002)": [
            box_of(facing, at - sum(facing), at + 2 * sum(facing), low, high) for facing, at, low, high in edges
        ]
        for layer, edges in chosen(a, b).items()
    }
    markers = {
        f"narrow({A}, 0.004)": gap_markers(Painted(a, True), Painted(a, True), 4),
        f"gaps({A}, 0.005)": gap_markers(Painted(a), Painted(a), 5),
        f"gaps_between({A}, {B}, 0.003, projection)": pairs(outline(a), outline(b), 3, "projection"),
    }
    found = differences(path, layers | {layer: [box for box, _ in each] for layer, each in markers.items()})
    assert found == dict.fromkeys(found, 0)


def write_polygons(path, layers):
    library = gdstk.Library()
    cell = library.new_cell("TOP")
    for number, polygons in enumerate(layers, 1):
        cell.add(*(gdstk.Polygon([(x / 1000, y / 1000) for x, y in each], number) for each in polygons))
    library.write_gds(path)
    return path


def sides_of(region):
    """With the region on their left."""
    rings = (ring for each in shapely.get_parts(region) for ring in shapely.get_rings(shapely.orient_polygons(each)))
    return [shapely.LineString(ends) for ring in rings for ends in pairwise(ring.coords)]


@pytest.mark.parametrize("seed", range(16))
def test_slanted_edges_are_cut_and_judged_by_their_angles(tmp_path, tuning, seed):
    rng = random.Random(seed // 8)
    layers = [[[turned(each, seed % 8) for each in random_convex(rng, 40, 40)] for _ in range(3)] for _ in range(2)]
    layers[1].append(layers[0][0])
    path = write_polygons(tmp_path / "a.gds", layers)
    a, b = (shapely.union_all(list(map(shapely.Polygon, layer))) for layer in layers)
    for operator, cut in (("&", shapely.intersection), ("-", shapely.difference)):
        parts = shapely.get_parts(cut(sides_of(a), b.buffer(1e-6)))
        parts = [each for each in parts if each.length >= 0.25]
        strips = shapely.union_all(shapely.buffer(parts, 1, cap_style="flat"))
        [found] = maskarea.area(path, layers=[f"strip(edges({A}) {operator} {B}, 0.001, 0.001)"]).layers.values()
        assert found.area_um2 * 1e6 == pytest.approx(strips.area, abs=0.1)

    def angle(side):
        (x, y), (u, v) = side.coords
        return math.degrees(math.atan2(v - y, u - x))

    edges, corners = findings(
        path, f'kind = "angle", layer = "{A}", step = 45', f'kind = "angle", layer = "{A}", min_corner = 87'
    )
    odd = [side for side in sides_of(a) if abs(math.remainder(angle(side), 45)) > 1e-6]
    chains = shapely.get_parts(shapely.union_all(shapely.buffer(odd, 0.001)))
    assert sorted(box for _, box in edges) == sorted(tuple(round(2 * x) / 2 for x in each.bounds) for each in chains)
    turns = [
        (angle(two) - angle(one)) % 360 for one, two in product(sides_of(a), repeat=2) if one.coords[1] == two.coords[0]
    ]
    assert [value / 1000 for value, _ in corners] == pytest.approx(
        sorted(180 - each for each in turns if 93 < each < 180)
    )


def test_a_slanted_width_is_held_only_between_long_diagonals(tmp_path, tuning):
    def diagonal(x, length):
        return [(x, 0), (x + 20, 0), (x + 20 + length, length), (x + length, length)]

    path = write_polygons(tmp_path / "a.gds", [[diagonal(0, 60), diagonal(200, 30)]])
    edges = f'kind = "width", layer = "with_length(with_angle(edges({A}), 45), 0.05..)"'
    least, roomy, most, loose = findings(
        path, f"{edges}, min = 0.015", f"{edges}, min = 0.014", f"{edges}, max = 0.014", f"{edges}, max = 0.015"
    )
    assert ([value for value, _ in least], roomy) == ([round(20 / math.sqrt(2), 6)], [])
    assert [box for _, box in most] == [(0, 0, 60, 60), (20, 0, 80, 60)]
    assert [box for _, box in loose] == [(0, 0, 10, 10), (70, 50, 80, 60)]


@pytest.mark.parametrize("tuning", [Tuning(), Tuning(leaf_shapes=1, leaf_side=90)], indirect=True)
def test_circles_and_octagons_are_told_from_shapes_of_their_area(tmp_path, tuning):
    def ring(x, sides, start=0.0):
        angles = [2 * math.pi * (step + start) / sides for step in range(sides)]
        return [(x + round(500 * math.cos(each)), round(500 * math.sin(each))) for each in angles]

    notched = [(6000, 0), (7000, 0), (7000, 344), (6344, 1000), (6000, 1000)]
    corner = [(8000, 0), (9000, 0), (9000, 537), (8537, 537), (8537, 1000), (8000, 1000)]
    shapes = [ring(0, 64), ring(2000, 16), ring(4000, 8, 0.5), notched, corner]
    path, sizes = write_polygons(tmp_path / "a.gds", [shapes]), [shapely.Polygon(each).area for each in shapes]
    found = maskarea.area(path, layers=[f"{name}({A})" for name in ("circles", "octagons", "not_circles")]).layers
    assert [each.area_um2 * 1e6 for each in found.values()] == pytest.approx([sum(sizes[:2]), sizes[2], sum(sizes[2:])])


def test_in_cells_takes_what_is_drawn_in_and_below_them(tmp_path):
    library = gdstk.Library()
    bit, row, top = map(library.new_cell, ("bit", "sram_row", "TOP"))
    bit.add(gdstk.rectangle((0, 0), (1, 1), 1))
    row.add(gdstk.Reference(bit, columns=3, rows=1, spacing=(2, 0)), gdstk.Polygon([(0, 2), (1, 2), (0, 3)], 1))
    top.add(gdstk.Reference(row, (0, 10), math.pi / 2), gdstk.Reference(row, (20, 0)), gdstk.Reference(bit))
    library.write_gds(path := tmp_path / "a.gds")
    layers = [f'in_cells({A}, "{pattern}")' for pattern in ("sram_*", "bit", "TOP", "none")]
    assert [each.area_um2 for each in maskarea.area(path, layers=layers).layers.values()] == [7, 7, 8, 0]


@pytest.mark.parametrize(("origin", "pitch", "passes"), [(0.005, 0.01, True), (0.004, 0.01, False), (0, 0.012, False)])
def test_a_cell_on_the_grid_is_off_it_where_its_placement_is(tmp_path, origin, pitch, passes):
    library = gdstk.Library()
    dot = library.new_cell("dot").add(gdstk.rectangle((0, 0), (0.005, 0.005), 1))
    library.new_cell("TOP").add(gdstk.Reference(dot, (origin, 0), columns=1, rows=2, spacing=(0, pitch)))
    library.write_gds(path := tmp_path / "a.gds")
    assert (findings(path, 'kind = "grid", step = 0.005') == [[]]) == passes


@pytest.mark.parametrize(
    ("layer", "cause"),
    [
        (f"edges({A})", "edges have no area"),
        (f"grow(edges({A}), 1)", "edges have no area"),
        (f"{A} & edges({B})", "edges have no area"),
        (f"strip(edges({A}) + edges({B}), 1, 1)", "edges have no area"),
        (f"strip(edges({A}) & with_angle(edges({B}), 0), 1, 1)", "edges have no area"),
        (f"strip({A}, 1, 1)", "take edges"),
        (f"strip(edges({A}), 1)", "two lengths"),
        (f"strip(with_angle(edges({A}), 135), 1, 1)", "from 0 for horizontal to 90"),
        (f"gaps({A}, 1, round)", "only a metric"),
        (f'in_cells(extents({A}), "TOP")', "takes drawn layers"),
    ],
)
def test_edges_in_the_wrong_place_are_refused(tmp_path, layer, cause):
    with pytest.raises(maskarea.RequestError, match=cause):
        maskarea.area(drawn(tmp_path, 0)[0], layers=[layer])


@pytest.mark.parametrize("seed", range(8))
def test_bends_are_where_two_chosen_edges_meet(tmp_path, tuning, seed):
    path, a, b, _ = drawn(tmp_path, seed)
    ends = [
        {
            box_of(facing, at, at, end, end)
            for facing, at, *both in outline(a, b, (1, 2))
            if facing[axis]
            for end in both
        }
        for axis in (0, 1)
    ]
    rule = f'kind = "angle", layer = "edges({A}) & {B}", max_bend'
    right, blunt = findings(path, f"{rule} = 45", f"{rule} = 90")
    assert ({box for _, box in right}, blunt) == (ends[0] & ends[1], [])


@pytest.mark.parametrize("way", range(8))
@pytest.mark.parametrize(
    ("right_side", "at_corner", "anywhere"),
    [
        ([(110, 110), (160, 60), (160, -60)], 1, 1),  # a chamfer
        ([(160, 110), (160, 70), (110, 50), (160, 30), (160, -60)], 0, 1),
        ([(160, 110), (160, 70), (150, 70), (150, 30), (160, 30), (160, -60)], 0, 1),
        ([(160, 110), (200, 70), (200, -60)], 0, 0),
    ],
)
def test_end_caps_at_a_corner_or_along_whole_sides(tmp_path, way, right_side, at_corner, anywhere):
    shapes = [(-60, -60), (-60, 110), *right_side], [(0, 0), (100, 0), (100, 100), (0, 100)]
    path = write_polygons(tmp_path / "a.gds", [[[turned(point, way) for point in each]] for each in shapes])
    rule = f'kind = "enclosure", layer = "{A}", inner = "{B}", min = 0.005, end_cap = 0.06'
    assert list(map(len, findings(path, rule, f"{rule}, whole_sides = true"))) == [at_corner, anywhere]


def test_edges_that_are_absent_need_cover_nothing(tmp_path):
    rule = f'kind = "enclosure", layer = "edges(9/0) - {B}", inner = "{A}", min = 0.002'
    assert findings(drawn(tmp_path, 0)[0], rule) == [[]]


def test_a_neck_on_wide_metal_is_no_gap(tmp_path):
    path = tmp_path / "a.gds"
    write_boxes(path, {A: [(-900, -900, 0, 150), (0, 0, 40, 200)]})
    assert findings(path, f'kind = "space", layer = "{A}", min = 0.3, wider_than = 0.5') == [[]]


@pytest.mark.parametrize(("shift", "count"), [(0, 0), (15, 1)])
def test_by_projection_each_edge_must_lie_straight_out_from_the_other(tmp_path, shift, count):
    square, wedge = [(0, 0), (100, 0), (100, 100), (0, 100)], [(160, 100 - shift), (110, 150 - shift), (160, 150)]
    path = write_polygons(tmp_path / "a.gds", [[square], [wedge]])
    rule = f'kind = "space", layer = "{A}", other = "{B}", min = 0.07'
    assert list(map(len, findings(path, rule, f'{rule}, metric = "projection"'))) == [1, count]
