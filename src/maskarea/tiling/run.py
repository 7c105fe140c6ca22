"""Runs masks through the tiles on several threads."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from maskarea.tiling.job import Bounds, Census, Mask, MaskSummary, Operand, Tuning, Wants


class Tiler:
    """Measures masks. It keeps each cell's reduced shapes, so use one for all the work on a layout."""

    def __init__(self, threads: int | None = None, tuning: Tuning | None = None) -> None:
        raise NotImplementedError

    def census(self, operand: Operand) -> Census:
        """Count an operand's drawn shapes. It is cheap once the operand has been summarized."""
        raise NotImplementedError

    def summarize(
        self,
        masks: Sequence[Mask],
        wants: Wants,
        region: Bounds | None = None,
        progress: Callable[[float], None] | None = None,
    ) -> list[MaskSummary]:
        """Summarize each mask inside `region`, whose sides lie on half units. `progress` gets the share done."""
        raise NotImplementedError
