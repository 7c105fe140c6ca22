"""`cells`: where the area goes."""

import json
import random
from itertools import combinations

import gdstk
import matplotlib.image
import numpy as np
import pytest
import shapely
from matplotlib.colors import to_rgb

import maskarea
from maskarea.cli.main import main
from maskarea.report.pictures.styles import PIECE_COLOURS
from maskarea.report.pictures.treemap import squarified

OUTLINE = (81, 4)


def outlined(name, width, height=2, layer=OUTLINE):
    """Its well reaches past its outline, as in a real cell."""
    well = gdstk.rectangle((-0.2, -0.2), (width + 0.2, height + 0.2), 64, 20)
    return gdstk.Cell(name).add(gdstk.rectangle((0, 0), (width, height), *layer), well)


def named(reference, name):
    reference.set_gds_property(61, name)
    return reference


@pytest.fixture
def block(tmp_path):
    """Two rows of 20 × 2 µm, the upper one mirrored, and a macro beside them."""
    nand, flop, tap = outlined("lib_nand", 1), outlined("lib_flop", 8), outlined("lib_filltie", 1)
    fill, decap = outlined("lib_fill_1", 1), outlined("lib_decap_4", 4)
    ram = outlined("ram", 30, 20, (235, 4)).add(gdstk.Reference(nand))
    via = gdstk.Cell("via12").add(gdstk.rectangle((0, 0), (0.2, 0.2), 68, 44))
    alu = gdstk.Cell("alu").add(named(gdstk.Reference(nand), "adder.x"), named(gdstk.Reference(flop, (1, 0)), "carry"))
    top = gdstk.Cell("top").add(
        gdstk.rectangle((0, 0), (60, 20), 235, 4),
        gdstk.rectangle((0, 0), (20, 0.5), 68, 20),
        named(gdstk.Reference(alu), "cpu.alu"),
        named(gdstk.Reference(flop, (9, 0)), "cpu.pc\\[0\\]"),
        named(gdstk.Reference(tap, (17, 0)), "TAP_0"),
        gdstk.Reference(fill, (18, 0), columns=2, rows=1, spacing=(1, 0)),
        named(gdstk.Reference(flop, (8, 4), rotation=np.pi), "uart/state"),
        gdstk.Reference(decap, (8, 4), x_reflection=True),
        gdstk.Reference(ram, (30, 0)),
        gdstk.Reference(via),
    )
    gdstk.Library().add(top, *top.dependencies(True)).write_gds(tmp_path / "block.gds")
    return str(tmp_path / "block.gds")


def rows(uses):
    return [(use.name, use.count, use.area_um2) for use in uses]


def test_cells_fill_and_macros_are_counted_apart(block):
    result = maskarea.cells(block, tech="sky130")
    assert rows(result.placed) == [
        *(("lib_flop", 3, 48), ("lib_decap_4", 1, 8), ("lib_fill_1", 2, 4), ("lib_filltie", 1, 2), ("lib_nand", 1, 2))
    ]
    assert rows(result.macros) == [("ram", 1, 600)]
    assert (result.cell_count, result.cell_area_um2, result.fill_count, result.fill_area_um2) == (5, 52, 3, 12)
    assert (result.core_bbox, result.utilisation) == ((0, 0, 20_000, 4000), 52 / 80)
    assert sum(use.share for use in result.placed + result.macros) == pytest.approx(1)
    assert (result.boundary.area_um2, result.uncounted, result.warnings) == (1200, ("via12",), ())
    assert maskarea.cells(block) == result  # the preset is found


def test_modules_come_from_the_instance_names(block):
    assert rows(maskarea.cells(block, by="module").placed) == [
        *(("cpu", 3, 34), ("uart", 1, 16), ("(fill and decap)", 3, 12), ("(top level)", 1, 2))
    ]
    deeper = rows(maskarea.cells(block, by="module", depth=2).placed)
    assert deeper[:3] == [("cpu.alu", 2, 18), ("cpu", 1, 16), ("uart", 1, 16)]


def test_fill_and_outlines_can_be_named(block):
    result = maskarea.cells(block, fill=["*tie", "nothing"])
    assert (result.fill_count, len(result.warnings)) == (1, 1)
    assert maskarea.cells(block, cell="alu", outline=(64, 20)).cell_area_um2 == pytest.approx((1.4 + 8.4) * 2.4)
    with pytest.raises(maskarea.RequestError, match="no layer 99/0"):
        maskarea.cells(block, outline="99/0")
    with pytest.raises(maskarea.RequestError, match="places no cells"):
        maskarea.cells(block, cell="lib_nand")


def test_without_outlines_boxes_are_measured_with_a_warning():
    ring = gdstk.Cell("ring").add(gdstk.rectangle((0, 0), (3, 2), 200))
    result = maskarea.cells(gdstk.Cell("top").add(gdstk.Reference(ring), gdstk.Reference(ring, magnification=2)))
    assert rows(result.placed) == [("ring", 2, 30)]
    assert "measured by its box" in result.warnings[0]


def test_the_command_and_its_picture(block, tmp_path, capsys):
    assert main(["cells", block, "--json", "--plot", str(tmp_path / "cells.png")]) == 0
    document = json.loads(capsys.readouterr().out)
    assert document["placed"][0] == {"name": "lib_flop", "kind": "cell", "count": 3, "area_um2": 48, "share": 48 / 664}
    for half in np.array_split(matplotlib.image.imread(tmp_path / "cells.png")[..., :3], 2, axis=1):
        ram, flops = ((np.abs(half - to_rgb(colour)).max(axis=2) < 0.02).sum() for colour in PIECE_COLOURS[:2])
        assert ram / flops == pytest.approx(600 / 48, rel=0.15)
    assert main(["cells", block, "--list", "1"]) == 0
    assert "2 other cells" in capsys.readouterr().out


def test_a_treemaps_tiles_have_their_areas_and_fill_the_box():
    chance = random.Random(3)
    for count in range(1, 15):
        weights = sorted((chance.random() ** 3 for _ in range(count)), reverse=True)
        areas = [12 * weight / sum(weights) for weight in weights]
        tiles = [shapely.box(x, y, x + across, y + up) for x, y, across, up in squarified(areas, 4, 3)]
        assert [tile.area for tile in tiles] == pytest.approx(areas)
        assert all((a & b).area < 1e-9 for a, b in combinations(tiles, 2))
        assert shapely.total_bounds(tiles) == pytest.approx([0, 0, 4, 3])


def test_a_ring_around_other_cells_takes_no_room():
    ring = outlined("ring", 40, 40, (235, 4))
    top = gdstk.Cell("top").add(gdstk.Reference(ring), gdstk.Reference(outlined("ram", 20, 20), (5, 5)))
    result = maskarea.cells(top, tech="sky130")
    assert (rows(result.macros), result.uncounted, result.utilisation) == ([("ram", 1, 400)], ("ring",), None)
