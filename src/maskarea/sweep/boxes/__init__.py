"""Sweeps over rectangles: area, pieces, touching pairs and Boolean results."""
