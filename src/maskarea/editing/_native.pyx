"""The compiled part of this package. Its files share one namespace and these imports, and each uses those above it."""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from cython.operator cimport dereference
from libc.math cimport fabs, floor, isnan, rint
from libc.stdint cimport INT32_MAX, SIZE_MAX, int32_t, int64_t, uint32_t, uint64_t
from libcpp.algorithm cimport sort
from libcpp.deque cimport deque
from libcpp.map cimport map
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from maskarea.base.geometry cimport (
    COORD_LIMIT, Box, Coord, Point, box_area, clipped, contains, enclosing, has_area, int128, int128_to_python,
    make_box, moved, no_box, overlapping, touching, transposed, widened,
)

include "shape_table.pxi"
include "locating.pxi"
include "tile_tree.pxi"
include "editor.pxi"
include "sources.pxi"
include "tiles.pxi"
include "index.pxi"
