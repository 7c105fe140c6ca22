"""The operators on whole pieces against painted grids and exact outlines, in tiles far smaller than the pieces."""

import math
import operator
import random
from fractions import Fraction
from functools import partial

import gdstk
import pytest
from support.convex import IN_AREA, IN_POINT, meeting, pieces_of, region_of
from support.drawn import write_outlines
from support.hierarchies import Cell, Use, flattened, random_cells, write_hierarchy
from support.masks import random_convex
from support.raster import STEPS, cells_of, described, flood, sized_cells

import maskarea
from maskarea.base.expression import Operator
from maskarea.layout.selection import select
from maskarea.masks.mask_job import MaskJob
from maskarea.masks.wants import Wants
from maskarea.request.request import Request, Scope
from maskarea.tiling.run import tiler
from maskarea.tiling.tuning import Tuning

TUNINGS = [Tuning(), Tuning(leaf_shapes=1, leaf_side=2), Tuning(leaf_shapes=24, leaf_side=5)]
BOOLEANS = {"+": operator.or_, "-": operator.sub, "&": operator.and_, "^": operator.xor}


def met(piece, others, steps):
    owners = others.owners
    return len({owners[at] for x, y in piece for dx, dy in steps if (at := (x + dx, y + dy)) in owners})


class Others:
    def __init__(self, cells):
        self.pieces = flood(cells, "corner")
        self.owners = {cell: number for number, piece in enumerate(self.pieces) for cell in piece}


def sides(piece):
    xs, ys = zip(*piece, strict=True)
    return max(xs) - min(xs) + 1, max(ys) - min(ys) + 1


def is_rectangle(piece):
    return len(piece) == operator.mul(*sides(piece))


def extent(piece, margin=0):
    xs, ys = zip(*piece, strict=True)
    return cells_of([(min(xs) - margin, min(ys) - margin, max(xs) + 1 + margin, max(ys) + 1 + margin)])


def enclosed(piece):
    around = extent(piece, 1)
    return set().union(*(gap for gap in flood(around - piece, "edge") if min(around) not in gap))


RELATIONS = {
    "touching": lambda piece, others: met(piece, others, [(0, 0), *STEPS["corner"]]),
    "overlapping": lambda piece, others: met(piece, others, [(0, 0)]),
    "covering": lambda piece, others: sum(other <= piece for other in others.pieces),
    "inside": lambda piece, others: piece <= others.owners.keys(),
    "outside": lambda piece, others: piece.isdisjoint(others.owners),
}
FIGURES = {  # with the µm that one step of the figure is
    "with_area": (len, "e-6"),
    "with_box_width": (lambda piece: sides(piece)[0], "e-3"),
    "with_box_height": (lambda piece: sides(piece)[1], "e-3"),
    "with_short_side": (lambda piece: min(sides(piece)), "e-3"),
    "with_long_side": (lambda piece: max(sides(piece)), "e-3"),
    "with_holes": (lambda piece: described(piece, "corner")[2], ""),
    "rectangles": (is_rectangle, None),
    "squares": (lambda piece: is_rectangle(piece) and operator.eq(*sides(piece)), None),
}
SHAPES = {"holes": enclosed, "extents": extent}
NAMES = [*RELATIONS, *FIGURES, *SHAPES]


def applied(rng, name, first, second):
    """Each argument, and the result, is an expression with the cells that it covers."""
    pieces, arguments = flood(first[1], "corner"), [first[0]]
    if name in SHAPES:
        return f"{name}({first[0]})", set().union(*map(SHAPES[name], pieces))
    if name in RELATIONS:
        arguments.append(second[0])
        figure, unit = partial(RELATIONS[name], others=Others(second[1])), None if name.endswith("side") else ""
    else:
        figure, unit = FIGURES[name]
    figures, least, most = [*map(figure, pieces)], 1, float("inf")
    if unit or (unit == "" and rng.random() < 0.7):
        low, high = sorted(rng.choices([*{*figures}] or [1], k=2))
        text, least, most = rng.choice(
            [
                (f"{low}{unit}", low, low),
                (f"{high}{unit}..", high, most),
                (f"..{low}{unit}", 0, low),
                (f"{low}{unit}..{high}{unit}", low, high),
            ]
        )
        arguments.append(text)
    opposite = rng.random() < 0.4
    kept = (piece for piece, own in zip(pieces, figures, strict=True) if (least <= own <= most) != opposite)
    return f"{'not_' * opposite}{name}({', '.join(arguments)})", set().union(*kept)


