"""Forwards old names until their last importers have moved."""
