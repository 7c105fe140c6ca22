"""Users' files that have the metals of one variant of gf180mcu. Those in released_variants/ are never edited."""

from pathlib import Path

import pytest
from support.box_files import write_boxes

import maskarea
from maskarea.tech.loading import load_technology, preset_path
from maskarea.tech.lookup import as_technology

RELEASED = Path(__file__).with_name("released_variants")
COPY_OF_C = (RELEASED / "gf180mcuC.toml").read_text()


def rules_of(tech):
    return {rule.required_text("name"): rule.values for rule in tech.rules}


def stored(tmp_path, text):
    (tmp_path / "ours.toml").write_text(text)
    return as_technology(tmp_path / "ours.toml")


@pytest.mark.parametrize(
    ("text", "variant"),
    [
        ((RELEASED / "gf180mcuA.toml").read_text(), "A"),
        (COPY_OF_C, "C"),
        (COPY_OF_C.replace('name = "gf180mcuC"', 'name = "ours"'), "C"),
        (preset_path("gf180mcuA").read_text(), "A"),
        ('extends = "gf180mcu"\nwithout = ["Via4*", "Via5*", "Metal5*", "MetalTop*"]', "B"),
        ('extends = "gf180mcu"\nwithout = ["Via5", "Via5_FuseTop", "MetalTop", "MetalTop density (MT.3)"]', "D"),
    ],
    ids=["released A", "released C", "renamed", "A of today", "four metals", "five metals"],
)
def test_it_gets_the_rules_of_its_variant(tmp_path, text, variant):
    ours, preset = stored(tmp_path, text), load_technology(f"gf180mcu{variant}")
    assert rules_of(ours) == rules_of(preset)
    assert ours.levels == preset.levels


def test_what_the_user_changed_stays(tmp_path):
    text = COPY_OF_C.replace("min = 0.44", "min = 0.5").replace('without = ["', 'without = ["Metal1 width", "')
    ours = stored(tmp_path, text)
    assert rules_of(ours)["Metal5 width"]["min"] == 0.5
    assert "Metal1 width" not in rules_of(ours)
    assert 'extends = "gf180mcuC"' in ours.warnings[0]


@pytest.mark.parametrize(("metal", "status"), [("46/0", "passed"), ("81/0", "failed")])
def test_a_copy_has_its_capacitors_below_its_own_top_metal(tmp_path, metal, status):
    plate = [(0, 0, 5000, 5000)]
    layout = write_boxes(tmp_path / "a.gds", {"75/0": plate, "117/5": plate, metal: [(-600, -600, 5600, 5600)]})
    rules = maskarea.check(layout, tech=RELEASED / "gf180mcuC.toml", block=True, without=["erc"], threads=1).rules
    assert [rule.status for rule in rules if "MIMTM.3" in rule.ids] == [status]
