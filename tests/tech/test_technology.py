import pytest

from maskarea import MaskareaError
from maskarea.tech.loading import PRESETS, load_technology

OWN = """\
name = "two metals"
boundary = "outline"

[layers]
outline = "0/0"
m1 = "1/0"
v1 = "2/0"
m2 = "3/0"

[[stack]]
name = "m1"
labels = ["1/5"]

[[stack]]
name = "v1"
cut = true
joins = ["m1", "m2"]

[[stack]]
name = "m2"
layer = "m2 - 3/13"
"""


@pytest.fixture
def load(tmp_path):
    def load(text, encoding="utf-8"):
        (tmp_path / "ours.toml").write_bytes(text.encode(encoding))
        return load_technology(tmp_path / "ours.toml")

    return load


@pytest.mark.parametrize("name", PRESETS)
def test_a_preset_names_its_sources_and_joins_all_its_levels(name):
    tech = load_technology(name)
    assert (tech.name, bool(tech.sources), bool(tech.omits), bool(tech.boundary)) == (name, True, True, True)
    joined = {other for level in tech.levels for other in level.joins}
    assert joined == {level.name for level in tech.levels if not level.is_cut}
    assert len(set(tech.layers.values())) == len(tech.layers)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_a_users_own_file_as_any_editor_saves_it(load, encoding, newline):
    tech = load(OWN.replace("\n", newline), encoding)
    assert tuple(level[:5] for level in tech.levels) == (
        ("m1", "m1", False, (), ("1/5",)),
        ("v1", "v1", True, ("m1", "m2"), ()),
        ("m2", "m2 - 3/13", False, (), ()),
    )
    assert (tech.name, tech.boundary, tech.layer_names["2/0"]) == ("two metals", ("outline",), "v1")


def test_an_extension_renames_replaces_inserts_and_drops(load):
    tech = load("""
        extends = "sky130"
        without = ["*cap2m", "met1 density"]
        layers = { M1 = "68/20", li2 = "200/0" }
        stack = [{ name = "li2", above = "li1", joins = ["li1"] }, { name = "poly", layer = "poly - poly_res" }]
    """)
    names = [level.name for level in tech.levels]
    assert (names[2:6], "cap2m" in names) == (["poly", "licon1", "li1", "li2"], False)
    assert (tech.name, tech.layer_names["68/20"], tech.levels[2].layer) == ("ours", "M1", "poly - poly_res")
    dropped = {rule.text("name") for rule in load_technology("sky130").rules} - {r.text("name") for r in tech.rules}
    assert dropped == {"met1 density", "met4 enclosure of cap2m", "via4 across the edge of cap2m"}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[layers]", "[layer]", "the key 'layer' is not known. Did you mean layers"),
        ('"1/0"', "1/0", "not valid TOML.*line 6"),
        ('"1/0"', "1", r"\[layers\]: m1 is 1, not a layer in quotes"),
        ('"1/0"', '"m1 + 1/1"', "m1 is defined by way of itself"),
        ('"1/0"', '"1/0 +"', "m1: in the layer expression, a layer is missing"),
        ('m1 = "1/0"', '"1/0" = "m1"', "is no name"),
        ('m1 = "1/0"', 'm1.pin = "1/0"', "Put a name with a dot in quotes"),
        ('"m2 - 3/13"', '"m3 - 3/13"', r'stack 3 \("m2"\): layer uses m3, which is not in \[layers\]'),
        ('["m1", "m2"]', '["m1", "m3"]', "joins names m3, which is no other level"),
        ('["m1", "m2"]', '["m1"]', "at least two levels"),
        ('cut = true\njoins = ["m1", "m2"]', "", "no level joins another"),
        ("cut = true", 'cut = "yes"', "cut is .yes., not true or false"),
        ("joins", "join", "the key 'join' is not known. Did you mean joins"),
        ('name = "m2"', 'name = "m1"', "name is the same as in stack 1"),
        ('name = "v1"', 'name = "via"', r"the name via is not in \[layers\]"),
        ('layer = "m2 - 3/13"', 'labels = ["1/5"]', "already names another level's nets"),
        ('layer = "m2 - 3/13"', 'above = "m7"', "above names m7"),
        ('boundary = "outline"', 'boundary = "edge"', "boundary uses edge"),
        ('boundary = "outline"', "format = 2", "Upgrade maskarea"),
        ('boundary = "outline"', 'extends = "ours.toml"', "cannot extend itself"),
        ('boundary = "outline"', 'extends = "sky13"', "extends: .*Did you mean sky130"),
        ('boundary = "outline"', 'without = ["m9"]', "without names m9"),
        (OWN, "", "it defines nothing"),
    ],
)
def test_a_faulty_file_is_refused_with_the_key_and_the_cause(load, old, new, message):
    with pytest.raises(MaskareaError, match=f"ours.toml: .*{message}"):
        load(OWN.replace(old, new))
