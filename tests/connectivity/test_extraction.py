"""The extraction of instances against a raster of the flattened layout."""

import io
from collections import defaultdict
from functools import partial

import gdstk
import pytest
from support.raster import STEPS, cells_of
from support.stacks import WAYS
from support.streams import box, cell, gdsii, reference, text
from support.wired_cells import STACK, Drawn, random_design

import maskarea
from maskarea.connectivity.cells import wiring as wired
from maskarea.connectivity.cells.extraction import Extractor
from maskarea.connectivity.cells.wanted import Search, Wanted
from maskarea.connectivity.graph.planes import Probe
from maskarea.layout._native import Treatment
from maskarea.layout.selection import select
from maskarea.request import request
from maskarea.request.request import Scope

LINKED = {0: (0, 1), 1: (0, 1, 2), 2: (1, 2)}


def moved(place, x, y):
    dx, dy, turns, mirrored = place
    y = -y if mirrored else y
    for _ in range(turns):
        x, y = -y, x
    return x + dx, y + dy


def placed(drawn, place):
    boxes = []
    for layer, (x1, y1, x2, y2) in drawn.boxes:
        xs, ys = zip(moved(place, x1, y1), moved(place, x2, y2), strict=True)
        boxes.append((layer, (min(xs), min(ys), max(xs), max(ys))))
    return Drawn(boxes, [(name, level, *moved(place, x, y)) for name, level, x, y in drawn.labels])


def painted(drawings):
    """The unit squares of each level, as (level, x, y)."""
    on = {n: cells_of(sides for each in drawings for layer, sides in each.boxes if layer == n) for n in (1, 2, 3, 4)}
    return {(level, *square) for level, squares in enumerate((on[1] - on[4], on[2], on[3])) for square in squares}


def around(square, contact):
    level, x, y = square
    return {(other, x + dx, y + dy) for other in LINKED[level] for dx, dy in ((0, 0), *STEPS[contact])}


def flooded(squares, contact):
    """The net of each square."""
    nets = {}
    for start in squares:
        if start not in nets:
            nets[start] = net = {start}
            waiting = [start]
            while waiting:
                for square in (around(waiting.pop(), contact) & squares) - net:
                    nets[square] = net
                    net.add(square)
                    waiting.append(square)
    frozen = {id(net): frozenset(net) for net in nets.values()}
    return {square: frozen[id(net)] for square, net in nets.items()}


def under(nets, label):
    _, level, x, y = label
    return {nets[key] for dx in (0, 1) for dy in (0, 1) if (key := (level, x - dx, y - dy)) in nets}


def extractor_of(layout, contact="corner"):
    return Extractor(wired.Setup(layout, select(layout, "TOP"), STACK.resolve(layout), Scope(), contact))


def extracted(layout, contact="corner", opened=(), kept=()):
    extractor = extractor_of(layout, contact)
    indices = {cell.name: index for index, cell in extractor.library.cells.items()}
    treatments = dict.fromkeys([*extractor.labelled, *map(indices.get, kept)], Treatment.LISTED)
    return extractor.ask(Wanted(), treatments | dict.fromkeys(map(indices.get, opened), Treatment.OPENED))()


def copies_of(extraction, kinds):
    instances = extraction.instances
    for at, kind in enumerate(instances.cells):
        orientation = instances.orientations[at]
        place = instances.x[at] // 2, instances.y[at] // 2, orientation & 3, orientation > 3
        yield instances.cell_names[kind], place, placed(kinds[instances.cell_names[kind]], place)


