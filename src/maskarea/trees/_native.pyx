"""The compiled part of this package. Its files share one namespace and these imports, and each uses those above it."""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.string cimport memcpy, memmove
from libcpp.algorithm cimport sort
from libcpp.queue cimport priority_queue

from maskarea.base.geometry cimport clipped, enclosing, make_box, no_box, touching, transposed

include "segments/btree.pxi"
include "ranges/forest.pxi"
include "ranges/range_tree.pxi"
include "ranges/ranked_intervals.pxi"
include "segments/segments.pxi"
include "segments/steps.pxi"
include "ranges/interval_tree.pxi"
include "ranges/segment_tree.pxi"
include "ranges/sum_trees.pxi"
include "segments/measure.pxi"
include "segments/stabbing.pxi"
include "ranges/window_tree.pxi"