def nested(rng, layers, depth):
    if depth == 0:
        return rng.choice(layers)
    first, second = nested(rng, layers, depth - 1), nested(rng, layers, rng.randrange(depth))
    if (chance := rng.random()) < 0.25:
        sign = rng.choice([*BOOLEANS])
        return f"({first[0]} {sign} {second[0]})", BOOLEANS[sign](first[1], second[1])
    if chance < 0.4:
        name, length = rng.choice([("grow", 1), ("shrink", -1)])
        return f"{name}({first[0]}, 0.001)", sized_cells(first[1], length)
    return applied(rng, rng.choice(NAMES), first, second)


def summaries(monkeypatch, path, expressions, wants):
    """Those of all expressions, for each tuning."""
    layout = maskarea.read(path)
    for threads, tuning in enumerate(TUNINGS, 1):
        monkeypatch.setattr(tiler, "Tuning", lambda tuning=tuning: tuning)
        request = Request([layout], [cell := select(layout, "TOP")], Scope(threads=threads))
        masks = [request.mask(cell, request.catalog.resolve(each)) for each in expressions]
        yield tiler.Tiler(1, Tuning()).run([MaskJob(mask, wants) for mask in masks])


def check_boxes(monkeypatch, path, cases):
    expected = [sorted((len(piece), *sides(piece), min(piece)[0]) for piece in flood(c, "corner")) for _, c in cases]
    for found in summaries(monkeypatch, path, [text for text, _ in cases], Wants(contact="corner", listed=10**5)):
        for (text, _), summary, pieces in zip(cases, found, expected, strict=True):
            listed = sorted((area, x2 - x1, y2 - y1, x1) for area, (x1, y1, x2, y2), _ in summary.largest)
            assert (listed, summary.exact) == (pieces, True), text


def standard_cells(rng):
    """Small cells in every orientation, most of them apart, under a few long wires."""
    cells = random_cells(rng)[:2]
    spots = [(12 * column + rng.randrange(4), 12 * row + rng.randrange(4)) for column in range(7) for row in range(6)]
    uses = [Use(rng.randrange(2), rng.random() < 0.5, rng.randrange(4), spot) for spot in spots]
    return [*cells, Cell([(rng.randint(1, 2), (0, y, 80, y + 1)) for y in rng.sample(range(70), 2)], uses)]


def maze(rng):
    """Winding pieces with holes, which meet each other again and again."""
    spots = [(layer, x, y) for layer in (1, 2) for x in range(22) for y in range(22)]
    share = {1: rng.choice((0.3, 0.45, 0.7)), 2: rng.choice((0.1, 0.35))}
    return [Cell([(layer, (x, y, x + 1, y + 1)) for layer, x, y in spots if rng.random() < share[layer]], [])]


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("design", [random_cells, standard_cells, maze])
def test_each_operator_and_nests_of_them_on_boxes(tmp_path, monkeypatch, design, seed):
    cells = design(rng := random.Random(seed))
    layers = [(f"{layer}/0", cells_of(flattened(cells, layer))) for layer in (1, 2)]
    cases = [applied(rng, name, *layers) for name in NAMES] + [nested(rng, layers, 3) for _ in range(4)]
    check_boxes(monkeypatch, write_hierarchy(tmp_path / "a.gds", cells), cases)


def area_of(region):
    corners = ((a, b) for outline in region for a, b in zip(outline, [*outline[1:], outline[0]], strict=True))
    return sum(Fraction(a[0] * b[1] - a[1] * b[0]) for a, b in corners) / 2


