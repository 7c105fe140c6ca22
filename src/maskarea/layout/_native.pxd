# What other packages can cimport.

include "store.pxd"
include "shapes.pxd"
include "walk.pxd"
