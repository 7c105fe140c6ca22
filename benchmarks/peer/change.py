"""Untimed: writes a copy of a layout with a small engineering change. change.py CELL FILE COPY"""

import random
import sys

import klayout.db as db
from common import Source, finish

cell, file, copy = sys.argv[1:]
source, rng = Source(file, cell, editable=True), random.Random(1)
top, extent = source.top, source.top.bbox()

small = [one for one in top.each_inst() if one.size() == 1 and 0 < one.bbox().area() < extent.area() / 1000]
chosen = rng.sample(small, min(4, len(small)))
for instance in chosen[:2]:
    instance.transform(db.Trans(instance.bbox().width() // 4 + 1, 0))
for instance in chosen[2:]:
    instance.delete()

length = min(round(5 / source.layout.dbu), extent.width() // 4 + 1, extent.height() // 4 + 1)
layers = rng.sample(sorted(source.layers), min(3, len(source.layers)))
for layer in layers * 4:
    x, y = rng.randint(extent.left, extent.right - length), rng.randint(extent.bottom, extent.top - length)
    top.shapes(source.layers[layer]).insert(db.Box(x, y, x + length, y + length // 10 + 1))

source.layout.write(copy)
finish({"instances": len(chosen), "layers": layers})
