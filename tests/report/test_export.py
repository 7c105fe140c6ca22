"""--out: what is written reads back to the same area and count."""

import math
import random

import gdstk
import pytest
from support.drawn import write_outlines
from support.exact import rectangle

import maskarea
from maskarea.cli.main import main
from maskarea.report import export


@pytest.fixture(params=["gds", "oas"])
def out(request, tmp_path):
    return str(tmp_path / f"out.{request.param}")


def figures(path, **options):
    result = maskarea.components(path, **options)
    return {
        key: (pytest.approx(layer.area_dbu2 * result.dbu_um**2, rel=1e-9), layer.components)
        for key, layer in result.layers.items()
    }


def plain_figures(path, **options):
    return {key: (area.expected, count) for key, (area, count) in figures(path, **options).items()}


def check_round_trip(source, out):
    assert main(["components", source, "--out", out]) == 0
    for contact in ("corner", "edge"):
        assert plain_figures(out, contact=contact) == figures(source, contact=contact)
    assert all(layer.overlap_dbu2 == 0 for layer in maskarea.area(out).layers.values())


def written(out):
    return (gdstk.read_gds if out.endswith("gds") else gdstk.read_oas)(out)


@pytest.mark.parametrize("most_vertices", [12, export.MOST_VERTICES])
def test_random_rectangles_with_holes_that_touch(tmp_path, out, monkeypatch, most_vertices):
    monkeypatch.setattr(export, "MOST_VERTICES", most_vertices)
    rng = random.Random(1)
    layers = [
        [rectangle(x, y, x + 1, y + 1) for x in range(-6, 6) for y in range(12) if rng.random() < share / 20]
        for share in range(6, 20)
    ]
    check_round_trip(write_outlines(tmp_path / "in.gds", *layers), out)
    assert max(polygon.size for polygon in written(out).cells[0].polygons) <= most_vertices


def test_a_mesh_with_more_vertices_than_a_record_holds(tmp_path, out):
    wires = [rectangle(0, 10 * i, 603, 10 * i + 3) for i in range(61)]
    check_round_trip(write_outlines(tmp_path / "in.gds", wires + [[(y, x) for x, y in wire] for wire in wires]), out)
    assert 1 < len(written(out).cells[0].polygons) <= 16


def test_a_slanted_ring_keeps_its_vertices(tmp_path, out, capsys):
    def circle(radius):
        return [(round(radius * math.cos(i / 10)), round(radius * math.sin(i / 10))) for i in (*range(63), 0)]

    check_round_trip(write_outlines(tmp_path / "in.gds", [circle(5000) + circle(4000)[::-1]]), out)
    assert maskarea.info(out).dbu_um == 0.001
    assert len(written(out).cells[0].polygons) == 1
    assert "rounded" not in capsys.readouterr().err


def test_a_path_of_odd_width_halves_the_unit(tmp_path, out):
    library = gdstk.Library()
    library.new_cell("TOP").add(gdstk.FlexPath([(0, 0), (1, 0), (1, 1)], 0.005, simple_path=True))
    library.write_gds(tmp_path / "in.gds")
    check_round_trip(str(tmp_path / "in.gds"), out)
    assert maskarea.info(out).dbu_um == 0.0005


def test_crossings_off_the_grid_are_rounded_finely_and_noted(tmp_path, out, capsys):
    source = write_outlines(
        tmp_path / "in.gds", [[(0, 0), (7001, 13), (11, 3001)], [(500, -900), (4000, 5003), (0, 4001)]]
    )
    assert main(["area", source, "--out", out]) == 0
    assert "rounded to 1e-06 µm" in capsys.readouterr().err
    before, after = (maskarea.area(path).layers["1/0"].area_um2 for path in (source, out))
    assert after == pytest.approx(before, rel=1e-6)


def test_an_expression_gets_a_free_layer(tmp_path, out, capsys):
    source = write_outlines(tmp_path / "in.gds", [rectangle(0, 0, 2000, 1000)], [rectangle(1000, 0, 4000, 1000)])
    assert main(["area", source, "--layer", "1/0 & 2/0", "--layer", "2/0", "--out", out]) == 0
    assert "1/0 & 2/0 is on layer 1000/0" in capsys.readouterr().err
    assert figures(out) == {"2/0": (3, 1), "1000/0": (1, 1)}


def test_only_the_pieces_within_the_area_limits_are_written(tmp_path, out):
    source = write_outlines(tmp_path / "in.gds", [rectangle(0, 0, 2000, 1000), rectangle(0, 2000, 1000, 3000)])
    assert main(["components", source, "--max-area", "1.5", "--out", out]) == 0
    assert figures(out) == {"1/0": (1, 1)}


def test_a_diff_has_a_cell_for_each_kind_of_change_and_no_slivers(tmp_path, out):
    old = write_outlines(tmp_path / "old.gds", [rectangle(0, 0, 2000, 1000)], name="ADDED")
    new = write_outlines(tmp_path / "new.gds", [rectangle(1000, 0, 4000, 1000), rectangle(0, 2000, 9000, 2001)])
    assert main(["diff", old, new, "--tolerance", "0.002", "--out", out]) == 1
    assert figures(out, cell="ADDED") == {"1/0": (2, 1)}
    assert figures(out, cell="REMOVED") == {"1/0": (1, 1)}
    assert main(["diff", old, old, "--out", out]) == 0
    assert figures(out) == {}


def test_coordinates_past_32_bits_need_oasis(tmp_path, capsys):
    source = tmp_path / "far.csv"
    source.write_text("x1,y1,x2,y2\n3000000,0,3000001.001,1\n")
    assert main(["area", str(source), "--out", str(tmp_path / "far.gds")]) == 2
    assert "End the name in .oas" in capsys.readouterr().err
    assert main(["area", str(source), "--out", str(tmp_path / "far.oas")]) == 0
    assert figures(str(tmp_path / "far.oas")) == {"1000/0": (1.001, 1)}
