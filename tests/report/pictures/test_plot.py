"""--plot: the pictures show what was measured."""

from pathlib import Path
from xml.etree import ElementTree

import gdstk
import matplotlib.image
import numpy as np
import pytest
import shapely
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from support.drawn import write_outlines
from support.exact import rectangle

from maskarea.cli.main import main
from maskarea.report.pictures import plot
from maskarea.report.pictures._native import Canvas
from maskarea.report.pictures.styles import STYLES


@pytest.fixture(params=["vectors", "pixels"])
def png(request, tmp_path, monkeypatch):
    if request.param == "pixels":
        monkeypatch.setattr(plot, "_MOST_VECTORS", 0)
    return str(tmp_path / "picture.png")


def pixels_of(png, role, index=0):
    """How many pixels below the legend have one of a role's colours."""
    picture = matplotlib.image.imread(png)[70:, :, :3]
    return (np.abs(picture - to_rgb(STYLES[role].colours[index])).max(axis=2) < 0.1).sum()


def texts_in(svg):
    parser = ElementTree.XMLParser(target=ElementTree.TreeBuilder(insert_comments=True))
    return [node.text.strip() for node in ElementTree.parse(svg, parser).iter(ElementTree.Comment)]


def test_pieces_have_their_own_colours_in_proportion_to_their_areas(tmp_path, png):
    frame = [*rectangle(0, 0, 3000, 3000), (0, 0), *rectangle(1000, 1000, 2000, 2000)[::-1], (1000, 2000), (0, 0)]
    source = write_outlines(tmp_path / "in.gds", [frame, [(4000, 0), (6000, 0), (4000, 2000)]])
    assert main(["components", source, "--plot", png]) == 0
    assert pixels_of(png, "pieces", 0) / pixels_of(png, "pieces", 1) == pytest.approx(4, rel=0.02)


def test_a_change_of_one_nanometre_on_a_chip_is_visible(tmp_path, png):
    die = rectangle(0, 0, 10**7, 10**7)
    old = write_outlines(tmp_path / "old.gds", [die], [rectangle(10**6, 10**6, 10**6 + 1, 10**6 + 1)])
    new = write_outlines(tmp_path / "new.gds", [die], [rectangle(10**6 + 5, 10**6, 10**6 + 6, 10**6 + 1)])
    assert main(["diff", old, new, "--plot", png]) == 1
    assert pixels_of(png, "added") > 20
    assert pixels_of(png, "removed") > 20


def test_names_are_plain_text_and_axes_are_in_microns(tmp_path):
    source = write_outlines(tmp_path / "in.gds", [rectangle(0, 0, 50_000, 50_000)], name="$\\frac$<b>&\x1b版")
    assert main(["area", source, "--plot", str(tmp_path / "a.svg")]) == 0
    assert {"$\\frac$&lt;b&gt;&amp;\\x1b版", "x (µm)", "50", "2,500 µm², 100.00%"} <= set(texts_in(tmp_path / "a.svg"))
    assert main(["area", source, "--plot", str(tmp_path / "b.svg")]) == 0
    assert (tmp_path / "a.svg").read_bytes() == (tmp_path / "b.svg").read_bytes()


def test_equal_layouts_give_a_picture_that_says_so(tmp_path):
    source = write_outlines(tmp_path / "in.gds", [rectangle(0, 0, 5, 5)])
    assert main(["diff", source, source, "--plot", str(tmp_path / "same.svg")]) == 0
    assert "No differences" in texts_in(tmp_path / "same.svg")


@pytest.mark.parametrize(("option", "name"), [("--plot", "huge.png"), ("--out", "huge.oas")])
def test_a_huge_array_is_refused_with_its_count(tmp_path, capsys, option, name):
    library = gdstk.Library()
    unit = library.new_cell("UNIT").add(gdstk.rectangle((0, 0), (1, 1)))
    library.new_cell("TOP").add(gdstk.Reference(unit, columns=10_000, rows=10_000, spacing=(2, 2)))
    library.write_gds(tmp_path / "in.gds")
    assert main(["area", str(tmp_path / "in.gds"), option, str(tmp_path / name)]) == 2
    assert "100,000,000 rectangles and polygons" in capsys.readouterr().err
    assert not (tmp_path / name).exists()


def test_too_many_layers_are_refused(tmp_path, capsys):
    source = write_outlines(tmp_path / "in.gds", *[[rectangle(0, 0, 5, 5)]] * 101)
    assert main(["area", source, "--plot", str(tmp_path / "many.png")]) == 2
    assert "101 panels" in capsys.readouterr().err


def test_pixels_hold_the_area_that_covers_them():
    sums = np.zeros((8, 10, 4))
    canvas, white, piece = Canvas(sums, -4, 2, 2), np.ones((1, 3)), np.zeros(1, np.int64)
    ring = shapely.Point(8, 10).buffer(6) - shapely.Point(8, 11).buffer(3)
    _, points, (rings, polygons) = shapely.to_ragged_array([ring])
    canvas.paint_polygons(points, rings.astype(np.int64), polygons.astype(np.int64), piece, white)
    canvas.paint_boxes(np.array([[-50, 2.5, -0.5, 99]]), piece, white)
    x, y = np.meshgrid(np.arange(-4, 16, 2), np.arange(2, 18, 2))
    wanted = shapely.area(shapely.intersection(shapely.box(x, y, x + 2, y + 2), ring | shapely.box(-50, 2.5, -0.5, 99)))
    np.testing.assert_allclose(sums[..., 3], wanted / 4, atol=0.03)


def test_only_a_small_change_that_stands_apart_is_ringed(tmp_path, monkeypatch):
    rings = []
    monkeypatch.setattr(Axes, "plot", lambda axes, xs, ys, *_, **style: rings.extend(zip(xs, ys, strict=True)))
    die = rectangle(0, 0, 10**6, 10**6)
    crowd = [rectangle(x, y, x + 5, y + 5) for x in range(0, 400_000, 10_000) for y in range(0, 400_000, 10_000)]
    old = write_outlines(tmp_path / "old.gds", [die])
    new = write_outlines(tmp_path / "new.gds", [die], [*crowd, rectangle(899_999, 899_999, 900_001, 900_001)])
    assert main(["diff", old, new, "--plot", str(tmp_path / "diff.png")]) == 1
    assert rings == [(900, 900)]


def test_a_net_has_one_panel_with_a_key_for_each_level(tmp_path):
    chip = str(Path(__file__).parents[3] / "examples/chip.gds")
    assert main(["nets", chip, "--tech", "sky130", "--net", "VGND", "--plot", str(tmp_path / "net.svg")]) == 0
    texts = texts_in(tmp_path / "net.svg")
    assert texts.count("x (µm)") == 1
    assert {"met5", "via4", "met1", "li1"} <= {text.partition(":")[0] for text in texts}


def test_failing_windows_are_one_hatched_area_with_the_worst_marked(tmp_path):
    source = write_outlines(tmp_path / "in.gds", [rectangle(0, 0, 20_000, 40_000), rectangle(39_000, 0, 40_000, 1000)])
    svg = tmp_path / "map.svg"
    assert main(["density", source, "--window", "20", "--min", "0.6", "--max", "0.9", "--plot", str(svg)]) == 0
    assert {"windows too low", "windows too high", "worst: 0.00%", "worst: 100.00%"} <= set(texts_in(svg))
    assert "dasharray" not in svg.read_text()
