"""Forwards old names until their last importers have moved."""
# ruff: noqa: F401

from maskarea.masks.mask_job import MaskJob
from maskarea.tiling.run.job import Answer, Cargo, Job
