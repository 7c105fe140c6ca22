"""`trace` against brute force on exact regions, which tries the removal of every set of shapes."""

import math
import random
from fractions import Fraction
from itertools import combinations, product

import gdstk
import pytest
import shapely
from support.convex import ALONG_EDGE, IN_POINT, meeting, pieces_of, region_of
from support.exact import random_outline, rectangle

import maskarea
from maskarea.base.expression import Operator

# Levels from the bottom up, each joined to the next: the expression, its layers, and its program for one shape.
# The program's operands are the shape, and all of layer 4.
STACKS = {
    "plain": [("1/0", {1: (0,)}), ("2/0", {2: (0,)}), ("3/0", {3: (0,)})],
    "gated": [("1/0 - 4/0", {1: (0, 1, Operator.NOT)}), ("2/0", {2: (0,)}), ("3/0", {3: (0,)})],
    "mixed": [("(1/0 - 4/0) + 3/0", {1: (0, 1, Operator.NOT), 3: (0,)}), ("2/0 & 4/0", {2: (0, 1, Operator.AND)})],
}


def random_shapes(rng, slanted):
    """(layer, outline), no two with the same layer and bounds, so that a result names each shape."""

    def outline():
        x, y = rng.randint(0, 6), rng.randint(0, 6)
        if slanted and rng.random() < 0.6:
            return [(x - 1 + across, y - 1 + up) for across, up in random_outline(rng, 0, 4)]
        width, height = rng.sample((rng.randint(1, 6), 1), 2)
        if rng.random() < 0.2:
            return [(x, y), (x + 3, y), (x + 3, y + 1), (x + 1, y + 1), (x + 1, y + 3), (x, y + 3)]
        return rectangle(x - width // 2, y - height // 2, x + width - width // 2, y + height - height // 2)

    layers = [1, 2, 3, 4, *rng.choices((1, 1, 1, 2, 3, 3, 4), k=7 if slanted else 16)]
    return list({name_of(shape): shape for shape in ((layer, outline()) for layer in layers)}.values())


def name_of(shape):
    xs, ys = zip(*shape[1], strict=True)
    return f"{shape[0]}/0", (min(xs), min(ys), max(xs), max(ys))


class Oracle:
    def __init__(self, shapes, levels, contact):
        least = IN_POINT if contact == "corner" else ALONG_EDGE
        stencil = [outline for layer, outline in shapes if layer == 4]
        self.nodes = [  # (shape, level, region)
            (name_of(shape), level, piece)
            for level, (_, programs) in enumerate(levels)
            for shape in shapes
            if (program := programs.get(shape[0]))
            for piece in pieces_of(region_of([[shape[1]], stencil if len(program) > 1 else []], program), least)
        ]
        self.neighbours = [set() for _ in self.nodes]
        for (a, one), (b, other) in combinations(enumerate(self.nodes), 2):
            if abs(one[1] - other[1]) <= 1 and meeting(one[2], other[2]) >= least:
                self.neighbours[a].add(b)
                self.neighbours[b].add(a)

    def under(self, labels):
        return {
            index
            for (index, (_, level, region)), (own, point) in product(enumerate(self.nodes), labels)
            if level == own and meeting([[point]], region)
        }

    def steps(self, start, removed=()):
        """How many nodes are on a shortest way to each node that can be reached."""
        steps, front, count = {}, start, 1
        while front := {node for node in front if node not in steps and self.nodes[node][0] not in removed}:
            steps |= dict.fromkeys(front, count)
            front, count = {other for node in front for other in self.neighbours[node]}, count + 1
        return steps

    def polygons(self, nodes, level):
        outlines = [outline for node in nodes if self.nodes[node][1] == level for outline in self.nodes[node][2]]
        return shapely.GeometryCollection([shapely.Polygon(outline) for outline in outlines])


def random_labels(rng, oracle, count):
    """(level, point), each on a grid point of some node."""
    spots = [
        (level, point)
        for _, level, region in oracle.nodes
        for outline in region
        for point in outline
        if Fraction(point[0]).denominator == Fraction(point[1]).denominator == 1
    ]
    return rng.sample(spots, min(count, len(spots)))


def layout_of(shapes, labels, scale, offset):
    def moved(point):
        return scale * int(point[0]) + offset, scale * int(point[1]) - offset

    cell = gdstk.Cell("top").add(*(gdstk.Polygon(list(map(moved, outline)), layer) for layer, outline in shapes))
    for text, places in labels.items():
        cell.add(*(gdstk.Label(text, moved(point), layer=level, texttype=5) for level, point in places))
    return maskarea.from_gdstk(cell, dbu_um=1)


def check_trace(seed, stack, slanted):
    """Return which kind of answer was checked."""
    rng = random.Random(seed)
    contact, levels, shapes = rng.choice(("corner", "edge")), STACKS[stack], random_shapes(rng, slanted)
    scale, offset = rng.choice(((1, 0), (1, 0), (1003, 10**7), (7, 2**31)))
    oracle = Oracle(shapes, levels, contact)
    labels = {text: random_labels(rng, oracle, rng.choice((1, 2, 3))) for text in "AB"}
    layout = layout_of(shapes, labels, scale, offset)
    texts = {f"{level}/5": expression for level, (expression, _) in enumerate(levels)}
    result = maskarea.trace(layout, "A", "B", stack=list(texts.values()), labels=texts, contact=contact)
    start, end = map(oracle.under, labels.values())

    def names(found):
        shifts = (offset, -offset) * 2
        return [(s.layer, tuple((a - b) // scale for a, b in zip(s.bbox, shifts, strict=True))) for s in found]

    def parts(removed):
        return end.isdisjoint(oracle.steps(start, removed))

    def check_smallest(cut, allowed):
        assert set(cut) <= allowed
        assert parts(cut)
        assert not any(map(parts, combinations(allowed, len(cut) - 1)))

    assert result.connected == (not parts(()))
    shorts = maskarea.nets(layout, stack=list(texts.values()), labels=texts, contact=contact).shorts
    assert result.connected == bool(shorts)
    if not result.connected:
        for gap in result.closest:
            assert math.dist(*gap.points) == pytest.approx(gap.distance_dbu, abs=1e-5)
        nets = [oracle.steps(each) for each in (start, end)]
        distance = shapely.distance(*(oracle.polygons(net, 0) for net in nets))
        if not math.isnan(distance):
            assert pytest.approx(scale * distance, abs=1e-5) in [gap.distance_dbu for gap in result.closest]
        return "apart"
    every, ends = {node[0] for node in oracle.nodes}, {oracle.nodes[node][0] for node in start | end}
    path, suspects, steps = names(result.path), names(result.suspects), oracle.steps(start)
    assert len(path) == min(steps[node] for node in end if node in steps)
    assert not parts(every - set(path))
    singles = [shape for shape in every if parts([shape])]
    assert result.together == (not singles)
    if singles:
        assert sorted(suspects) == sorted(singles)
    else:
        check_smallest(suspects, every)
    if result.inner_cut:
        check_smallest(names(result.inner_cut), every - ends)
        return "inner"
    assert not parts(every - ends) or (ends.isdisjoint(suspects) if result.together else set(suspects) - ends)
    return "together" if result.together else "single"


@pytest.mark.parametrize("stack", STACKS)
@pytest.mark.parametrize("slanted", [False, True])
def test_traces_agree_with_brute_force(stack, slanted):
    kinds = {check_trace(seed, stack, slanted) for seed in range(25 if slanted else 30)}
    assert kinds >= {"apart", "single", "together"}


def boxes_layout(**layers):
    return maskarea.from_rectangles(layers, dbu_um=1)


def test_one_shape_that_carries_three_bridges_is_counted_once():
    """Two gates cut the wide shape into three bridges. With the fourth, that is four ways but two shapes."""
    rails = [(0, 0, 20, 1), (0, 0, 20, 1), (0, 0, 20, 1), (0, 5, 20, 6), (0, 5, 20, 6), (0, 5, 20, 6)]
    layout = boxes_layout(diff=[*rails, (0, 1, 9, 5), (15, 1, 16, 5)], poly=[(2, 1, 3, 5), (5, 1, 6, 5)])
    result = maskarea.trace(layout, "diff@19,0", "diff@19,6", stack=["diff - poly"])
    assert result.together
    assert [shape.bbox for shape in result.suspects] == [(15, 1, 16, 5), (0, 1, 9, 5)]
    assert not result.warnings


def test_every_link_of_a_long_chain_is_a_suspect():
    layout = boxes_layout(wire=[(x, 0, x + 1, 1) for x in range(5000)])
    result = maskarea.trace(layout, "wire@0,0", "wire@5000,1", stack=["wire"])
    assert len(result.path) == len(result.suspects) == 5000


def test_exclusive_or_keeps_the_shapes_of_both_layers():
    layout = boxes_layout(a=[(0, 0, 4, 2)], b=[(2, 1, 6, 3)])
    arguments = layout, "a ^ b@0,0", "a ^ b@6,3"
    assert [shape.layer for shape in maskarea.trace(*arguments, stack=["a ^ b"]).path] == ["a", "b"]
    assert maskarea.trace(*arguments, stack=["a ^ b"], contact="edge").closest[0].distance_dbu == 0


@pytest.mark.parametrize(("gap", "connected"), [(0, True), (1, False)])
def test_a_tip_on_a_very_long_slanted_edge(gap, connected):
    x, y = 3**21, 5**14
    tip = gdstk.Polygon([(x, 2 * y + gap), (x + 9, 2 * y + 9), (x, 2 * y + 9)])
    cell = gdstk.Cell("top").add(gdstk.Polygon([(0, 0), (3 * x, 0), (0, 3 * y)]), tip)
    end = f"0/0@{x + 1},{2 * y + 5}"
    assert maskarea.trace(maskarea.from_gdstk(cell, dbu_um=1), "0/0@0,0", end, stack="0/0").connected == connected
