"""The presets' models on the least layout of each kind, and a process of the user's own."""

import re
import subprocess
import sys
from pathlib import Path

import gdstk
import pytest
from support.transistors import add_boxes

import maskarea
from maskarea.cli.main import main
from maskarea.tech.devices.loading import devices_of
from maskarea.tech.loading import PRESETS, load_technology, preset_path

OWN = re.search(r"```toml\n(.*?)```", (Path(__file__).parents[2] / "docs/devices.md").read_text(), re.DOTALL)[1]
ALONG, ACROSS, MIDDLE, ALL = (0, 0, 6, 1), (2, -1, 4, 2), (2, 0, 4, 1), (-2, -2, 8, 3)


def lines(folder, tech, drawn, texts=()):
    """`drawn` has the layers, as in "65/20 66/20", of each rectangle. Return each device's words after its name."""
    library = gdstk.Library()
    top = library.new_cell("top").add(*(gdstk.Label(text, point, layer=63) for text, point in texts))
    for box, layers in drawn.items():
        add_boxes(top, [((*map(int, f"{layer}/0".split("/")),)[:2], *box) for layer in layers.split()])
    library.write_gds(folder / "a.gds")
    assert maskarea.extract(folder / "a.gds", tech=tech, out=folder / "a.spice").unexplained == ()
    text = (folder / "a.spice").read_text().replace("\n+", "").replace("sky130_fd_pr__", "")
    return [re.sub(r"net(\d+)", r"\1", line.partition(" ")[2]) for line in text.splitlines()[3:-1]]


@pytest.mark.parametrize(
    ("tech", "drawn", "start"),
    [
        ("sky130", {ALONG: "66/20", ACROSS: "66/13"}, "1 2 res_generic_po w=1 l=2"),
        ("sky130", {(0, 0, 6, 0.69): "66/20", ACROSS: "66/13", ALL: "79/20"}, "1 2 3 res_xhigh_po_0p69 w=0.69 l=2"),
        ("sky130", {(0, 0, 6, 0.5): "66/20", (2, 0, 2.35, 1): "66/13", ALL: "86/20"}, "1 2 3 res_high_po w=0.5 l=0.35"),
        ("sky130", {ALONG: "65/20", ACROSS: "65/13", ALL: "94/20 64/20 75/20"}, "1 2 3 res_generic_pd__hv w=1 l=2"),
        ("sky130", {ALL: "70/20", MIDDLE: "89/44"}, "1 2 cap_mim_m3_1 w=1 l=2"),
        ("sky130", {MIDDLE: "65/20 81/23", ALL: "93/44"}, "1 2 diode_pw2nd_05v5 area=2e+12 perim=6000000"),
        ("sky130", {(0, 0, 0.68, 0.68): "65/20 94/20 64/20", ALL: "82/44"}, "1 2 3 pnp_05v5_W0p68L0p68"),
        ("sky130", {MIDDLE: "65/20 93/44", ALL: "64/18 82/20"}, "1 2 3 4 npn_05v5_W1p00L2p00"),
        ("ihp-sg13g2", {ALONG: "1", ACROSS: "5"}, "1 2 3 4 sg13_lv_nmos w=1e-06 l=2e-06 ad=2e-12"),
        ("ihp-sg13g2", {ALONG: "1", ACROSS: "5", ALL: "14 31 44"}, "1 2 3 4 sg13_hv_pmos w=1e-06"),
        ("ihp-sg13g2", {ALONG: "5", MIDDLE: "128 28", ALL: "111 14 7"}, "1 2 3 rhigh w=1e-06 l=2e-06 b=0"),
        (
            "ihp-sg13g2",
            {(0, 0, 1, 4): "128", (2, 0, 3, 4): "128", (0, 3, 3, 4): "128", (0, -1, 1, 0): "5", (2, -1, 3, 0): "5",
             (-1, -1, 4, 5): "111 14 28"},
            "1 2 3 rppd w=1e-06 l=4e-06 b=1",
        ),
        ("ihp-sg13g2", {ALL: "67", MIDDLE: "36"}, "1 2 cap_cmim w=1e-06 l=2e-06"),
        ("ihp-sg13g2", {MIDDLE: "1", ALL: "99/31"}, "1 2 dantenna w=1e-06 l=2e-06"),
        (
            "ihp-sg13g2",
            {(0, 0, 0.07, 0.9): "33 8", (2, 0, 3, 1): "1 6", (5, 0, 6, 1): "6 8", ALL: "26"},
            "1 2 3 4 npn13G2 we=7e-08 le=9e-07 nx=1",
        ),
        ("gf180mcuD", {ALONG: "22", ACROSS: "30", ALL: "32 55 112/1"}, "1 2 3 4 nfet_05v0 w=1e-06 l=2e-06"),
        ("gf180mcuD", {(0, 0, 9, 3): "22", (4, -1, 5, 4): "30", (1, -1, 4, 4): "110/5 49", (-1, -1, 10, 4): "32 55"},
         "1 2 3 4 nfet_06v0_dss w=3e-06 l=1e-06"),
        ("gf180mcuD", {ALONG: "22", ACROSS: "30", ALL: "32 166/5"}, "1 2 cap_nmos_03v3 c_width=1e-06 c_length=2e-06"),
        ("gf180mcuD", {ALONG: "30", ACROSS: "110/5 49", ALL: "31"}, "1 2 3 ppolyf_u r_width=1e-06 r_length=2e-06"),
        ("gf180mcuD", {ALONG: "21", ACROSS: "110/5", (9, 0, 10, 1): "22"}, "1 2 3 nwell r_width=1e-06 r_length=2e-06"),
        ("gf180mcuB", {ALL: "42", ALONG: "75 46", MIDDLE: "40"}, "1 2 cap_mim_2f0_m3m4_noshield c_width=1e-06"),
    ],
)  # fmt: skip
def test_a_device_of_a_preset(tmp_path, tech, drawn, start):
    [line] = lines(tmp_path, tech, drawn)
    assert line.startswith(start)


