"""A planted breach of each step of wafer.space's precheck that its process does not have."""

import gdstk
import pytest
from support.tiles import box

WIDTH, HEIGHT, RING, PAD = 1936, 2531, (167, 5), (37, 0)
MARKS = {
    "qrcode_id": (26, 26, 168.8, 168.8),
    "shuttle_id": (26, 175.6, 85.5, 371.1),
    "project_id": (175.6, 26, 371.1, 85.5),
    "marker": (WIDTH - 281, HEIGHT - 281, WIDTH - 36, HEIGHT - 36),
}


def die():
    """The smallest slot. Its parts, by name."""
    corners = [(418 + 104 * at, y) for at in range(11) for y in (28, 2443)]
    corners += [(x, 419.5 + 102 * at) for at in range(17) for x in (28, 1848)]
    parts = {(x, y): box(PAD, x, y, x + 60, y + 60) for x, y in corners}
    parts |= {"outline": box((0, 0), 0, 0, WIDTH, HEIGHT), "ring": box(RING, 0, 0, 16, HEIGHT)}
    for name, sides in MARKS.items():
        parts[name] = gdstk.Reference(gdstk.Cell(f"gf180mcu_ws_ip__{name}").add(box((81, 0), *sides)))
    return parts


def written(folder, parts, precision=1e-9):
    top = gdstk.Cell("chip").add(*filter(None, parts.values()))
    gdstk.Library(precision=precision).add(top, *top.dependencies(True)).write_gds(folder / "chip.gds")
    return folder / "chip.gds"


@pytest.mark.parametrize(
    ("changes", "rule", "words"),
    [
        ({"more": box((34, 0), 0, 0, WIDTH + 0.001, 1)}, "slot", "The nearest is 0p5x0p5"),
        ({"note": gdstk.Label("note", (-1, 5))}, "slot", "move the layout by (1, 0)"),
        ({"ring": None}, "seal ring", "GUARD_RING_MK"),
        ({"line": box((34, 0), 5, 5, 5, 9)}, "shapes without area", "34/0"),
        ({(418, 28): box(PAD, 419, 28, 479, 88)}, "chip-on-board frame", "The package bonds here"),
        ({"marker": None}, "chip-on-board frame", "__marker must be placed once"),
    ],
)
def test_a_breach(shuttle_findings, tmp_path, changes, rule, words):
    assert words in shuttle_findings(written(tmp_path, die() | changes), "wafer-space", groups="cob")[rule]


def test_a_die_passes_in_nanometres_alone(shuttle_findings, tmp_path):
    assert shuttle_findings(written(tmp_path, die()), "wafer-space", groups="cob") == {}
    assert "0.001 µm" in shuttle_findings(written(tmp_path, die(), 5e-10), "wafer-space")["slot"]
