"""The full search against trying every pairing."""

import random
from itertools import permutations, product

import numpy as np
import pytest

from maskarea.comparison.isomorphism import faultless_mates
from maskarea.comparison.pairing import paired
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


def symmetric_sides(ours, theirs, ports, net_count):
    size, pins = len(ours), [0, 0, 1][: len(ours[0])]
    tables = tuple(
        PinTable(np.zeros(size, int), np.full(size, len(pins)), np.tile(pins, size), np.ravel(own), net_count)
        for own in (ours, theirs)
    )
    return TablePair(tables, tuple(np.array(ports, int).reshape(-1, 2).T))


def has_no_fault(sides, mates):
    links = {divmod(link, sides.tables[1].net_count) for link in sides.links(*sides.paired_terminals(mates)).tolist()}
    return min(mates) >= 0 and len(links) == len({net for net, _ in links}) == len({net for _, net in links})


def disguised(rng, cells, net_count):
    numbers = rng.sample(range(net_count), net_count)
    return [[numbers[net] for net in (*rng.sample(cell[:2], 2), *cell[2:])] for cell in rng.sample(cells, len(cells))]


@pytest.mark.parametrize("seed", range(150))
def test_pins_that_swap_are_tried_both_ways(seed):
    rng, size, nets = random.Random(seed), 4, 3 + seed % 4
    ours, theirs = ([rng.choices(range(nets), k=2 + seed // 2 % 2) for _ in range(size)] for _ in range(2))
    theirs = disguised(rng, ours if seed % 2 else theirs, nets)
    ports = [(ours[0][0], rng.choice(theirs)[0])] * (seed % 3 == 0)
    sides = symmetric_sides(ours, theirs, ports, nets)
    mates = faultless_mates(sides, (np.ones(size, bool),) * 2)
    turnings = product(*([cell, [cell[1], cell[0], *cell[2:]]] for cell in theirs))
    exists = any(is_faultless(ours, turned, each, ports) for turned in turnings for each in permutations(range(size)))
    assert (mates is not None) == exists
    assert mates is None or has_no_fault(sides, mates)


@pytest.mark.parametrize("side", [3, 4, 7, 12])
def test_a_mesh_of_resistors_without_names_matches(side):
    mesh = [[at, at + 1] for at in range(side**2) if (at + 1) % side]
    mesh += [[at, at + side] for at in range(side**2 - side)]
    sides = symmetric_sides(mesh, disguised(random.Random(side), mesh, side**2), [], side**2)
    mates, is_certain = paired(sides, np.ones(1, bool), np.zeros(1, bool), np.full(len(mesh), -1))
    assert is_certain
    assert has_no_fault(sides, mates)
