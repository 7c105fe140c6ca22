"""Writes a Tiny Tapeout project as a flow leaves it: a tile on sky130 with one inverter, its LEF and its netlist.

    python make_tile.py FOLDER [--mended]

Without --mended, the wire from the inverter to its output pin lacks a via. Lengths are in µm.
"""

import argparse
from pathlib import Path

import gdstk
from make_chip import (
    BOUNDARY,
    HEIGHT,
    MCON,
    MET1,
    MET2,
    MET3,
    MET4,
    PIN_Y,
    SITE,
    VIA,
    VIA2,
    VIA3,
    box,
    label,
    nand,
    pad,
    tap,
    via,
    wire,
    write,
)

TOP, WIDTH, TILE_HEIGHT = "tt_um_example", 161, 111.52
INPUTS, OUTPUTS = ("ui_in", "uio_in"), ("uo_out", "uio_out", "uio_oe")
SIGNALS = ["ena", "clk", "rst_n", *(f"{bus}[{bit}]" for bus in INPUTS + OUTPUTS for bit in range(8))]
PIN_X = {name: 146.74 - 2.76 * place for place, name in enumerate(SIGNALS)}  # from the shuttle's template
STRAP_X = {"VGND": 20, "VPWR": 24}
PINS = {name: (x - 0.15, TILE_HEIGHT - 1, x + 0.15, TILE_HEIGHT) for name, x in PIN_X.items()}
PINS |= {name: (x - 0.8, 5, x + 0.8, TILE_HEIGHT - 5) for name, x in STRAP_X.items()}
UNUSED = [name for name in SIGNALS if name.startswith(OUTPUTS) and name != "uo_out[0]"]
ROW_X, ROW_Y = 100, 90


def tile(mended):
    top = gdstk.Cell(TOP).add(box(BOUNDARY, 0, 0, WIDTH, TILE_HEIGHT))
    for name, (left, bottom, right, upper) in PINS.items():
        top.add(box(MET4, left, bottom, right, upper), box((MET4[0], 16), left, bottom, right, upper))
        top.add(label(MET4, name, (left + right) / 2, upper - 0.5))
    top.add(gdstk.Reference(tap(), (ROW_X - SITE, ROW_Y)), gdstk.Reference(nand(1), (ROW_X, ROW_Y)))

    up = (VIA, 0.15), (MET2, 1.2, 0.37), (VIA2, 0.2), (MET3, 1.2, 0.33), (VIA3, 0.2)
    rail_via = via("via_met1_met4", *up)
    for y, supply in ((ROW_Y, "VGND"), (ROW_Y + HEIGHT, "VPWR")):
        top.add(wire(MET1, 0.48, (STRAP_X["VGND"] - 1, y), (ROW_X, y)), gdstk.Reference(rail_via, (STRAP_X[supply], y)))

    # The shuttle wants every output driven, so a bar takes the unused ones to ground.
    bar_y = TILE_HEIGHT - 3
    top.add(wire(MET4, 0.3, (STRAP_X["VGND"], bar_y - 3), (STRAP_X["VGND"], bar_y), (PIN_X[UNUSED[0]], bar_y)))
    top.add(*(wire(MET4, 0.3, (PIN_X[name], bar_y), (PIN_X[name], TILE_HEIGHT - 1)) for name in UNUSED))

    via12 = via("via_li1_met2", (MCON, 0.17), (MET1, 0.26, 0.32), (VIA, 0.15), (MET2, 0.26, 0.32))
    for name, site, y in (("ui_in[0]", 1.5, 98), ("uo_out[0]", 2.5, 100)):
        x, pin_x = ROW_X + site * SITE, PIN_X[name]
        top.add(gdstk.Reference(via12, (x, ROW_Y + PIN_Y)), wire(MET2, 0.14, (x, ROW_Y + PIN_Y), (x, y)))
        top.add(pad(MET2, x, y, 0.28, 0.37), pad(VIA2, x, y, 0.2), wire(MET3, 0.33, (x, y), (pin_x, y)))
        top.add(
            pad(MET3, pin_x, y, 0.4), pad(MET4, pin_x, y, 0.33), wire(MET4, 0.3, (pin_x, y), (pin_x, TILE_HEIGHT - 1))
        )
        if mended or name != "uo_out[0]":
            top.add(pad(VIA3, pin_x, y, 0.2))
    return gdstk.Library(TOP).add(top, *sorted(top.dependencies(True), key=lambda cell: cell.name))


def lef():
    def rectangle(layer, *sides):
        return f"LAYER {layer} ; RECT {' '.join(f'{side:.3f}' for side in sides)} ;"

    lines = [f"MACRO {TOP}", f"  SIZE {WIDTH} BY {TILE_HEIGHT} ;"]
    for name, sides in PINS.items():
        use = {"VGND": "GROUND", "VPWR": "POWER"}.get(name, "SIGNAL")
        lines.append(f"  PIN {name} USE {use} ; PORT {rectangle('met4', *sides)} END END {name}")
    lines += ["  OBS", *(f"    {rectangle(f'met{n}', 0, 0, WIDTH, TILE_HEIGHT - 1.3)}" for n in range(1, 5)), "  END"]
    return "\n".join([*lines, f"END {TOP}", ""])


def netlist():
    return f"""module {TOP} (ena, clk, rst_n, {", ".join(INPUTS + OUTPUTS)}, VGND, VPWR);
  input ena, clk, rst_n;
  input [7:0] {", ".join(INPUTS)};
  output [7:0] {", ".join(OUTPUTS)};
  inout VGND, VPWR;
  inv flip (.A(ui_in[0]), .Y(uo_out[0]), .VGND(VGND), .VPWR(VPWR));
  assign {{uo_out[7:1], uio_out, uio_oe}} = {{{len(UNUSED)}{{VGND}}}};
endmodule
"""


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("folder", type=Path)
    parser.add_argument("--mended", action="store_true")
    arguments = parser.parse_args()
    for part in ("gds", "lef", "verilog/gl"):
        (arguments.folder / part).mkdir(parents=True, exist_ok=True)
    write(tile(arguments.mended), arguments.folder / f"gds/{TOP}.gds")
    (arguments.folder / f"lef/{TOP}.lef").write_text(lef())
    (arguments.folder / f"verilog/gl/{TOP}.v").write_text(netlist())
