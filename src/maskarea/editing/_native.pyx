"""The compiled part of this package. Its files share one namespace, and each uses only those above it."""

include "shape_table.pxi"
include "locating.pxi"
include "tile_tree.pxi"
include "editor.pxi"
include "sources.pxi"
include "tiles.pxi"
include "index.pxi"
