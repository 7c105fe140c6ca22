"""The compiled part of this package. Its files share one namespace and these imports, and each uses those above it."""

from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport fabs, floor, rint
from libc.stdint cimport uint8_t
from libcpp.algorithm cimport lower_bound, sort

from maskarea.base.geometry cimport outline_start

include "face_loops.pxi"
include "slabs.pxi"
include "trapezoids.pxi"
