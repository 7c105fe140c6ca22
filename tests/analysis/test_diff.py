from random import Random

import gdstk
import pytest
import shapely
from support.box_files import flooded, painted, random_boxes, write_boxes, write_cells

import maskarea


@pytest.fixture
def compare(tmp_path):
    def compare(old, new, **options):
        return maskarea.diff(write_boxes(tmp_path / "old.gds", old), write_boxes(tmp_path / "new.gds", new), **options)

    return compare


def holds_square(piece, side):
    return any(all((x + i, y + j) in piece for i in range(side) for j in range(side)) for x, y in piece)


@pytest.mark.parametrize("contact", ["corner", "edge"])
@pytest.mark.parametrize("tolerance", [0, 1, 2, 2.5, 3])
@pytest.mark.parametrize("seed", range(6))
def test_changes_and_slivers_match_a_raster(compare, seed, tolerance, contact):
    random = Random(seed)
    old, new = random_boxes(random, 60, 30, longest=5), random_boxes(random, 60, 30, longest=5)
    a, b = painted(old, 30), painted(new, 30)
    sides = [flooded(raster, contact) for raster in (b & ~a, a & ~b)]
    added, removed = ([len(p) for p in pieces if holds_square(p, int(tolerance) + 1)] for pieces in sides)
    layer = compare({"1/0": old}, {"1/0": new}, tolerance=tolerance / 1000, contact=contact).layers["1/0"]
    assert (layer.added_dbu2, layer.added_pieces) == (sum(added), len(added))
    assert (layer.removed_dbu2, layer.removed_pieces) == (sum(removed), len(removed))
    assert layer.ignored_dbu2 == (a ^ b).sum() - sum(added + removed)
    assert layer.ignored_pieces == sum(map(len, sides)) - len(added + removed)
    assert [change.area_dbu2 for change in layer.changes] == sorted(added + removed, reverse=True)[:10]


def test_the_frame_around_a_grown_box_is_a_sliver(compare):
    old, new = {"1/0": [(0, 0, 900, 900)]}, {"1/0": [(-5, -5, 905, 905)]}
    within = compare(old, new, tolerance=0.005)
    assert (within.changed, within.layers["1/0"].ignored_dbu2) == ((), 910**2 - 900**2)
    assert compare(old, new, tolerance=0.0049).changed == ("1/0",)


@pytest.mark.parametrize(("tolerance", "changed"), [(0.007, ("0/0",)), (0.0071, ())])
def test_a_diagonal_sliver_is_measured_across(tolerance, changed):
    old, new = (
        maskarea.from_gdstk(gdstk.Cell("TOP").add(gdstk.Polygon([(0, 0), (side, 0), (0, side)]))) for side in (1, 1.01)
    )
    assert maskarea.diff(old, new, tolerance=tolerance).changed == changed


def test_a_sliver_is_judged_inside_the_region(compare):
    old, new = {"1/0": [(0, 0, 1, 1)]}, {"1/0": [(0, 0, 1, 1), (100, 0, 200, 100)]}
    assert compare(old, new, tolerance=0.005, region=(0, 0, 0.105, 0.1)).changed == ()
    assert compare(old, new, tolerance=0.005, region=(0, 0, 0.106, 0.1)).changed == ("1/0",)


@pytest.mark.parametrize(("tolerance", "changed"), [(1e-30, ("1/0",)), (0.01 / 3, ("1/0",)), (1e30, ())])
def test_a_tolerance_need_not_fit_any_grid(compare, tolerance, changed):
    assert compare({"1/0": [(0, 0, 9, 9)]}, {"1/0": [(0, 0, 13, 9)]}, tolerance=tolerance).changed == changed


def test_slivers_are_told_from_changes_in_an_array_that_is_too_large_to_unfold():
    def layout(*boxes):
        unit = gdstk.Cell("UNIT").add(*(gdstk.rectangle(*box) for box in boxes))
        array = gdstk.Reference(unit, columns=10_000, rows=10_000, spacing=(4, 4))
        return maskarea.from_gdstk(gdstk.Cell("TOP").add(array))

    old, new = layout(((0, 0), (1, 1))), layout(((0, 0), (1.002, 1)), ((2, 2), (3, 3)))
    layer = maskarea.diff(old, new, tolerance=0.005).layers["0/0"]
    assert (layer.added_pieces, layer.added_um2, layer.ignored_pieces) == (10**8, 10**8, 10**8)


