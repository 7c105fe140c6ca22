"""A CSV that can be read in two ways is refused with the cause, and its plain sibling is read."""

import io

import pytest

import maskarea
from maskarea.formats.csv.edits import EditReader
from maskarea.formats.csv.points import read_points

HEAD = "layer,x1,y1,x2,y2\n"


def areas(text, **options):
    layers = maskarea.area(maskarea.read(io.BytesIO(text.encode()), **options)).layers
    return {key: layer.area_um2 for key, layer in layers.items()}


@pytest.mark.parametrize(
    ("name", "neutral", "other"),
    [
        ("angle", "0", "90"),
        ("Rotation (deg)", "-0.0", "0.5"),
        ("orient", "R0", "MX"),
        ("theta_rad", "", "1.57"),
        ("mirror_x", "FALSE", "TRUE"),
        ("scale", "1.0", "2"),
        ("nx", "1", "10"),
        ("corner radius", "0", "0.1"),
        ("shape", "rect", "circle"),
        ("polarity", "dark", "clear"),
    ],
)
def test_a_column_that_changes_the_shape(name, neutral, other):
    text = f"layer,cx,cy,w,h,{name}\nm,0,0,10,1,{neutral}\n"
    assert areas(text) == {"m": 10}
    with pytest.raises(maskarea.ReadError, match=f"line 3, column .*'{other}'.*upright"):
        areas(f"{text}m,0,0,10,1,{other}\n")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (HEAD + "#1,0,0,1,1\nm,0,0,1,1\n", "line 2 starts with #"),
        (HEAD + '"#1",0,0,1,1\n', "line 2 starts with #"),
        ("#1,0,0,1,1\n\nm,0,0,1,1\n", "line 1 starts with #"),
        ("x1,y1,x2,y2\n####,0,1,1\n", "line 2 starts with #"),
        ("layer;x1;y1;x2;y2\nm;0;0;1.500;2.000\n", "'1.500' in line 2 may have a decimal point"),
        ("layer;x1;y1;x2;y2\nm;0;0;1,500;2\n", "'1,500' in line 2 may have a decimal comma"),
        ("0,0,2,3\n5,5,2,2\n", "line 2: no header says"),
        ("m 2 0 2 3\n", "line 1: no header says"),
        (HEAD + "m1,0,0,1,1\nM1,0,0,2,2\n", "differ only in letter case"),
        ("m,0,0,1,1\n" + HEAD + "m,2,2,3,3\n", "line 1 looks like a row"),
        ("x,y,w (nm),h (nm)\n1,1,50,50\n", "only one of position and size"),
        (HEAD + "m,0,0,1,1\nm,1,1,2,2\nTotal,1,1,3,4\n", "last row is named Total"),
    ],
)
def test_refused(text, cause):
    with pytest.raises(maskarea.ReadError, match=cause):
        areas(text)


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        (HEAD + "# m,0,0,9,9\n#remark\nm,0,0,1,1\n", {}, {"m": 1}),
        ("#0,0,9,9\n0,0,1,1\n", {}, {"mask": 1}),
        ("x1;y1;x2;y2\n0;0;1.500;2\n", {"decimal": "comma"}, {"mask": 3000}),
        ("x1;y1;x2;y2\n0;0.000;1.500;2\n", {}, {"mask": 3}),
        ("0,0,2,3\n5,5,2,2\n", {"columns": "x,y,w,h"}, {"mask": 10}),
        ("rectangle,x1,y1,x2,y2\n7,0,0,1,1\n", {}, {"mask": 1}),
        (HEAD + "m é,0,0,1,1\nm\xa0é,1,0,2,1\n\u200bm\u202fe\u0301,2,0,3,1\nm  é,3,0,4,1\n", {}, {"m é": 4}),
    ],
)
def test_read(text, options, expected):
    assert areas(text, **options) == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("op,cx,cy,w,h,angle\nadd,0,0,9,1,90\n", "turns"),
        ("add,5,5,2,2\n", "no header says"),
        ("add;0;0;1.500;2\n", "thousands"),
        ("layer,op,x1,y1,x2,y2\n#1,add,0,0,1,1\n", "starts with #"),
    ],
)
def test_edits_likewise(text, cause):
    with pytest.raises(maskarea.ReadError, match=cause):
        EditReader(None, None, None, []).read(io.BytesIO(text.encode()))


@pytest.mark.parametrize(("text", "cause"), [("name,x,y\n#1,0,0\n", "starts with #"), ("1.500;2\n", "thousands")])
def test_points_likewise(text, cause):
    with pytest.raises(maskarea.ReadError, match=cause):
        read_points(io.BytesIO(text.encode()), None, None, [])


@pytest.mark.parametrize("rows", ["m,0,0,1,1,1\nm,2,2,3,1\n", "m,2,2,3,1\nm,0,0,1,1,1\n"])
def test_a_short_row_is_refused_if_a_spare_number_may_have_moved_in(rows):
    with pytest.raises(maskarea.ReadError, match="fewer values than the 6 columns, so a number of the column area"):
        areas(f"layer,x1,y1,x2,y2,area\n{rows}")


def test_a_short_row_may_leave_out_a_remark():
    assert areas("id,layer,x1,y1,x2,y2,note\n1,m,0,0,1,1,pad\n2,m,2,2,3,3\n") == {"m": 2}
