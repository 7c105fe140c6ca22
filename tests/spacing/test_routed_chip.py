"""The example chip with its limits tightened, against KLayout."""

from pathlib import Path

import klayout.db as db
import pytest
from support.peer_markers import compared

import maskarea

CHIP = Path(__file__).parents[2] / "examples/chip.gds"
TIGHTENED = [
    {"kind": "width", "layer": "67/20", "min": 0.2},
    {"kind": "width", "layer": "69/20", "min": 0.16},
    {"kind": "space", "layer": "67/20", "min": 0.4},
    {"kind": "space", "layer": "69/20", "min": 0.35},
    {"kind": "space", "layer": "68/20", "min": 0.5, "wider_than": 0.4},
    {"kind": "space", "layer": "67/44", "other": "68/44", "min": 0.3},
    {"kind": "enclosure", "layer": "68/20", "inner": "68/44", "min": 0.1},
    {"kind": "enclosure", "layer": "69/20", "inner": "68/44", "min": 0.01, "end_cap": 0.2},
    {"kind": "grid", "layer": "69/20", "step": 0.02},
]


def test_every_marker_touches_a_finding_and_every_finding_a_marker(tmp_path):
    for rule, (ours, _, ours_alone, theirs_alone) in zip(TIGHTENED, compared(CHIP, TIGHTENED, tmp_path), strict=True):
        assert ours.count() > 0, rule
        assert (ours_alone.count(), theirs_alone.count()) == (0, 0), rule


@pytest.mark.parametrize("lengths", [(70,), (-75,), (300, -300), (-100, 400)])
def test_sized_areas_are_equal(lengths):
    layout = db.Layout()
    layout.read(str(CHIP))
    for number in (67, 68, 69):
        region, expression = db.Region(layout.top_cell().begin_shapes_rec(layout.layer(number, 20))), f"{number}/20"
        for length in lengths:
            region = region.sized(length)
            expression = f"{'grow' if length > 0 else 'shrink'}({expression}, {abs(length) / 1000})"
        assert maskarea.area(CHIP, layers=expression).layers[expression].area_dbu2 == region.area()
