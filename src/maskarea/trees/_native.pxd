# What other packages can cimport.

cimport cython
from libc.stdint cimport INT64_MAX, INT64_MIN, int32_t, int64_t, uint32_t
from libcpp.list cimport list as linked_list
from libcpp.vector cimport vector

from maskarea.base.geometry cimport Box, Coord, int128

include "segments/btree.pxd"
include "ranges/forest.pxd"
include "ranges/range_tree.pxd"
include "ranges/ranked_intervals.pxd"
include "segments/segments.pxd"
include "segments/steps.pxd"
include "ranges/interval_tree.pxd"
include "ranges/segment_tree.pxd"
include "segments/measure.pxd"
include "segments/stabbing.pxd"
