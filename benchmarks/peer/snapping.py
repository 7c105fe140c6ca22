"""Untimed: how far KLayout's area may be off, on each layer where it snaps. snapping.py CELL FILE LAYER..."""

import sys

import klayout.db as db
from common import Source, finish, region_maker

MOVE = 0.75  # snapping moves an outline by less than this many database units


def snaps(source, layer, region):
    """Whether the layer has slanted edges, or paths whose edges lie on half units."""
    region.merged_semantics = False
    if not region.non_rectilinear().is_empty():
        return True
    cells = (source.layout.cell(index) for index in (source.top.cell_index(), *source.top.called_cells()))
    paths = (path for cell in cells for path in cell.shapes(source.layers[layer]).each(db.Shapes.SPaths))
    return any(path.path_width % 2 for path in paths)


cell, file, *layers = sys.argv[1:]
source, region = Source(file, cell), region_maker("deep", 1)
parts = {part: region(source.shapes(part)) for layer in layers for part in layer.split(" - ") if part in source.layers}
moves = {part: MOVE * region(source.shapes(part)).perimeter() for part in parts if snaps(source, part, parts[part])}
finish({layer: sum(moves.get(part, 0) for part in layer.split(" - ")) for layer in layers})
