"""KLayout writes merged layers, and prints their areas. The file to write and the masks follow the layout."""

import sys

import klayout.db as db
from common import Source, finish, region_maker

mode, threads, cell, file, out, *masks = sys.argv[1:]
source, region = Source(file, cell), region_maker(mode, int(threads))
merged = {mask: source.mask(mask, region).merged() for mask in masks or source.layers}
layout = db.Layout()
layout.dbu, top = source.layout.dbu, layout.create_cell("TOP")
for number, shapes in enumerate(merged.values()):
    shapes.insert_into(layout, top.cell_index(), layout.layer(number, 0))
layout.write(out)
finish({mask: shapes.area() for mask, shapes in merged.items()})
