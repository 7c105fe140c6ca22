"""KLayout's area of the XOR of one mask, such as `1/0 - 2/0`, which follows the two files."""

import sys

from common import Source, finish, region_maker, tiled_areas

mode, threads, cell, *files, mask = sys.argv[1:]
old, new = (Source(file, cell) for file in files)
if mode == "tiled":
    finish(tiled_areas([old, new], [mask], "({0} ^ {1})", int(threads)))
region = region_maker(mode, int(threads))
finish({mask: (old.mask(mask, region) ^ new.mask(mask, region)).area()})
