"""The compiled part of this package. Its files share one namespace and these imports, and each uses those above it."""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport ceil, floor
from libc.stdint cimport INT32_MAX, int32_t, int64_t, uint64_t, uint8_t
from libc.string cimport memchr
from libcpp.algorithm cimport sort, unique, upper_bound
from libcpp.memory cimport make_shared, shared_ptr, static_pointer_cast
from libcpp.string cimport string
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from maskarea.base.geometry cimport (
    MIRRORED, Box, Coord, Orientation, Point, clipped, composed, enclosing, has_area, int128,
    int128_to_python, make_box, make_point, moved, no_box, orient, oriented_box, touching, widened,
)

include "graph/graph.pxi"
include "graph/slanted_plane.pxi"
include "graph/leaf.pxi"
include "graph/solver.pxi"
include "antenna/solver.pxi"
include "nets/solver.pxi"
include "cells/loose.pxi"
include "cells/abstracts.pxi"
include "cells/terminals.pxi"
include "cells/neighbours.pxi"
include "cells/wired_nets.pxi"
include "cells/pin_index.pxi"
include "cells/tile_terminals.pxi"
include "cells/wiring_solver.pxi"
