# What other packages can cimport.

from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from maskarea.base.geometry cimport Box, Coord, Point, int128

include "events.pxd"
include "skyline.pxd"
include "boolean.pxd"
include "area.pxd"
include "components.pxd"
include "engines.pxd"
include "euler.pxd"
include "pairs.pxd"
include "clipping.pxd"
include "strips.pxd"
