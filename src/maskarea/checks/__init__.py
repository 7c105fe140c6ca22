"""Rules, and the findings that they make of a layout. rule.py says how to add a kind of rule."""
