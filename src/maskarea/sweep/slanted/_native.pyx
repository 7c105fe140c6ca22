"""The compiled part of this package. Its files share one namespace, and each uses only those above it."""

from libc.math cimport INFINITY, ceil, fabs, floor
from libcpp.algorithm cimport reverse, sort, stable_sort

from maskarea.base.geometry cimport box_corners, floor_divide, int128, make_box, outline_at, outline_bounds, widened
from maskarea.base.growing cimport push, reserve

include "chains.pxi"
include "strands.pxi"
include "lookahead.pxi"
include "coverage.pxi"
include "boundary.pxi"
include "sweep.pxi"
include "pieces.pxi"
include "rings.pxi"
include "trapezoids.pxi"
include "stencils.pxi"
include "outline.pxi"
