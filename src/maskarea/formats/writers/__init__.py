"""Layouts and other output to files."""
