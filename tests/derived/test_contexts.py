"""A chip of placed cells has the same findings whether its kinds are checked once, or all of it in the tiles."""

import math
import random
from collections import Counter

import gdstk
import pytest

import maskarea
from maskarea.derived import contexts
from maskarea.request import spacing_questions

SIDE = 24
LAYERS = [
    *("1/0", "2/0", "3/0", "4/0", "5/0", "1/0 & 2/0", "3/0 - 1/0", "2/0 & 5/0", "1/0 - 5/0", "1/0 + 3/0"),
    *("grow(3/0, 0.001)", "shrink(1/0, 0.001)", "1/0 ^ 2/0", "2/0 - grow(4/0, 0.002)", "touching(1/0, 2/0)"),
    *("not_touching(3/0, 4/0)", "inside(3/0, 5/0)", "overlapping(1/0, 2/0, 2..)", "with_area(2/0, ..0.00002)"),
    *("rectangles(1/0)", "with_box_width(3/0, ..0.002)", "covering(4/0, 3/0) & 1/0", "outside(2/0, squares(3/0))"),
]
EDGES = [
    "edges({}) & {}",
    "edges({}) - edges({})",
    "with_length(edges({}) - {}, ..0.003)",
    "line_ends({}, 0.003, 0.002)",
]
REACHES = "whole = true", "whole = false", 'through = "{}"'


def random_rule(rng):
    a, b, c = (f"({layer})" for layer in rng.sample(LAYERS, 3))
    overlap = rng.choice(("may_overlap = true", "may_overlap = false"))
    edges, least = rng.choice([*EDGES, "with_angle(edges({}), 0)"]).format(a, c), rng.randint(1, 4) / 1000
    return rng.choice(
        [
            f'kind = "width", layer = "{rng.choice((a, edges))}", min = {least}',
            f'kind = "space", layer = "{rng.choice((a, edges))}", min = {least}',
            f'kind = "space", layer = "{a}", other = "{b}", min = {least}, {overlap}',
            f'kind = "space", layer = "{edges}", other = "{b}", min = {least}, metric = "square"',
            f'kind = "space", layer = "{edges}", other = "{b}", max = {least}',
            f'kind = "enclosure", layer = "{b}", inner = "{a} & shrink({b}, 0.001)", min = {least}',
            f'kind = "enclosure", layer = "4/0 + 5/0", inner = "3/0", min = 0, end_cap = {least}',
            f'kind = "extension", layer = "{a}", inner = "{b}", min = {least}',
            f'kind = "overlap", layer = "{a}", other = "{b}", min = {least}',
            f'kind = "angle", layer = "{edges}", max_bend = 0',
            f'kind = "space", layer = "{a}", min = {least}, {rng.choice(("except", "within"))} = "{b}"',
            f'kind = "reach", layer = "{a}", other = "{b}", max = {4 * least}, {rng.choice(REACHES).format(c)}',
            f'kind = "length", layer = "{edges}", min = {least}',
            f'kind = "forbidden", layer = "{a} {rng.choice("&-")} {b}"',
            f'kind = "min-area", layer = "{a}", min = 0.00003',
        ]
    )


def random_chip(rng, path):
    """Some layers keep away from a cell's sides and some reach over them. The top cell draws on layer 5.

    Half of the chips have their cells in a block, whose second copy abuts the first, comes near it or is far away.
    """
    library = gdstk.Library(unit=1e-9, precision=1e-9)
    top, kinds = library.new_cell("TOP"), [library.new_cell(f"kind{number}") for number in range(2)]
    insets = {layer: rng.choice((-1, 0, 1, 1, 2, 3)) for layer in range(1, 6)}
    for kind in kinds:
        for layer, inset in 2 * list(insets.items()):
            width, height = (rng.randint(2, 4 if layer == 3 else 14) for _ in range(2))
            x, y = (min(max(rng.randint(-6, SIDE), inset), SIDE - inset - side) - SIDE // 2 for side in (width, height))
            corners = [(x, y), (x + width, y), (x + width, y + height), (x, y + height)]
            kind.add(gdstk.Polygon(corners[: 3 if rng.random() < 0.03 else 4], layer))
    block = library.new_cell("block") if rng.random() < 0.5 else top
    if block is not top:
        top.add(gdstk.Reference(block), gdstk.Reference(block, (rng.choice((5, 5.125, 9)) * SIDE, 0), math.pi, 1, True))
    for spot in rng.sample(range(9), rng.randint(2, 6)):
        origin = SIDE * (spot % 3) + rng.choice((0, 0, 0, 1)), SIDE * (spot // 3)
        block.add(
            gdstk.Reference(rng.choice(kinds), origin, rng.randrange(4) * math.pi / 2, x_reflection=rng.random() < 0.5)
        )
    top.add(gdstk.rectangle((0, 5), (40, 12), 5))
    library.write_gds(path)


def compare(tmp_path, monkeypatch, seed):
    """Return how many measures the gallery cleared."""
    rng, uses = random.Random(seed), Counter()
    random_chip(rng, path := tmp_path / "a.gds")
    rules = [f'{{name = "{number}", optional = true, {random_rule(rng)}}}' for number in range(60)]
    (config := tmp_path / "maskarea.toml").write_text(f"rule = [{', '.join(rules)}]")
    in_tiles = maskarea.check(path, config=config, cell="TOP", threads=1).rules

    def cleared(*arguments, cleared=spacing_questions.cleared):
        uses.update(done := cleared(*arguments))
        return done

    monkeypatch.setattr(contexts, "FEWEST_COPIES", 1)
    monkeypatch.setattr(spacing_questions, "cleared", cleared)
    once = maskarea.check(path, config=config, cell="TOP", threads=1).rules
    for rule, ours, theirs in zip(rules, once, in_tiles, strict=True):
        assert (ours.status, [each.bbox for each in ours.findings]) == (
            theirs.status,
            [each.bbox for each in theirs.findings],
        ), rule
    return len(uses)


@pytest.mark.parametrize("first", range(0, 12, 6))
def test_the_findings_are_those_of_the_tiles(tmp_path, first):
    cleared = 0
    for seed in range(first, first + 6):
        with pytest.MonkeyPatch.context() as monkeypatch:
            cleared += compare(tmp_path, monkeypatch, seed)
    assert cleared


@pytest.mark.parametrize("in_block", [False, True])
def test_one_pair_of_neighbours_among_many_is_found(tmp_path, in_block):
    library = gdstk.Library()
    kind = library.new_cell("kind").add(*(gdstk.rectangle((0, 0), (1, 1), layer) for layer in range(1, 5)))
    many = gdstk.Reference(kind, columns=30, rows=30, spacing=(1.2, 1.2))
    top = library.new_cell("TOP").add(gdstk.Reference(library.new_cell("block").add(many)) if in_block else many)
    (config := tmp_path / "maskarea.toml").write_text('rule = [{kind = "space", layer = "1/0", min = 0.2}]')
    library.write_gds(path := tmp_path / "a.gds")
    assert maskarea.check(path, config=config).passed
    top.add(gdstk.Reference(kind, (-0.199, 1), math.pi))
    library.write_gds(path)
    assert [each.bbox for each in maskarea.check(path, config=config).rules[0].findings] == [(-199, 0, 0, 1000)]
