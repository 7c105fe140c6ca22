"""The rule `zero-area` against KLayout's reading of the same file."""

import random
from collections import Counter

import gdstk
import klayout.db as db
import pytest

import maskarea
from maskarea.formats.gdsii import ranges

RULES = [{"kind": "zero-area"}]


def some_shape(rng):
    points = [(rng.randint(0, 2), rng.randint(0, 2)) for _ in range(rng.randint(3, 5))]
    if (kind := rng.randrange(3)) == 0:
        return db.Box(*points[0], *points[1])
    if kind == 1:
        return db.SimplePolygon([db.Point(*point) for point in points], True)
    return db.Path([db.Point(10 * x, 10 * y) for x, y in points[:2]], rng.choice([0, 4, 4]), *[rng.choice([0, 2])] * 2)


def is_empty(shape):
    if shape.is_path():
        return not shape.path_width or len(set(shape.each_point())) == 1
    return shape.polygon.area2() == 0


@pytest.mark.parametrize("suffix", ["gds", "oas"])
@pytest.mark.parametrize("seed", range(4))
def test_each_shape_without_area_is_counted_in_its_cell(tmp_path, monkeypatch, suffix, seed):
    monkeypatch.setattr(ranges, "LEAST_RANGE_BYTES", 1000)
    rng, layout, options = random.Random(seed), db.Layout(), db.SaveLayoutOptions()
    top = layout.create_cell("top")
    for name in "abc":
        cell = layout.create_cell(name)
        top.insert(db.CellInstArray(cell.cell_index(), db.Trans()))
        for _ in range(60):
            cell.shapes(layout.layer(rng.randint(1, 4), 0)).insert(some_shape(rng))
    options.oasis_compression_level, options.format = 0, {"gds": "GDS2", "oas": "OASIS"}[suffix]
    layout.write(path := str(tmp_path / f"chip.{suffix}"), options)
    (peer := db.Layout()).read(path)
    expected = Counter(
        (cell.name, f"{peer.get_info(layer).layer}/0")
        for cell in peer.each_cell()
        for layer in peer.layer_indexes()
        for shape in cell.shapes(layer).each()
        if is_empty(shape)
    )
    read = maskarea.read(path, threads=1 + seed)
    assert {(each.cell, each.layer): each.records for each in read._empty_shapes} == expected
    assert maskarea.check(read, rules=RULES).rules[0].finding_count == len(expected) > 6


def test_only_the_cells_in_use_count_and_those_of_a_library_do(tmp_path):
    def cell(name, width):
        return gdstk.Cell(name).add(gdstk.rectangle((0, 0), (1, 1)), gdstk.rectangle((2, 3), (2 + width, 4)))

    gdstk.Library().add(cell("flawed", 0), cell("sound", 1)).write_gds(tmp_path / "lib.gds")
    tops = (gdstk.Cell(f"uses {name}").add(gdstk.Reference(name)) for name in ("flawed", "sound"))
    gdstk.Library(precision=5e-10).add(*tops).write_gds(tmp_path / "chip.gds")
    layout = maskarea.read(tmp_path / "chip.gds", libs=[tmp_path / "lib.gds"])
    assert maskarea.check(layout, cell="uses sound", rules=RULES)
    [finding] = maskarea.check(layout, cell="uses flawed", rules=RULES).rules[0].findings
    assert "Cell flawed has 1 shape on 0/0 without area or length, the first at (2, 3)" in finding.message
