"""Extracts a layout while its netlist is still being read."""

from __future__ import annotations

from contextlib import suppress
from typing import TYPE_CHECKING

from maskarea.base.errors import MaskareaError
from maskarea.connectivity.cells.extraction import extract
from maskarea.connectivity.cells.pins import CellLibrary
from maskarea.layout._native import bottom_up

if TYPE_CHECKING:
    from maskarea.connectivity.cells.extracted import Extraction
    from maskarea.connectivity.cells.wiring import Setup


class Extractor:
    """The netlist says which cells to open and which to keep. A wrong guess at that only costs time."""

    def __init__(self, setup: Setup) -> None:
        self.setup = setup
        self.library = CellLibrary(setup.cell, setup.stack)
        self.labelled = {index for index, cell in self.library.cells.items() if cell.pins}
        self._guess: Extraction | None = None

    def holds(self, cell: int, others: set[int]) -> bool:
        return not others.isdisjoint(bottom_up(self.setup.cell.store, [cell])[:-1])

    def anticipate(self) -> None:
        """Guesses that the netlist's cells are the labelled ones, unless there are macros, which may go either way."""
        if not any(self.holds(cell, self.labelled) for cell in self.labelled):
            with suppress(MaskareaError):  # the real extraction tells, if it is the same
                self._guess = self.extraction(set(), set())

    def extraction(self, opened: set[int], kept: set[int]) -> Extraction:
        """`opened` are looked into though they have labels, and `kept` are instances without."""
        if self._guess is not None and not opened and kept <= self.labelled:
            return self._guess
        self._guess = None
        layout, cell, stack, scope, contact = self.setup
        opens, keeps = ({self.library.cells[index].name for index in each} for each in (opened, kept))
        return extract(layout, cell, stack, scope, contact=contact, opened=opens, kept=keeps, with_inner_nets=True)