@pytest.mark.parametrize("seed", range(240))
def test_pins_ports_and_inner_contacts_are_those_of_the_flat_raster(seed, monkeypatch):
    threads, tuning = WAYS[seed % len(WAYS)]
    monkeypatch.setattr(request, "Tiler", partial(lambda tiler, _, **cluster: tiler(threads, tuning), request.Tiler))
    if seed % 7 == 0:
        monkeypatch.setattr(wired, "MOST_IN_ABSTRACT", 4)
    contact = "edge" if seed % 3 == 0 else "corner"
    layout, kinds, top, copies = random_design(seed)
    extraction = extracted(layout, contact)
    found = list(copies_of(extraction, kinds))
    assert sorted(each[:2] for each in found) == sorted(copies)
    drawings = [drawn for *_, drawn in found]
    nets = flooded(painted([top, *drawings]), contact)
    labels = [*top.labels, *(label for drawn in drawings for label in drawn.labels)]
    if any(len(under(nets, label)) > 1 for label in labels):  # on a corner that does not join
        return

    numbers = defaultdict(set)  # of each true net
    for label, net in extraction.ports:
        assert (net >= 0) == bool(under(nets, label))
        for true_net in under(nets, label):
            numbers[true_net].add(net)
    for at, drawn in enumerate(drawings):
        for pin, name in enumerate(extraction.cells[extraction.instances.cells[at]].pins):
            ends = [(extraction.pin_nets[extraction.pin_starts[at] + pin], extraction.place(at, pin))]
            ends += [
                (each.net, extraction.split_place(each)) for each in extraction.split_pins if each[:2] == (at, pin)
            ]
            expected = {net for label in drawn.labels if label[0] == name for net in under(nets, label)}
            assert {net for _, label in ends for net in under(nets, label)} == expected
            assert extraction.conducts(ends[0][0]) == bool(expected)
            for net, label in ends:
                for true_net in under(nets, label):
                    numbers[true_net].add(net)

    for at in set(range(len(drawings))) - set(extraction.flattened):
        own = flooded(painted([drawings[at]]), contact)
        outside = painted([top, *drawings[:at], *drawings[at + 1 :]])
        inner = set(own.values()) - {net for label in drawings[at].labels for net in under(own, label)}
        touched = {net for net in inner if any(around(square, contact) & outside for square in net)}
        named = {net for net in inner for label in labels if net in under(own, label)}  # a label touches too
        contacts = [each for each in extraction.inner_contacts if each.instance == at]
        assert len(contacts) == len(touched | named)
        for each in contacts:
            assert under(own, each.place) & (touched | named)
            if len(true_nets := under(nets, each.place)) == 1:
                numbers[true_nets.pop()].add(each.net)
    assert all(len(own) == 1 for own in numbers.values())
    assert len(set().union(*numbers.values())) == len(numbers)

    drawing = extraction.drawing({min(own) for own in numbers.values()})
    for true_net, (net,) in numbers.items():
        rows = zip(drawing.boxes.astype(int).tolist(), drawing.planes.tolist(), drawing.nets.tolist(), strict=True)
        assert {(level, *at) for sides, level, own in rows if own == net for at in cells_of([sides])} == true_net


@pytest.mark.parametrize("seed", range(60))
def test_the_nets_that_are_sought_are_those_of_the_flat_raster(seed, monkeypatch):
    threads, tuning = WAYS[seed % len(WAYS)]
    monkeypatch.setattr(request, "Tiler", partial(lambda tiler, _, **cluster: tiler(threads, tuning), request.Tiler))
    layout, kinds, top, _ = random_design(1000 + seed)
    stack = STACK.resolve(layout)
    search = Search((Probe(0, stack.choices[0]),), (Probe(2, stack.choices[2]),))
    extraction, sought, _ = extractor_of(layout).ask(Wanted(search=search))().searched()
    nets = sound_nets(painted([top, *(drawn for *_, drawn in copies_of(extraction, kinds))]))
    expected = [net for net in set(nets.values()) if {0} <= {level for level, *_ in net} <= {0, 1}]
    assert len(sought) == len(expected)


def test_a_marker_over_one_copy_flattens_that_copy_alone():
    wire = cell("wire", box(0, 0, 10, 2), text("A", 0, 1), text("B", 10, 1))
    top = cell("TOP", reference("wire"), reference("wire", 0, 10), box(4, 9, 6, 13, 4), box(50, 0, 51, 1, 3))
    extraction = extracted(maskarea.read(io.BytesIO(gdsii(wire, top))))
    whole, also_whole, left, right = extraction.pin_nets
    assert (whole == also_whole, left == right, extraction.flattened) == (True, False, [1])


@pytest.mark.parametrize(("x", "is_joined"), [(4, True), (6, False)])
def test_a_wire_in_the_box_of_a_slanted_pin_joins_it_only_if_they_touch(tmp_path, x, is_joined):
    library = gdstk.Library(unit=1e-9, precision=1e-9)
    wedge = library.new_cell("wedge").add(
        gdstk.Polygon([(0, 0), (10, 0), (0, 10)], 1), gdstk.Label("A", (1, 1), layer=1, texttype=5)
    )
    wire = gdstk.rectangle((x, 6), (30, 8), 1), gdstk.Label("X", (29, 7), layer=1, texttype=5)
    library.new_cell("TOP").add(gdstk.Reference(wedge), gdstk.Reference(wedge, (0, 50)), *wire)
    library.write_gds(tmp_path / "a.gds")
    extraction = extracted(maskarea.read(tmp_path / "a.gds"))
    assert (extraction.pin_nets[0] == extraction.ports[0].net, extraction.flattened) == (is_joined, [0])


