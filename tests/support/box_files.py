"""Small GDSII files of boxes, and a raster to check results against."""

import gdstk
import numpy as np


def write_cells(path, cells, dbu_um=0.001):
    """Write {cell: {"68/20": [boxes in database units]}}; under the key "places" a cell lists the cells it places."""
    library = gdstk.Library(unit=dbu_um * 1e-6, precision=dbu_um * 1e-6)
    for name, layers in cells.items():
        cell = library.new_cell(name)
        for key, items in layers.items():
            if key == "places":
                cell.add(*(gdstk.Reference(item) for item in items))
            else:
                cell.add(*(gdstk.rectangle(box[:2], box[2:], *map(int, key.split("/"))) for box in items))
    library.write_gds(path)
    return str(path)


def write_boxes(path, layers, dbu_um=0.001):
    return write_cells(path, {"TOP": layers}, dbu_um)


def random_boxes(random, count, size, longest=8):
    corners = [(random.randrange(size), random.randrange(size)) for _ in range(count)]
    return [
        (x, y, min(size, x + random.randint(1, longest)), min(size, y + random.randint(1, longest))) for x, y in corners
    ]


def painted(boxes, size):
    """Which unit squares the boxes cover, indexed [x, y]."""
    raster = np.zeros((size, size), dtype=bool)
    for left, bottom, right, top in boxes:
        raster[left:right, bottom:top] = True
    return raster


def flooded(raster, contact):
    """The raster's pieces, each a set of (x, y)."""
    steps = [(x, y) for x in (-1, 0, 1) for y in (-1, 0, 1) if contact == "corner" or not (x and y)]
    left, pieces = set(map(tuple, np.argwhere(raster).tolist())), []
    while left:
        piece = [left.pop()]
        for x, y in piece:
            neighbours = left & {(x + dx, y + dy) for dx, dy in steps}
            left -= neighbours
            piece += neighbours
        pieces.append(set(piece))
    return pieces
