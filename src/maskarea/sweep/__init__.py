"""Plane sweeps over the shapes of one tile."""
