"""Tapers, tips and notches against KLayout, which shares neither code nor a way of working with the product."""

import math
import random
from fractions import Fraction

import klayout.db as db
import pytest
import shapely
from support.drawn import write_outlines
from support.masks import masks_in
from support.tapers import oriented, tapered_layers

from maskarea.base.expression import Operator
from maskarea.spacing.measures import Measure
from maskarea.spacing.spacing_job import SpacingJob
from maskarea.tiling.run.tiler import Tiler
from maskarea.tiling.tuning import Tuning

WAYS = [(1, Tuning()), (2, Tuning(leaf_shapes=1, leaf_side=130))]


def measures_of(masks, limit, angle):
    first, beside, inside = masks
    plain = Measure(first, limit=Fraction(limit), angle_limit=Fraction(angle))
    return {
        "width": plain._replace(inverted=(True, True)),
        "space": plain,
        "separation": plain._replace(second=beside, overlap=Operator.AND),
        "enclosure": plain._replace(first=inside, second=first, inverted=(False, True), overlap=Operator.NOT),
    }


def peer_pairs(layers, kind, limit, angle):
    first, beside, inside = (
        db.Region([db.Polygon([db.Point(*at) for at in each]) for each in ones]) for ones in layers
    )
    others = {"separation": [beside], "enclosure": [inside]}.get(kind, [])
    return getattr(first, f"{kind.replace('enclosure', 'enclosing')}_check")(*others, limit, ignore_angle=angle)


def distance_of(pair):
    """KLayout's own is 0 if an edge has no length."""
    ends = [[(edge.x1, edge.y1), (edge.x2, edge.y2)] for edge in (pair.first, pair.second)]
    return shapely.distance(*(shapely.MultiPoint(each).convex_hull for each in ends))


def unmatched(path, layers, limit, angle, way):
    """By kind: our faults, KLayout's pairs, and those of each that the other lacks. KLayout rounds to whole units."""
    measures = measures_of(masks_in(write_outlines(path, *layers), 3), limit, angle)
    [summaries] = Tiler(*way).run([SpacingJob(tuple(measures.values()), 10_000)])
    for kind, (_, faults) in zip(measures, summaries, strict=True):
        boxes = [db.Box(*map(round, fault.bounds)).enlarged(2) for fault in faults]
        pairs = list(peer_pairs(layers, kind, limit - 1, angle).each())
        missed = [
            pair
            for pair in pairs
            if not any(
                box.touches(pair.bbox()) and fault.distance <= distance_of(pair) + 1.5
                for box, fault in zip(boxes, faults, strict=True)
            )
        ]
        markers = peer_pairs(layers, kind, limit + 1, angle).polygons(1)
        extra = [
            fault for box, fault in zip(boxes, faults, strict=True) if markers.interacting(db.Region(box)).is_empty()
        ]
        yield kind, faults, pairs, extra, missed


@pytest.mark.parametrize("seed", range(16))
def test_markers_and_faults_cover_each_other(tmp_path, seed):
    rng = random.Random(seed)
    layers = [oriented(layer, seed % 8) for layer in tapered_layers(rng, 3)]
    limit, angle, counts = rng.randint(35, 70), (90, 80)[seed // 8], []
    corners = [corner for outline in layers[0] for corner in outline]
    for way in WAYS:
        for kind, faults, _, extra, missed in unmatched(tmp_path / "a.gds", layers, limit, angle, way):
            assert faults, kind
            assert not missed, kind
            # KLayout has no marker where corners touch and their edges part at the angle limit or more.
            assert all(fault.bounds[:2] == fault.bounds[2:] and corners.count(fault.bounds[:2]) == 2 for fault in extra)
            counts.append(len(faults))
    assert counts[:4] == counts[4:]


def wedge(x, y, direction, opening):
    """Its tip is at (x, y). Angles are in degrees."""
    sides = [math.radians(direction + sign * opening / 2) for sign in (-1, 1)]
    return [(x, y), *((x + round(300 * math.cos(side)), y + round(300 * math.sin(side))) for side in sides)]


@pytest.mark.parametrize("angle", [90, 80, 30])
def test_tips_that_touch_or_nearly_are_a_gap_at_any_angle(tmp_path, angle):
    """KLayout misses some of these, so the oracle is the plain distance between two shapes."""
    rng, pairs = random.Random(angle), []
    while len(pairs) < 200:
        x, apart = 1000 * len(pairs), rng.choice((0, 1, 6))
        first = wedge(x, 0, rng.randrange(0, 360, 15), rng.choice((4, 30, 45, 90, 100, 150)))
        x, y = x + rng.randint(-apart, apart), rng.randint(-apart, apart)
        second = wedge(x, y, rng.randrange(0, 360, 15), rng.choice((4, 30, 45, 90, 100, 150)))
        if not shapely.Polygon(first).intersection(shapely.Polygon(second)).area:
            pairs.append((first, second))
    masks = masks_in(write_outlines(tmp_path / "a.gds", *zip(*pairs, strict=True)), 2)
    distances = [shapely.distance(*map(shapely.Polygon, pair)) for pair in pairs]
    for first, second in (masks, (masks[0].joined(Operator.OR, masks[1]), None)):
        measure = Measure(first, second, Fraction(10), angle_limit=Fraction(angle))
        least = [math.inf] * len(pairs)
        for fault in Tiler(*WAYS[0]).run([SpacingJob((measure,), 10_000)])[0][0].worst:
            at = round(fault.bounds[0] / 1000)
            least[at] = min(least[at], fault.distance)
        for pair, found, distance in zip(pairs, least, distances, strict=True):
            # Within one layer, shapes that share a stretch of edge are one, without a gap.
            if second or not shapely.intersection(*map(shapely.Polygon, pair)).length:
                assert found == pytest.approx(distance, abs=0.01), pair
