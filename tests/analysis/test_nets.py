import gdstk
import pytest
from support import streams

import maskarea
from maskarea import Gap, NetLabel, RequestError, WeakContact
from maskarea.connectivity.nets import shapes as net_shapes

MET1, VIA, MET2, MET3 = (68, 20), (68, 44), (69, 20), (70, 20)


def box(layer, left, bottom, right, top):
    return gdstk.rectangle((left, bottom), (right, top), *layer)


def label(layer, text, x, y):
    return gdstk.Label(text, (x, y), layer=layer[0], texttype=5)


def nets_of(*items, tech="sky130", **options):
    return maskarea.nets(maskarea.from_gdstk(gdstk.Cell("top").add(*items)), tech=tech, **options)


WIRES = box(MET1, 0, 0, 4, 1), box(MET2, 3, 0, 4, 5)


def test_a_via_joins_two_metals_and_a_net_has_its_area_by_layer():
    result = nets_of(*WIRES, box(VIA, 3.25, 0.25, 3.75, 0.75), box(VIA, 9, 9, 10, 10), label(MET1, "A", 0, 0))
    assert (result.net_count, result.conductors, result.cuts, result.exact) == (2, ("met1", "met2"), ("via",), True)
    [net] = result.nets
    assert (net.labels, net.bbox) == (("A",), (0, 0, 4000, 5000))
    assert net.areas_dbu2 == {"met1": 4_000_000, "via": 250_000, "met2": 5_000_000}
    assert not (result.shorts or result.opens or result.unattached or result.weak_contacts or result.warnings)


def test_a_short_names_each_label_once():
    result = nets_of(WIRES[0], label(MET1, "B", 3, 1), label(MET1, "A", 2, 0), label(MET1, "A", 1, 0))
    [short] = result.shorts
    assert short.labels == ("A", "B")
    assert [place.point for place in short.places] == [(1000, 0), (3000, 1000)]
    assert not result.opens


def test_an_open_at_a_missing_via_unless_the_parent_joins_it():
    items = *WIRES, label(MET1, "A", 0, 0), label(MET2, "A", 4, 5)
    [found] = nets_of(*items).opens
    assert (found.label, found.pieces) == ("A", 2)
    assert [piece.bbox for piece in found.places] == [(0, 0, 4000, 1000), (3000, 0, 4000, 5000)]
    assert found.gap == Gap(distance_dbu=0, layers=("met1", "met2"), points=((3500, 500), (3500, 500)))
    assert not nets_of(*items, must_connect="A").opens
    assert not nets_of(*items, must_connect="*").opens


@pytest.mark.parametrize("nearest", range(6))
def test_the_gap_is_the_least_between_any_two_pieces(nearest):
    lefts = [3 * piece - (piece > nearest) * 1.5 for piece in range(7)]
    [found] = nets_of(*(box(MET1, x, 0, x + 1, 1) for x in lefts), *(label(MET1, "A", x, 0) for x in lefts)).opens
    assert (found.pieces, found.gap.distance_dbu) == (7, 500)
    assert sorted(found.gap.points) == [(3000 * nearest + 1000, 500), (3000 * nearest + 1500, 500)]


def test_a_piece_two_metals_higher_is_the_gap_only_if_nothing_else_is():
    items = box(MET1, 0, 0, 1, 1), box(MET3, 0, 0, 1, 1), label(MET1, "A", 0, 0), label(MET3, "A", 0, 0)
    assert nets_of(*items).opens[0].gap.layers == ("met1", "met3")
    gap = nets_of(*items, box(MET1, 4, 5, 6, 6), label(MET1, "A", 5, 5)).opens[0].gap
    assert (gap.distance_dbu, gap.layers) == (5000, ("met1", "met1"))


def test_the_gap_to_a_slanted_edge():
    ring = gdstk.boolean(gdstk.Polygon([(0, 0), (8, 0), (0, 8)]), gdstk.rectangle((1, 1), (2, 2)), "not", 1e-3, *MET1)
    result = nets_of(*ring, box(MET1, 5, 5, 6, 6), label(MET1, "A", 3, 5), label(MET1, "A", 6, 6))
    assert result.opens[0].gap.distance_dbu == pytest.approx(1000 * 2**0.5)
    assert (result.exact, result.nets[0].areas_dbu2) == (False, {"met1": pytest.approx(31e6)})


def test_open_nets_too_large_to_search_are_still_reported(monkeypatch):
    monkeypatch.setattr(net_shapes, "MOST_FRAGMENTS", 1)
    result = nets_of(*WIRES, label(MET1, "A", 0, 0), label(MET2, "A", 4, 5))
    assert (result.opens[0].pieces, result.opens[0].gap) == (2, None)
    assert "gaps were not looked for" in result.warnings[-1]


def test_only_the_cells_own_texts_on_label_layers_count():
    child = gdstk.Cell("child").add(label(MET1, "inner", 1, 0))
    others = gdstk.Reference(child), gdstk.Label("note", (1, 0), layer=83), label(MET3, "high", 1, 0)
    result = nets_of(WIRES[0], *others, label(MET1, "beside", 4.001, 0), label(MET1, "A", 4, 1))
    assert [net.labels for net in result.nets] == [("A",)]
    assert result.unattached == (
        NetLabel(label="beside", layer="met1", point=(4001, 0)),
        NetLabel(label="high", layer="met3", point=(1000, 0)),
    )


