"""The full search against trying every pairing."""

import random
from itertools import permutations

import numpy as np
import pytest

from maskarea.comparison.isomorphism import faultless_mates
from maskarea.comparison.tables import PinTable, TablePair


def two_pin_cells(rng, size):
    """Each net has as many pins of each name as the next, so colours alone seldom decide."""
    nets = size // rng.choice([1, 2, 3])
    offset = rng.choice([0, nets])
    return [(at % nets, other % nets + offset) for at, other in enumerate(rng.sample(range(size), size))]


def is_faultless(ours, theirs, mates, ports):
    links = {pair for cell, mate in zip(ours, mates, strict=True) for pair in zip(cell, theirs[mate], strict=True)}
    links.update(ports)
    return len(links) == len({net for net, _ in links}) == len({net for _, net in links})


@pytest.mark.parametrize("seed", range(150))
def test_it_finds_a_pairing_if_there_is_one(seed):
    rng, size = random.Random(seed), 6
    ours, theirs = two_pin_cells(rng, size), two_pin_cells(rng, size)
    if seed % 2:
        numbers = rng.sample(range(2 * size), 2 * size)
        theirs = [(numbers[a], numbers[b]) for a, b in rng.sample(ours, size)]
    ports = [(ours[0][0], rng.choice(theirs)[0])] * (seed % 3 == 0)
    tables = tuple(
        PinTable(np.zeros(size, int), np.full(size, 2), np.tile([0, 1], size), np.ravel(own), 2 * size)
        for own in (ours, theirs)
    )
    sides = TablePair(tables, tuple(np.array(ports, int).reshape(-1, 2).T))
    mates = faultless_mates(sides, (np.ones(size, bool),) * 2)
    assert (mates is not None) == any(is_faultless(ours, theirs, each, ports) for each in permutations(range(size)))
    if mates is not None:
        assert sorted(mates) == list(range(size))
        assert is_faultless(ours, theirs, mates, ports)
