"""The cell and the nets of geometric findings, and how reports fold them."""

import json
import random
from xml.etree import ElementTree

import gdstk
import numpy as np
import pytest

import maskarea
from maskarea.cli.main import main
from maskarea.layout._native import Walker, holders
from maskarea.layout.selection import select
from maskarea.report.ci import html, junit, markdown

SPACE = '{name = "gap", kind = "space", layer = "1/0", min = 0.2, ids = ["M1.2"]}'
WIDTH = '{name = "thin", kind = "width", layer = "1/0", min = 0.2}'
AREA = '{name = "small", kind = "min-area", layer = "1/0", min = 0.1}'


def box(left, bottom, right, top, layer=1, datatype=0):
    return gdstk.rectangle((left, bottom), (right, top), layer, datatype)


def written(path, *cells):
    gdstk.Library().add(*cells).write_gds(path)
    return str(path)


def placed(cell, x, y, orientation=0, **array):
    return gdstk.Reference(cell, (x, y), np.pi / 2 * (orientation % 4), x_reflection=orientation > 3, **array)


def gapped():
    return gdstk.Cell("leaf").add(box(0, 0, 1, 1), box(1.1, 0, 2, 1))


def cells_of(result):
    return sorted(finding.cell for finding in result.rules[0].findings)


def test_a_fault_between_two_copies_is_in_the_cell_that_places_both(checked, tmp_path):
    leaf = gapped()
    pair = gdstk.Cell("pair").add(placed(leaf, 0, 0), placed(leaf, 2.1, 0))
    top = gdstk.Cell("top").add(placed(pair, 0, 0), box(4.2, 0, 5, 1), box(0, 0, 9, 9, layer=2))
    result = checked(written(tmp_path / "a.gds", leaf, pair, top), f"rule = [{SPACE}]")
    assert cells_of(result) == ["leaf", "leaf", "pair", "top"]


@pytest.mark.parametrize(("rail_top", "cell"), [(0.25, "leaf"), (0.3, "top")])
def test_a_shared_rail_is_the_cells_own_unless_the_other_reaches_further(checked, tmp_path, rail_top, cell):
    comb = gdstk.Polygon([(0, -0.25), (3, -0.25), (3, 2), (2.5, 2), (2.5, 0.25), (0, 0.25)], 1)
    leaf = gdstk.Cell("leaf").add(comb, box(0.5, 0.35, 1.5, 1))
    top = gdstk.Cell("top").add(placed(leaf, 0, 0), placed(leaf, 0, 0, 4), box(0, -rail_top, 3, rail_top))
    assert cells_of(checked(written(tmp_path / "a.gds", leaf, top), f"rule = [{SPACE}]")) == [cell] * 2


def test_a_ring_around_a_fault_is_no_part_of_it(checked, tmp_path):
    leaf = gapped()
    top = gdstk.Cell("top").add(placed(leaf, 0, 0), gdstk.ellipse((0, 0), 9, 8, layer=1))
    assert cells_of(checked(written(tmp_path / "a.gds", leaf, top), f"rule = [{SPACE}]")) == ["leaf"]


def test_a_place_over_a_huge_array_is_its_parents(tmp_path):
    leaf = gapped()
    block = gdstk.Cell("block").add(placed(leaf, 0, 0, columns=30_000, rows=30_000, spacing=(3, 3)))
    top = select(maskarea.read(written(tmp_path / "a.gds", leaf, block, gdstk.Cell("top").add(placed(block, 0, 0)))))
    found = holders(Walker(top, ["1/0"]), [(0, 0, 10**8, 10**8), (6_000_000, 6000, 6_000_010, 6010)])
    assert [(top.store.name(cell), own) for cell, own in found] == [
        ("block", (0, 0, 10**8, 10**8)),
        ("leaf", (0, 0, 10, 10)),
    ]


