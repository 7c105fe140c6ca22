# What other packages can cimport.

cimport cython
from libc.stdint cimport INT64_MAX, INT64_MIN, int32_t, int64_t, uint32_t
from libcpp.list cimport list as linked_list
from libcpp.vector cimport vector

from maskarea.base.geometry cimport Box, Coord, int128

include "btree.pxd"
include "forest.pxd"
include "range_tree.pxd"
include "ranked_intervals.pxd"
include "segments.pxd"
include "steps.pxd"
include "interval_tree.pxd"
include "segment_tree.pxd"
include "measure.pxd"
include "stabbing.pxd"
