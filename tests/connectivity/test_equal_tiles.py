"""Copies of a block share the summaries of their wiring, and must come out as if each were wired alone."""

import io
import random
from functools import partial

import pytest
from support.streams import box, cell, gdsii, reference
from support.wired_cells import STACK, elements, random_drawing

import maskarea
from maskarea.connectivity.cells.extraction import Extractor
from maskarea.connectivity.cells.wanted import Wanted
from maskarea.connectivity.cells.wiring import Setup
from maskarea.layout.selection import select
from maskarea.request import request
from maskarea.request.request import Scope
from maskarea.tech.labels import Label
from maskarea.tiling.run.tiler import Tiler
from maskarea.tiling.tuning import Tuning

PITCH = 48


def repeated_blocks(rng):
    """Some copies have an instance or a point more than the others, which their shapes do not show."""
    markers = rng.choice([0, 0, 0.05])
    kinds = [cell(name, *elements(random_drawing(rng, rng.randint(2, 7), 6, 3, "AB", markers))) for name in "pq"]

    def gate(x=0):
        return reference(rng.choice("pq"), x + rng.randrange(22), rng.randrange(22), 90 * rng.randrange(4))

    block = cell("block", *elements(random_drawing(rng, 25, 22, 7, "XY", markers)), *(gate() for _ in range(4)))
    top = [box(-40, -40, -39, -39, layer) for layer in (1, 2, 3)]
    top += [box(-20, 9, 8 * PITCH, 10, 3)] * rng.randrange(2)
    for place in rng.sample(range(8), 8):
        top += [reference("block", place * PITCH), *[gate(place * PITCH)] * (rng.random() < 0.2)]
    points = [Label("", rng.randrange(3), PITCH * rng.randrange(8) + rng.randrange(22), 11) for _ in range(3)]
    return maskarea.read(io.BytesIO(gdsii(*kinds, block, cell("TOP", *top)))), tuple(dict.fromkeys(points))


def described(layout, points):
    extractor = Extractor(Setup(layout, select(layout, "TOP"), STACK.resolve(layout), Scope(), "corner"))
    for each in (whole := extractor.ask(Wanted(points=points))(), whole.without_weak_contacts):
        yield each.pin_nets, each.split_pins, each.macro_pins, each.flattened, list(map(each.net_at, points))
        yield [contact[:2] for contact in each.inner_contacts], list(map(each.net_bbox, range(each.net_count)))
        slots = [(at, pin) for at in range(len(each.instances)) for pin in range(2)]
        for net in range(each.net_count):
            assert each.slots_of(net) == [slot for slot, own in zip(slots, each.pin_nets, strict=True) if own == net]
        assert each.inner_net_count == len(set(each.pin_nets))


@pytest.mark.parametrize("seed", range(60))
def test_the_nets_are_those_without_reuse(seed, monkeypatch):
    rng = random.Random(seed)
    design, tuning, found = repeated_blocks(rng), Tuning(leaf_shapes=rng.choice([6, 12, 20]), leaf_side=2), []
    for way in ((1 + seed % 3, tuning), (1, tuning._replace(cache_bytes=0))):
        monkeypatch.setattr(request, "Tiler", partial(lambda way, _, **cluster: Tiler(*way), way))
        found.append(list(described(*design)))
    assert found[0] == found[1]