@pytest.mark.parametrize("seed", range(12))
def test_the_holder_is_the_lowest_copy_whose_shapes_cover_all_others(tmp_path, seed):
    rng, cells = random.Random(seed), []
    for number in range(4):
        cell = gdstk.Cell(f"c{number}")
        for _ in range(2):
            x, y = rng.randrange(-6, 6), rng.randrange(-6, 6)
            cell.add(box(x, y, x + rng.randint(1, 4), y + rng.randint(1, 4), layer=rng.randint(1, 2)))
        for child in (*cells[-1:], *rng.sample(cells, min(1, number))):
            array = {"columns": rng.randint(1, 2), "rows": rng.randint(1, 2), "spacing": (rng.randint(3, 12), 9)}
            cell.add(placed(child, rng.randrange(-9, 9), rng.randrange(-9, 9), rng.randrange(8), **array))
        cells.append(cell)
    top = select(maskarea.read(written(tmp_path / "a.gds", *cells)))
    walker = Walker(top, ["1/0", "2/0"])
    drawn = walker.shapes()
    corners = [(2000 * rng.randrange(-20, 20), 2000 * rng.randrange(-20, 20)) for _ in range(150)]
    places = [(x, y, x + 2000 * rng.randrange(3), y + 2000 * rng.randrange(3)) for x, y in corners]
    for place, found in zip(places, holders(walker, places), strict=True):
        parts = []
        for shape in range(len(drawn)):
            low = np.maximum(drawn.box(shape)[:2], np.subtract(place[:2], 1))
            high = np.minimum(drawn.box(shape)[2:], np.add(place[2:], 1))
            parts += [(tuple(drawn.path(shape)), drawn.layer(shape), low, high)] * bool(all(low < high))

        def holds_all(copy, parts=parts):
            own = [part for part in parts if part[0][: len(copy)] == copy]
            return all(any(a[1] == b[1] and all(a[2] <= b[2]) and all(b[3] <= a[3]) for a in own) for b in parts)

        holding = set(filter(holds_all, {path[:end] for path, *_ in parts for end in range(1, len(path) + 1)}))
        lowest = {copy[-1][0] for copy in holding - {copy[:-1] for copy in holding}}
        assert top.store.name(found[0]) in lowest if parts else found is None


@pytest.fixture
def reported(tmp_path, capsys, monkeypatch):
    """Runs the command on some cells, and returns the terminal's text in one line."""
    monkeypatch.chdir(tmp_path)

    def reported(cells, rules, *options):
        (tmp_path / "maskarea.toml").write_text(f"rule = [{', '.join(rules)}]")
        assert main(["check", written(tmp_path / "a.gds", *cells), *options]) == 1
        return " ".join(capsys.readouterr().out.split())

    return reported


def test_json_has_each_copy_and_people_get_one_entry_in_all_eight_orientations(reported, tmp_path):
    leaf = gapped()
    cells = leaf, gdstk.Cell("top").add(*(placed(leaf, 10 * turn, 0, turn) for turn in range(8)))
    [rule] = json.loads(reported(cells, [SPACE], "--json"))["rules"]
    assert [finding["cell"] for finding in rule["findings"]] == ["leaf"] * 8
    terminal = reported(cells, [SPACE], "--markdown", "a.md", "--html", "a.html", "--junit", "a.xml")
    failure = ElementTree.parse(tmp_path / "a.xml").find(".//failure").text
    for text in (terminal, failure, (tmp_path / "a.md").read_text(), (tmp_path / "a.html").read_text()):
        assert text.count("A gap in") == text.count("In cell leaf (all 8 copies), at its (1, 0) to (1.1, 1) µm") == 1
        assert "gap (M1.2)" in text
        assert "are listed" not in text


def test_copies_that_are_mended_or_not_listed_are_not_claimed(reported):
    leaf = gapped()
    mended = gdstk.Cell("top").add(placed(leaf, 0, 0, columns=5, spacing=(9, 9)), box(0, 0, 2, 1))
    assert "(4 of its 5 copies)" in reported([leaf, mended], [SPACE])
    many = gdstk.Cell("top").add(placed(leaf, 0, 0, columns=40, rows=40, spacing=(9, 9)))
    text = reported([leaf, many], [SPACE])
    assert "(at least 1,000 of its 1,600 copies)" in text
    assert "1,000 of 1,600 findings are listed" in text


