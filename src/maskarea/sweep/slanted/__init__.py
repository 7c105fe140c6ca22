"""Sweeps over outlines with slanted edges."""
