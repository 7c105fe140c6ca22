"""Reads GDSII."""
