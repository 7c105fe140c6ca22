import klayout.db
import pytest
from support.streams import oasis, oasis_box, oasis_cell, read_bytes, signed, string, unsigned

import maskarea
from maskarea.layout.instances import list_instances
from maskarea.layout.selection import select


def names(layout):
    instances = list_instances(select(layout, "TOP"), lambda name: name == "leaf")
    return sorted((instances.x[at] // 2, name) for at, name in enumerate(instances.names))


def written(path, placements, **options):
    """Each placement is (parent, child, x, properties), and then a count of columns or a magnification."""
    layout = klayout.db.Layout()
    cells = {name: layout.create_cell(name) for each in placements for name in each[:2] if not layout.has_cell(name)}
    cells["leaf"].shapes(layout.layer(1, 0)).insert(klayout.db.Box(0, 0, 5, 5)).set_property(61, "a net")
    for parent, child, x, properties, *more in placements:
        size = more[0] if more else 1
        where = klayout.db.ICplxTrans(size if isinstance(size, float) else 1, 0, False, x, 0)
        steps = (klayout.db.Vector(10, 0), klayout.db.Vector(0, 10), size, 1) if size == 2 else ()
        instance = cells[parent].insert(klayout.db.CellInstArray(cells[child].cell_index(), where, *steps))
        for key, value in properties.items():
            instance.set_property(key, value)
    settings = klayout.db.SaveLayoutOptions()
    settings.set_format_from_filename(str(path))
    for key, value in options.items():
        setattr(settings, key, value)
    layout.write(str(path), settings)
    return path


@pytest.mark.parametrize(
    ("file", "options"),
    [("a.gds", {}), ("a.oas", {"oasis_strict_mode": True}), ("a.oas", {"oasis_strict_mode": False})],
)
def test_names_come_from_the_properties_of_placements(tmp_path, file, options):
    placements = [
        ("TOP", "leaf", 0, {61: "_12_"}),
        ("TOP", "leaf", 100, {}),
        ("TOP", "leaf", 200, {1: "from a DEF"}),
        ("TOP", "leaf", 300, {1: "weaker", 61: "odd\\[3\\]"}),
        ("TOP", "leaf", 400, {7: "no name"}),
        ("TOP", "leaf", 500, {61: "row"}, 2),
        ("TOP", "macro", 600, {61: "cpu"}),
        ("TOP", "macro", 700, {61: "large"}, 1.5),
        ("macro", "leaf", 20, {61: "inv"}),
    ]
    assert names(maskarea.read(written(tmp_path / file, placements, **options))) == [
        *[(0, "_12_"), (100, None), (200, "from a DEF"), (300, "odd\\[3\\]"), (400, None)],
        *[(500, "row[0]"), (510, "row[1]"), (620, "cpu/inv"), (730, "large/inv")],
    ]


def test_names_survive_the_copy_from_a_library(tmp_path):
    library = written(tmp_path / "lib.gds", [("macro", "leaf", 20, {61: "inv"})])
    top = oasis(oasis_cell(b"TOP"), _placement(b"macro", 100))
    assert names(read_bytes(top, libs=[library])) == [(120, "inv")]


def _placement(cell, x):
    return unsigned(17) + b"\xb0" + string(cell) + signed(x, 0)


@pytest.mark.parametrize("numbers", [(0, 1, 2), (2, 0, 1), (0, 2**60, 1)])
def test_oasis_property_strings_may_be_numbered_in_any_order(numbers):
    def named(x, number):
        return _placement(b"leaf", x) + unsigned(28) + b"\x14" + string(b"name") + unsigned(14, number)

    placements = [named(10 * at, number) for at, number in enumerate((*numbers, 7))]
    table = [unsigned(10) + string(b"u%d" % at) + unsigned(number) for at, number in enumerate(numbers)]
    layout = read_bytes(oasis(oasis_cell(b"leaf"), oasis_box(5, 5), oasis_cell(b"TOP"), *placements, *table))
    assert names(layout) == [(0, "u0"), (10, "u1"), (20, "u2"), (30, None)]


def test_oasis_properties_may_repeat_and_refer_ahead():
    by_numbers = unsigned(28) + b"\x27" + unsigned(0, 8, 61, 14, 0)
    records = [
        *(oasis_cell(b"leaf"), oasis_box(5, 5), oasis_cell(b"TOP")),
        *(_placement(b"leaf", 0), by_numbers),
        *(_placement(b"leaf", 10), unsigned(29)),
        *(_placement(b"leaf", 20), oasis_box(1, 1), unsigned(29)),  # this one is the box's
        *(_placement(b"leaf", 30), unsigned(28) + b"\x14" + string(b"NAME") + unsigned(10) + string(b"plain")),
        *(_placement(b"leaf", 40), unsigned(28) + b"\x14" + string(b"colour") + unsigned(10) + string(b"red")),
        *(unsigned(7) + string(b"S_GDS_PROPERTY"), unsigned(9) + string(b"later\0")),
    ]
    assert names(read_bytes(oasis(*records))) == [(0, "later"), (10, "later"), (20, None), (30, "plain"), (40, None)]
