# What other packages can cimport.

include "events.pxd"
include "boolean.pxd"
include "area.pxd"
include "components.pxd"
include "pairs.pxd"
include "clipping.pxd"
include "strips.pxd"
