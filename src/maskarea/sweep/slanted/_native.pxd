# What other packages can cimport.

from libc.stdint cimport int32_t, int64_t
from libcpp.vector cimport vector

from maskarea.base.geometry cimport Box, Outlines, Point, make_point

include "slabs.pxd"
include "trapezoids.pxd"
