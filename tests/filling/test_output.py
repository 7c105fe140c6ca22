"""The written file holds the original whole, as KLayout and gdstk read it."""

import gzip
from pathlib import Path

import gdstk
import klayout.db as kdb
import pytest

import maskarea

FILL = kdb.LayerInfo(1, 22)


def rich_layout():
    """Hierarchy, arrays, paths, labels and properties, and a cell whose name the fill would like."""
    layout = kdb.Layout()
    leaf, taken, top = (layout.create_cell(name) for name in ("leaf", "FILL1", "die"))
    note = layout.properties_id([[7, "a note"]])
    leaf.shapes(layout.layer(1, 0)).insert(
        kdb.Path([kdb.Point(0, 0), kdb.Point(900, 0), kdb.Point(900, 700)], 200), note
    )
    leaf.shapes(layout.layer(1, 5)).insert(kdb.Text("A", 10, 20))
    taken.shapes(layout.layer(9, 0)).insert(kdb.Box(0, 0, 50, 50))
    steps = kdb.Vector(9000, 0), kdb.Vector(0, 7000)
    top.insert(kdb.CellInstArray(leaf.cell_index(), kdb.Trans(1, True, -30_000, -20_000), *steps, 4, 3))
    top.insert(kdb.CellInstArray(taken.cell_index(), kdb.Trans()), layout.properties_id([[61, "u1"]]))
    top.shapes(layout.layer(100, 0)).insert(kdb.Box(-50_000, -40_000, 50_000, 40_000))
    top.shapes(layout.layer(1, 5)).insert(kdb.Text("clk", 5, 5))
    layout.create_cell("spare").shapes(layout.layer(9, 0)).insert(kdb.Box(0, 0, 7, 7))
    return layout


def write(name, **settings):
    options = kdb.SaveLayoutOptions()
    options.set_format_from_filename(name)
    for key, value in settings.items():
        setattr(options, key, value)
    rich_layout().write(name, options)
    return name


def contents(layout):
    """All but the fill and the index, as text."""
    cells = {}
    for cell in layout.each_cell():
        items = [
            (str(layout.get_info(layer)), str(shape).split(" prop")[0].split(" ha=")[0], shape.properties())
            for layer in layout.layer_indexes()
            for shape in cell.shapes(layer).each()
        ]
        items += [
            (each.cell.name, sorted(map(str, each.cell_inst.each_trans())), each.properties())
            for each in cell.each_inst()
            if not each.cell.name.startswith("FILL_")
        ]
        cells[cell.name] = sorted(map(str, items))
    return cells


def assert_whole(source, out):
    result = maskarea.fill(source, out, tech="ours.toml", cell="die")
    layout = kdb.Layout()
    layout.read(out)
    expected, found = contents(rich_layout()), contents(layout)
    assert {name: found[name] for name in expected} == expected
    assert sorted(cell.name for cell in layout.top_cells()) == ["die", "spare"]
    count = kdb.Region(layout.cell("die").begin_shapes_rec(layout.layer(FILL))).count()
    assert result.passed and count == result.layers["m1"].shapes_added
    library = (gdstk.read_gds if out.endswith(".gds") else gdstk.read_oas)(out)
    assert len(library["die"].get_polygons(layer=1, datatype=22)) == count
    assert len(library["FILL_m1"].references) < count / 3
    return result


def test_gdsii_keeps_every_byte(bench):
    original = Path(write("die.gds")).read_bytes()
    Path("packed").write_bytes(gzip.compress(original))
    assert not assert_whole("packed", "out.gds").warnings
    written = iter(Path("out.gds").read_bytes())
    assert all(byte in written for byte in original)


@pytest.mark.parametrize("strict", [False, True])
@pytest.mark.parametrize("blocks", [False, True])
@pytest.mark.parametrize("standard", [0, 2])
def test_oasis_in_each_dialect(bench, strict, blocks, standard):
    settings = {"oasis_strict_mode": strict, "oasis_write_cblocks": blocks, "oasis_write_std_properties": standard}
    assert not assert_whole(write("die.oas", **settings), "out.oas").warnings
    library = gdstk.read_oas("out.oas")
    names = {each[0] for owner in (library, *library.cells) for each in owner.properties}
    assert names == ({"S_TOP_CELL"} if standard else set())  # no offset or box is left to be wrong


@pytest.mark.parametrize("suffix", ["gds", "oas"])
def test_klayout_still_knows_its_library_cells(bench, suffix):
    layout = kdb.Layout()
    top = layout.create_cell("die")
    top.shapes(layout.layer(100, 0)).insert(kdb.Box(0, 0, 80_000, 80_000))
    library = kdb.Library()
    library.layout().create_cell("logo").shapes(library.layout().layer(1, 0)).insert(kdb.Box(0, 0, 900, 900))
    library.register(f"logos_{suffix}")
    top.insert(kdb.CellInstArray(layout.create_cell("logo", f"logos_{suffix}").cell_index(), kdb.Trans()))
    layout.write(f"die.{suffix}")
    maskarea.fill(f"die.{suffix}", f"out.{suffix}", tech="ours.toml")
    written = kdb.Layout()
    written.read(f"out.{suffix}")
    assert [cell.name for cell in written.top_cells()] == ["die"]
    assert written.cell("logo").is_library_cell()


