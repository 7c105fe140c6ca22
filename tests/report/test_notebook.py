"""Objects of other packages go in, and results show, draw and write themselves."""

import gc
import json
import pickle
import subprocess
import sys
import weakref
from pathlib import Path
from xml.etree import ElementTree

import gdstk
import klayout.db
import numpy as np
import pytest
import shapely
from support.box_files import write_boxes

import maskarea
from maskarea.cli.main import main

EXAMPLES = Path(__file__).parents[2] / "examples"
CHIP, SHORT = str(EXAMPLES / "chip.gds"), str(EXAMPLES / "short.gds")


@pytest.fixture(scope="module")
def in_klayout():
    layout = klayout.db.Layout()
    layout.read(SHORT)
    return layout


@pytest.fixture(params=["KLayout layout", "KLayout cell", "gdstk library", "gdstk cell"])
def foreign(request, in_klayout):
    if "KLayout" in request.param:
        return in_klayout.top_cell() if "cell" in request.param else in_klayout
    library = gdstk.read_gds(SHORT)
    return library.top_level()[0] if "cell" in request.param else library


def test_every_function_takes_another_packages_object(foreign):
    assert maskarea.area(foreign).layers == maskarea.area(SHORT).layers
    assert not maskarea.diff(SHORT, foreign).changed
    assert maskarea.nets(foreign, tech="sky130").shorts == maskarea.nets(SHORT, tech="sky130").shorts
    assert not maskarea.check(foreign, tech="sky130", block=True).passed
    assert maskarea.Mask.from_layout(foreign, (72, 20)).component_count == 4
    assert maskarea.read(foreign).top_cells == ("chip",)


def test_a_klayout_cell_keeps_its_unit_odd_paths_and_large_polygons():
    layout = klayout.db.Layout()
    layout.dbu = 0.0005
    cell, other = layout.create_cell("a"), layout.create_cell("b")
    other.shapes(layout.layer(1, 0)).insert(klayout.db.Box(0, 0, 9, 9))
    cell.shapes(layout.layer(1, 0)).insert(klayout.db.Path([klayout.db.Point(0, 0), klayout.db.Point(100, 0)], 3))
    disc = klayout.db.Polygon.ellipse(klayout.db.Box(0, 0, 10**7, 10**7), 20_000)
    cell.shapes(layout.layer(2, 0)).insert(disc)
    result = maskarea.area(cell)
    assert (result.dbu_um, result.layers[1, 0].area_dbu2) == (0.0005, 300)
    assert result.layers[2, 0].area_dbu2 == pytest.approx(disc.area2() / 2, rel=1e-11)
    cell.shapes(layout.layer("nameonly")).insert(klayout.db.Box(0, 0, 1, 1))
    with pytest.raises(maskarea.RequestError, match="nameonly has shapes but no numbers"):
        maskarea.area(cell)


def test_another_packages_object_can_supply_missing_cells(in_klayout):
    wrapper = gdstk.Cell("wrapper").add(gdstk.Reference("chip"))
    for libs in (in_klayout, [in_klayout]):
        assert not maskarea.diff(SHORT, maskarea.read(wrapper, libs=libs)).changed


def test_a_kfactory_cell_places_its_virtual_instances_first():
    """kfactory takes seconds to import, so a class of its name stands in. It wraps a real KLayout cell."""
    layout = klayout.db.Layout()
    cell = layout.create_cell("a")
    methods = {"insert_vinsts": lambda self: cell.shapes(layout.layer(1, 0)).insert(klayout.db.Box(0, 0, 5, 5))}
    base = type("DKCell", (), {"__module__": "kfactory.kcell", "kdb_cell": cell, **methods})
    assert maskarea.area(type("Component", (base,), {})()).layers[1, 0].area_dbu2 == 25


@pytest.mark.parametrize(
    ("given", "advice"),
    [
        (5, "not int"),
        (None, "not NoneType"),
        (shapely.box(0, 0, 1, 1), "from_shapely"),
        (np.zeros((2, 4)), "from_rectangles"),
        (gdstk.Reference(gdstk.Cell("a")), "give its cell"),
        (klayout.db.Region(), "Put it in a cell"),
        (klayout.db.Layout(), "has no cells"),
        (len, "Call it"),
    ],
)
def test_anything_else_gets_our_own_error(given, advice):
    for function in (maskarea.area, maskarea.read, maskarea.info, lambda each: maskarea.diff(CHIP, each)):
        with pytest.raises(maskarea.RequestError, match=advice):
            function(given)


def test_a_pickled_result_shows_itself_in_a_process_that_has_used_no_public_name():
    code = "import pickle, sys; print(pickle.load(sys.stdin.buffer)._repr_html_())"
    result = maskarea.area(CHIP)
    shown = subprocess.run([sys.executable, "-c", code], input=pickle.dumps(result), capture_output=True, check=True)
    assert shown.stdout.decode().strip() == result._repr_html_()


