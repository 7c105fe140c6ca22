"""Cells, placements, layers and units."""
