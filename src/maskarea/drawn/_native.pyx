"""The compiled part of this package. Its files share one namespace and these imports, and each uses those above it."""

cimport cython
from cython.operator cimport dereference
from libc.math cimport INFINITY, floor, hypot
from libc.stdint cimport INT32_MAX, SIZE_MAX, int32_t, int64_t
from libcpp.algorithm cimport binary_search, sort, unique
from libcpp.unordered_map cimport unordered_map
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from maskarea.base.geometry cimport (
    Box, Coord, Outline, Point, contains, is_rectilinear, make_box, make_point, outline_at, outline_bounds, widened,
)

include "parts.pxi"
include "mask_parts.pxi"
include "graph.pxi"
include "closest.pxi"
include "overlaps.pxi"
include "flow.pxi"
include "network.pxi"
