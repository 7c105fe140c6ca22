"""The compiled part of this package. Its files share one namespace, and each uses only those above it."""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY, NAN, ceil, fabs, isnan
from libc.stdint cimport INT32_MAX, int32_t, int64_t, uint32_t, uint64_t
from libcpp.algorithm cimport binary_search, lower_bound, sort, upper_bound
from libcpp.deque cimport deque
from libcpp.memory cimport make_shared, shared_ptr
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from maskarea.base.geometry cimport COORD_LIMIT, Point, int128, int128_to_python

include "rounding.pxi"
include "chain_tree.pxi"
include "piece_finder.pxi"
include "influence.pxi"
include "slab.pxi"
include "triangulation.pxi"
include "spanning_trees.pxi"
include "borders.pxi"
include "region_map.pxi"
