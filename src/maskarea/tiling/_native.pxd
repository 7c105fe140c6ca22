# What other packages can cimport.

cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t
from libcpp.atomic cimport atomic
from libcpp.list cimport list as linked_list
from libcpp.memory cimport shared_ptr
from libcpp.mutex cimport mutex
from libcpp.string cimport string
from libcpp.unordered_map cimport unordered_map
from libcpp.unordered_set cimport unordered_set
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from maskarea.base.geometry cimport Box, Coord, Outlines, Point, int128, make_box, moved, widened

include "cells/layer_cell.pxd"
include "cells/outlines.pxd"
include "cells/placing.pxd"
include "cells/library.pxd"
include "cells/hierarchy.pxd"
include "summary/fragment_tree.pxd"
include "summary/summary.pxd"
include "summary/seam.pxd"
include "summary/fragments.pxd"
include "summary/leaf.pxd"
include "summary/slanted_leaf.pxd"
include "sizing/mask_edges.pxd"
include "sizing/sizings.pxd"
include "cut/cut.pxd"
include "summary/squaring.pxd"
include "cut/fixed_lines.pxd"
include "run/cache.pxd"
include "run/emptiness.pxd"
include "run/solver.pxd"
