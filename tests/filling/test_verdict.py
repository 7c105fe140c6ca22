"""What `fill` says of a layout is what `check` says of the file that it wrote."""

import json
from pathlib import Path

import pytest

from maskarea.cli.main import main

SLITS = ('layer = "m1 + m1_fill"', 'layer = "m1 + m1_fill - 1/24"')
POLY = (
    '[[rule]]\nname = "m1 density"',
    '[[rule]]\nname = "poly"\nkind = "density"\nlayer = "2/0"\nmin = 0.1\n[[rule]]\nname = "m1 density"',
)
OWN = '[[rule]]\nname = "{}"\nkind = "density"\nlayer = "m1 + m1_fill"\n{}\n'


def verdicts(capsys, source):
    statuses = [main(["fill", source, "--tech", "ours.toml", "--out", "out.gds", "--json"])]
    filled = json.loads(capsys.readouterr().out)
    statuses.append(main(["check", "out.gds", "--tech", "ours.toml", "--json"]))
    failed = {rule["name"] for rule in json.loads(capsys.readouterr().out)["rules"] if not rule["passed"]}
    misses = [*filled["other_misses"], *filled["layers"]["m1"]["misses"]]
    assert {miss["rule"] for miss in misses} == failed
    assert statuses == [int(bool(failed))] * 2
    return failed


@pytest.mark.parametrize(
    ("slit", "failed"), [((0, 0, 150, 8), set()), ((0, 0, 150, 120), {"m1 density", "m1 windows"})]
)
def test_a_slit_gets_no_fill_and_does_not_count(bench, capsys, slit, failed):
    bench.process(*SLITS)
    assert verdicts(capsys, bench.draw({"1/24": [slit]})) == failed
    fill, slits = bench.regions("out.gds", "1/22", "1/24")
    assert fill.count() and (fill & slits).is_empty()


@pytest.mark.parametrize(("side", "failed"), [(60, set()), (6, {"poly"})])
def test_a_layer_without_fill(bench, capsys, side, failed):
    bench.process(*POLY)
    assert verdicts(capsys, bench.draw({"2/0": [(0, 0, side, side)]})) == failed


@pytest.mark.parametrize(
    ("name", "limits", "failed"),
    [
        ("m1 density", "min = 0.42", set()),
        ("more", "min = 0.42", set()),
        ("corner", "max = 0.1\nboundary = [0, 0, 40.0005, 40]", {"corner"}),
    ],
)
def test_the_rules_of_the_settings(bench, capsys, name, limits, failed):
    Path("maskarea.toml").write_text(OWN.format(name, limits))
    assert verdicts(capsys, bench.draw({})) == failed
