"""Untimed: writes a copy of a layout without some layers, or cells that held only those. strip.py FILE COPY KEY..."""

import sys

import klayout.db as db
from common import finish

file, copy, *keys = sys.argv[1:]
layout = db.Layout()
layout.read(file)
had_shapes = [cell for cell in layout.each_cell() if not cell.bbox().empty()]
for key in keys:
    layout.clear_layer(layout.layer(*map(int, key.split("/"))))
for index in [cell.cell_index() for cell in had_shapes if cell.bbox().empty()]:
    layout.delete_cell(index)
layout.write(copy)
finish({})
