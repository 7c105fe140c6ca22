"""The simplest stored layers: a few given boxes."""

from array import array
from typing import Any

from maskarea.base.units import Bounds
from maskarea.layout._native import Role, Store, add_boxes
from maskarea.tiling.operands import LayerMask, Operand


def box_mask(bounds: Bounds) -> LayerMask:
    return boxes_mask(memoryview(array("d", (float(2 * side) for side in bounds))).cast("B").cast("d", (1, 4)))


def boxes_mask(corners: Any) -> LayerMask:
    """From rows of four doubles, in half units."""
    store = Store()
    cell, layer = store.new_cell("", Role.DEFINED), store.layer_index("box")
    add_boxes(store, cell, layer, corners)
    return LayerMask.of(Operand(store, cell, (layer,)))
