"""A large cell that is placed several times, under straps, is swept once."""

import random

from support.hierarchies import Cell, Use, write_hierarchy
from support.stacks import operands_in

from maskarea.connectivity._native import NetSolver
from maskarea.connectivity.graph.plane_stack import PlaneStack
from maskarea.connectivity.plane_jobs import PlaneJob
from maskarea.tiling.operands import LayerMask
from maskarea.tiling.run.tiler import Tiler
from maskarea.tiling.tuning import Tuning


def test_copies_at_uneven_distances_cost_as_much_as_one(tmp_path):
    rng, swept = random.Random(1), []

    class Counting(NetSolver):
        def solve(self, task, space):
            swept.append(task.weight)
            super().solve(task, space)

    def counted(places):
        uses = [Use(0, False, 0, (x, 0)) for x in places]
        path = write_hierarchy(tmp_path / "a.gds", [block, Cell([(2, (-50, 100, 20_000, 101))], uses)])
        plane_stack = PlaneStack(tuple(map(LayerMask.of, operands_in(path, 2))), ((0, 1),))
        swept.clear()
        job = PlaneJob(plane_stack, lambda *given: Counting(*given, False), NetSolver.nets)
        return Tiler(1, Tuning(leaf_shapes=500)).run([job])[0].net_count, sum(swept)

    corners = [(rng.randrange(2000), rng.randrange(2000)) for _ in range(40_000)]
    block = Cell([(1 + at % 2, (x, y, x + 3, y + 3)) for at, (x, y) in enumerate(corners)], [])
    (one, alone), (five, together) = counted([0]), counted([0, 2100, 4500, 9000, 11_111])
    assert five - 1 == 5 * (one - 1)
    assert 0 < together < 1.1 * alone
