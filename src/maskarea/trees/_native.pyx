"""The compiled part of this package. Its files share one namespace and these imports, and each uses those above it."""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.string cimport memcpy, memmove
from libcpp.algorithm cimport sort
from libcpp.queue cimport priority_queue

from maskarea.base.geometry cimport clipped, enclosing, make_box, no_box, touching, transposed

include "btree.pxi"
include "forest.pxi"
include "range_tree.pxi"
include "ranked_intervals.pxi"
include "segments.pxi"
include "steps.pxi"
include "interval_tree.pxi"
include "segment_tree.pxi"
include "sum_trees.pxi"
include "measure.pxi"
include "stabbing.pxi"
include "window_tree.pxi"
