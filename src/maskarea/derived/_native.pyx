"""The compiled part of this package. Its files share one namespace and these imports, and each uses those above it."""

cimport cython
from libc.math cimport ceil, floor
from libc.stdint cimport int32_t, int64_t
from libcpp.algorithm cimport sort, unique
from libcpp.memory cimport make_shared, shared_ptr, static_pointer_cast
from libcpp.string cimport string
from libcpp.unordered_map cimport unordered_map
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from maskarea.base.geometry cimport (
    Box, Coord, Point, append_outline, clipped, contains, enclosing, has_area, int128, int128_from_python, make_box,
    make_point, moved, no_box, outline_box, overlapping, widened,
)

include "verdicts.pxi"
include "leaf.pxi"
include "islands.pxi"
include "storing.pxi"
include "packing.pxi"
include "solver.pxi"
include "copying.pxi"
include "rows.pxi"
include "gallery.pxi"
