"""Reads OASIS."""
