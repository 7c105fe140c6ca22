"""Rules, and the faults that they find in a layout. rule.py says how to add a kind of rule."""
