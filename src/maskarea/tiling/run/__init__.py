"""Takes masks through the tiles, on threads or on a cluster."""
