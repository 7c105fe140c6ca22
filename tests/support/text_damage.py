"""Damages SPICE and LEF word by word, and reads the result as the commands do."""

import re

from support.designs import random_logic
from support.spice_styles import SpiceWriter

from maskarea import MaskareaError, import_technology
from maskarea.circuit.flatten import ModuleTree
from maskarea.formats.netlists.read import read_design

DEVICES = """* devices
.param w=2 l='w / 4' n={w > 1 ? int(w ** 2) : -1}
.option scale=1u
*.EQUIV nch=n
.subckt top a<0> y vdd! params: k=1
M1 y a<0> 0 0 n w={w * k} l=l m=n
R1 y b $SUB=vdd! $[poly] 2k $W=1e-6
Q1 y b b 0 npn 2 off
X1 y b / cell k={k + 1} m=2
.connect b c
.subckt cell p p k=0
.if (k < 3)
X2 p q cell k={k + 1}
.endif
D1 p 0 diode 1p 2u
.ends
.ends
"""
LEF = """VERSION 5.8 ; BUSBITCHARS "<>" ; MANUFACTURINGGRID 0.005 ; UNITS DATABASE MICRONS 1000 ; END UNITS
LAYER m1 TYPE ROUTING ; WIDTH 0.14 ; AREA 0.08 ; THICKNESS 0.35 ; MAXWIDTH 9 ; MINENCLOSEDAREA 0.14 ;
  SPACING 0.14 ; SPACING 0.28 RANGE 3 100 ; SPACING 0.1 SAMENET ; MINSIZE 0.2 0.3 ;
  MINIMUMDENSITY 35 ; MAXIMUMDENSITY 70 ; DENSITYCHECKWINDOW 700 700 ; DENSITYCHECKSTEP 70 ;
  ANTENNAMODEL OXIDE1 ; ANTENNADIFFSIDEAREARATIO PWL ( ( 0 400 ) ( 0.0125 400 ) ( 22.5 11600 ) ) ;
END m1
LAYER v1 TYPE CUT ; WIDTH 0.15 ; SPACING 0.17 ; ENCLOSURE BELOW 0.05 0.08 ; ANTENNAAREARATIO 6 ; END v1
LAYER m2 TYPE ROUTING ; WIDTH 0.14 ; ANTENNACUMAREARATIO 400 ; ANTENNAAREAFACTOR 2 ; # a comment
  SPACINGTABLE PARALLELRUNLENGTH 0 1 WIDTH 0 0.14 0.14 WIDTH 3 0.28 0.3 ; PROPERTY LEF58_TYPE "TYPE X ;" ;
END m2
VIA v DEFAULT LAYER v1 ; RECT 0 0 1 1 ; END v
MACRO block CLASS BLOCK ; FOREIGN block 0 0 ; ORIGIN 1 1 ; SIZE 10 BY 20 ;
  PIN d<0> DIRECTION INPUT ; USE SIGNAL ; PORT LAYER m1 ; RECT MASK 1 ( 0 0 ) ( 1 1 ) ; WIDTH 0.2 ; PATH 0 0 0 3 2 3 ;
    POLYGON 0 0 2 0 2 2 ; RECT ITERATE 0 0 1 1 DO 2 BY 3 STEP 2 2 ; VIA 1 1 v ; END END d<0>
  OBS LAYER m2 ; RECT 0 0 5 5 ; END
END block
END LIBRARY
"""
_LAYER_MAP = "m1 NET 1 0\nv1 VIA 2 0\nm2 NET 3 0\n"
_TELLING = (
    *"(){}[]<>'\"=$*+-/\\;:,.#!?0\n\0²µ",
    *("", "-1", "1e999", "1e-999", "1e99999999", "9" * 30, "9" * 5000, "nan", "inf", "1/0", "(" * 500, "\n+"),
)


def damaged_text(text, rng):
    pieces = re.findall(r"\s+|[\w.]+|.", text)
    for _ in range(rng.choice((1, 1, 1, 2, 3, 8))):
        at, other, size = rng.randrange(len(pieces)), rng.randrange(len(pieces)), rng.choice((1, 1, 2, 6, 30))
        new = rng.choice([[rng.choice(_TELLING)], pieces[other : other + size], [""]])
        pieces[at : at + rng.choice((0, 1, 1, size))] = new
    return "".join(pieces)


def spice_sample(folder, rng):
    """Also writes the files that it includes."""
    if rng.random() < 0.5:
        return DEVICES
    writer = SpiceWriter(random_logic(rng, 6), rng)
    text = "".join(writer.texts()).replace(".end\n", "")
    for name, included in writer.files.items():
        (folder / name).write_text(included)
    return text


def lef_sample(folder, rng):
    (folder / "layers.map").write_text(_LAYER_MAP)
    return LEF


def read_spice(path):
    design = read_design([path])
    for device in ModuleTree(design, design.top("top")).flattened().devices:
        dict(device.parameters)


def read_lef(path):
    import_technology(path, path.with_name("layers.map"))


TEXT_READERS = {"spice": (spice_sample, read_spice), "lef": (lef_sample, read_lef)}


def is_damaged_text_read(target, path, rng):
    """Writes one to `path`. Any error but the product's own is a fault."""
    sample, read = TEXT_READERS[target]
    path.write_text(damaged_text(sample(path.parent, rng), rng))
    try:
        read(path)
    except MaskareaError:
        return False
    return True