@pytest.mark.parametrize("seed", range(10))
def test_slanted_pieces_are_chosen_whole_and_leave_no_slivers(tmp_path, monkeypatch, seed):
    rng = random.Random(seed)
    layers = [
        [random_convex(rng, 26, size, 4) for _ in range(count)] for size, count in ((8, 9), (rng.choice((4, 16)), 7))
    ]
    first, second = (pieces_of(region_of([layer]), IN_POINT) for layer in layers)
    beyond, bare = region_of(layers, (0, 1, Operator.NOT)), region_of(layers, (1, 0, Operator.NOT))
    covered = [piece for piece in second if meeting(piece, bare) < IN_AREA]
    middle = sorted(map(area_of, first))[len(first) // 2]
    tests = {
        "touching(1/0, 2/0)": lambda piece: any(meeting(piece, other) for other in second),
        "touching(1/0, 2/0, 1)": lambda piece: sum(meeting(piece, other) > 0 for other in second) == 1,
        "overlapping(1/0, 2/0, 2..)": lambda piece: sum(meeting(piece, other) == IN_AREA for other in second) > 1,
        "inside(1/0, 2/0)": lambda piece: meeting(piece, beyond) < IN_AREA,
        "covering(1/0, 2/0)": lambda piece: any(meeting(piece, other) for other in covered),
        f"with_area(1/0, {float(middle):.9f}e-6..)": lambda piece: area_of(piece) >= middle,
    }
    cases = {}
    for text, test in tests.items():
        kept = [piece for piece in first if test(piece)]
        cases[text] = cases[f"inside(1/0, {text})"] = sorted(map(area_of, kept))
        cases[f"1/0 - {text}"] = sorted(area_of(piece) for piece in first if piece not in kept)
    path = write_outlines(tmp_path / "a.gds", *layers)
    for found in summaries(monkeypatch, path, cases, Wants(contact="corner", listed=99)):
        for (text, areas), summary in zip(cases.items(), found, strict=True):
            assert sorted(float(piece.area) for piece in summary.largest) == pytest.approx(areas, abs=1e-4), text


@pytest.mark.parametrize("seed", range(4))
def test_slanted_cells_in_turned_arrays_give_what_their_flat_shapes_give(tmp_path, monkeypatch, seed):
    rng, library = random.Random(seed), gdstk.Library(unit=1e-9, precision=1e-9)
    leaf, top = library.new_cell("LEAF"), library.new_cell("TOP")
    leaf.add(
        *(gdstk.Polygon(random_convex(rng, 12, 7, 4), layer) for layer in (1, 1, 2)), gdstk.rectangle((0, 0), (3, 2), 2)
    )
    for turn in range(8):
        origin, spacing = (rng.randrange(120), rng.randrange(120)), (rng.randint(6, 20), rng.randint(6, 20))
        top.add(
            gdstk.Reference(leaf, origin, turn * math.pi / 2, x_reflection=turn > 3, columns=3, rows=2, spacing=spacing)
        )
    spots = [
        (200 + 22 * column + rng.randrange(9), 22 * row + rng.randrange(9)) for column in range(6) for row in range(6)
    ]
    top.add(*(gdstk.Reference(leaf, spot, rng.randrange(4) * math.pi / 2) for spot in spots))
    library.write_gds(tmp_path / "a.gds")
    top.flatten()
    library.write_gds(tmp_path / "flat.gds")
    cases = (
        "touching(1/0, 2/0, 2..)",
        "1/0 - overlapping(1/0, 2/0)",
        "not_inside(2/0, extents(1/0))",
        "holes(1/0 + 2/0)",
    )
    expected = [
        each.area_um2 * 1e6 for each in maskarea.area(tmp_path / "flat.gds", layers=cases, cell="TOP").layers.values()
    ]
    for found in summaries(monkeypatch, tmp_path / "a.gds", cases, Wants()):
        assert [float(summary.area) for summary in found] == pytest.approx(expected, abs=1e-3)


def test_holes_extents_and_shapes_of_slanted_pieces(tmp_path, monkeypatch):
    ring = [
        [(0, 20), (20, 0), (40, 20), (36, 20), (20, 4), (4, 20)],
        [(0, 20), (20, 40), (40, 20), (36, 20), (20, 36), (4, 20)],
    ]
    island, chamfered = [(18, 18), (23, 19), (19, 22)], [(50, 0), (60, 0), (60, 9), (59, 10), (50, 10)]
    halves = [[(70, 0), (80, 0), (80, 10)], [(70, 0), (80, 10), (70, 10)]]
    areas = {
        "holes(1/0)": 512,
        "with_holes(1/0)": 800 - 512,
        "inside(1/0, holes(1/0))": 9.5,
        "extents(1/0)": 1600 + 100 + 100,
        "squares(1/0)": 100,
        "with_long_side(1/0, 0.01)": 199.5,
    }
    path = write_outlines(tmp_path / "a.gds", [*ring, island, chamfered, *halves])
    for found in summaries(monkeypatch, path, areas, Wants()):
        assert [float(summary.area) for summary in found] == pytest.approx([*areas.values()], abs=1e-4)
