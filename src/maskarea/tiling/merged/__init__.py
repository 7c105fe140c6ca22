"""The outlines of whole pieces, stitched from the fragments of the tiles."""
