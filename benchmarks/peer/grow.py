"""KLayout's area of some layers once they are grown. The length in µm and the layers follow the file."""

import sys

from common import Source, finish, region_maker, tiled_areas

mode, threads, cell, file, length, *layers = sys.argv[1:]
source = Source(file, cell)
units = round(float(length) / source.layout.dbu)
if mode == "tiled":
    areas = tiled_areas([source], layers, f"{{0}}.sized({units})", int(threads), border=2 * float(length))
else:
    region = region_maker(mode, int(threads))
    areas = {layer: region(source.shapes(layer)).sized(units).area() for layer in layers}
finish({f"grow({layer}, {length})": area for layer, area in areas.items()})
