"""Supplies, and what they feed."""
