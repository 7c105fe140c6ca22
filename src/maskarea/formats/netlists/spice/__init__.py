"""SPICE and CDL: text to `lines`, those to `subcircuits` as written, and in `reading` to modules."""
