"""The compiled part of this package. Its files share one namespace and these imports, and each uses those above it."""

from libc.math cimport ceil
from libc.stdint cimport int64_t
from libcpp.algorithm cimport sort
from libcpp.pair cimport pair
from libcpp.vector cimport vector

include "raster.pxi"
