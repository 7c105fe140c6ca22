"""Bytes to a layout."""
