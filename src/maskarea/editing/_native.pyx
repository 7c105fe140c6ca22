"""The compiled part of this package. Its files share one namespace and these imports, and each uses those above it."""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from cython.operator cimport dereference
from libc.math cimport INFINITY, ceil, fabs, floor, isnan, rint
from libc.stdint cimport INT32_MAX, SIZE_MAX, int32_t, int64_t, uint32_t, uint64_t
from libcpp.algorithm cimport min_element, sort, unique
from libcpp.deque cimport deque
from libcpp.map cimport map
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from maskarea.base.geometry cimport (
    COORD_LIMIT, Box, Coord, Outlines, Point, box_area, box_corners, clipped, contains, enclosing, has_area, int128,
    int128_to_python, is_same_box, make_box, make_point, moved, no_box, outline_at, outline_bounds, outline_start,
    overlapping, touching, transposed, widened,
)

include "outline_tree.pxi"
include "forms.pxi"
include "shape_table.pxi"
include "locating.pxi"
include "tile_tree.pxi"
include "editor.pxi"
include "sources.pxi"
include "tiles.pxi"
include "index.pxi"
include "slanted_queries.pxi"
