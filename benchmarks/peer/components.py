"""KLayout's number of pieces on each layer. By default it joins shapes that meet in a corner, as maskarea does."""

from common import arguments, finish, region_maker

mode, threads, (source,) = arguments()
region = region_maker(mode, threads)
finish({layer: region(source.shapes(layer)).merged().count() for layer in source.layers})
