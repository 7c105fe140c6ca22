"""Layer expressions as users write them: in options, technologies and rules, and on layouts too large to flatten."""

import pytest
from support import streams
from support.hierarchies import Cell, Use, write_hierarchy
from support.masks import masks_in

import maskarea
from maskarea.base.expression import Operator
from maskarea.derived.choosing import ChoiceJob
from maskarea.derived.layers import DerivedLayers
from maskarea.masks.mask_job import MaskJob
from maskarea.tiling.run.tiler import Tiler

# A gate over a diffusion, and a poly wire beside it.
TRANSISTOR = Cell([(1, (2, 0, 3, 6)), (1, (6, 0, 7, 5)), (2, (0, 1, 5, 3)), (2, (0, 3, 2, 4))], [])


def areas(path, *layers, **options):
    """In nm²."""
    found = maskarea.area(path, layers=layers, cell="TOP", **options).layers
    return [round(found[layer].area_um2 * 1e6, 4) for layer in layers]


@pytest.fixture
def transistor(tmp_path):
    return write_hierarchy(tmp_path / "a.gds", [TRANSISTOR])


@pytest.fixture
def choices(monkeypatch):
    """The jobs that choose pieces."""
    jobs, finish = [], ChoiceJob.finish
    monkeypatch.setattr(ChoiceJob, "finish", lambda job, *rest: jobs.append(job) or finish(job, *rest))
    return jobs


def test_an_array_of_a_trillion_cells_is_chosen_from_a_few_tiles(tmp_path):
    def array(cell, pitch):
        return Use(cell, False, 0, (0, 0), (1000, 1000), ((pitch, 0), (0, pitch)))

    path = write_hierarchy(tmp_path / "a.gds", [TRANSISTOR, Cell([], [array(0, 10)]), Cell([], [array(1, 10_000)])])
    layers = "touching(1/0, 2/0, 1)", "extents(2/0)", "touching(1/0, 2/0) & 2/0"
    assert areas(path, *layers) == [6e12, 15e12, 2e12]


def test_placed_cells_that_touch_nothing_are_stored_once(tmp_path):
    spots = [(20 * column + row % 7, 20 * row + column % 5) for column in range(40) for row in range(40)]
    path = write_hierarchy(tmp_path / "a.gds", [TRANSISTOR, Cell([], [Use(0, False, 0, spot) for spot in spots])])
    poly, diff = masks_in(path, 2)
    layers = DerivedLayers(Tiler(), poly.argument._replace(layers=()), 1)
    gates = layers.stored(poly.joined(Operator.AND, diff))
    assert gates.is_leaf
    assert len(gates.argument.store) < 10
    assert Tiler().run([MaskJob(gates)])[0].area == 2 * len(spots)


def test_a_layer_is_derived_once_and_not_at_all_without_its_inputs(transistor, choices):
    gate = "touching(1/0, 2/0)"
    assert areas(transistor, gate, f"{gate} & 2/0", f"grow({gate}, 0.001)") == [6, 2, 24]
    assert len(choices) == 1
    absent = (
        "touching(1/0, 9/0)",
        "not_touching(1/0, 9/0 & 2/0)",
        "holes(9/0)",
        "inside(9/0, 1/0)",
        "squares(9/0 - 1/0)",
    )
    assert areas(transistor, *absent) == [0, 11, 0, 0, 0]
    assert len(choices) == 1


def test_a_piece_is_judged_whole_where_the_region_cuts_it(transistor):
    assert areas(transistor, "touching(1/0, 2/0)", "with_area(1/0, 6e-6)", region=(0, 0.005, 1, 1)) == [1, 1]


def test_texts_choose_pieces_through_turned_cells_and_arrays(tmp_path):
    texts = streams.text("VDD:1", 0, 0, 7), streams.text("VDD:2", 2, 2, 7), streams.text("a,b)", 11, 1, 7)
    pads = streams.cell("PADS", streams.box(0, 0, 2, 2), streams.box(10, 0, 13, 2), streams.box(3, 0, 4, 1), *texts)
    uses = (
        streams.reference("PADS", 100, 0, 90, counts=(3, 1), spans=[(60, 0), (0, 0)]),
        streams.reference("PADS", 0, 100, magnification=2),
    )
    (path := tmp_path / "a.gds").write_bytes(streams.gdsii(pads, streams.cell("TOP", *uses)))
    (tech := tmp_path / "tech.toml").write_text('[layers]\nlabel = "7/5"\nodd = "1/0 - 7/5"')
    expected = {
        'covering(1/0, text(label, "VDD*"))': 4,
        'touching(1/0, text(7, VDD:2, "a,b)"), 1)': 10,
        "outside(1/0, text(7/5))": 1,
        "covering(1/0, text(7/5), 2)": 4,
        "covering(1/0, text(7/0))": 0,
        'covering(1/0, text(7/5, "VDD"))': 0,
    }
    for region in (None, (-1, -1, 1, 1.00001)):  # the second makes the grid finer
        assert areas(path, *expected, tech=tech, region=region) == [7 * area for area in expected.values()]
    assert not maskarea.area(path, layers="covering(1/0, text(label))", tech=tech).warnings
    with pytest.raises(maskarea.RequestError, match="odd is a derived layer"):
        areas(path, "covering(1/0, text(odd))", tech=tech)


