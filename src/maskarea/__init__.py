"""Exact mask area and connectivity of chip layouts."""
