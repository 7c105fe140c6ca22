"""Forwards old names until their last importers have moved."""
# ruff: noqa: F401

from maskarea.spacing.spacing_job import SpacingJob
