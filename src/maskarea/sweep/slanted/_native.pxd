# What other packages can cimport.

from libc.stdint cimport int32_t, int64_t, uint64_t
from libcpp.vector cimport vector

from maskarea.base.geometry cimport Box, Coord, Outlines, Point, make_point

include "sweep.pxd"
include "rings.pxd"
include "trapezoids.pxd"
