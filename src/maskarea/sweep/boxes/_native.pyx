"""The compiled part of this package. Its files share one namespace and these imports, and each uses those above it."""

from libc.stdint cimport INT32_MAX
from libc.string cimport memcpy, memset
from libcpp.algorithm cimport sort, stable_sort, upper_bound

from maskarea.base.geometry cimport (
    bounds_of, clipped, enclosing, has_area, make_box, moved, no_box, overlapping, touching, transposed,
)
from maskarea.base.growing cimport at_least

include "events.pxi"
include "root_node.pxi"
include "numbering.pxi"
include "skyline.pxi"
include "skyline_outline.pxi"
include "boolean.pxi"
include "area.pxi"
include "components.pxi"
include "engines.pxi"
include "euler.pxi"
include "pair_scan.pxi"
include "pairs.pxi"
include "clipping.pxi"
include "strips.pxi"
