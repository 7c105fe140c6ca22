"""The copies of a turned array share variants, and each vertex is still rounded once."""

import cmath
import math
import random

import pytest
from support.flatten import vertex_sets
from support.streams import boundary, cell, gdsii, read_bytes, reference

from maskarea.layout.selection import select


def rounded(value):
    return math.copysign(math.floor(abs(value) + 0.5 + 1e-9), value)


@pytest.mark.parametrize("seed", range(20))
def test_every_copy_has_the_vertices_that_it_would_have_alone(seed):
    rng = random.Random(seed)
    points = [(rng.randint(0, 9), 0), (rng.randint(30, 40), rng.randint(5, 20)), (rng.randint(0, 20), 45)]
    degrees, size = rng.choice((30, 45, 60, rng.uniform(0, 360))), rng.choice((1, 1, 1.5, 2.3))
    array = reference("A", -700, -600, counts=(30, 25), spans=((30 * 47, 0), (0, 25 * 53)))
    top = cell("TOP", reference("B", 5, -3, degrees=degrees, magnification=size))
    layout = read_bytes(gdsii(cell("A", boundary(points)), cell("B", array), top))
    turn = cmath.rect(size, math.radians(degrees))
    origins = [complex(47 * column - 700, 53 * row - 600) for column in range(30) for row in range(25)]
    copies = [[5 - 3j + turn * (origin + complex(*point)) for point in points] for origin in origins]
    assert vertex_sets(layout)["1/0"] == sorted(sorted({(rounded(p.real), rounded(p.imag)) for p in c}) for c in copies)
    if degrees not in (30, 60):  # at those many vertices are ties, which have variants of their own
        assert len(select(layout).store) < 30