def test_weak_contacts_under_each_contact_rule():
    items = *WIRES, box(VIA, 3, 1, 4, 2), box(MET2, 4, 5, 5, 6), label(MET1, "A", 0, 0)
    abutting = WeakContact(labels=("A",), layers=("met1", "via"), point=(3000, 1000))
    corner = WeakContact(labels=("A",), layers=("met2",), point=(4000, 5000))
    assert nets_of(*items).weak_contacts == (abutting, corner)
    by_edge = nets_of(*items, contact="edge")
    assert (by_edge.net_count, by_edge.weak_contacts) == (2, (abutting,))
    assert nets_of(*items, box(VIA, 3, 0, 3.5, 0.5)).weak_contacts == (corner,)


@pytest.mark.parametrize(
    ("tech", "diffusion", "poly", "metal", "marker"),
    [
        ("sky130", (65, 20), (66, 20), (68, 20), (68, 13)),
        ("sky130", (65, 20), (66, 20), (66, 20), (66, 15)),
        ("ihp-sg13g2", (1, 0), (5, 0), (8, 0), (8, 29)),
        ("gf180mcu", (22, 0), (30, 0), (34, 0), (110, 11)),
    ],
)
def test_a_gate_parts_diffusion_and_a_marker_parts_a_resistor(tech, diffusion, poly, metal, marker):
    assert nets_of(box(diffusion, 0, 0, 3, 1), box(poly, 1, -1, 2, 2), tech=tech).net_count == 3
    assert nets_of(box(metal, 0, 0, 3, 1), box(marker, 1, 0, 2, 1), tech=tech).net_count == 2


@pytest.mark.parametrize(
    ("tech", "lower", "plate", "via", "upper"),
    [
        ("sky130", (70, 20), (89, 44), (70, 44), (71, 20)),
        ("sky130", (71, 20), (97, 44), (71, 44), (72, 20)),
        ("ihp-sg13g2", (67, 0), (36, 0), (125, 0), (126, 0)),
        ("gf180mcu", (46, 0), (75, 0), (41, 0), (81, 0)),
    ],
)
def test_a_capacitor_plate_keeps_its_metals_apart(tech, lower, plate, via, upper):
    items = box(lower, 0, 0, 5, 5), box(via, 2, 2, 3, 3), box(upper, 0, 0, 5, 5)
    assert nets_of(*items, tech=tech).net_count == 1
    assert nets_of(*items, box(plate, 1, 1, 4, 4), tech=tech).net_count == 2


def test_a_typed_stack_joins_each_layer_to_the_next_only():
    items = *WIRES, box(VIA, 0, 0, 1, 1), label(MET2, "A", 3, 3)
    result = nets_of(*items, tech=None, stack=["68/20", "68/44", "69/20"], labels={"69/5": "69/20"})
    assert (result.net_count, result.nets[0].areas_dbu2) == (2, {"69/20": 5_000_000})
    assert nets_of(*items, tech=None, stack="68/20,69/20").net_count == 1


def test_without_labels_a_warning_names_the_text_layers():
    result = nets_of(*WIRES, label(MET1, "A", 0, 0), tech=None, stack="69/20")
    assert result.label_count == 0
    assert "--labels 68/5=LAYER" in result.warnings[0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"tech": None}, "nets need a stack"),
        ({"tech": "gf180mcu"}, "none of the conductors of gf180mcu.*\n.*try --tech sky130"),
        ({"stack": "1/0,2/0"}, "none of the conductors of --stack .* Its layers are: 68/20"),
        ({"stack": "68/20,,69/20"}, "none left blank"),
        ({"stack": "68/20,68/20"}, "68/20 twice"),
        ({"labels": "68/5"}, "a text layer and its conductor"),
        ({"labels": "68/5=met9"}, "met9, which is not in the stack. Did you mean met"),
        ({"must_connect": "VGDN"}, "no label VGDN.*Did you mean VGND"),
        ({"must_connect": [1]}, "must_connect must be one or more strings"),
        ({"contact": "side"}, "contact must be"),
    ],
)
def test_bad_requests(options, message):
    with pytest.raises(RequestError, match=message):
        nets_of(*WIRES, label(MET1, "VGND", 0, 0), **options)


def test_a_cell_without_conductors_is_refused_though_another_has_some():
    logo = gdstk.Cell("logo").add(box((83, 44), 0, 0, 1, 1))
    layout = maskarea.from_gdstk(gdstk.Cell("top").add(*WIRES, gdstk.Reference(logo)))
    with pytest.raises(RequestError, match="cell logo has none of the stack's conductors"):
        maskarea.nets(layout, cell="logo", tech="sky130")


def test_two_layers_of_crossing_wires_overlap_more_often_than_a_leaf_keeps():
    rows, columns = (
        [(0, at, 1500, at + 1) for at in range(0, 1500, 3)],
        [(at, 0, at + 1, 1500) for at in range(0, 1500, 3)],
    )
    strays = [streams.box(2000, 0, 2001, 1), streams.box(2000, 0, 2001, 1, 2), streams.box(3000, 0, 3001, 1, 2)]
    shapes = [*(streams.box(*each) for each in rows), *(streams.box(*each, 2) for each in columns), *strays]
    layout = streams.read_bytes(streams.gdsii(streams.cell("TOP", *shapes)))
    assert maskarea.nets(layout, stack="1/0,2/0").net_count == 3
