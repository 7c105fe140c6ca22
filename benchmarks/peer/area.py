"""KLayout's covered area of each layer."""

from common import arguments, finish, region_maker, tiled_areas

mode, threads, (source,) = arguments()
if mode == "tiled":
    finish(tiled_areas([source], source.layers, "{0}", threads))
region = region_maker(mode, threads)
finish({layer: region(source.shapes(layer)).area() for layer in source.layers})
