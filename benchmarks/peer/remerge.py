"""Times the merging of one layer after an edit, without the reading: SCRIPT MODE THREADS CELL FILE LAYER BOX..."""

import sys
from time import perf_counter

import klayout.db as db
from common import Source, finish, region_maker, tiled_areas

mode, threads, cell, path, layer, *box = sys.argv[1:]
source = Source(path, cell)
source.top.shapes(source.layers[layer]).insert(db.Box(*map(int, box)))
source.layout.update()
if mode == "tiled":
    start = perf_counter()
    area = tiled_areas([source], [layer], "{0}", int(threads))[layer]
    finish({"area": [area, perf_counter() - start]})
make_region = region_maker(mode, int(threads))  # it owns a deep region's store
region = make_region(source.shapes(layer))
if mode == "flat":
    region.flatten()  # an editor would keep the flat shapes, so they are not timed
start = perf_counter()
merged = region.merged()
merging = perf_counter() - start
answers = {}
for figure, measure in ("area", merged.area), ("components", merged.count):
    start = perf_counter()
    answers[figure] = [measure(), merging + perf_counter() - start]
finish(answers)
