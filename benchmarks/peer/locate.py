"""How many points lie on a merged expression: SCRIPT MODE THREADS CELL FILE POINTS LAYER [LAYER TO SUBTRACT...]

It does less than `maskarea locate`, which also names each piece and hole. Large polygons are broken up first, since
KLayout tests a point against every edge of a polygon. The answer also has the seconds up to the end of the merge.
"""

import sys
from time import perf_counter

start = perf_counter()

import klayout.db as db  # noqa: E402
from common import Source, finish, region_maker  # noqa: E402

MOST_VERTICES = 1000

mode, threads, cell, path, points, first, *others = sys.argv[1:]
source = Source(path, cell)
make_region = region_maker(mode, int(threads))
region = make_region(source.shapes(first))
for layer in others:
    region -= make_region(source.shapes(layer))
merged = region.merged()
merging = perf_counter() - start

parts = db.Region()
parts.insert(merged)
parts.break_(MOST_VERTICES, 0)
parts.merged_semantics = False
with open(points) as rows:  # noqa: PTH123
    places = (row.split(",") for row in list(rows)[1:])
    steps = 1 / source.layout.dbu
    texts = db.Texts([db.Text("", round(float(x) * steps), round(float(y) * steps)) for x, y in places])
finish({"on": texts.interacting(parts).count(), "merging": merging})
