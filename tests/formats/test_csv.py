from contextlib import nullcontext

import pytest
from support.streams import read_bytes

import maskarea

# Each is the two rectangles (0, 0)-(1.5, 2) and (1, 1)-(3, 2.5), in µm.
SAME = {
    "plain": "x1,y1,x2,y2\n0,0,1.5,2\n1,1,3,2.5\n",
    "no header or last line end": "0,0,1.5,2\n1,1,3,2.5",
    "tabs and old Mac line ends": "x1\ty1\tx2\ty2\r0\t0\t1.5\t2\r1\t1\t3\t2.5\r",
    "aligned with spaces": "  x1  y1   x2   y2\n   0   0  1.5    2\n   1   1    3  2.5\n",
    "decimal commas": "sep=;\r\nX1;Y1;X2;Y2\r\n0;0;1,5;2\r\n1;1;3;2,5\r\n",
    "quoted decimal commas": 'x1,y1,x2,y2\n0,0,"1,5",2\n1,1,3,"2,5"\n',
    "a title, a comment and empty rows": "Pads\n\nx1,y1,x2,y2\n# first\n0,0,1.5,2\n,,,\n\n1,1,3,2.5\n",
    "an index and a note": ',top,left,note,bottom,right\n0,2,0,"a, b",0,1.5\n1,2.5,1,"c\nd",1,3\n',
    "corner and size": "x,y,Width,Height\n0,0,1.5,2\n1,1,2,1.5\n",
    "centre and size": "cx,cy,w,h\n0.75,1,1.5,2\n2,1.75,2,1.5\n",
    "nanometres": "xmin (nm),ymin (nm),xmax (nm),ymax (nm)\n0,0,1500,2000\n1000,1000,3000,2500\n",
    "exponents from NumPy": "# x1 y1 x2 y2\n0.0e+00 0.0e+00 1.5e+00 2.0e+00\n1e0 10e-1 3.0e+00 2.5e+00\n",
    "printed doubles": "x1,y1,x2,y2\n0,0,1.5000000000000002,1.9999999999999998\n1,1,3.0000000000000004,2.5\n",
    "two files joined": "x1,y1,x2,y2\n0,0,1.5,2\nx1,y1,x2,y2\n1,1,3,2.5\n",
}


def area_um2(text, **options):
    [layer] = maskarea.area(read_bytes(text.encode(), **options)).layers.values()
    return layer.area_um2


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
@pytest.mark.parametrize("name", SAME)
def test_ways_to_save_the_same_rectangles(name, encoding):
    layout = read_bytes(SAME[name].encode(encoding))
    assert (layout.dbu_um, layout.warnings) == (0.001, ())
    assert maskarea.area(layout).layers["mask"].area_dbu2 == 5_500_000


def test_windows_1252_names_and_units():
    layout = read_bytes("layer;x1 [µm];y1 [µm];x2 [µm];y2 [µm]\nMétal;0;0;1;2\n".encode("cp1252"))
    assert maskarea.area(layout).layers["Métal"].area_um2 == 2


@pytest.mark.parametrize(
    ("last", "layers", "words"),
    [
        (b"Total,1,1,3,3\n,,,,\n", ("m1",), "Total, sums up the others and is skipped"),
        (b"Mean,0.5,0.5,1.5,1.5", ("m1",), "Mean, sums up the others and is skipped"),
    ],
)
def test_a_row_of_totals_is_skipped_if_it_adds_up(last, layers, words):
    layout = read_bytes(b"layer,x1,y1,x2,y2\nm1,0,0,1,1\nm1,1,1,2,2\n" + last)
    [warning] = layout.warnings
    assert (layout.layers, words in warning) == (layers, True)


def test_numbers_are_decimals():
    layout = read_bytes(b"x,y,w,h\n0.1,0,0.2,1\n0.3,0,1,1\n")
    assert maskarea.components(layout, contact="edge").layers["mask"].components == 1


@pytest.mark.parametrize(
    ("header", "row", "is_refused"),
    [
        ("name,", "#A1,0,0,1,2", True),
        ("name,", '"#1",0,0,1,2', True),
        ("", "#####,0,1,2", True),
        ("", "#WERT!,#WERT!,1,2", True),
        ("", "# 0,0,1,2", False),
        ("", "#####,,,", False),
        ("", '#pads of 5", 2', False),
    ],
)
def test_a_row_is_not_taken_for_a_comment(header, row, is_refused):
    with pytest.raises(maskarea.ReadError, match="line 2 starts with #") if is_refused else nullcontext():
        assert area_um2(f"{header}x1,y1,x2,y2\n{row}\n{header}2,0,3,2\n") == 2


def test_the_unit_gets_finer_where_the_digits_need_it():
    layout = read_bytes(b"0,0,1,1\n1.00001,0,2,1\n")
    assert (layout.dbu_um, maskarea.components(layout).layers["mask"].components) == (0.00001, 2)


@pytest.mark.parametrize(
    ("text", "option", "settled", "area"),
    [
        ("x1\ty1\tx2\ty2\n0\t0\t1,500\t2\n", "--decimal", {"decimal": "comma"}, 3),
        ("x1\ty1\tx2\ty2\n0\t0\t1,500\t2\n", "--decimal", {"decimal": "point"}, 3000),
        ("7,0,0,3,2\n", "--columns", {"columns": "layer,x1,y1,x2,y2"}, 6),
        ("x1 (dbu),y1 (dbu),x2 (dbu),y2 (dbu)\n0,0,1000,2000\n", "--unit", {"unit": "nm"}, 2),
    ],
)
def test_a_file_that_reads_two_ways_names_the_option_that_settles_it(text, option, settled, area):
    with pytest.raises(maskarea.ReadError, match=option):
        area_um2(text)
    assert area_um2(text, **settled) == area


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("0,0,1O,2", ["x2", "1O"]),
        ("0,0,,2", ["x2"]),
        ("0,0,inf,2", ["x2", "inf"]),
        ("0,0,1", ["y2"]),
        ("0,0,1,5,2", []),
        ('0,0,"1,2', ["quot"]),
        ("0,0,1e300,2", ["x2"]),
    ],
)
def test_a_faulty_row_is_named(row, words):
    with pytest.raises(maskarea.MaskareaError) as error:
        area_um2(f"x1,y1,x2,y2\n0,0,1,1\n{row}\n")
    assert all(word in str(error.value) for word in ["line 3", *words])
