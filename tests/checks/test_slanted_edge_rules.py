"""Tapers, angle limits and stepped runs, as a user writes the rules. Outlines are in nm."""

import pytest
from support.drawn import write_outlines
from support.tapers import oriented

import maskarea
from maskarea.base.errors import ReadError

SLIT = [(0, 0), (0, 1000), (5000, 1080), (5000, 1130), (0, 1130), (0, 2500), (6500, 2500), (6500, 0)]
SKEWED = [(0, 0), (0, 2000), (4965, 2000), (5000, 0)]  # one corner has 89°
BLUNT_TIP = [(0, 0), (0, 1000), (5, 1000), (1000, 5), (1000, 0)]


def values(tmp_path, keys, *layers):
    (config := tmp_path / "rules.toml").write_text(f'rule = [{{name = "a", layer = "1/0", {keys}}}]')
    [rule] = maskarea.check(write_outlines(tmp_path / "a.gds", *layers), config=config).rules
    assert rule.status == ("failed" if rule.findings else "passed")
    return [finding.value for finding in rule.findings]


@pytest.mark.parametrize("orientation", range(8))
def test_a_taper_is_measured_at_its_narrow_end(tmp_path, orientation):
    slit, tip = (oriented([outline], orientation) for outline in (SLIT, BLUNT_TIP))
    assert values(tmp_path, 'kind = "space", min = 0.14', slit) == [pytest.approx(0.05)]
    assert values(tmp_path, 'kind = "width", min = 0.14', tip) == [pytest.approx(0.005)] * 2


@pytest.mark.parametrize(("key", "count"), [("", 0), (", angle_limit = 88.9", 0), (", angle_limit = 90", 1)])
def test_a_corner_that_is_nearly_square_passes_unless_the_rule_is_strict(tmp_path, key, count):
    assert len(values(tmp_path, f'kind = "width", min = 0.06{key}', [SKEWED])) == count
    notched = [(-900, -900), (6000, -900), (6000, 2000), *SKEWED[2:], *SKEWED[:2], (-900, 2000)]
    assert len(values(tmp_path, f'kind = "space", min = 0.06{key}', [notched])) == count


@pytest.mark.parametrize("angle", ["0", "-5", "91", '"80"'])
def test_an_angle_limit_out_of_range_is_refused(tmp_path, angle):
    with pytest.raises(ReadError, match="angle_limit is"):
        values(tmp_path, f'kind = "width", min = 0.06, angle_limit = {angle}', [SKEWED])


def test_a_technology_is_strict_on_its_wiring_alone(tmp_path):
    rules = "".join(
        f'[[rule]]\nname = "{layer}"\nkind = "width"\nlayer = "{layer}"\nmin = 0.06\n' for layer in ("metal", "silicon")
    )
    (tech := tmp_path / "tech.toml").write_text(
        f'name = "t"\n[layers]\nmetal = "1/0"\nsilicon = "2/0"\n[[stack]]\nname = "metal"\n{rules}'
    )
    result = maskarea.check(write_outlines(tmp_path / "a.gds", [SKEWED], [SKEWED]), tech=tech)
    statuses = {rule.name: rule.status for rule in result.rules}
    assert (statuses["metal"], statuses["silicon"]) == ("failed", "passed")


def stepped(heights, back, jog=0):
    """From x = 0 to 1,420, with an edge that steps between some heights, straight or aslant."""
    tread, edge = 1420 // len(heights), []
    for at, height in enumerate(heights):
        edge += [(at * tread + jog * (at > 0), height), ((at + 1) * tread, height)]
    return [*edge, (1420, back), (0, back)]


@pytest.mark.parametrize("jog", [0, 5, 40])
@pytest.mark.parametrize(
    ("plate", "wire", "count"),
    [
        ((0, -10), (-210,), 1),
        ((0,), (-210, -200), 1),
        ((0, -5, -10, -15, -20), (-210, -215, -210, -205), 1),
        ((0, 0, -10, 0, 0), (-210,), 1),  # the bump is not wide itself
        ((0, 0, 20, 0, 0), (-210,), 0),  # the gap opens, which ends the run
        ((0, 20), (-210,), 0),
    ],
)
def test_a_run_goes_on_over_steps(tmp_path, plate, wire, count, jog):
    shapes = [stepped(plate, 500, jog), stepped(wire, -380, jog)]
    for orientation in (0, 3, 5, 6) if jog else range(8):
        for run, expected in ((1, count), (1.43, 0)):
            keys = f'kind = "space", min = 0.22, wider_than = 0.3, longer_than = {run}'
            assert len(values(tmp_path, keys, oriented(shapes, orientation))) == expected


def test_a_run_goes_on_over_steps_at_45_degrees(tmp_path):
    shapes = [[(x - y, x + y) for x, y in shape] for shape in (stepped((0, -10), 500), stepped((-210,), -380))]
    keys = 'kind = "space", min = 0.31, wider_than = 0.42, longer_than = '
    assert values(tmp_path, keys + "1.9", shapes) == [pytest.approx(0.2 * 2**0.5, abs=0.001)]
    assert not values(tmp_path, keys + "2.1", shapes)


def test_the_chamfer_of_a_plate_is_wide_metal(tmp_path):
    plate, beside = (
        [(0, 0), (4000, 0), (4000, 3400), (3400, 4000), (0, 4000)],
        [(3850, 3850), (4300, 3850), (3850, 4300)],
    )
    assert values(tmp_path, 'kind = "space", min = 0.28, wider_than = 3', [plate, beside]) == [
        pytest.approx(0.3 / 2**0.5, abs=0.001)
    ]
