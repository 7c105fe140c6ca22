"""Reads layouts, edits and points from CSV."""
