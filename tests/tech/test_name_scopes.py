"""A user's file and a preset's deck may have the same names, and each keeps its own meaning."""

import json
from pathlib import Path

import pytest
from support.box_files import write_boxes

import maskarea
from maskarea.tech.decks import PRESET_FOLDER
from maskarea.tech.expression import parse
from maskarea.tech.loading import PRESETS, PROCESSES, load_technology, preset_path, read_chain, with_decks
from maskarea.tech.lookup import as_technology
from maskarea.tech.variants import as_variant

OWN_RULE = '[[rule]]\nname = "ours"\nkind = "width"\nlayer = "{}"\nmin = 1\n'


def written(tmp_path, text):
    (tmp_path / "ours.toml").write_text(text)
    return tmp_path / "ours.toml"


def with_every_name_taken(tmp_path, preset):
    tech = load_technology(preset)
    layers = tech.with_deck().layers.keys() - tech.layers.keys()
    files = [file for _, *deck in with_decks(read_chain(preset_path(preset))) for file in deck]
    lines = [f'layers.{name} = "999/0"\ncalled.{name} = "ours"' for name in layers]
    lines += {f"families.{name} = []" for file in files for name in file.table("families")}
    return written(tmp_path, "\n".join([f'extends = "{preset}"', *lines])), layers


def meaning(tech, value):
    """A rule's value with its layers written out, and what findings call it."""
    if isinstance(value, list | dict):
        return [meaning(tech, each) for each in (value.items() if isinstance(value, dict) else value)]
    if isinstance(value, tuple):
        return meaning(tech, list(value))

    def spelt(text):
        return parse(text).evaluate(
            lambda name: spelt(tech.layers[name.text]) if name.text in tech.layers else name.text,
            lambda node, *below: hash((node.operator, node.length, node.argument, below)),
        )

    try:
        return (spelt(value), tech.called(value).removesuffix("@deck")) if isinstance(value, str) else value
    except maskarea.RequestError:
        return value


@pytest.mark.parametrize("preset", ["sky130", "ihp-sg13g2", "gf180mcuA", "tinytapeout-sky130", "wafer-space"])
def test_a_preset_s_rules_mean_the_same_whatever_names_a_user_takes(tmp_path, preset):
    path, layers = with_every_name_taken(tmp_path, preset)
    theirs, ours = load_technology(preset).with_deck(), load_technology(path).with_deck()
    assert all((ours.layers[name], ours.called(name)) == ("999/0", "ours") for name in layers)
    for original, rule in zip(theirs.rules, ours.rules, strict=True):
        assert meaning(ours, dict(rule.values)) == meaning(theirs, dict(original.values))


def test_the_same_holds_for_the_variant_that_a_layout_fits(tmp_path):
    ours = as_variant(load_technology(with_every_name_taken(tmp_path, "gf180mcu")[0]), "gf180mcuB").with_deck()
    theirs = load_technology("gf180mcuB").with_deck()
    assert [meaning(ours, dict(rule.values)) for rule in ours.rules] == [
        meaning(theirs, dict(rule.values)) for rule in theirs.rules
    ]


@pytest.mark.parametrize("is_copy", [False, True])
def test_both_meanings_are_checked(tmp_path, is_copy):
    """IHP's deck makes `substrate_tie` of `p_activ`. Here pSD ends too close to one."""
    boxes = {"1/0": [(0, 0, 900, 900)], "14/0": [(-10, -10, 910, 910)]}
    layout = write_boxes(tmp_path / "a.gds", {**boxes, "999/0": [(0, 0, 500, 5000)]})
    head = preset_path("ihp-sg13g2").read_text() if is_copy else 'extends = "ihp-sg13g2"\n[layers]\n'
    ours = head.replace("[layers]\n", '[layers]\np_activ = "999/0"\npmos_activ = "p_activ"\n', 1)

    def failed(tech):
        return {rule.name for rule in maskarea.check(layout, tech=tech).rules if rule.status == "failed"}

    assert "pSD extension beyond substrate ties" in failed("ihp-sg13g2")
    assert failed(written(tmp_path, ours + OWN_RULE.format("pmos_activ"))) == failed("ihp-sg13g2") | {"ours"}


@pytest.mark.parametrize(("preset", "family"), [("ihp-sg13g2", "metal_fills"), ("gf180mcuD", "metals")])
def test_a_family_that_a_user_s_rules_use_serves_only_them(tmp_path, preset, family):
    text = f'extends = "{preset}"\nfamilies.{family} = ["Metal1"]\n' + OWN_RULE.format("{layer}")
    *theirs, ours = load_technology(written(tmp_path, f'{text}for_each = "{family}"')).rules
    assert ours.text("layer") == "Metal1"
    assert [rule.values for rule in theirs] == [rule.values for rule in load_technology(preset).rules]


def test_a_user_can_make_a_variant_with_the_families_of_the_main_file(tmp_path):
    text = preset_path("gf180mcuF").read_text()
    ours, with_mim_low, with_mim_high = (
        [rule.values for rule in load_technology(each).rules]
        for each in (written(tmp_path, text), "gf180mcuF", "gf180mcuE")
    )
    assert ours == with_mim_low != with_mim_high


def test_the_deck_follows_the_layers_of_the_main_file(tmp_path):
    text = 'extends = "ihp-sg13g2"\nlayers = {Activ = "901/0", channel = "999/0", "channel@deck" = "998/0"}'
    layout = write_boxes(tmp_path / "a.gds", {"901/0": [(0, 0, 900, 900)], "5/0": [(400, -500, 450, 1400)]})
    tech = as_technology(written(tmp_path, text)).with_deck()
    assert (
        maskarea.area(layout, tech=tech, layers="channel@deck@deck").layers["channel@deck@deck"].area_dbu2 == 50 * 900
    )
    assert (tech.layers["channel"], tech.layers["channel@deck"]) == ("999/0", "998/0")


def test_released_layers_stay_in_the_main_files_where_users_can_replace_them():
    releases = json.loads(Path(PRESET_FOLDER, "released.json").read_bytes())
    for name in PROCESSES:
        assert {layer for release in releases[name] for layer in release["layers"]} <= {*load_technology(name).layers}


@pytest.mark.parametrize("preset", PRESETS)
def test_only_rules_use_the_layers_of_a_deck(preset):
    """A level or a fill table that did would take a user's layer of that name."""
    assert bool(load_technology(preset).deck) == any("deck" in file for file in read_chain(preset_path(preset)))
