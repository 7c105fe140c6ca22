"""Reduces the tiles of one mask to its area, perimeter and pieces, and stitches its outlines."""