def test_no_other_layout_package_is_imported():
    code = f"import sys, maskarea; maskarea.area({CHIP!r})._repr_html_(); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert not {"gdstk", "klayout", "kfactory", "gdsfactory", "matplotlib"} & set(loaded)


def test_a_layer_may_be_a_pair_of_numbers():
    wanted = maskarea.area(CHIP, layers="68/20")
    for layers in ((68, 20), [(68, 20)], klayout.db.LayerInfo(68, 20), [(np.int64(68), np.int64(20))]):
        assert maskarea.area(CHIP, layers=layers) == wanted
    assert wanted.layers[68, 20] is wanted.layers.get((68, 20)) is wanted.layers["68/20"]
    assert len(maskarea.polygons(CHIP, (72, 20))) == 4
    assert maskarea.density(CHIP, layers=(68, 20), boundary=(235, 4)).layers[68, 20].density > 0
    nets = maskarea.nets(CHIP, stack=[(71, 20), (71, 44), (72, 20)], labels={(72, 5): (72, 20)})
    assert nets.label_count == 2
    assert maskarea.from_rectangles({(1, 0): [[0, 0, 1, 1]]}).layers == ("1/0",)


RESULTS = {
    "area": lambda: maskarea.area(CHIP, layers="72/20"),
    "cells": lambda: maskarea.cells(CHIP),
    "check": lambda: maskarea.check(config=EXAMPLES / "failing.toml"),
    "components": lambda: maskarea.components(CHIP, layers="72/20"),
    "density": lambda: maskarea.density(CHIP, layers="72/20", window=30),
    "diff": lambda: maskarea.diff(CHIP, SHORT),
    "extract": lambda: maskarea.extract(CHIP, tech="sky130"),
    "info": lambda: maskarea.info(CHIP),
    "nets": lambda: maskarea.nets(SHORT, tech="sky130"),
    "overlaps": lambda: maskarea.overlaps(CHIP, layers="72/20"),
    "query": lambda: maskarea.query(CHIP, point=(1, 1)),
    "trace": lambda: maskarea.trace(SHORT, "VPWR", "VGND", tech="sky130"),
}


@pytest.mark.parametrize("name", RESULTS)
def test_a_result_shows_as_tables_and_writes_json_and_csv(name, tmp_path):
    result = RESULTS[name]()
    page = ElementTree.fromstring(result._repr_html_())
    assert page.find("table/tr/td") is not None or name == "check"
    assert "chip" in "".join(page.itertext())
    result.write(tmp_path / "a.json")
    result.write(tmp_path / "a.csv")
    assert json.loads((tmp_path / "a.json").read_text())["top"] == "chip"
    assert (tmp_path / "a.csv").read_text().count("\n") > 1
    assert pickle.loads(pickle.dumps(result)) == result


def test_names_stay_text_in_a_notebook():
    cell = gdstk.Cell("<img src=x>$a$\x1b").add(gdstk.rectangle((0, 0), (1, 1)))
    page = ElementTree.fromstring(maskarea.area(cell)._repr_html_())
    assert "<img src=x>$a$\\x1b" in "".join(page.itertext())


@pytest.mark.parametrize(
    ("name", "arguments", "suffix"),
    [
        ("area", [CHIP, "--layer", "72/20", "--plot"], ".svg"),
        ("density", [CHIP, "--layer", "72/20", "--window", "30", "--plot"], ".png"),
        ("diff", [CHIP, SHORT, "--out"], ".oas"),
        ("trace", [SHORT, "VPWR", "VGND", "--tech", "sky130", "--plot"], ".png"),
        ("check", ["--config", str(EXAMPLES / "failing.toml"), "--html"], ".html"),
    ],
)
def test_python_writes_what_the_command_does(name, arguments, suffix, tmp_path):
    assert main([name, *arguments, str(tmp_path / f"command{suffix}")]) in (0, 1)
    RESULTS[name]().write(tmp_path / f"python{suffix}")
    assert (tmp_path / f"python{suffix}").read_bytes() == (tmp_path / f"command{suffix}").read_bytes()


def test_a_net_is_named_to_be_drawn():
    result = maskarea.nets(CHIP, tech="sky130")
    assert result.plot(net="VGND")._repr_png_().startswith(b"\x89PNG")
    with pytest.raises(maskarea.RequestError, match="name the net"):
        result.plot()


def test_a_result_lets_its_layout_go_and_never_draws_a_changed_file(tmp_path):
    path = write_boxes(tmp_path / "chip.gds", {"1/0": [(0, 0, 5, 5)]})
    layout = maskarea.read(path)
    result, alive = maskarea.area(layout), weakref.ref(layout)
    del layout
    gc.collect()
    assert alive() is None
    result.write(tmp_path / "out.gds")
    assert maskarea.area(tmp_path / "out.gds").layers[1, 0].area_dbu2 == 25
    with pytest.raises(maskarea.WriteError, match="it is the input"):
        result.write(path)
    write_boxes(path, {"1/0": [(0, 0, 5, 5), (7, 7, 9, 9)]})
    with pytest.raises(maskarea.ReadError, match="has changed"):
        result.plot()
