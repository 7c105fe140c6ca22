"""Makes a technology file from a technology LEF and its layer map, or from a KLayout .lyt."""
