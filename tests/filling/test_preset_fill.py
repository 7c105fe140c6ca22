"""The presets' fill, held to `check` and, by KLayout, to the figures of the manuals and of the processes' fillers."""

import random
from pathlib import Path

import klayout.db as kdb
import pytest

import maskarea

EXAMPLES = Path(__file__).parents[2] / "examples"
OUTLINES = {"sky130": "235/4", "ihp-sg13g2": "39/4", "gf180mcuA": "0/0", "gf180mcuD": "0/0"}

# The distances in nm of diffusion fill and of poly fill: from layers, and from the edges of wells. None is no rule.
FRONT_ENDS = {
    "sky130": (
        {"diff": "23/28", "poly": "28/28"},
        {"65/20": (500, 1000), "65/44": (500, 1000), "66/20": (500, 1000), "64/13": (500, 1000), "82/44": (500, 1000)}
        | {"22/24": (1, 1), "33/24": (None, 1), "61/20": (1000, 1000)},
        {"64/20": (340, None)},
    ),
    "ihp-sg13g2": (
        {"Activ": "1/22", "GatPoly": "5/22"},
        {"1/0": (420, 1100), "5/0": (1100, 1100), "6/0": (1100, 1100), "26/0": (1000, 1100), "14/0": (None, 1100)}
        | {"28/0": (None, 1100), "7/21": (None, 1100), "46/21": (1500, None), "1/23": (1, None), "5/23": (None, 1)},
        {"31/0": (1000, 1100), "32/0": (1000, 1100)},
    ),
    "gf180mcuD": (
        {"COMP": "22/4", "Poly2": "30/4"},
        {"22/0": (3500, 3200), "30/0": (1500, 5000), "110/5": (3500, 19700), "111/5": (3500, 29700)}
        | {"151/5": (3000, 3000), "37/0": (None, 6700), "152/5": (None, 8000), "34/0": (None, 2000)},
        {"21/0": (1300, 1000), "12/0": (4000, 2000), "204/0": (1300, 1000), "55/0": (1300, 1000)},
    ),
}


@pytest.mark.parametrize(("tech", "layers"), [("sky130", 8), ("ihp-sg13g2", 9), ("gf180mcuA", 5), ("gf180mcuD", 7)])
def test_an_empty_die_passes_the_whole_preset_once_it_is_filled(bench, tech, layers):
    die = bench.draw({"100/0": [], OUTLINES[tech]: [(0, 0, 200, 160)]})
    result = maskarea.fill(die, "out.gds", tech=tech)
    assert result.passed and len(result.fill_cells) == layers
    assert [rule.name for rule in maskarea.check("out.gds", tech=tech).rules if not rule.passed] == []
    assert all(each.density < each.limits[0] + 0.01 for each in result.layers.values() if each.name != "COMP")
    assert set(maskarea.diff(die, "out.gds").changed) == {layer.fill_layer for layer in result.layers.values()}


@pytest.mark.parametrize(
    ("tech", "metal", "marker", "distance", "fill"),
    [
        ("sky130", "met5", "72/98", 1, "59/28"),
        ("ihp-sg13g2", "TopMetal2", "26/0", 4900, "134/22"),
        ("gf180mcuD", "Metal5", "152/5", 6000, "81/4"),
    ],
)
def test_metal_keeps_off_the_markers(bench, tech, metal, marker, distance, fill):
    die = bench.draw({"100/0": [], OUTLINES[tech]: [(0, 0, 300, 250)], marker: [(100, 100, 120, 120)]})
    assert maskarea.fill(die, "out.gds", tech=tech, layers=metal).passed
    added, marked = bench.regions("out.gds", fill, marker)
    assert added.sized(distance - 1).interacting(marked).is_empty()


@pytest.mark.parametrize("tech", FRONT_ENDS)
def test_diffusion_and_poly_keep_their_distances_and_form_no_transistor(bench, tech):
    rng, (fills, avoided, wells) = random.Random(1), FRONT_ENDS[tech]

    def boxes(count, side):
        corners = [(round(rng.uniform(0, 300 - side), 2), round(rng.uniform(0, 300 - side), 2)) for _ in range(count)]
        return [(x, y, x + side, y + side) for x, y in corners]

    drawn = {key: boxes(3, 4) for key in avoided} | {key: boxes(2, 70) for key in wells}
    die = bench.draw({"100/0": [], OUTLINES[tech]: [(0, 0, 300, 300)], **drawn})
    assert maskarea.fill(die, "out.gds", tech=tech, layers=list(fills)).passed
    diffusion, poly = added = bench.regions("out.gds", *fills.values())
    for (key, distances), region in zip((avoided | wells).items(), bench.regions("out.gds", *drawn), strict=True):
        for fill, distance in zip(added, distances, strict=True):
            if distance:
                assert fill.sized(distance - 1).interacting(region.edges() if key in wells else region).is_empty(), key
    if tech == "gf180mcuD":
        assert (diffusion.interacting(poly).sized(300) ^ poly).is_empty()
    else:
        assert poly.sized(299).interacting(diffusion).is_empty()


def test_gf180_s_poly_goes_over_dummy_comp_that_was_there(bench):
    die = bench.draw({"100/0": [], "0/0": [(0, 0, 200, 200)]})
    assert not maskarea.fill(die, tech="gf180mcuD", layers="Poly2").passed
    maskarea.fill(die, "comp.gds", tech="gf180mcuD", layers="COMP")
    result = maskarea.fill("comp.gds", tech="gf180mcuD", layers=["COMP", "Poly2"], boundary=(1.2, 2.3, 200, 200))
    assert result.passed and result.layers["COMP"].shapes_added == 0


def test_an_extension_s_own_fill_for_diffusion_holds(bench):
    own = '[fill.active]\nlayer = "diff"\nfill = "diff_fill"\nshapes = [{ size = 3, space = 1, clearance = 1 }]'
    Path("ours.toml").write_text(f'extends = "sky130"\n{own}')
    result = maskarea.fill(bench.draw({"100/0": [], "235/4": [(0, 0, 60, 60)]}), tech="ours.toml")
    assert "diff" not in result.layers and set(result.layers["active"].shapes_by_size) == {"3x3"}


def test_the_example_chip_on_a_die_passes_and_still_matches_its_netlist(bench):
    layout = kdb.Layout()
    layout.read(str(EXAMPLES / "chip.gds"))
    layout.top_cell().shapes(layout.layer(235, 4)).insert(kdb.DBox(-40, -40, 120, 100))
    layout.write("die.gds")
    assert maskarea.fill("die.gds", "out.gds", tech="sky130").passed
    assert [rule.name for rule in maskarea.check("out.gds", tech="sky130").rules if not rule.passed] == []
    assert maskarea.lvs("out.gds", [EXAMPLES / "chip.v", EXAMPLES / "rom.spice"], tech="sky130").matched
