"""Untimed: writes a copy of a layout with a bridge between two supplies. bridge.py CELL FILE COPY LABEL LABEL

The bridge lies a little off the nearest two such labels, on the layer of the same number that is drawn under them.
It prints the bridge's box, or nothing if the cell has no two such labels on one layer.
"""

import sys
from itertools import product

import klayout.db as db
from common import Source, finish

cell, file, copy, *names = sys.argv[1:]
source = Source(file, cell, editable=True)
layout, top = source.layout, source.top

pairs = []
for index in layout.layer_indexes():
    texts = [shape.text for shape in top.each_shape(index, db.Shapes.STexts)]
    points = [[text.position() for text in texts if text.string == name] for name in names]
    pairs += [(a.distance(b), layout.get_info(index).layer, db.Box(a, b)) for a, b in product(*points)]
box = []
if pairs:
    _, number, line = min(pairs, key=lambda pair: pair[:2])
    width = round(0.2 / layout.dbu)
    across = db.Vector(0, width) if line.width() > line.height() else db.Vector(width, 0)
    bridge = line.moved(across) + line.moved(across * 2)
    top.shapes(source.layers.get(f"{number}/20", source.layers.get(f"{number}/0"))).insert(bridge)
    box = [bridge.left, bridge.bottom, bridge.right, bridge.top]
layout.write(copy)
finish({"bbox": box})