def test_layers_on_one_side_only_change_in_numeric_order(compare):
    box = [(0, 0, 2, 3)]
    result = compare({"10/0": box, "5/0": box}, {"9/0": box, "5/0": box})
    assert result.changed == tuple(result.layers) == ("9/0", "10/0")
    assert result.layers["10/0"].changes == (
        maskarea.Change(kind="removed", area_dbu2=6, area_um2=6e-6, bbox=(0, 0, 2, 3)),
    )


def test_expressions_and_regions_apply_to_both_sides(compare):
    old = {"1/0": [(0, 0, 10, 10)], "2/0": [(0, 0, 4, 10)]}
    new = {"1/0": [(0, 0, 10, 10)], "2/0": [(0, 0, 6, 10)]}
    result = compare(old, new, layers=["1 - 2", "1"], region=(0, 0, 1, 0.005))
    assert (result.changed, result.layers["1 - 2"].removed_dbu2, result.layers["1"].removed_dbu2) == (("1 - 2",), 10, 0)


def test_units_that_do_not_divide_each_other_meet_in_a_finer_one(tmp_path):
    old = write_boxes(tmp_path / "old.gds", {"1/0": [(0, 0, 5, 5)]}, dbu_um=0.002)
    new = write_boxes(tmp_path / "new.gds", {"1/0": [(0, 0, 2, 3)]}, dbu_um=0.005)
    result = maskarea.diff(old, new)
    assert (result.dbu_um, result.layers["1/0"].added_dbu2, result.layers["1/0"].removed_dbu2) == (0.001, 50, 0)


def test_units_without_a_usable_divisor_are_refused(tmp_path):
    old = write_boxes(tmp_path / "old.gds", {"1/0": [(0, 0, 2**30, 5)]}, dbu_um=1)
    new = write_boxes(tmp_path / "new.gds", {"1/0": [(0, 0, 2, 3)]}, dbu_um=1e-7)
    with pytest.raises(maskarea.LimitError, match="same database unit"):
        maskarea.diff(old, new)


def test_hierarchy_and_cell_names_do_not_matter(tmp_path):
    old = write_cells(tmp_path / "old.gds", {"A": {"1/0": [(0, 0, 2, 1)]}, "OLD": {"places": ["A"]}})
    new = write_cells(tmp_path / "new.gds", {"NEW": {"1/0": [(0, 0, 1, 1), (1, 0, 2, 1)]}})
    result = maskarea.diff(old, new)
    assert (result.old_top, result.top, result.changed, result.warnings) == ("OLD", "NEW", (), ())
    assert maskarea.diff(old, new, old_cell="A", cell="NEW").old_top == "A"


def test_a_missing_cell_is_refused_unless_allowed(compare):
    old, new = {"1/0": [(0, 0, 1, 1)]}, {"1/0": [(0, 0, 1, 1)], "places": ["GHOST"]}
    with pytest.raises(maskarea.RequestError, match=r"new.gds.*GHOST.*--allow-missing"):
        compare(old, new)
    assert "GHOST" in compare(old, new, allow_missing=True).warnings[0]


def test_one_file_under_two_names_warns(tmp_path):
    path = write_boxes(tmp_path / "old.gds", {"1/0": [(0, 0, 1, 1)]})
    (tmp_path / "link.gds").symlink_to(path)
    assert "same file" in maskarea.diff(path, tmp_path / "link.gds").warnings[0]


@pytest.mark.parametrize(("seed", "changes"), [*((seed, 3) for seed in range(12)), (12, 500)])
def test_curved_revisions_match_shapely_whatever_kind_of_item_changed(seed, changes):
    """Unchanged outlines that are far from every change are left out. Those near one must still cover it."""
    random = Random(seed)
    child = gdstk.Cell("child").add(gdstk.Polygon([(0, 0), (9, 2), (3, 8)]))

    def item():
        x, y, size = random.randrange(120), random.randrange(120), random.randint(3, 12)
        kinds = (
            gdstk.regular_polygon((x, y), size, 7),
            gdstk.rectangle((x, y), (x + size, y + 5)),
            gdstk.Reference(child, (x, y)),
            gdstk.Reference(child, (x, y), columns=2, rows=2, spacing=(size, 11)),
        )
        return random.choices(kinds, (6, 1, 1, 1))[0]

    common = [item() for _ in range(100)]
    cells = [gdstk.Cell("TOP").add(*common, *(item() for _ in range(changes))) for _ in range(2)]
    old, new = (
        shapely.union_all([shapely.Polygon(each.points.round(3)) for each in cell.get_polygons()]) for cell in cells
    )
    layer = maskarea.diff(*map(maskarea.from_gdstk, cells), layers="0/0").layers["0/0"]
    assert (layer.added_um2, layer.removed_um2) == pytest.approx(((new - old).area, (old - new).area), abs=1e-6)
