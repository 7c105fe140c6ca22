"""Writes ten abutting copies of one layer, three to a row: SCRIPT CELL FILE LAYER OUT. It prints nothing of note."""

import sys

import klayout.db as db
from common import Source, finish

cell, path, layer, out = sys.argv[1:]
source = Source(path, cell)
index = source.layers[layer]
box, whole = source.top.bbox(index), source.layout.create_cell("ten_copies")
for copy in range(10):
    whole.insert(db.CellInstArray(source.top.cell_index(), db.Vector(copy % 3 * box.width(), copy // 3 * box.height())))
options = db.SaveLayoutOptions()
options.format = "GDS2"
options.select_cell(whole.cell_index())
options.deselect_all_layers()
options.add_layer(index, source.layout.get_info(index))
source.layout.write(out, options)
finish({})
