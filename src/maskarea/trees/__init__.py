"""Dynamic structures over segments and boxes. They know nothing of layouts."""
