# What other packages can cimport.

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
