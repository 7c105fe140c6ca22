"""The compiled part of this package. Its files share one namespace, and each uses only those above it."""

from cython.operator cimport dereference, predecrement, preincrement
from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint8_t
from libc.string cimport memset
from libcpp.algorithm cimport sort, upper_bound
from libcpp.map cimport map
from libcpp.queue cimport priority_queue
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from maskarea.base.geometry cimport Box, Coord, clipped, has_area, make_box

include "sites.pxi"
include "grouping.pxi"
include "levelling.pxi"
