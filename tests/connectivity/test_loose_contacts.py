"""Resistors, wells and the substrate in one extraction, against a raster of the flattened layout."""

import io
import random
from functools import partial

import pytest
from support.raster import cells_of
from support.stacks import WAYS
from support.streams import box, cell, gdsii, reference, text

import maskarea
from maskarea.connectivity.cells import wiring
from maskarea.connectivity.cells.extraction import Extractor
from maskarea.connectivity.cells.wanted import Search, Wanted
from maskarea.connectivity.graph.planes import Probe
from maskarea.layout.selection import select
from maskarea.request import request
from maskarea.request.request import Scope
from maskarea.tech.labels import Label
from maskarea.tech.layers import LayerCatalog
from maskarea.tech.stack import make_stack
from maskarea.tech.wells import Well

METAL, RESISTOR, GATE, CHANNEL, WELL, TAP = range(1, 7)
SIDES = [(0, 1), (1, 0), (0, -1), (-1, 0)]
AROUND = [*SIDES, (1, 1), (1, -1), (-1, 1), (-1, -1)]


def random_boxes(rng, count, size):
    """Coordinates are even, so the middle of a square of the raster is a whole point."""
    boxes = []
    for _ in range(count):
        layer = rng.choices(range(1, 7), [10, 3, 3, 1, 2, 3])[0]
        x, y, most = rng.randrange(size), rng.randrange(size), 6 if layer in (METAL, WELL) else 2
        boxes.append((x, y, x + rng.randint(1, most), y + rng.randint(1, most), layer))
    return boxes


def pieces(squares, steps):
    found = {}
    for start in squares - found.keys():
        waiting = [start] * (start not in found)
        while waiting:
            x, y = square = waiting.pop()
            if square in squares and square not in found:
                found[square] = start
                waiting += [(x + dx, y + dy) for dx, dy in steps]
    return found


class Design:
    def __init__(self, seed, monkeypatch):
        threads, tuning = WAYS[seed % len(WAYS)]
        tiler = partial(lambda tiler, _, **cluster: tiler(threads, tuning), request.Tiler)
        monkeypatch.setattr(request, "Tiler", tiler)
        rng = random.Random(seed)
        own, top = [(0, 0, 1, 1, METAL), *random_boxes(rng, 9, 6)], random_boxes(rng, 60, 28)
        top += [(90 + 2 * layer, 0, 91 + 2 * layer, 1, layer) for layer in range(1, 7)]
        places = [(12 * column + rng.randrange(5), rng.randrange(-12, 40)) for column in range(seed % 5)]

        def drawn(boxes):
            return [box(*(2 * side for side in each[:4]), each[4]) for each in boxes]

        data = gdsii(
            cell("gate", *drawn(own), text("A", 1, 1)),
            cell("TOP", *drawn(top), *(reference("gate", 2 * x, 2 * y) for x, y in places)),
        )
        layout = maskarea.read(io.BytesIO(data))
        flat = top + [(a + x, b + y, c + x, d + y, layer) for x, y in places for a, b, c, d, layer in own]
        self.on = {layer: set(cells_of([each[:4] for each in flat if each[4] == layer])) for layer in range(1, 7)}
        self.wires = self.on[METAL] - self.on[RESISTOR] - self.on[CHANNEL]
        stack = make_stack(None, ["1/0 - (2/0 + 4/0)"]).resolve(layout)
        self.resolve = LayerCatalog("", layout.layers, {}, None).resolve
        self.extractor = Extractor(wiring.Setup(layout, select(layout, "TOP"), stack, Scope(), "corner"))
        gates = Probe.within(0, stack.choices[0], self.resolve("3/0"))
        channels, resistors = (Probe(0, self.resolve(each)) for each in ("1/0 & 4/0", "1/0 & 2/0 - 4/0"))
        self.search = Search((gates,), (channels,), (resistors,))


def middle(level, square):
    return Label("", level, 2 * square[0] + 1, 2 * square[1] + 1)


@pytest.mark.parametrize("seed", range(80))
def test_the_search_passes_resistors_and_ends_at_channels(seed, monkeypatch):
    design = Design(seed, monkeypatch)
    on, wires = design.on, pieces(design.wires, SIDES)
    resistors = pieces(on[METAL] & on[RESISTOR] - on[CHANNEL], SIDES)
    groups = {piece: {piece} for piece in {*wires.values(), *resistors.values()}}
    driven = set()
    for (x, y), piece in wires.items():
        for other in ((x + dx, y + dy) for dx, dy in AROUND):
            if other in resistors and groups[piece] is not groups[resistors[other]]:
                union = groups[piece] | groups[resistors[other]]
                groups.update(dict.fromkeys(union, union))
            if other in on[METAL] and other in on[CHANNEL]:
                driven.add(piece)
    with_gate = {frozenset(groups[wires[square]]) for square in design.wires & on[GATE]}
    _, sought, _ = design.extractor.ask(Wanted(search=design.search))().searched()
    assert len(sought) == sum(not group & driven for group in with_gate)


@pytest.mark.parametrize("seed", range(60))
def test_wells_are_nets_that_join_no_wires(seed, monkeypatch):
    design = Design(seed, monkeypatch)
    on, extractor = design.on, design.extractor
    level = extractor.setup.stack.levels[0].name
    well, substrate = (
        extractor.resolved(Well("", layer, tap, level)) for layer, tap in (("5/0", "6/0 & 5/0"), (None, "6/0 - 5/0"))
    )
    wires, wells = pieces(design.wires, AROUND), pieces(on[WELL], AROUND)
    points = {("wire", piece): middle(0, piece) for piece in wires.values()}
    points |= {("well", piece): middle(well.level, piece) for piece in wells.values()}
    extractor.ask(Wanted(search=design.search))
    extraction = extractor.ask(Wanted(points=tuple(points.values()), wells=(well, substrate)))()
    nets = {key: extraction.net_at(point) for key, point in points.items()}
    assert len({*nets.values(), extraction.substrate} - {-1}) == len(nets) + 1
    assert set(extraction.taps) == {
        (nets["well", wells[square]] if square in wells else extraction.substrate, nets["wire", wires[square]])
        for square in design.wires & on[TAP]
    }


def test_a_point_of_a_cell_is_on_the_well_that_its_parent_draws_under_one_copy():
    gate = cell("gate", box(0, 0, 4, 4), box(6, 0, 10, 4), text("A", 1, 1))
    top = cell("TOP", reference("gate"), reference("gate", 0, 20), box(-2, -2, 12, 6, WELL))
    layout = maskarea.read(io.BytesIO(gdsii(gate, top)))
    stack = make_stack(None, ["1/0"]).resolve(layout)
    extractor = Extractor(wiring.Setup(layout, select(layout, "TOP"), stack, Scope(), "corner"))
    well, [kind] = extractor.resolved(Well("", "5/0", "6/0", "1/0")), extractor.labelled
    pin, inner, bulk = Label("", 0, 2, 2), Label("", 0, 8, 2), Label("", well.level, 5, 2)
    extraction = extractor.ask(Wanted(cell_points=tuple((kind, each) for each in (pin, inner, bulk)), wells=(well,)))()
    low, high = sorted(range(2), key=extraction.instances.bbox)
    assert extraction.has(extraction.net_in(low, bulk), well) and extraction.net_in(high, bulk) == -1
    assert extraction.net_in(low, pin) == extraction.pin_nets[low] != extraction.net_in(low, inner)
    assert extraction.cell_nets(0)[pin] != extraction.cell_nets(0)[inner]
    assert not extraction.flattened and not extraction.inner_contacts
