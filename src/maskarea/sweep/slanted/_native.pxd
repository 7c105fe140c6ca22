# What other packages can cimport.

include "slabs.pxd"
include "trapezoids.pxd"
