# What other packages can cimport.

cimport cython
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from maskarea.base.geometry cimport Box, Point, int128

include "summary.pxd"
include "leaf.pxd"
include "merged/merged.pxd"
