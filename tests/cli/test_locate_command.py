from pathlib import Path

import pytest

GROUND = ("--layer", "1/0 - 2/0")


@pytest.fixture(autouse=True)
def plane(run):
    """A plane with two holes, and an island in the larger."""
    rows = ["1/0,0,0,10,10", "2/0,1,1,2,2", "2/0,4,4,9,5", "2/0,4,8,9,9", "2/0,4,4,5,9", "2/0,8,4,9,9"]
    Path("plane.csv").write_text("\n".join(["layer,x1,y1,x2,y2", *rows]))
    Path("pads.csv").write_text("x,y\n0,0\n6,6\n4.5,6\n1.5,1.5\n-1,3\n")


def test_json_has_a_place_for_each_point(run):
    layer = run("locate", "plane.csv", *GROUND, "--points", "pads.csv", "--json").json["layers"]["1/0 - 2/0"]
    places = [("piece", 1, None), ("piece", 2, None), ("hole", 1, 1), ("hole", 1, 2), ("outside", None, None)]
    assert [tuple(place.values()) for place in layer["places"]] == places
    assert [(piece["piece"], piece["area_um2"], piece["holes"]) for piece in layer["pieces"]] == [(1, 74, 2), (2, 9, 0)]
    assert [hole["area_um2"] for hole in layer["holes"]] == [16, 1]


def test_csv_and_tables(run):
    assert run("locate", "plane.csv", *GROUND, "--points", "pads.csv", "--csv").out.splitlines()[2:] == [
        "TOP,1/0 - 2/0,,2,6,6,piece,2,9,5,5,8,8,,",
        "TOP,1/0 - 2/0,,3,4.5,6,hole,1,74,0,0,10,10,1,16",
        "TOP,1/0 - 2/0,,4,1.5,1.5,hole,1,74,0,0,10,10,2,1",
        "TOP,1/0 - 2/0,,5,-1,3,outside,,,,,,,,",
    ]
    assert "2 on a piece, 2 in a hole and 1 outside" in run("locate", "plane.csv", *GROUND, "--points", "pads.csv").out
    assert "in hole 1 of" in run("locate", "plane.csv", "--point", "6,6").out


def test_many_points(run):
    Path("many.csv").write_text("x,y\n" + "6,6\n-1,0\n" * 1500)
    assert "These are the first 50" in run("locate", "plane.csv", *GROUND, "--points", "many.csv").out
    places = run("locate", "plane.csv", *GROUND, "--points", "many.csv", "--json").json["layers"]["1/0 - 2/0"]["places"]
    assert [place["piece"] for place in places] == [2, None] * 1500


def test_components_lists_holes(run):
    rows = run("components", "plane.csv", *GROUND, "--list", "2", "--holes", "1", "--csv").out.splitlines()
    assert rows[1:] == ["TOP,1/0 - 2/0,,1,1,16,4,4,9,9"]
    assert "1 of their 2 holes" in run("components", "plane.csv", *GROUND, "--list", "2", "--holes", "1").out


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("locate", "plane.csv"), "Give one of --point and --points"),
        (("locate", "plane.csv", "--point", "1"), "--point takes x,y"),
        (("locate", "plane.csv", "--point", "1,nan"), "must be a number"),
        (("locate", "plane.csv", "--points", "absent.csv"), "absent.csv"),
        (("components", "plane.csv", "--holes", "2"), "give --list too"),
    ],
)
def test_faults(run, arguments, words):
    outcome = run(*arguments)
    assert outcome.status == 2 and words in outcome.err
