"""Runs masks through the tiles on several threads."""
