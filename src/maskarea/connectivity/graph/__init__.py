"""The graph of a tile: the pieces of each plane, and which of them touch."""
