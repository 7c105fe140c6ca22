"""KLayout's area of the XOR on each layer. One XOR is cheaper than telling what was added from what was removed."""

from common import arguments, finish, region_maker, tiled_areas

mode, threads, (old, new) = arguments()
layers = old.layers | new.layers
if mode == "tiled":
    finish(tiled_areas([old, new], layers, "({0} ^ {1})", threads))
region = region_maker(mode, threads)
finish({layer: (region(old.shapes(layer)) ^ region(new.shapes(layer))).area() for layer in layers})
