"""Nets of random stacks against brute force, in tiles so small that most contacts lie on a seam."""

import operator
import random
from itertools import combinations

import numpy as np
import pytest
import shapely
from support.box_files import random_boxes
from support.drawn import write_outlines
from support.exact import random_outline, rectangle
from support.hierarchies import Cell, Use, flattened, random_cells, write_hierarchy
from support.netlists import Outlined, Painted, netlist
from support.programs import tree
from support.raster import cells_of
from support.stacks import WAYS, operands_in

from maskarea.base.expression import Operator
from maskarea.connectivity.graph.plane_stack import Mark, PlaneStack
from maskarea.connectivity.plane_jobs import NetJob
from maskarea.tiling.run.tiler import Tiler
from maskarea.tiling.tuning import Tuning

SET_OPERATIONS = {Operator.OR: operator.or_, Operator.NOT: operator.sub, Operator.AND: operator.and_}


def random_stack(rng, layers):
    """Some planes are expressions, and any two may be linked."""
    planes = [(layer,) for layer in range(layers)]
    planes[rng.randrange(layers)] += (rng.randrange(layers), rng.choice(list(SET_OPERATIONS)))
    links = [link for link in combinations(range(layers), 2) if rng.random() < 0.6]
    return tuple(planes), tuple(sorted(links, key=lambda link: link[1]))


def painted(cells, layers, programs):
    own = [cells_of(flattened(cells, layer)) for layer in range(1, layers + 1)]
    return Painted([SET_OPERATIONS[rest[1]](own[a], own[rest[0]]) if rest else own[a] for a, *rest in programs])


def plane_stack_of(operands, programs, *rest, **options):
    return PlaneStack(tuple(tree(operands, program) for program in programs), *rest, **options)


def solve(plane_stack, threads=1, tuning=None, drawing=False):
    return Tiler(threads, tuning).run([NetJob(plane_stack, drawing=drawing)])[0]


def check_boxes(path, rng, cells, layers, reach):
    programs, links = random_stack(rng, layers)
    drawn, operands = painted(cells, layers, programs), operands_in(write_hierarchy(path, cells), layers)
    marks = tuple(
        Mark(rng.randrange(layers), rng.randint(-reach, reach), rng.randint(-reach, reach)) for _ in range(25)
    )
    for contact in ("corner", "edge"):
        count, weak, named = netlist(drawn, links, contact, marks)
        places = []
        for way in WAYS:
            found = solve(plane_stack_of(operands, programs, links, contact, marks), *way)
            assert (found.net_count, found.weak_count, sorted(found.named)) == (count, weak, named)
            assert len(found.weak) == min(weak, 1000)
            places.append([(at.point, at.planes, at.net is not None and found.named[at.net]) for at in found.weak])
        assert all(each == places[0] for each in places)
        for (x, y), planes, _ in places[0]:
            assert len({node for plane in planes for node in drawn.under(plane, x, y)}) > 1


@pytest.mark.parametrize("seed", range(60))
def test_boxes_on_a_tiny_grid(tmp_path, seed):
    rng = random.Random(seed)
    layers, size = rng.randint(1, 4), rng.choice([(4, 6, 3), (10, 12, 3), (25, 24, 4)])
    boxes = [(layer, box) for layer in range(1, layers + 1) for box in random_boxes(rng, *size)]
    check_boxes(tmp_path / "a.gds", rng, [Cell(boxes, [])], layers, size[1])


@pytest.mark.parametrize("seed", range(30))
def test_a_random_hierarchy(tmp_path, seed):
    rng = random.Random(seed)
    check_boxes(tmp_path / "a.gds", rng, random_cells(rng, layers=3), 3, 20)


def rounded(records, scale):
    rows = [
        (marks, [float(a) / scale**2 for a in areas], [float(x) / scale for x in box]) for marks, areas, box in records
    ]
    return sorted((marks, [round(value + 0.0123456, 4) for value in areas + box]) for marks, areas, box in rows)


