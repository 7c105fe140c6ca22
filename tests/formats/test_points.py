"""A list of points has the dialects and the units of a layout's CSV."""

import io

import pytest

from maskarea import ReadError
from maskarea.formats.csv.points import read_points


def points(text, unit=None, decimal=None, warnings=None):
    lengths = read_points(io.BytesIO(text.encode()), unit, decimal, [] if warnings is None else warnings)
    return list(zip(lengths[::2], lengths[1::2], strict=True))


@pytest.mark.parametrize(
    "text",
    [
        "x,y,unit\n1500,-250,nm\n",
        "x (nm),y\n1500,-250\n",
        "x_nm,y_um\n1500,-0.25\n",
        "x,y\nnm,nm\n1500,-250\n",
        "Probes (nm)\nx,y\n1500,-250\n",
        "# units: nm\n1500 -250\n",
        "unit,nm\n1500,-250\n",
        "x (nm) y (nm)\n1500 -250\n",
        "# x y in nm\n1500 -250\n",
        "1500,-250,nm\n",
        "probe,1.5,-0.25\n",
        'x,y\n"1,5","-0,25"\n',
        "layer,Y pos,X pos,left\n,-0.25,1.5000000000000002,7\n",
    ],
)
def test_ways_to_save_one_point(text):
    assert points(text) == [(1.5, -0.25)]


def test_a_row_of_totals_is_no_point():
    assert points("name;x;y\na;1,5;2\nb;1;2\nTotal;2,5;4\n") == [(1.5, 2), (1, 2)]


def test_the_options_hold_for_points_and_doubts_are_told():
    warnings = []
    assert points("x;y\n1.500;2\n", unit="nm", decimal=",") == [(1.5, 0.002)]
    assert points("x (um),y (um)\n1500,2\n", unit="nm", warnings=warnings) == [(1.5, 0.002)]
    assert "as --unit asks" in warnings[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x,y,unit\n1,1,nm\n1,1,um\n", "line 3, column unit: the unit differs"),
        ("x (um),y (um),unit\n1,1,nm\n", "gives the unit 'um', but line 2 gives 'nm'"),
        ("x (dbu),y (dbu)\n1,1\n", "Say what it is with --unit"),
        ('x,y\n"1,500",2\n', "--decimal"),
        ("x,z\n1,1\n", "no column for y"),
        ("x,y,x\n1,1,1\n", "two columns named x"),
    ],
)
def test_points_that_could_be_misread_are_refused(text, message):
    with pytest.raises(ReadError, match=message):
        points(text)
