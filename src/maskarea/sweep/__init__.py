"""Plane sweeps: rectangles to area, components and Boolean results."""
