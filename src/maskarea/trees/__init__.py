"""Dynamic structures over segments of a line. They know nothing of layouts."""
