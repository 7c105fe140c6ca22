"""The compiled part of this package. Its files share one namespace and these imports, and each uses those above it."""

cimport cython
from libc.stdint cimport int32_t, uint64_t
from libcpp.algorithm cimport sort, unique
from libcpp.memory cimport make_shared, shared_ptr, static_pointer_cast
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from maskarea.base.geometry cimport Box, Coord, Point, clipped, int128, int128_to_python, make_point, moved

include "graph.pxi"
include "slanted_plane.pxi"
include "graph_leaf.pxi"
include "graph_solver.pxi"
include "antenna_solver.pxi"
include "net_solver.pxi"
