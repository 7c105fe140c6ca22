"""Antenna ratios in tiny tiles, against nets that are worked out anew for each stage."""

import random

import pytest
from support.box_files import random_boxes
from support.drawn import write_outlines
from support.exact import ExactMask, random_outline
from support.hierarchies import Cell, flattened, random_cells, write_hierarchy
from support.netlists import Painted, groups
from support.raster import cells_of
from support.stacks import WAYS, operands_in

from maskarea.connectivity.graph.plane_stack import Exposure, Mark, PlaneStack
from maskarea.connectivity.plane_jobs import AntennaJob, NetJob
from maskarea.tiling.operands import LayerMask
from maskarea.tiling.run.tiler import Tiler
from maskarea.tiling.tuning import Tuning

DIODE, GATE, EXEMPT = range(3)
STAGES = (0, 0, 0, 1, 2, 3)
LINKS = ((DIODE, 3), (GATE, 3), (3, 4), (EXEMPT, 5), (GATE, 5), (4, 5))
PLAIN = Exposure(3, GATE, (DIODE,), None, 1, 0, 0, 0, 0, 0, 0, None)


def solve(path, stages, links, exposures, threads, tuning):
    plane_stack = PlaneStack(tuple(map(LayerMask.of, operands_in(path, len(stages)))), links)
    return Tiler(threads, tuning).run([AntennaJob(plane_stack, stages, exposures)])[0]


def some_cells(rng, seed):
    counts = zip(range(1, 7), (12, 25, 3, 30, 25, 20), strict=True)
    flat = [Cell([(layer, box) for layer, count in counts for box in random_boxes(rng, count, 30, 4)], [])]
    return flat if seed % 2 else random_cells(rng, layers=6)


def by_brute_force(drawn, exposures):
    """For each net with a gate: the exposure's number, the ratio, the limit, the gate area and the diode area."""
    nodes, meetings, totals = drawn.nodes, set(drawn.meetings(LINKS)), {}
    for number, rule in enumerate(exposures):
        early = [(a, b) for a, b, _ in meetings if STAGES[nodes[b].plane] <= STAGES[rule.plane]]
        for net in {id(net): net for net in groups(len(nodes), early)}.values():
            on = {plane: [at for at in net if nodes[at].plane == plane] for plane in (*range(6), None)}
            if on[GATE] and on[rule.plane] and not on[rule.exempt]:
                area, gate, diode = (sum(nodes[at].area for at in on[plane]) for plane in (rule.plane, GATE, DIODE))
                measure = area * rule.area_weight + sum(map(drawn.perimeter, on[rule.plane])) * rule.perimeter_weight
                ratio = measure / (gate + rule.diode_weight * diode)
                if rule.series is not None:
                    totals.update({at: totals.get(at, 0) + ratio for at in on[GATE]})
                    ratio = max(totals[at] for at in on[GATE])
                relieved = rule.limit_with_diode + rule.limit_per_diode_area * diode
                yield number, ratio, relieved if diode > rule.least_diode else rule.limit, gate, diode


@pytest.mark.parametrize("seed", range(40))
def test_random_stacks(tmp_path, seed):
    rng = random.Random(seed)
    cells = some_cells(rng, seed)
    exposures = [PLAIN._replace(plane=plane, series=0) for plane in (3, 4, 5)]
    exposures += [Exposure(plane, GATE, (DIODE,), EXEMPT, 0, 0.5, 2, 0.7, 3, 1.1, 0.1, None) for plane in (3, 4, 5)]
    drawn = Painted([cells_of(flattened(cells, layer)) for layer in range(1, 7)])
    judged = list(by_brute_force(drawn, exposures))
    path = write_hierarchy(tmp_path / "a.gds", cells)
    results = [solve(path, STAGES, LINKS, exposures, *way) for way in WAYS]
    for found in results:
        assert sorted(net[:5] for net in found.exposed) == sorted(net for net in judged if net[1] >= net[2] - 1e-12)
        assert found.judged == [sum(net[0] == number for net in judged) for number in range(6)]
        assert found.peaks == [max((net[1] for net in judged if net[0] == number), default=0) for number in range(6)]
        assert sorted(found.exposed) == sorted(results[0].exposed)
    assert all(drawn.under(GATE, *net.gate_point) for net in results[0].exposed)


@pytest.mark.parametrize("seed", range(10))
def test_the_side_wall_of_slanted_outlines(tmp_path, seed):
    rng = random.Random(seed)
    wires = [[(0, 0), (6, 1), (1, 5)], random_outline(rng, 0, 6), random_outline(rng, 0, 6)]
    path = write_outlines(tmp_path / "a.gds", [[(-1, 3), (7, -9), (7, 19)]], wires)
    exposure = PLAIN._replace(plane=1, gate=0, diodes=(), area_weight=0, perimeter_weight=1)
    for tuning in (Tuning(leaf_shapes=1, leaf_side=4), Tuning()):
        [net] = solve(path, (0, 1), ((0, 1),), [exposure], 1, tuning).exposed
        assert (net.gate_area, net.gate_point) == (pytest.approx(112), (-1, 3))
        assert net.ratio * 112 == pytest.approx(ExactMask([wires]).perimeter)


def random_marks(rng, planes):
    return tuple(Mark(rng.randrange(-1, planes), rng.randrange(30), rng.randrange(30)) for _ in range(60))


@pytest.mark.parametrize("seed", range(12))
def test_a_net_over_its_limit_has_the_marks_and_diodes_of_its_finished_net(tmp_path, seed):
    rng = random.Random(seed)
    path = write_hierarchy(tmp_path / "a.gds", some_cells(rng, seed))
    plane_stack = PlaneStack(tuple(map(LayerMask.of, operands_in(path, 6))), LINKS, marks=random_marks(rng, 6))
    exposures = [PLAIN._replace(plane=plane, diode_anywhere=True) for plane in (GATE, 3, 4)]
    for way in WAYS:
        [found] = Tiler(*way).run([AntennaJob(plane_stack, STAGES, exposures)])
        gates = [Mark(GATE, *net.gate_point) for net in found.exposed]
        [nets] = Tiler(1).run([NetJob(plane_stack._replace(marks=(*plane_stack.marks, *gates)))])
        assert len(gates) == sum(found.judged)
        for gate, net in enumerate(found.exposed, len(plane_stack.marks)):
            [finished] = [record for record in nets.named if gate in record.marks]
            assert net.marks == tuple(mark for mark in finished.marks if mark < len(plane_stack.marks))
            assert net.diode_area == finished.areas[DIODE]