@pytest.mark.parametrize("copies", [1, 3])
def test_findings_at_one_place_are_one_entry_and_a_larger_one_is_not_among_them(reported, copies):
    leaf = gdstk.Cell("leaf").add(box(0, 0, 0.1, 0.5), box(5, 0, 5.3, 0.3), box(0.2, 0, 0.5, 9), box(0.6, 0, 0.9, 9))
    top = gdstk.Cell("top").add(placed(leaf, 0, 0, columns=copies, spacing=(20, 20)))
    text = reported([leaf, top], [WIDTH, AREA, SPACE])
    thin, small, gap = (
        text[text.index(f" {name}") :]
        for name in ("thin:", "small: " + str(2 * copies), "gap (M1.2): " + str(2 * copies))
    )
    assert (thin.count("- At"), small.count("- At"), gap.count("- At")) == (3, 2, 1)
    assert text.count("Also small: A piece of 0.05 µm²") == text.count("Also gap (M1.2)") == 1
    assert text.count("listed by place, under thin") == 2


def test_a_finding_names_its_nets_by_a_label_or_else_a_pin(tmp_path):
    buffer = gdstk.Cell("buf").add(box(0, 0, 1, 1, 68, 20), gdstk.Label("A", (0.5, 0.5), layer=68, texttype=5))
    top = gdstk.Cell("top").add(placed(buffer, 0, 0), box(0.5, 0, 5, 1, 68, 20), box(5.1, 0, 9, 1, 68, 20))
    top.add(gdstk.Label("clk", (8, 0.5), layer=68, texttype=5), box(4, -1, 6, 2, 69, 20))
    top.add(gdstk.Label("over", (5, 1.5), layer=69, texttype=5))
    result = maskarea.check(written(tmp_path / "a.gds", buffer, top), tech="sky130", block=True)
    [finding] = (each for rule in result.rules if rule.kind == "space" for each in rule.findings)
    assert (finding.cell, sorted(finding.nets)) == ("top", ["buf@0,0/A", "clk"])


def test_hundreds_of_rules_without_findings_take_a_few_lines(reported, tmp_path):
    kinds = ("width", "space", "min-area", "min-hole")
    rules = [
        f'{{name = "{kind} {n}", kind = "{kind}", layer = "{n}/0", min = 0.01, optional = true}}'
        for kind in kinds
        for n in range(1, 60)
    ]
    rules.append('{name = "grid", kind = "grid", layer = "9/0", step = 0.005, optional = true}')
    text = reported([gapped()], [SPACE, *rules], "--markdown", "a.md")
    assert "Not applicable: 233 rules." in text
    assert max(len(text), len((tmp_path / "a.md").read_text())) < 1200


def test_a_cell_with_many_faults_hides_no_other(reported):
    comb = gdstk.Cell("comb").add(*(box(1.05 * tooth, 0, 1.05 * tooth + 1, 1) for tooth in range(9)))
    leaf = gapped()
    text = reported([comb, leaf, gdstk.Cell("top").add(placed(comb, 0, 0), placed(leaf, 0, 9))], [SPACE])
    assert (text.count("In cell comb"), text.count("In cell leaf")) == (2, 1)


def test_lvs_comes_first_and_the_rules_on_nets_point_to_it():
    kinds = ("width", "drivers", "shorts", "lvs")
    finding = maskarea.Finding(message="A fault.")
    own = {"status": "failed", "passed": False, "summary": "", "finding_count": 1, "findings": (finding,)}
    rules = tuple(maskarea.RuleResult(name=kind, kind=kind, **own) for kind in kinds)
    about = {"top": "top", "dbu_um": 0.001, "layout": "a.gds", "config": None, "tech": None, "block": False}
    result = maskarea.CheckResult(passed=False, warnings=(), notes=(), waivers=(), rules=rules, **about)
    for form in (html, junit, markdown):
        text = form.document([result], 3).split("<body>")[-1]
        assert sorted(kinds, key=text.index) == ["lvs", "shorts", "drivers", "width"]
        assert text.count("Mend lvs first") == 2
