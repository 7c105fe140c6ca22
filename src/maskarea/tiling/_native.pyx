"""The compiled part of this package. Its files share one namespace and these imports, and each uses those above it."""

cimport cython
from libc.math cimport atan2, copysign, fabs, floor, rint, sqrt
from libc.stdint cimport SIZE_MAX, uint32_t
from libc.stdlib cimport llabs
from libc.string cimport memcmp, memcpy, memmove
from libcpp.algorithm cimport lower_bound, reverse, sort, swap, unique, upper_bound
from libcpp.mutex cimport unique_lock
from libcpp.numeric cimport gcd

from maskarea.base.geometry cimport (
    COORD_LIMIT, Orientation, Outline, append_outline, bounds_of, box_area, clipped, contains, enclosing, floor_divide,
    has_area, int128_to_python, is_rectilinear, make_point, no_box, orient, oriented_box, oriented_point, outline_at,
    outline_bounds, outline_box, outline_start, overlapping, touching, transposed,
)

include "cells/layer_cell.pxi"
include "cells/outlines.pxi"
include "cells/placing.pxi"
include "cells/library.pxi"
include "cells/hierarchy.pxi"
include "cells/top_outlines.pxi"
include "summary/summary.pxi"
include "summary/fragments.pxi"
include "summary/leaf.pxi"
include "summary/slanted_leaf.pxi"
include "sizing/boxes.pxi"
include "sizing/mask_edges.pxi"
include "sizing/bands.pxi"
include "sizing/sizings.pxi"
include "cut/cut_cost.pxi"
include "cut/piles.pxi"
include "cut/cut.pxi"
include "summary/squaring.pxi"
include "cut/blocks.pxi"
include "cut/fixed_lines.pxi"
include "cut/stored_boxes.pxi"
include "run/cache.pxi"
include "run/emptiness.pxi"
include "run/solver.pxi"
