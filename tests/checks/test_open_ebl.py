"""A planted breach of each step of openEBL's checks, in a loop from one grating coupler to the next."""

import gdstk
import pytest
from support.tiles import box

SI, PIN, TEXT, OUTLINE, TARGET, FLOOR, BLACK = (1, 0), (1, 10), (10, 0), (68, 0), (81, 0), (99, 0), (998, 0)
LABEL = "opt_in_TE_1550_device_loop"


def pin(y, width=0.5):
    return box(PIN, -0.05, y - width / 2, 0.05, y + width / 2)


def coupler(name="ebeam_gc_te1550"):
    shapes = box(SI, -30, -0.25, 0, 0.25), box(OUTLINE, -40, -14, 0, 14), box(BLACK, -30, 2, -10, 9)
    return gdstk.Cell(name).add(*shapes, pin(0), gdstk.ellipse((-20, 0), 4, layer=TARGET[0]))


def loop(rise=127, width=0.5, reach=20):
    guide = gdstk.FlexPath([(0, 0), (reach, 0), (reach, rise), (0, rise)], 0.5, layer=SI[0])
    return gdstk.Cell("Waveguide").add(guide, box(OUTLINE, 0, -2, reach + 2, rise + 2), pin(0), pin(rise, width))


def label(text=LABEL, at=(0, 127)):
    return gdstk.Label(text, at, layer=TEXT[0])


def written(folder, changes):
    grating = coupler()
    parts = {"in": gdstk.Reference(grating, (0, 127)), "out": gdstk.Reference(grating), "label": label()}
    parts |= {"loop": gdstk.Reference(loop()), **changes}
    circuit = gdstk.Cell("circuit").add(*filter(None, parts.values()))
    top = gdstk.Cell("top").add(gdstk.Reference(circuit, (50, 20)), box(FLOOR, 0, 0, 605, 410))
    gdstk.Library().add(top, *top.dependencies(True)).write_gds(folder / "EBeam_test.gds")
    return folder / "EBeam_test.gds"


def second(*place, **keys):
    return gdstk.Reference(coupler("ebeam_gc_te1550$1"), place, **keys)


def speck(*sides):
    return gdstk.Reference(gdstk.Cell("speck").add(box(OUTLINE, *sides[0]), *(box(SI, *each) for each in sides)))


def test_the_loop_passes(shuttle_findings, tmp_path):
    assert shuttle_findings(written(tmp_path, {}), "siepic-ebeam", groups="*") == {}


@pytest.mark.parametrize(
    ("changes", "rule", "words"),
    [
        ({"far": box(TEXT, 0, 0, 555.001, 1)}, "slot", "must fit in 605 × 410"),
        ({"out": gdstk.Reference(coupler("ebeam_gc_te1550_mine"))}, "black boxes", "its own name"),
        ({"stray": box(SI, 100, 0, 101, 1)}, "parts", "1 µm² of Si is in no part"),
        ({"twice": second(0, 0)}, "parts", "placed twice"),
        ({"twice": second(0, 0)}, "optical pins", "all meet here"),
        ({"out": second(-0.001, 0)}, "optical pins", "meets no other pin"),
        ({"loop": gdstk.Reference(loop(width=0.45))}, "optical pins", "0.45 and 0.5 µm wide"),
        ({"out": second(0, 0, rotation=0.5)}, "optical pins", "meet at an angle"),
        ({"out": second(0, 0, rotation=0.5)}, "fibre array", "is turned"),
        ({"label": None}, "fibre array", "has no label"),
        ({"label": label(at=(10.001, 127))}, "fibre array", "over 10 µm from the tip"),
        ({"label": label("opt_in_TE_1600_device_loop")}, "fibre array", "a laser that is not there"),
        ({"again": label(at=(0, 0))}, "fibre array", "is there 2 times"),
        ({"near": second(0, 59.999)}, "fibre array", "59.999 µm apart"),
        (
            {"in": second(0, 254), "loop": gdstk.Reference(loop(254)), "label": label(at=(0, 0))},
            "fibre array",
            "No fibre",
        ),
        ({"thin": speck((100, 0, 100.057, 1))}, "Si width", "0.057"),
        ({"close": speck((100, 0, 101, 1), (101.057, 0, 102, 1))}, "Si space", "0.057"),
        ({"out of plan": speck((-52, 0, -51, 1))}, "Si in the floor plan", "outside the floor plan"),
    ],
)
def test_a_breach(shuttle_findings, tmp_path, changes, rule, words):
    assert words in shuttle_findings(written(tmp_path, changes), "siepic-ebeam")[rule]
