"""Dummy fill: where shapes may go, how many each part of the die gets, and the file with them in it."""
