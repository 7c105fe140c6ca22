"""The index of waivers against trying each one."""

import random
from fractions import Fraction

import pytest

from maskarea.checks.findings import Finding
from maskarea.checks.waivers import Waiver, WaiverIndex

NETS = ("a", "ab", "b[1]", "b[2]", "clk")


def some_box(rng, longest):
    x, y = rng.randint(-20, 20), rng.randint(-20, 20)
    return x, y, x + rng.randint(0, longest), y + rng.randint(0, longest)


@pytest.mark.parametrize("seed", range(10))
def test_the_index_finds_the_waivers_that_cover_a_finding(seed):
    rng = random.Random(seed)
    regions = [None, *(tuple(Fraction(side, 2) for side in some_box(rng, 2 ** rng.randint(1, 6))) for _ in range(40))]
    patterns = (*NETS, "*", "a*", "b[*]", "*k")
    waivers = [
        Waiver(str(place), "r", "why", rng.choice(regions), tuple(rng.sample(patterns, rng.choice([0, 0, 1, 3]))))
        for place in range(60)
    ]
    waivers = [waiver.in_units(Fraction(1, 2)) for waiver in waivers]
    index, covered = WaiverIndex(waivers), 0
    for _ in range(300):
        finding = Finding(
            message="",
            bbox=rng.choice([None, *[some_box(rng, 3)] * 9]),
            related=rng.choice([(), (some_box(rng, 1),)]),
            nets=tuple(rng.sample(NETS, rng.randint(0, 2))),
            _causes=rng.choice([(), (), (some_box(rng, 1),)]),
        )
        assert index.covering(finding) == [waiver for waiver in waivers if waiver.covers(finding)]
        covered += bool(index.covering(finding))
    assert covered > 30


def test_a_finding_is_tried_against_few_of_many_waivers(monkeypatch):
    rows = [Waiver("", "r", "why", tuple(map(Fraction, (0, 10 * y, 9000, 10 * y + 5))), ()) for y in range(1000)]
    nets = [Waiver("", "r", "why", None, (f"n{number}_*",)) for number in range(1000)]
    index, tried, covers = WaiverIndex([each.in_units(Fraction(1)) for each in rows + nets]), [], Waiver.covers
    monkeypatch.setattr(Waiver, "covers", lambda waiver, finding: tried.append(waiver) or covers(waiver, finding))
    assert len(index.covering(Finding(message="", bbox=(7, 5000, 8, 5001), nets=("n77_q",)))) == 2
    assert len(tried) <= 4