@pytest.mark.parametrize("seed", range(25))
def test_slanted_outlines(tmp_path, seed):
    rng = random.Random(seed)
    scale = rng.choice((1, 7, 1000))

    def outline():
        dx, dy = rng.randint(-3, 1), rng.randint(-3, 1)
        return [((x + dx) * scale, (y + dy) * scale) for x, y in random_outline(rng, 0, 3)]

    layers = [[outline() for _ in range(rng.randint(1, 3))] for _ in range(3)]
    programs, links = random_stack(rng, 3)
    drawn, operands = Outlined(layers, programs), operands_in(write_outlines(tmp_path / "a.gds", *layers), 3)
    marks = tuple(Mark(rng.randrange(3), rng.randint(-3, 4) * scale, rng.randint(-3, 4) * scale) for _ in range(30))
    for contact in ("corner", "edge"):
        count, weak, named = netlist(drawn, links, contact, marks)
        for tuning in (Tuning(leaf_shapes=1, leaf_side=2 * scale), Tuning()):
            found = solve(plane_stack_of(operands, programs, links, contact, marks), 1, tuning)
            assert (found.net_count, found.weak_count) == (count, weak)
            assert rounded(found.named, scale) == rounded(named, scale)


@pytest.mark.parametrize("seed", range(10))
def test_a_drawing_holds_exactly_the_named_nets(tmp_path, seed):
    rng = random.Random(seed)
    cells = random_cells(rng, layers=2)
    marks = tuple(Mark(layer - 1, *box[:2]) for layer in (1, 2) for box in flattened(cells, layer)[:3])
    plane_stack = plane_stack_of(
        operands_in(write_hierarchy(tmp_path / "a.gds", cells), 2), ((0,), (1,)), ((0, 1),), "edge", marks
    )
    found = solve(plane_stack, 2, Tuning(leaf_shapes=8, leaf_side=2), drawing=True)
    fragments = found.drawing.fragments(10**6)
    assert set(fragments.nets.tolist()) == set(range(len(found.named)))
    for net, record in enumerate(found.named):
        own = fragments.rows(np.flatnonzero(fragments.nets == net))
        assert (*own.boxes[:, :2].min(axis=0), *own.boxes[:, 2:].max(axis=0)) == record.bounds
        for plane, area in enumerate(record.areas):
            assert shapely.union_all(shapely.box(*own.boxes[own.planes == plane].T)).area == area
    assert found.drawing.fragments(len(fragments.nets) - 1) is None


def test_a_via_that_a_slanted_edge_touches_in_a_point(tmp_path):
    path = write_outlines(tmp_path / "a.gds", [[(0, 0), (8, 0), (0, 8)]], [rectangle(4, 4, 6, 6)])
    plane_stack = plane_stack_of(operands_in(path, 2), ((0,), (1,)), ((0, 1),))
    assert solve(plane_stack)[:4] == (1, [], 1, [((4, 4), (0, 1), None)])
    assert solve(plane_stack._replace(contact="edge"))[:4] == (2, [], 0, [])


def test_more_shapes_than_could_ever_be_flattened(tmp_path):
    """A million rails, each with a million vias on it and as many that only abut it."""
    unit = Cell([(1, (0, 0, 10, 2)), (2, (1, 0, 3, 2)), (2, (5, 2, 7, 4))], [])
    arrays = [
        Use(cell, False, 0, (0, 0), (1000, 1000), ((step, 0), (0, step))) for cell, step in enumerate((10, 10_000))
    ]
    path = write_hierarchy(tmp_path / "a.gds", [unit, *(Cell([], [use]) for use in arrays)])
    found = solve(plane_stack_of(operands_in(path, 2), ((0,), (1,)), ((0, 1),), marks=(Mark(0, 12_345, 500),)), 2)
    assert (found.net_count, found.weak_count) == (10**6, 10**12)
    assert found.named == [([0], [20 * 10**6, 8 * 10**6], (0, 500, 10**7, 504))]
    assert [at.point for at in found.weak] == [(5, 2 + 10 * row) for row in range(1000)]
