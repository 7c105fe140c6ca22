"""Modifiers with cut corners, among so many boxes that a leaf would rather square them."""

import random
from fractions import Fraction

import pytest
import shapely
from support.drawn import write_outlines
from support.exact import rectangle
from support.masks import masks_in
from support.programs import tree
from support.stacks import operands_in

from maskarea.base.expression import Operator
from maskarea.connectivity.graph.plane_stack import Mark, PlaneStack
from maskarea.connectivity.plane_jobs import NetJob
from maskarea.spacing.measures import Measure
from maskarea.spacing.spacing_job import SpacingJob
from maskarea.tiling.run.tiler import Tiler
from maskarea.tiling.tuning import Tuning

PROGRAMS = (0,), (0, 1, Operator.AND), (0, 1, Operator.NOT), (0, 1, Operator.AND, 2, Operator.NOT)


def layers_with(corners):
    """A comb, whose teeth have the width 6 and the pitch 10, and for each place a box with a cut corner."""
    comb = [
        rectangle(0, -5, 200, 0),
        *(rectangle(x, y, x + 6, y + 10) for x in range(0, 200, 10) for y in range(0, 99, 10)),
    ]
    return comb, *([[(x, y), (x + 30, y), (x + 30, y + 20), (x + 2, y + 20), (x, y + 18)]] for x, y in corners)


def solved(path, layers):
    operands = operands_in(write_outlines(path, *layers), 3)
    planes = tuple(tree(operands, program) for program in PROGRAMS)
    plane_stack = PlaneStack(planes, ((0, 1), (0, 2), (0, 3)), marks=(Mark(0, 1, -1),))
    return Tiler(1, Tuning(leaf_shapes=1000)).run([NetJob(plane_stack)])[0]


@pytest.mark.parametrize("seed", range(40))
def test_areas_are_those_of_the_slanted_outlines(tmp_path, seed):
    rng = random.Random(seed)
    x, y = rng.randint(20, 150), rng.randint(10, 60)
    layers = layers_with([(x, y), (x + rng.choice([0, 1, -10, 13]), y + rng.choice([0, 1, -5]))])
    comb, one, other = (shapely.union_all(list(map(shapely.Polygon, own))) for own in layers)
    areas = [each.area for each in (comb, comb & one, comb - one, (comb & one) - other)]
    found = solved(tmp_path / "a.gds", layers)
    assert (found.net_count, [float(each) for each in found.named[0].areas]) == (1, pytest.approx(areas))


@pytest.mark.parametrize(("x", "exact"), [(47, True), (45, False)])
def test_only_corners_between_the_teeth_are_squared(tmp_path, x, exact):
    assert solved(tmp_path / "a.gds", layers_with([(x, 30), (107, 30)])).exact == exact


@pytest.mark.parametrize("seed", range(40))
def test_faults_are_those_of_planes_that_are_never_squared(tmp_path, seed):
    """A plane whose first operand is slanted is not tried."""
    rng = random.Random(seed)
    x, y = rng.randint(20, 150), rng.randint(10, 60)
    corners = [(x, y), (x + rng.choice([0, 1, -10, 13]), y + rng.choice([0, 1, -5]))]
    comb, one, other = masks_in(write_outlines(tmp_path / "a.gds", *layers_with(corners)), 3)

    def faults(inner):
        outer, five = inner.joined(Operator.OR, inner.joined(Operator.AND, other)), Fraction(5)
        measures = Measure(inner, limit=five), Measure(outer, limit=five, inverted=(True, True))
        measures += Measure(inner, other, five), Measure(other, inner.joined(Operator.NOT, other), five)
        [summaries] = Tiler(1).run([SpacingJob(measures, 1000)])
        return [sorted(tuple(round(float(side), 2) for side in each.bounds) for each in own) for _, own in summaries]

    assert any(squared := faults(comb.joined(Operator.AND, one)))
    assert squared == faults(one.joined(Operator.AND, comb))