def chain(tmp_path, step, count):
    lines = [f'n{index + 1} = "{step.format(f"n{index}")}"' for index in range(count)]
    (tech := tmp_path / "tech.toml").write_text("\n".join(["[layers]", 'n0 = "1/0"', *reversed(lines)]))
    return tech


@pytest.mark.parametrize(
    ("step", "count"), [("({0} - 2/0) ^ ({0} & 2/0)", 40), ("inside({0}, {0} + 2/0)", 40), ("{0} + 1/0", 1500)]
)
def test_a_chain_of_names_is_not_written_out(tmp_path, step, count):
    top = streams.cell("TOP", streams.box(0, 0, 4, 4), streams.box(2, 2, 6, 6, 2))
    (path := tmp_path / "a.gds").write_bytes(streams.gdsii(top))
    slanted = streams.cell("TOP", streams.boundary([(0, 0), (8, 0), (0, 4)]), streams.box(2, 2, 6, 6, 2))
    (other := tmp_path / "b.gds").write_bytes(streams.gdsii(slanted))
    tech, name = chain(tmp_path, step, count), f"n{count}"
    assert areas(path, name, tech=tech) == areas(other, name, tech=tech) == [16]
    assert not maskarea.diff(path, path, layers=name, tech=tech).differs
    assert maskarea.nets(path, tech=tech, stack=[name]).net_count == 1


def test_deep_nesting_is_refused(transistor, tmp_path):
    with pytest.raises(maskarea.RequestError, match="nested over 100 deep"):
        areas(transistor, "holes(" * 5000 + "1/0" + ")" * 5000)
    with pytest.raises(maskarea.LimitError, match="nested too deeply"):
        areas(transistor, "n40", tech=chain(tmp_path, "{0} ^ grow({0}, 0.001)", 40))


@pytest.mark.parametrize(
    ("expression", "cause"),
    [
        ("touching(1/0)", "a second layer is missing"),
        ("touching(1/0, 2/0", "never closed"),
        ("touchng(1/0, 2/0)", "did you mean touching"),
        ("touching(1/0, 2/0, 1.5)", "a count must be a whole number"),
        ("touching(1/0, 2/0, 3..2)", "range is empty"),
        ("with_area(1/0)", "the range is missing"),
        ("with_area(1/0, 1, 2)", "a range such as"),
        ("with_area(1/0, 1...2)", "a range such as"),
        ("inside(1/0, 2/0, 1)", r"a \) must stand here"),
        ("inside(1/0, text(2/0))", "use covering"),
        ("text(1/0)", "a text has no area"),
        ("touching(1/0, text(2/0) + 2/0)", "a text has no area"),
        ("touching(1/0, text(2/0 + 3/0))", "text takes one layer"),
    ],
)
def test_a_faulty_call_is_refused_with_its_cause(transistor, expression, cause):
    with pytest.raises(maskarea.RequestError, match=cause):
        areas(transistor, expression)


def test_a_stack_level_may_choose_pieces(tmp_path):
    """Three wires in a row, of which only the middle one has no marker."""
    wires = [streams.box(x, 0, x + 10, 2) for x in (0, 20, 40)]
    bridges = [streams.box(x, 0, x + 14, 2, 2) for x in (8, 28)]
    markers = [streams.box(x, 0, x + 1, 1, 3) for x in (0, 49)]
    (path := tmp_path / "a.gds").write_bytes(streams.gdsii(streams.cell("TOP", *wires, *bridges, *markers)))
    for level, nets in ("touching(1/0, 3/0, ..1)", 1), ("touching(1/0, 3/0)", 2), ("1/0 & box() - holes(3/0)", 1):
        stack = f"{level},2/0,9/0"
        assert maskarea.nets(path, stack=stack).net_count == nets
        ends = "1/0@0.001,0.001", "1/0@0.049,0.001"
        assert maskarea.trace(path, *ends, stack=stack).connected == (nets == 1)
    with pytest.raises(maskarea.RequestError, match="cannot be made of box"):
        maskarea.trace(path, *ends, stack="extents(1/0),2/0,9/0")
    with pytest.raises(maskarea.RequestError, match="no drawn shapes of its own"):
        maskarea.overlaps(path, layers="squares(1/0)")
    assert maskarea.Mask.from_layout(path, "touching(1/0, 3/0)").area == pytest.approx(40e-6)


@pytest.mark.parametrize(("contact", "faulty"), [("corner", 1), ("edge", 2)])
def test_min_area_exempts_just_the_pieces_that_touch_the_marker(tmp_path, contact, faulty):
    """Markers lie on the first piece, beside the second, and at a corner of the third."""
    pieces = [streams.box(x, 0, x + 2, 2) for x in (0, 10, 20, 30)]
    markers = [streams.box(x, y, x + 1, y + 1, 2) for x, y in ((0, 0), (12, 0), (22, 2), (50, 50))]
    (path := tmp_path / "a.gds").write_bytes(streams.gdsii(streams.cell("TOP", *pieces, *markers)))
    rule = f'name = "small", kind = "min-area", min = 1, exempt = "2/0", contact = "{contact}"'
    (tech := tmp_path / "tech.toml").write_text(f'rule = [{{ {rule}, layer = "rectangles(1/0)" }}]')
    [found] = maskarea.check(path, tech=tech).rules
    assert found.finding_count == faulty
