"""Trees that search boxes and points in the plane."""
