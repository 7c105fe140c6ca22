# What other packages can cimport.

cimport cython
from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t
from libcpp.deque cimport deque
from libcpp.map cimport map
from libcpp.string cimport string
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from maskarea.base.geometry cimport (
    Box, Coord, Orientation, Outlines, Point, composed, enclosing, has_area, make_box, moved, orient, oriented_box,
)

include "store.pxd"
include "shapes.pxd"
include "walk.pxd"
include "shelf.pxd"
include "skipping.pxd"
