"""Compressed files, libraries, layer names and limits."""

import gzip
import io

import pytest
from support.streams import box, cell, gdsii, read_bytes, reference

import maskarea
from maskarea.layout import limits

TWO_LAYERS = gdsii(cell("TOP", box(0, 0, 10, 10, layer=68), box(0, 0, 5, 5, layer=69)))


def areas(layout, **options):
    return {key: layer.area_dbu2 for key, layer in maskarea.area(layout, **options).layers.items()}


def test_gzip_in_several_members_or_twice_over():
    members = gzip.compress(TWO_LAYERS[:50]) + gzip.compress(TWO_LAYERS[50:])
    for data in (members, gzip.compress(members)):
        assert areas(read_bytes(data)) == {"68/0": 100, "69/0": 25}


def test_a_wrong_gzip_checksum_gives_no_number():
    data = bytearray(gzip.compress(TWO_LAYERS))
    data[-6] ^= 1
    with pytest.raises(maskarea.ReadError, match="gzip stream is corrupt"):
        read_bytes(bytes(data))


def test_a_library_supplies_missing_cells_in_its_own_unit():
    chip = gdsii(cell("TOP", reference("GATE"), reference("GATE", x=100)))
    assert "GATE" in maskarea.area(read_bytes(chip, allow_missing=True)).warnings[0]
    library = gdsii(cell("GATE", box(0, 0, 2, 3)), cell("UNUSED", box(0, 0, 9, 9)), metres=5e-9)
    layout = read_bytes(chip, libs=[io.BytesIO(library)])
    assert (layout.top_cells, areas(layout)) == (("TOP",), {"1/0": 2 * 10 * 15})


@pytest.mark.parametrize(
    "names",
    [
        "68/0 : met1\n# a comment\n70/0 : met3\n",
        "met1 (68/0)\r\n",
        "met1 drawing 68 0\nmet1 pin 68 16\n",
        "60-68/* : met1\n",
        "met1 PIN 68 0\nmet1 LEFPIN 68 0\nmet1 VIA:SIZE:0.2x0.2 68 0\n",
        "met1\tDRW\t068\t000\t0\t0\n",
        "met1.drawing 68/0\n",
        "<a><properties><name>met1.DRAWING [68/0]</name><source>68/0@1</source></properties></a>",
        "<a><properties><source>*/*@*</source><group-members><source>met1(68/0)@1</source></group-members></properties></a>",
        "<a><properties><name>met1</name><source>68@1</source></properties></a>",
        "<layer-properties><properties><name>met1.drawing - 68/0</name><source>68/0@1</source></properties>"
        "</layer-properties>",
    ],
)
def test_layer_names(tmp_path, names):
    (tmp_path / "names").write_text(names)
    layout = read_bytes(TWO_LAYERS, layer_names=tmp_path / "names")
    assert dict(layout.layer_names) == {"68/0": "met1"}
    assert areas(layout, layers="met1 - 69/0") == {"met1 - 69/0": 75}
    assert areas(layout, layers=["met1.drawing", "met1.DRAWING"]) == {"met1.drawing": 100, "met1.DRAWING": 100}


def test_a_faulty_layer_map_names_its_line(tmp_path):
    (tmp_path / "names").write_text("68/0 : met1\nwhat is this here\n")
    with pytest.raises(maskarea.ReadError, match="names: line 2"):
        read_bytes(TWO_LAYERS, layer_names=tmp_path / "names")


def test_inflation_stops_at_its_limit(monkeypatch):
    monkeypatch.setattr(limits, "INFLATION_GRACE_BYTES", 1 << 20)
    with pytest.raises(maskarea.LimitError, match="save it uncompressed"):
        read_bytes(gzip.compress(TWO_LAYERS + bytes(1 << 24)))


def chain(depth, *placements):
    cells = (cell(f"C{level + 1}", *(reference(f"C{level}", **each) for each in placements)) for level in range(depth))
    return read_bytes(gdsii(cell("C0", box(0, 0, 10, 10)), *cells))


def test_nesting_has_no_limit():
    assert areas(chain(30_000, {"x": 1})) == {"1/0": 100}


def test_magnification_past_the_coordinate_limit():
    with pytest.raises(maskarea.LimitError, match="coordinate limit"):
        areas(chain(10, {"magnification": 100}))


def test_too_many_different_turns(monkeypatch):
    monkeypatch.setattr(limits, "VARIANTS", 1000)
    with pytest.raises(maskarea.LimitError, match="different copies"):
        areas(chain(40, {"degrees": 1.7, "x": 31}, {"degrees": 11.3, "y": 17}))


def test_too_many_copies_to_count():
    with pytest.raises(maskarea.LimitError, match="10\\^36"):
        areas(chain(5, {"counts": (30_000, 30_000), "spans": ((30_000, 0), (0, 30_000))}))
