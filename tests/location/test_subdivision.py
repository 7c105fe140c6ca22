"""Every edit in any order, against borders kept as steps between neighbouring points of a tiny grid."""

import math
import random
from collections import Counter, defaultdict
from fractions import Fraction
from itertools import combinations, pairwise

import numpy as np
import pytest
import shapely

from maskarea import RequestError, Subdivision


class RefusedError(Exception):
    pass


def turn(a, b, c):
    return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])


def steps(a, b):
    """A segment, cut at every grid point on it."""
    count = math.gcd(b[0] - a[0], b[1] - a[1])
    points = [(a[0] + (b[0] - a[0]) * k // count, a[1] + (b[1] - a[1]) * k // count) for k in range(count)]
    return list(pairwise([*points, b]))


def key(step):
    return min(step), max(step)


def beside(step, side):
    """A point just left (1) or right (-1) of a step."""
    (x1, y1), (x2, y2) = step
    return x1 + 0.4871 * (x2 - x1) - side * 1e-5 * (y2 - y1), y1 + 0.4871 * (y2 - y1) + side * 1e-5 * (x2 - x1)


def name_at(model, point):
    """That above the nearest step below."""
    x, y = point
    across = [
        (a[1] + (x - a[0]) * (slope := Fraction(b[1] - a[1], b[0] - a[0])), slope, (a, b))
        for a, b in model
        if a[0] <= x < b[0]
    ]
    below = [each for each in across if each[0] <= y]
    return model[max(below)[2]][0] if below else None


def corners(model):
    around = defaultdict(list)
    for a, b in model:
        around[a].append(b)
        around[b].append(a)
    return {point for point, others in around.items() if len(others) != 2 or turn(point, *others)}


def refuse_crossings(segments, allowed):
    for (a, b), (c, d) in combinations(segments, 2):
        crosses = turn(a, b, c) * turn(a, b, d) < 0 and turn(c, d, a) * turn(c, d, b) < 0
        if crosses and not any(turn(a, b, point) == 0 == turn(c, d, point) for point in allowed):
            raise RefusedError


def straight(model):
    """The borders from corner to corner."""
    ends, found = corners(model), []
    for a, b in model:
        if a in ends:
            sides, (dx, dy) = model[a, b], (b[0] - a[0], b[1] - a[1])
            while b not in ends:
                b = b[0] + dx, b[1] + dy
            found.append(((*a, *b), *sides))
    return sorted(found)


def segments_of(model):
    return [(ends[:2], ends[2:]) for ends, _, _ in straight(model)]


def renamed(model, inside, name):
    return {
        step: tuple(name if inside(beside(step, side)) else old for side, old in zip((1, -1), sides, strict=True))
        for step, sides in model.items()
    }


def painted(model, points, name):
    """Name the faces at some points."""
    faces = shapely.get_parts(shapely.polygonize([shapely.LineString(step) for step in model]))
    chosen = [[face for face in faces if shapely.contains_xy(face, *point)] for point in points]
    if name is not None and not all(chosen):
        raise RefusedError
    area = shapely.union_all([face for found in chosen for face in found])
    return renamed(model, lambda point: shapely.contains_xy(area, *point), name)


def drawn(model, points):
    refuse_crossings(segments_of(model) + list(pairwise(points)), corners(model) | set(points))
    new = [step for ends in pairwise(points) for step in steps(*ends) if key(step) not in model]
    return model | {key(step): (name_at(model, beside(step, 1)),) * 2 for step in new}, new


def followed(model, points):
    walked = [step for ends in pairwise(points) for step in steps(*ends)]
    if any(key(step) not in model for step in walked):
        raise RefusedError
    return walked


def add_border(model, points, *name):
    model, new = drawn(model, points)
    if not name:
        return model
    firsts = list({key(step): step for step in reversed(new)}.values())
    after = painted(model, [beside(step, 1) for step in firsts], *name)
    if not new or any(name_at(after, beside(step, -1)) != name_at(model, beside(step, -1)) for step in firsts):
        raise RefusedError
    return after


def add_region(model, name, points):
    polygon = shapely.Polygon(points)
    model, _ = drawn(model, points + points[:1])
    probes = [beside(step, side) for step in model for side in (1, -1)]
    if len({name_at(model, probe) for probe in probes if shapely.contains_xy(polygon, *probe)}) != 1:
        raise RefusedError
    return renamed(model, lambda point: shapely.contains_xy(polygon, *point), name)


def remove_border(model, points, *name):
    gone = {key(step) for step in followed(model, points)}
    parting = [step for step in gone if model[step][0] != model[step][1]]
    if not name and any(None not in model[step] for step in parting):
        raise RefusedError
    probes = [beside(step, side) for step in (gone if name else parting) for side in (1, -1)]
    return {step: sides for step, sides in painted(model, probes, *name or [None]).items() if step not in gone}


def move(model, chosen, dx, dy):
    """A region is where the borders wind once around a point with that region on their left."""

    def goal(point):
        return (point[0] + dx, point[1] + dy) if point in chosen else point

    parts = []
    for ends, *sides in straight(model):
        stops = [ends[:2], *(b for _, b in steps(ends[:2], ends[2:]) if b in chosen or b == ends[2:])]
        parts += [(goal(a), goal(b), *sides) for a, b in pairwise(stops)]
    refuse_crossings([part[:2] for part in parts], corners(model) | chosen | set(map(goal, chosen)))
    layers = defaultdict(list)
    for a, b, left, right in parts:
        for step in steps(a, b):
            layers[key(step)].append((left, right) if a < b else (right, left))

    def region(point):
        names = Counter([None])
        for (a, b), stacked in layers.items():
            for above, below in stacked if a[0] <= point[0] < b[0] and turn(a, b, point) > 0 else ():
                names[above] += 1
                names[below] -= 1
        if -names:
            raise RefusedError
        return next(names.elements())

    after = {step: (region(beside(step, 1)), region(beside(step, -1))) for step in layers}
    if any(
        len(stacked) % 2 == 0 or (len(stacked) == 1 and stacked != [after[step]]) for step, stacked in layers.items()
    ):
        raise RefusedError
    return after


def move_border(model, points, dx, dy):
    on = {point for step in followed(model, points) for point in step}
    return move(model, (on & corners(model)) | set(points), dx, dy)


def move_corner(model, point, dx, dy):
    if not any(point in step for step in model):
        raise RefusedError
    return move(model, {point}, dx, dy)


def rename(model, point, name):
    return painted(model, [(point[0] + 1e-8, point[1] + 1e-5)], name)


def audit_paths(nodes):
    """In the order of its splay tree, each path runs from parent to child."""

    def in_order(node):
        sons = nodes[node]["sons"]
        assert all(nodes[son]["up"] == node for son in sons if son >= 0)
        return [*(in_order(sons[0]) if sons[0] >= 0 else ()), node, *(in_order(sons[1]) if sons[1] >= 0 else ())]

    for index, node in enumerate(nodes):
        if node["up"] < 0 or index not in nodes[node["up"]]["sons"]:
            assert all(nodes[child]["parent"] == parent for parent, child in pairwise([node["up"], *in_order(index)]))


def audit(subdivision, corner_count):
    points, leaving, triangles, primal, dual = subdivision._map.fields()
    points = [(int(point["x"] * 1024), int(point["y"] * 1024)) for point in points]
    live = {index: triangle for index, triangle in enumerate(triangles) if triangle["corners"][0] >= 0}
    vertices = {vertex for triangle in live.values() for vertex in triangle["corners"]}
    assert vertices == {vertex for vertex, edge in enumerate(leaving) if edge >= 0}
    assert len(vertices) == corner_count + 3 and len(live) == 2 * corner_count + 1
    edges, in_dual = set(), set()
    for index, triangle in live.items():
        own = triangle["corners"]
        assert turn(*(points[vertex] for vertex in own)) > 0
        for corner, (twin, side) in enumerate(zip(triangle["twins"], triangle["sides"], strict=True)):
            edges.add(edge := frozenset((own[corner], own[corner - 2])))
            assert (live[twin >> 2]["region"] if side < 0 else side) == triangle["region"]
            if twin >= 0:
                other = live[twin >> 2]
                assert other["twins"][twin & 3] == 4 * index + corner and other["corners"][twin & 3] == own[corner - 2]
                assert (other["sides"][twin & 3] < 0) == (side < 0)
            if twin >> 2 == dual[index]["parent"] and (twin >= 0 or edge == {0, 2}):
                in_dual.add(edge)
    assert all(points[primal[vertex]["parent"]] < points[vertex] for vertex in vertices - {0})
    in_primal = {frozenset((vertex, primal[vertex]["parent"])) for vertex in vertices - {0}}
    assert in_primal | in_dual == edges and not in_primal & in_dual
    audit_paths(primal)
    audit_paths(dual)


def random_edit(rng, model, side):
    def point():
        known = [each for step in model for each in step]
        return rng.choice(known) if known and rng.random() < 0.6 else (rng.randint(0, side), rng.randint(0, side))

    def other(start):
        x, y = point()
        end = rng.choice([(x, y), (x, start[1]), (start[0], y)])
        return end if end != start else (start[0] + 1, start[1])

    def border():
        if not model or rng.random() < 0.1:
            return [start := point(), other(start)]
        return list(rng.choice(segments_of(model) * 3 + list(model)))[:: rng.choice((1, -1))]

    name, step = rng.choice(["a", "b", "c", "d", None]), (rng.randint(-2, 2), rng.randint(-2, 2))
    maybe_name = [name] * rng.randint(0, 1)
    kind = rng.randrange(9) if len(model) < 30 else rng.randrange(4, 9)
    if kind < 2:
        (x1, y1), (x2, y2) = point(), point()
        ring = rng.choice([[(x1, y1), (x2, y1), (x2, y2), (x1, y2)], [(x1, y1), (x2, y2), point()]])
        return (add_region, name, ring) if turn(*ring[:3]) else random_edit(rng, model, side)
    if kind < 4:
        points = [start := point(), bend := other(start), other(bend)]
        return add_border, points[: rng.randint(2, 3)], *maybe_name
    return [
        (remove_border, border(), *maybe_name),
        (remove_border, border(), *maybe_name),
        (move_border, border(), *rng.choice([step, (step[0], 0), (0, step[1])])),
        (move_corner, point(), *step),
        (rename, point(), name),
    ][kind - 4]


@pytest.mark.parametrize("seed", range(16))
def test_edits_and_queries(seed):
    rng, side = random.Random(seed), (3, 4, 6, 9)[seed % 4]
    subdivision, model, accepted = Subdivision(dbu_um=1), {}, 0
    for _ in range(70):
        edit, *arguments = random_edit(rng, model, side)
        try:
            model = edit(model, *arguments)
        except RefusedError:
            with pytest.raises(RequestError):
                getattr(subdivision, edit.__name__)(*arguments)
        else:
            getattr(subdivision, edit.__name__)(*arguments)
            accepted += 1
        assert subdivision.borders() == straight(model)
        points = [(Fraction(rng.randint(-1, 2 * side), 2), Fraction(rng.randint(-1, 2 * side), 2)) for _ in range(6)]
        expected = [name_at(model, point) for point in points]
        assert [subdivision.locate(point) for point in points] == subdivision.locate_many(points).tolist() == expected
        audit(subdivision, len(corners(model)))
    assert accepted > 10


def test_a_wall_slides_past_a_junction_on_its_rail():
    plan = Subdivision({"a": (0, 0, 2, 1), "b": (2, 0, 9, 1), "c": (0, 1, 4, 2), "d": (4, 1, 9, 2)})
    plan.move_border((2, 0, 2, 1), 4, 0)
    assert plan.locate_many([(5, 0.5), (6, 0.5), (3, 1), (5, 1)]).tolist() == ["a", "b", "c", "d"]
    assert ((4, 1, 6, 1), "d", "a") in plan.borders()


def test_an_island_jumps_over_another():
    plan = Subdivision({"core": (0, 0, 20, 9), "ram": (1, 1, 3, 3), "rom": (5, 0.5, 7, 4)})
    plan.move_border([(1, 1), (3, 1), (3, 3), (1, 3), (1, 1)], 10, 0)
    assert plan.locate_many([(2, 2), (6, 2), (12, 2)]).tolist() == ["core", "rom", "ram"]


def test_holes_parts_and_nesting():
    ring = shapely.box(0, 0, 9, 9) - shapely.box(2, 2, 7, 7)
    plan = Subdivision([(1, (3, 3, 4, 4)), ("ring", ring | shapely.box(20, 0, 21, 1)), (1, [(0, 0), (0, 1), (1, 0)])])
    points = [(0.1, 0.1), (1, 1), (2, 2), (3.5, 3.5), (20, 0), (21, 0), (math.inf, 0)]
    assert plan.locate_many(points).tolist() == [1, "ring", None, 1, "ring", None, None]


def test_a_query_tests_few_subtrees_of_a_large_plan():
    side = 60
    plan = Subdivision({(x, y): (x, y, x + 1, y + 1) for x in range(side) for y in range(side)})
    points = np.random.default_rng(0).uniform(0, side, (3000, 2)).round(1) % side
    before = plan._map.test_count
    assert [plan.locate(point) for point in points] == [(int(x), int(y)) for x, y in points]
    assert plan._map.test_count - before < len(points) * 3 * math.log2(2 * side**2)


def test_faults_name_their_cause_and_change_nothing():
    plan = Subdivision({"cpu": (0, 0, 4, 4), "ram": (4, 0, 8, 4), "pll": (5, 1, 6, 2)})
    before = plan.borders()
    for call, words in [
        (
            lambda: plan.add_border((3, 3, 5, 3)),
            r"\(3, 3, 5, 3\) crosses the border \(4, ., 4, .\), which parts .*'ram'",
        ),
        (lambda: plan.add_border((1, 1, 2, 2), "x"), "one face on both sides"),
        (lambda: plan.add_border([(1, 1), (1, 1)]), "two different points"),
        (lambda: plan.add_region("x", (3, 0, 5, 4)), "region 'x' overlaps '...' and '...'"),
        (lambda: plan.add_region("x", [(0, 0), (1, 1), (2, 2)]), "without area"),
        (lambda: plan.add_region([], (0, 0, 1, 1)), "hashable"),
        (lambda: plan.remove_border((4, 0, 4, 5)), r"no border along \(4, 4, 4, 5\)"),
        (lambda: plan.remove_border((4, 0, 4, 4)), "parts 'cpu' from 'ram'. Give the name"),
        (lambda: plan.remove_border((0, 0, 0, 4), "cpu"), "infinity"),
        (lambda: plan.move_border((4, 0, 4, 4), 3, 0), "may not pass over"),
        (lambda: plan.move_border((4, 0, 4, 4), 4, 0), "would lie on another"),
        (lambda: plan.move_corner((1, 1), 1, 0), r"no border at \(1, 1\)"),
        (lambda: plan.rename((9, 9), "x"), "infinity"),
        (lambda: Subdivision({"a": (0, 0, 1, 1), "b": (1, 1, 0, 0)}), "'b' overlaps 'a'"),
        (lambda: Subdivision({"a": (0, 0, 1)}), "region 'a': a rectangle is 4 numbers"),
    ]:
        with pytest.raises(RequestError, match=words):
            call()
        assert plan.borders() == before
