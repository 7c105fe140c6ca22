"""The shapes, tiles and indexes of one editable mask."""

from __future__ import annotations

from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING

from maskarea.editing._native import Editor, Index, ShapeTable, SlantedQueries, Tiles
from maskarea.editing.grid import UnitGrid

if TYPE_CHECKING:
    from maskarea.editing.outlines import ShapelyShapes

# No result depends on these.
LEAF_SIZE = 192  # boxes in a tile: smaller tiles make edits quicker, and take more memory
MOST_SCANNED = 600  # boxes that the segment tree may test for a window, before the interval and range trees take over


class MaskStore:
    def __init__(self, dbu: Fraction, corner: bool) -> None:
        self.grid = UnitGrid(dbu)
        self.table = ShapeTable(corner)
        self.tiles = Tiles(self.table, LEAF_SIZE)
        self.index = Index(self.table, MOST_SCANNED)
        self.slanted = SlantedQueries(self.table)
        self.editor = Editor(self.table, [self.tiles, *self.index.forests.values()])

    @cached_property
    def outlines(self) -> ShapelyShapes:
        from maskarea.editing.outlines import ShapelyShapes  # it imports shapely

        return ShapelyShapes(self.table)
