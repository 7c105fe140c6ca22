"""The compiled part of this package. Its files share one namespace, and each uses only those above it."""

from libc.math cimport INFINITY, M_PI_2, atan2, ceil, cos, fabs, floor, hypot, remainder, sin, sqrt
from libc.stdint cimport INT64_MAX, SIZE_MAX, int32_t, uint64_t
from libcpp.algorithm cimport partial_sort, sort
from libcpp.memory cimport make_shared, shared_ptr, static_pointer_cast
from libcpp.vector cimport vector

from maskarea.base.geometry cimport (
    Box, Coord, Point, append_outline, box_corners, clipped, contains, enclosing, has_area, int128, int128_to_python,
    is_same_box, make_box, make_point, moved, outline_bounds, touching, transposed, widened,
)

include "axis_edges.pxi"
include "turned_boxes.pxi"
include "faults.pxi"
include "axis_pairs.pxi"
include "edge_parts.pxi"
include "sight.pxi"
include "tips.pxi"
include "slanted_pairs.pxi"
include "exposed.pxi"
include "edge_choice.pxi"
include "edge_marks.pxi"
include "runs.pxi"
include "enclosure.pxi"
include "apart.pxi"
include "off_grid.pxi"
include "scope.pxi"
include "leaf.pxi"
include "slanted_leaf.pxi"
include "marking.pxi"
include "compiling.pxi"
include "solver.pxi"
include "marker_layer.pxi"
include "drawn_grid.pxi"
