"""The wells of the presets, and the `[[well]]` tables of a user's file."""

import gdstk
import pytest

import maskarea
from maskarea.connectivity.cells.extraction import Extractor
from maskarea.connectivity.cells.wanted import Wanted
from maskarea.connectivity.cells.wiring import Setup
from maskarea.layout.selection import select
from maskarea.request.request import Scope
from maskarea.tech.labels import Label
from maskarea.tech.loading import load_technology
from maskarea.tech.stack import make_stack

# For each well, the layers that make it and those of a tap in it.
DRAWN = {
    "sky130": {
        "nwell": ("64/20", "65/44 93/44"),
        "isolated_pwell": ("64/18", "65/44 94/20"),
        "fenced_substrate": ("81/53", "65/44 94/20"),
        "substrate": ("", "65/44 94/20"),
    },
    "ihp-sg13g2": {
        "nwell": ("31/0", "1/0"),
        "isolated_pwell": ("32/0", "1/0 14/0"),
        "fenced_substrate": ("60/0", "1/0 14/0"),
        "substrate": ("", "1/0 14/0"),
    },
    "gf180mcu": {
        "nwell": ("21/0", "22/0 32/0"),
        "isolated_pwell": ("12/0 204/0", "22/0 31/0"),
        "fenced_substrate": ("23/5", "22/0 31/0"),
        "substrate": ("", "22/0 31/0"),
    },
}


@pytest.mark.parametrize("process", DRAWN)
def test_two_taps_tie_their_own_well_and_stay_two_nets(process, tmp_path):
    library = gdstk.Library()
    top = library.new_cell("TOP")
    for column, (well, tap) in enumerate(DRAWN[process].values()):
        for keys, x, y, size in ((well, 0, 0, 10), (tap, 1, 1, 2), (tap, 1, 6, 2)):
            low, high = (20 * column + x, y), (20 * column + x + size, y + size)
            top.add(*(gdstk.rectangle(low, high, *map(int, key.split("/"))) for key in keys.split()))
    library.write_gds(tmp_path / "wells.gds")
    layout, tech = maskarea.read(tmp_path / "wells.gds"), load_technology(process)
    stack = make_stack(tech)._replace(typed=True).resolve(layout)
    extractor = Extractor(Setup(layout, select(layout, "TOP"), stack, Scope(tech=tech), "corner"))
    assert [well.name for well in extractor.wells] == list(DRAWN[process])
    names, ties = [level.name for level in stack.levels], []
    for column, (well, resolved) in enumerate(extractor.wells.items()):
        for y in (2000, 7000):
            ties.append(
                [Label("", level, 20_000 * column + 2000, y) for level in (resolved.level, names.index(well.tap_on))]
            )
    points = tuple(point for tie in ties for point in tie)
    extraction = extractor.ask(Wanted(points=points, wells=tuple(extractor.wells.values())))()
    expected = [tuple(map(extraction.net_at, tie)) for tie in ties[:-2]]
    expected += [(extraction.substrate, extraction.net_at(tap)) for _, tap in ties[-2:]]
    assert extraction.taps == sorted(expected)
    assert len({wire for _, wire in expected}) == len(ties) == 2 * len({well for well, _ in expected})


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ('name = "w", layer = "nwell", tap_on = "tapp"', "tap_on names tapp, which is no level"),
        ('name = "w", layer = "nwel", tap_on = "tap"', "layer uses nwel"),
        ('name = "w", tap_on = "tap"', "Only the substrate has none"),
        ('name = "poly", layer = "nwell", tap_on = "tap"', "also a level"),
    ],
)
def test_a_faulty_well_is_refused(keys, cause, tmp_path):
    (tmp_path / "own.toml").write_text(f'extends = "sky130"\nwell = [{{{keys}, tap = "tap", doping = "n"}}]')
    with pytest.raises(maskarea.ReadError, match=cause):
        load_technology(tmp_path / "own.toml")
