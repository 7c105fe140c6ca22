# What other packages can cimport.

cimport cython
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from maskarea.base.geometry cimport Point, int128

include "merged.pxd"
