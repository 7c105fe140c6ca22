"""Drawn shapes one by one, unmerged: which meet a point or each other, and how they join."""