def test_a_text_on_its_ring_makes_a_transistor_rf(tmp_path):
    ring = dict.fromkeys([(-2, -3, 8, -2), (-2, 3, 8, 4), (-3, -3, -2, 4), (8, -3, 9, 4)], "1 14")
    [line] = lines(tmp_path, "ihp-sg13g2", {ALONG: "1", ACROSS: "5", **ring}, [("rfnmos", (3, 3.5))])
    assert re.fullmatch("1 2 3 4 sg13_lv_nmos .* rfmode=1", line)


@pytest.mark.parametrize("name", [name for name in PRESETS if name != "siepic-ebeam"])
def test_each_preset_has_transistors_of_both_polarities(name):
    assert {model.polarity for model in devices_of(load_technology(name)).models if model.kind == "mos"} == {"n", "p"}


def written(folder, text, name="own.toml"):
    (folder / name).write_text(text)
    return folder / name


def test_the_process_of_the_manual(tmp_path):
    drawn = {ALONG: "1", (2, -1, 3, 9): "2", (1, 4, 4, 7): "4", ALL: "3"}
    assert [line.partition(" ad=")[0] for line in lines(tmp_path, written(tmp_path, OWN), drawn)] == [
        "1 2 3 4 nch_5v w=1e-06 l=1e-06",
        "2 5 rpoly w=1e-06 l=3e-06",
    ]


def test_the_tech_command_shows_and_checks_the_models(tmp_path, capsys):
    assert main(["tech", str(written(tmp_path, OWN))]) == 0
    assert re.search(r"nch_5v +mos +d g s b", capsys.readouterr().out)
    assert main(["tech", str(written(tmp_path, OWN.replace('"mos"', '"fet"')))]) == 2


def test_a_file_may_include_its_parts(tmp_path):
    stack, devices = OWN.split("[devices.markers]")
    written(tmp_path, stack, "stack.toml")
    written(tmp_path, "[devices.markers]" + devices, "devices.toml")
    own = written(tmp_path, 'include = ["stack.toml"]\n[devices]\ninclude = "devices.toml"\nwithout = ["nch_*"]')
    assert [model.name for model in devices_of(load_technology(own)).models] == ["nch", "rpoly"]


def test_a_copy_of_a_preset_without_devices_gains_them(tmp_path):
    own = written(tmp_path, preset_path("sky130").read_text().replace('[devices]\ninclude = "sky130"\n', ""))
    assert lines(tmp_path, own, {ALL: "70/20", MIDDLE: "89/44"}) == ["1 2 cap_mim_m3_1 w=1 l=2"]


def test_two_models_on_one_gate_are_unexplained(tmp_path):
    own = written(tmp_path, OWN.replace('"active - thick"', '"active"'))
    with pytest.raises(AssertionError, match="fits both nch and nch_5v"):
        lines(tmp_path, own, {ALONG: "1", ACROSS: "2", ALL: "3"})


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('b = "substrate"', 'b = "substrat"', "substrat is no level .* Did you mean substrate"),
        ('where = "thick"', 'where = "thik"', r'models 2 \("nch_5v"\): where uses thik'),
        ('kind = "mos"', 'kind = "fet"', 'kind is "fet", not one of mos'),
        ('kind = "mos"', "", "'kind' is missing"),
        ('body = "poly & resistor"', "", "'body' is missing"),
        ('name = "rpoly"', "", "'name' is missing"),
        ('minus = "poly"', 'minus = "metal"', "no ends, so w cannot be measured"),
        ("parameters.l.tolerance", "parameters.l.tolerence", "Did you mean tolerance"),
        ("parameters.l.tolerance", "parameters.r.tolerance", "'measure' is missing"),
        ("parameters.l.tolerance = 0.05", 'swap = ["plus", "mnus"]', "swap names mnus"),
        ("parameters.l.tolerance = 0.05", 'units = ["inch"]', "units is"),
        ("[devices.markers]", '[devices]\ninclude = "sky13"\n[devices.markers]', "no process and no file"),
    ],
)
def test_a_faulty_table_is_named(tmp_path, old, new, message):
    with pytest.raises(maskarea.ReadError, match=f"own.toml: .*{message}"):
        devices_of(load_technology(written(tmp_path, OWN.replace(old, new))))


def test_a_technology_loads_without_its_devices():
    code = "import sys, maskarea.tech.lookup as t; t.as_technology('sky130'); print(*sys.modules)"
    assert (
        "tech.devices"
        not in subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    )
