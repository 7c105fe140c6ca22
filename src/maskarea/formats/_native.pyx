"""The compiled part of this package. Its files share one namespace and these imports, and each uses those above it."""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from cython.operator cimport dereference
from libc.errno cimport EINTR, errno
from libc.math cimport fabs, isfinite, ldexp
from libc.stdint cimport int16_t, int32_t, int64_t, uint32_t, uint64_t, uint8_t
from libc.string cimport memchr, memcmp, memcpy, strncmp
from libcpp.atomic cimport atomic
from libcpp.map cimport map
from libcpp.string cimport string
from libcpp.unordered_map cimport unordered_map
from libcpp.utility cimport pair
from libcpp.vector cimport vector
from posix.unistd cimport pread

from maskarea.base.geometry cimport COORD_LIMIT, Box, Coord, Point, has_area, int128, make_box, make_point, moved

include "csv/decimals.pxi"
include "empty_shapes.pxi"
include "gdsii/parser.pxi"
include "oasis/values.pxi"
include "csv/fields.pxi"
include "oasis/repeats.pxi"
include "csv/rows.pxi"
include "oasis/elements.pxi"
include "oasis/properties.pxi"
include "oasis/parser.pxi"