def test_a_macro_is_a_box_or_is_opened_as_asked():
    leaf = cell("leaf", box(0, 0, 4, 2), text("A", 0, 1))
    macro = cell("macro", reference("leaf"), reference("leaf", 4, 0), text("IN", 8, 1))
    logo = cell("logo", box(0, 0, 1, 1, 3))
    layout = maskarea.read(
        io.BytesIO(gdsii(leaf, macro, logo, cell("TOP", reference("macro", 100), reference("logo"))))
    )
    assert [each.pins for each in extracted(layout).cells] == [("IN",)]
    assert [each.pins for each in extracted(layout, kept={"logo"}).cells] == [("IN",), ()]
    opened = extracted(layout, opened={"macro"})
    assert (list(opened.pin_nets), list(opened.instances.parents)) == ([0, 0], [0, 0])
    assert opened.macro_pins == [(0, ("IN", 0, 108, 1), 0)]


def test_a_pile_of_instances_goes_through_the_tiles():
    leaf = cell("leaf", box(0, 0, 4, 2), text("A", 0, 1))
    extraction = extracted(maskarea.read(io.BytesIO(gdsii(leaf, cell("TOP", *[reference("leaf")] * 2000)))))
    assert (set(extraction.pin_nets), len(extraction.flattened)) == ({0}, 2000)


def test_too_many_instances_are_refused_at_once():
    leaf = cell("leaf", box(0, 0, 4, 2), text("A", 0, 1))
    top = cell("TOP", reference("leaf", counts=(30_000, 30_000), spans=((300_000, 0), (0, 300_000))))
    with pytest.raises(maskarea.LimitError, match="over 5,000,000 instances"):
        extracted(maskarea.read(io.BytesIO(gdsii(leaf, top))))


def sound_nets(squares):
    """As `flooded`, with only shared edges within a level and shared area between two."""
    nets = {square: frozenset([square]) for square in squares}
    for level, x, y in squares:
        for other in {(level, x + 1, y), (level, x, y + 1), (level + 1, x, y)} & squares:
            if other not in nets[level, x, y]:
                whole = nets[other] | nets[level, x, y]
                nets.update(dict.fromkeys(whole, whole))
    return nets


@pytest.mark.parametrize("seed", range(80))
def test_without_weak_contacts_the_pins_are_joined_as_in_the_raster(seed, monkeypatch):
    threads, tuning = WAYS[seed % len(WAYS)]
    monkeypatch.setattr(request, "Tiler", partial(lambda tiler, _, **cluster: tiler(threads, tuning), request.Tiler))
    layout, kinds, top, _ = random_design(seed)
    sound = extracted(layout).without_weak_contacts
    drawings = [top, *(drawn for *_, drawn in copies_of(sound, kinds))]
    nets = sound_nets(painted(drawings))
    on_two = {net for each in drawings for label in each.labels if len(own := under(nets, label)) > 1 for net in own}
    ends = list(sound.ports)
    for at, kind in enumerate(sound.instances.cells):
        pins = range(len(sound.cells[kind].pins))
        ends += [(sound.place(at, pin), sound.pin_nets[sound.pin_starts[at] + pin]) for pin in pins]
    pairs = {(net, number) for label, number in ends for net in under(nets, label) - on_two}
    assert len(pairs) == len({net for net, _ in pairs}) == len({number for _, number in pairs})
    if len(set(nets.values())) > len(set(flooded(set(nets), "corner").values())) and not on_two:
        assert extracted(layout).has_weak


@pytest.mark.parametrize("seed", range(5))
def test_a_layer_that_is_grown_by_less_than_a_database_unit_moves_no_instance(seed, tmp_path):
    (tech := tmp_path / "fine.toml").write_text('name = "fine"\n[layers]\nhalo = "grow(1/0, 0.0001)"\n')
    layout = random_design(seed)[0]
    setup = extractor_of(layout).setup
    plain, fine = (Extractor(setup._replace(scope=scope)).ask()() for scope in (Scope(), Scope(tech=tech)))
    assert (fine.pin_nets, fine.ports) == (plain.pin_nets, plain.ports)
    assert list(map(fine.net_bbox, fine.pinned)) == list(map(plain.net_bbox, plain.pinned))
