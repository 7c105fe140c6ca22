"""Compressed files and archives, and files that are something else than they seem."""

import bz2
import gzip
import io
import lzma
import os
import random
import struct
import sys
import tarfile
import zipfile

import brotli
import pytest
from support.streams import box, cell, gds_record, gdsii, oasis, oasis_box, oasis_cell, read_bytes, reference, text

import maskarea
from maskarea.layout import limits

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

GDSII = gdsii(cell("TOP", box(0, 0, 10, 10)))
OASIS = oasis(oasis_cell(b"TOP"), oasis_box(10, 10))
CSV = b"layer,x1,y1,x2,y2\n1,0,0,0.01,0.01\n"


def zipped(files, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(data := io.BytesIO(), "w", method) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


def tarred(files):
    with tarfile.open(fileobj=(data := io.BytesIO()), mode="w") as archive:
        for name, content in files.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(content)
            archive.addfile(entry, io.BytesIO(content))
    return data.getvalue()


CODECS = {
    "gzip": gzip.compress,
    "xz": lambda data: lzma.compress(data, preset=0),
    "bzip2": bz2.compress,
    "zstd": zstd.compress,
    "brotli": lambda data: brotli.compress(data, quality=4),
}
PACKERS = CODECS | {
    "zip": lambda data: zipped({"chip": data}),
    "tar.gz": lambda data: gzip.compress(tarred({"chip": data})),
}


def area(data, **options):
    return maskarea.area(read_bytes(data, **options)).layers["1/0"].area_dbu2


@pytest.mark.parametrize("packer", PACKERS)
@pytest.mark.parametrize("content", [GDSII, OASIS, CSV, gzip.compress(GDSII)], ids=["gds", "oas", "csv", "gds.gz"])
def test_the_content_tells_how_a_file_is_packed(packer, content):
    assert area(PACKERS[packer](content)) == 100


@pytest.mark.parametrize("packer", PACKERS)
def test_a_file_of_many_chunks(packer):
    rng = random.Random(1)
    boxes = (box(20 * index, y := rng.randrange(10**9), 20 * index + 10, y + 10) for index in range(20_000))
    assert area(PACKERS[packer](gdsii(cell("TOP", *boxes)))) == 2_000_000


@pytest.mark.parametrize("codec", sorted(CODECS.keys() - {"brotli"}))
def test_streams_that_follow_each_other_are_one_file(codec):
    assert area(CODECS[codec](GDSII[:50]) + CODECS[codec](GDSII[50:])) == 100


@pytest.mark.parametrize("packer", PACKERS)
def test_a_packed_file_that_is_cut_or_damaged_gives_our_error_or_the_right_number(packer):
    data = PACKERS[packer](GDSII)
    for size in range(len(data)):
        with pytest.raises(maskarea.ReadError):
            read_bytes(data[:size])
    for at in range(len(data)):
        try:
            layout = read_bytes(data[:at] + bytes([data[at] ^ 0x41]) + data[at + 1 :])
        except (maskarea.ReadError, maskarea.LimitError):
            continue
        if packer not in ("brotli", "zstd"):  # these were written without a checksum
            assert maskarea.area(layout).layers["1/0"].area_dbu2 == 100


@pytest.mark.parametrize("packer", PACKERS)
def test_one_limit_holds_for_all(packer, monkeypatch):
    monkeypatch.setattr(limits, "INFLATION_GRACE_BYTES", 1 << 19)
    monkeypatch.setattr(limits, "INFLATION_RATIO", 100)
    with pytest.raises(maskarea.LimitError, match="save it uncompressed"):
        read_bytes(PACKERS[packer](GDSII + bytes(1 << 21)))


def test_packing_twice_does_not_raise_the_limit(monkeypatch):
    monkeypatch.setattr(limits, "INFLATION_GRACE_BYTES", 1 << 19)
    with pytest.raises(maskarea.LimitError, match="save it uncompressed"):
        read_bytes(gzip.compress(gzip.compress(GDSII + bytes(1 << 22), 1)))
    data = GDSII
    for _ in range(5):
        data = gzip.compress(data)
    with pytest.raises(maskarea.LimitError, match="packed more than 4 times"):
        read_bytes(data)


@pytest.mark.parametrize("pack", [zipped, tarred])
def test_an_archive_may_hold_other_files_but_one_layout(pack):
    others = {"README": b"A chip", "pins.csv": b"a,b\n", "__MACOSX/._chip.gds": b"\0\5"}
    assert area(pack({**others, "gds/chip.gds.xz": lzma.compress(GDSII), "LICENSE": b"MIT"})) == 100
    assert area(pack({"README": b"A chip", "chip.csv": CSV})) == 100
    with pytest.raises(maskarea.ReadError, match=r"holds 2 layouts: a\.gds, b\. Unpack"):
        read_bytes(pack({"a.gds": GDSII, "b": OASIS}))
    with pytest.raises(maskarea.ReadError, match=r"holds no layout\. Its files are: a, b"):
        read_bytes(pack({"a": b"", "b": b"text"}))


LICENCE = b"# Licensed under the Apache License\n" * 40


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (zipped({"[Content_Types].xml": b"<a/>", "xl/workbook.xml": b""}), "workbook"),
        (zipped({"chip.gds": GDSII}, zipfile.ZIP_BZIP2), "not packed by deflate"),
        (b"7z\xbc\xaf\x27\x1c\0\4", "7-Zip"),
        (LICENCE + b'VERSION 5.8 ;\nDIVIDERCHAR "/" ;\nDESIGN top ;\nDIEAREA ( 0 0 ) ( 9 9 ) ;\n', "a DEF file"),
        (gzip.compress(b"DESIGN top ;\r\nROW r core 0 0 N DO 10 BY 1 STEP 460 0 ;\r\n"), "a DEF file"),
        (LICENCE + b"VERSION 5.7 ;\nMACRO inv\n  CLASS CORE ;\n  RECT 0 0 1 1 ;\nEND inv\n", "a LEF file"),
        (b"MACRO inv\n  CLASS CORE ;\n  RECT 0 0 1 1 ;\nEND inv\n", "a LEF file"),
        (b"LAYER met1\n\tTYPE ROUTING ;\nEND met1\n", "a LEF file"),
        (b"magic\ntech sky130A\n<< metal1 >>\nrect 0 0 10 10\n", "a Magic cell"),
        (b"DS 1 1 10;\nL CMF;\nB 10 10 5 5;\nDF;\nE\n", "a CIF file"),
        (b"module top (a, b);\nendmodule\n", "a netlist"),
        *((gdsii(cell("TOP", gds_record(kind) + gds_record(0x11))), "Raith's dialect") for kind in (0x56, 0x58, 0x5A)),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_another_kind_of_file_is_named(data, words):
    with pytest.raises(maskarea.ReadError, match=words) as error:
        read_bytes(data)
    assert not any(word in str(error.value) for word in ("corrupt", "column"))


def test_a_title_that_looks_like_def_is_still_a_title():
    assert area(b"DESIGN top ;;;;\n" + CSV.replace(b",", b";")) == 100


@pytest.mark.parametrize(
    ("name", "pattern"),
    [("a.gds.gz.00.split", r"a\.gds\.gz\.\*\.split"), ("a.gds.gz.ab", r"a\.gds\.gz\.\*"), ("a.gz.001", r"a\.gz\.\*")],
)
@pytest.mark.parametrize("part", [slice(40), slice(40, None)])
def test_a_part_of_a_split_file_says_how_to_join_it(tmp_path, name, pattern, part):
    (tmp_path / name).write_bytes(gzip.compress(GDSII)[part])
    with pytest.raises(maskarea.ReadError, match=rf"parts of a split file.* cat \S*{pattern} "):
        maskarea.read(tmp_path / name)


def test_a_text_of_odd_length_is_read_with_a_warning():
    data = gdsii(cell("TOP", text("abc", 0, 0), box(0, 0, 10, 10)))
    data = data.replace(gds_record(0x19, 6, b"abc\0"), gds_record(0x19, 6, b"abc"))
    assert area(data) == 100
    assert "odd length" in read_bytes(data).warnings[0]


@pytest.mark.parametrize("metres", [1e-9, 5e-10, 2.5e-10, 1e-8, 1e-6 / 3000])
def test_units_that_differ_by_noise_are_one_unit(metres):
    [single] = struct.unpack("f", struct.pack("f", metres))
    clean, noisy = (read_bytes(gdsii(cell("TOP", box(0, 0, 10**9, 10)), metres=unit)) for unit in (metres, single))
    assert noisy.dbu_um == clean.dbu_um
    assert "floating-point noise" in noisy.warnings[0]
    assert maskarea.diff(clean, noisy).changed == ()
    library = io.BytesIO(gdsii(cell("LEAF", box(0, 0, 10, 10)), metres=single))
    assert area(gdsii(cell("TOP", reference("LEAF")), metres=metres), libs=[library]) == 100


def test_a_unit_that_is_a_little_off_on_purpose_is_kept():
    layout = read_bytes(gdsii(cell("TOP", box(0, 0, 1, 1)), metres=1.00001e-9))
    assert (layout.dbu_um, layout.warnings) == (0.00100001, ())


class Meddled(io.FileIO):
    """A file to which something happens after its first bytes are read."""

    def read(self, size=-1):
        data = super().read(min(size, 100))
        if data and self.tell() == 100:
            self.meddle()
        return data


@pytest.mark.parametrize("other", [GDSII[:-20] + b"\1" + GDSII[-19:], GDSII[:120]], ids=["same size", "cut short"])
def test_a_file_that_is_rewritten_while_it_is_read_is_refused(tmp_path, other):
    (path := tmp_path / "chip.gds").write_bytes(GDSII)
    os.utime(path, (0, 0))
    with Meddled(path) as file, pytest.raises(maskarea.ReadError, match="changed while it was read"):
        file.meddle = lambda: path.write_bytes(other)
        maskarea.read(file)


def test_a_file_that_is_replaced_while_it_is_read_stays_whole(tmp_path):
    (path := tmp_path / "chip.gds").write_bytes(GDSII)
    (tmp_path / "new").write_bytes(OASIS)
    with Meddled(path) as file:
        file.meddle = lambda: (tmp_path / "new").replace(path)
        assert maskarea.read(file).format == "GDSII"
