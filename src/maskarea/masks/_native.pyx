"""The compiled part of this package. Its files share one namespace and these imports, and each uses those above it."""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY, fabs, nextafter
from libc.stdint cimport SIZE_MAX, int32_t, int64_t, uint32_t
from libc.string cimport memcpy
from libcpp.algorithm cimport lower_bound, min_element, partial_sort, sort, stable_sort, unique
from libcpp.memory cimport make_shared, shared_ptr, static_pointer_cast

from maskarea.base.geometry cimport (
    Coord, box_corners, contains, floor_divide, int128_from_python, int128_to_python, make_point, moved, outline_bounds,
    outline_box, transposed, widened,
)
from maskarea.trees.ranges.counting_sort cimport KeyOrder, counting_sort

include "summary.pxi"
include "leaf.pxi"
include "grid.pxi"
include "isolated_array.pxi"
include "isolated_instances.pxi"
include "solver.pxi"
include "merged/stitching.pxi"
include "merged/merged.pxi"
include "merged/fracture.pxi"
include "merged/polygons.pxi"