def test_oasis_with_a_checksum_from_gdstk(bench):
    gdstk.read_gds(write("die.gds")).write_oas("die.oas", validation="crc32", standard_properties=True)
    assert_whole("die.oas", "out.oas")


@pytest.mark.parametrize(("source", "out"), [("die.gds", "out.oas"), ("die.oas", "out.gds")])
def test_the_other_format(bench, source, out):
    assert "was converted" in assert_whole(write(source), out).warnings[0]


def test_a_conversion_that_changes_a_shape_is_refused(bench):
    layout = rich_layout()
    layout.cell("die").shapes(layout.layer(5, 0)).insert(kdb.Path([kdb.Point(0, 0), kdb.Point(99, 0)], 7))
    layout.write("die.gds")
    with pytest.raises(maskarea.WriteError, match=r"would change the shapes on 5/0 in cell die. End the name in \.gds"):
        maskarea.fill("die.gds", "out.oas", tech="ours.toml", cell="die")
    assert sorted(path.name for path in bench.folder.iterdir()) == ["die.gds", "ours.toml"]


@pytest.mark.parametrize("out", ["fill.gds", "fill.oas"])
def test_the_fill_alone(bench, out):
    source = bench.draw({"1/0": [(0, 0, 20, 20)]})
    maskarea.fill(source, "whole.gds", tech="ours.toml")
    maskarea.fill(source, out, tech="ours.toml", fill_only=True)
    assert (maskarea.read(out).layers, maskarea.read(out).top_cells) == (("1/22",), ("die_FILL",))
    assert (bench.regions(out, "1/22")[0] ^ bench.regions("whole.gds", "1/22")[0]).is_empty()


def test_a_layout_from_memory_gives_the_fill_alone(bench):
    layout = maskarea.from_rectangles({"100/0": [(0, 0, 80, 80)]}, dbu_um=0.005)
    with pytest.raises(maskarea.RequestError, match="--fill-only"):
        maskarea.fill(layout, "out.gds", tech="ours.toml")
    result = maskarea.fill(layout, "out.gds", tech="ours.toml", fill_only=True)
    assert maskarea.area("out.gds").layers["1/22"].area_um2 == result.layers["m1"].added_um2 > 0


def test_a_file_that_changed_since_it_was_read_is_refused(bench):
    layout = maskarea.read(bench.draw({}))
    bench.draw({"1/0": [(0, 0, 20, 20)]})
    with pytest.raises(maskarea.ReadError, match="changed"):
        maskarea.fill(layout, "out.gds", tech="ours.toml")
    assert not Path("out.gds").exists()


def test_coordinates_that_gdsii_cannot_hold(bench):
    layout = maskarea.from_rectangles({"100/0": [(3e6, 0, 3e6 + 80, 80)]})
    with pytest.raises(maskarea.LimitError, match=r"32 bits.*\.oas"):
        maskarea.fill(layout, "out.gds", tech="ours.toml", fill_only=True)
    assert maskarea.fill(layout, "out.oas", tech="ours.toml", fill_only=True).passed


def test_klayouts_context_cell_is_not_converted_into_geometry(bench):
    layout = kdb.Layout()
    top = layout.create_cell("die")
    top.shapes(layout.layer(100, 0)).insert(kdb.Box(0, 0, 80_000, 80_000))
    library = kdb.Library()
    library.layout().create_cell("logo").shapes(library.layout().layer(1, 0)).insert(kdb.Box(0, 0, 900, 900))
    library.register("logos_converted")
    top.insert(kdb.CellInstArray(layout.create_cell("logo", "logos_converted").cell_index(), kdb.Trans()))
    layout.write("die.gds")
    assert b"$$$CONTEXT_INFO$$$" in Path("die.gds").read_bytes()
    maskarea.fill("die.gds", "out.oas", tech="ours.toml")
    assert [cell.name for cell in gdstk.read_oas("out.oas").top_level()] == ["die"]


def test_names_that_oasis_forbids_are_changed_with_a_note(bench):
    children = [gdstk.Cell(name).add(gdstk.rectangle((0, 0), (1, 1), 1)) for name in ("a b", "a_b", "µ")]
    top = gdstk.Cell("my die").add(gdstk.rectangle((0, 0), (80, 80), 100), *map(gdstk.Reference, children))
    gdstk.Library().add(top, *children).write_gds("die.gds")
    warning = maskarea.fill("die.gds", "out.oas", tech="ours.toml").warnings[-1]
    assert all(change in warning for change in ("my die is my_die", "a b is a_b_", "µ is _"))
    assert {"my_die", "a_b", "a_b_", "_", "FILL_m1"} <= set(maskarea.read("out.oas").cells)
    with pytest.warns(UserWarning, match="my die is my_die"):
        maskarea.area("die.gds").write("flat.oas")
    maskarea.area("die.gds").write("flat.gds")
    assert [maskarea.read(name).top_cells for name in ("flat.oas", "flat.gds")] == [("my_die",), ("my die",)]
