"""The compiled part of this package. Its files share one namespace and these imports, and each uses those above it."""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY, fabs, nextafter
from libc.stdint cimport SIZE_MAX, int32_t, int64_t, uint32_t
from libcpp.algorithm cimport lower_bound, min_element, sort, stable_sort, unique

from maskarea.base.geometry cimport Box, Coord, floor_divide, make_point, moved, outline_bounds, transposed

include "stitching.pxi"
include "merged.pxi"
include "fracture.pxi"
include "polygons.pxi"
