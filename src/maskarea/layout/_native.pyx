"""The compiled part of this package. Its files share one namespace and these imports, and each uses those above it."""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from cython.operator cimport dereference, preincrement
from libc.math cimport INFINITY, M_PI, ceil, cos, fabs, floor, fmod, round, sin
from libc.stdint cimport INT32_MAX, INT32_MIN, SIZE_MAX, uint8_t
from libc.stdlib cimport llabs
from libcpp.algorithm cimport sort, swap
from libcpp.unordered_map cimport unordered_map

from maskarea.base.geometry cimport (
    COORD_LIMIT, MIRRORED, append_outline, bounds_of, box_corners, clipped, contains, int128, make_point, no_box,
    oriented_point, outline_at, outline_bounds, outline_box, outline_start, overlapping, touching, widened,
)
from maskarea.sweep.slanted.predicates cimport enters, length_of, same_point, side_of, winding_step
from maskarea.trees.ranges.bounds_tree cimport BoundedPart, BoundsNode, build_bounds, next_touching
from maskarea.trees.ranges.order cimport count_not_above

include "store.pxi"
include "hierarchy.pxi"
include "shelf.pxi"
include "packing.pxi"
include "skipping.pxi"
include "parts.pxi"
include "shares.pxi"
include "shapes.pxi"
include "vicinity.pxi"
include "walk.pxi"
include "building.pxi"
include "cell_copies.pxi"
include "transforms.pxi"
include "rounding_classes.pxi"
include "variants.pxi"
include "instances.pxi"
include "holders.pxi"
