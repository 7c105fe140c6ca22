"""Layer expressions and layer names."""
