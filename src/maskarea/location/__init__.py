"""Point location: the piece, trapezoid or region that holds a point, also while the geometry changes."""
