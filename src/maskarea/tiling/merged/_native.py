"""Forwards old names until their last importers have moved."""
# ruff: noqa: F401

from maskarea.masks._native import MergedMask, Polygons, piece_polygons
