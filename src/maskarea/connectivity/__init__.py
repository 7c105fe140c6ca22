"""Nets: what the conductors and cuts of a stack join, and what is wrong with that."""
