import klayout.db
import pytest
from support.streams import (
    compressed,
    every_oasis_record,
    oasis,
    oasis_box,
    oasis_cell,
    read_bytes,
    signed,
    string,
    unsigned,
)

import maskarea

CIRCLE_LAYER = "5/0"


def test_every_record_covers_what_klayout_reads(tmp_path):
    path = tmp_path / "all.oas"
    path.write_bytes(oasis(*every_oasis_record()))
    peer = klayout.db.Layout()
    peer.read(str(path))
    layers = maskarea.area(path).layers
    assert len(layers) > 60
    for index in peer.layer_indexes():
        key = f"{peer.get_info(index).layer}/{peer.get_info(index).datatype}"
        region = klayout.db.Region(peer.top_cell().begin_shapes_rec(index))
        if key == CIRCLE_LAYER:
            assert layers[key].area_dbu2 == pytest.approx(3_141_593, rel=1e-3)
        elif region.area():
            # Enlarged, so that KLayout's snapping of crossings does not show.
            area = region.transformed(klayout.db.ICplxTrans(1000)).area() / 10**6
            assert layers[key].area_dbu2 == pytest.approx(area, rel=2e-3 if key.startswith("4/") else 1e-4), key
            assert layers[key].shapes == region.count(), key


def test_layer_names_come_from_the_file():
    layout = read_bytes(oasis(*every_oasis_record()))
    assert layout.layer_names["1/0"] == "met1"
    assert maskarea.area(layout, layers="met1").layers["met1"].area_dbu2 > 0


@pytest.mark.parametrize("validation", [1, 2], ids=["crc32", "sum"])
def test_a_checksum_catches_a_changed_width(validation):
    data = oasis(oasis_cell(b"TOP"), oasis_box(77, 10), validation=validation)
    assert maskarea.area(read_bytes(data)).layers["1/0"].area_dbu2 == 770
    with pytest.raises(maskarea.ReadError, match="checksum"):
        read_bytes(data.replace(unsigned(77, 10), unsigned(78, 10)))


def test_shapes_with_different_properties_are_one_mask():
    def tagged(value):
        return bytes([28, 0x14]) + string(b"net") + unsigned(8, value)

    layout = read_bytes(oasis(oasis_cell(b"TOP"), oasis_box(10, 10), tagged(1), oasis_box(10, 10, x=5), tagged(2)))
    assert maskarea.area(layout).layers["1/0"].area_dbu2 == 150
    assert maskarea.components(layout).layers["1/0"].components == 1


def test_shapes_in_a_private_format_are_not_dropped_in_silence():
    private = bytes([33, 0x1B]) + unsigned(7, 1, 0) + string(b"?") + signed(0, 0)
    assert "XGEOMETRY" in read_bytes(oasis(oasis_cell(b"TOP"), private)).warnings[0]


@pytest.mark.parametrize(
    "record",
    [
        compressed(oasis_box(1, 1), claimed_size=1 << 60),
        unsigned(3, 1 << 50),
        bytes([21, 0x3B]) + unsigned(1, 0, 4, 1 << 50),
        oasis_box(1, 1, repetition=unsigned(4, 1 << 50)),
    ],
    ids=["block", "string", "point list", "offset list"],
)
def test_a_size_that_is_only_claimed_is_not_allocated(record):
    with pytest.raises(maskarea.MaskareaError, match=r"byte \d"):
        read_bytes(oasis(oasis_cell(b"TOP"), record))


def test_a_modal_value_that_was_never_set_is_an_error():
    with pytest.raises(maskarea.ReadError, match="in cell B"):
        read_bytes(oasis(oasis_cell(b"A"), oasis_box(5, 5), oasis_cell(b"B"), bytes([20, 0x00])))
