"""Layer names and layer expressions."""
