"""Forwards old names until their last importers have moved."""
# ruff: noqa: F401

from maskarea.base.expression import Operator
from maskarea.masks.wants import Lines, MaskSummary, PieceFilter, PieceRecord, Wants
from maskarea.tiling.operands import LayerMask, Operand
from maskarea.tiling.tuning import Tuning
