"""IHP's inductors, whose sizes are measured on the coil."""

import gdstk
import pytest

import maskarea

LINE = "L0 a b sub inductor w=4u s=3u d=40u nr_r=1"


def coil(*, is_cut=False):
    """One square turn, with its leads at the bottom."""
    ring = gdstk.boolean(gdstk.rectangle((-24, -24), (24, 24)), gdstk.rectangle((-20, -20), (20, 20)), "not")
    slots = [gdstk.rectangle((-1.5, -80), (1.5, 0)), *[gdstk.rectangle((-1, 0), (1, 30))] * is_cut]
    top = gdstk.Cell("top").add(gdstk.rectangle((-54, -54), (54, 54), 27), gdstk.Label("inductor2", (0, 0), layer=63))
    top.add(*gdstk.boolean([*ring, gdstk.rectangle((-5.5, -70), (5.5, -22))], slots, "not", layer=134))
    for x, net in ((-3.5, "a"), (3.5, "b")):
        top.add(gdstk.rectangle((x - 2, -54), (x + 2, -52), 27, 2))
        top.add(gdstk.Label(f"L{net.upper()}", (x, -53), layer=27, texttype=25))
        top.add(gdstk.Label(net, (x, -65), layer=134, texttype=25))
    return top


@pytest.fixture
def wrong_values(tmp_path):
    def run(top, line):
        (tmp_path / "top.cdl").write_text(f".subckt top a b sub\n{line}\n.ends\n")
        result = maskarea.lvs(maskarea.from_gdstk(top), tmp_path / "top.cdl", tech="ihp-sg13g2", threads=1)
        return [each.parameter for each in result.findings]

    return run


@pytest.mark.parametrize("line", [LINE, LINE.replace("a b", "b a")])
def test_a_coil_matches_either_way_round(wrong_values, line):
    assert wrong_values(coil(), line) == []


@pytest.mark.parametrize(("old", "new"), [("w=4", "w=5"), ("s=3", "s=4"), ("d=40", "d=44"), ("nr_r=1", "nr_r=2")])
def test_each_size_is_compared(wrong_values, old, new):
    assert wrong_values(coil(), LINE.replace(old, new)) == [old.partition("=")[0]]


def test_a_cut_turn_does_not_match(wrong_values):
    assert wrong_values(coil(is_cut=True), LINE) == ["nr_r"]


@pytest.mark.parametrize(("markers", "right", "extra"), [([20], 50, 1), ([10, 30], 50, 2), ([20], 40, 0)])
def test_a_marker_without_its_text_hides_no_bridge(tmp_path, markers, right, extra):
    top = gdstk.Cell("top").add(gdstk.rectangle((0, 0), (right, 4), 134), gdstk.rectangle((50, 0), (60, 4), 134))
    top.add(*(gdstk.rectangle((x, -1), (x + 5, 5), 27) for x in markers))
    top.add(*(gdstk.Label(net, (x, 2), layer=134, texttype=25) for net, x in (("a", 1), ("b", 59))))
    (tmp_path / "top.cdl").write_text(".subckt top a b\n.ends\n")
    result = maskarea.lvs(maskarea.from_gdstk(top), tmp_path / "top.cdl", tech="ihp-sg13g2", threads=1)
    assert (result.matched, len(result.extra)) == (not extra, extra)
