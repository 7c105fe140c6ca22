"""For tests that drive the tiles with several planes."""

import maskarea
from maskarea.layout.selection import select
from maskarea.tiling.operands import Operand
from maskarea.tiling.tuning import Tuning

# Threads and tunings.
WAYS = [
    (1, Tuning()),
    (1, Tuning(leaf_shapes=2, leaf_side=1)),
    (3, Tuning(leaf_shapes=9, leaf_side=2)),
    (2, Tuning(leaf_shapes=20, leaf_side=3, cache_bytes=20_000)),
]


def operands_in(path, count):
    cell = select(maskarea.read(path), "TOP")
    keys = [f"{number}/0" for number in range(1, count + 1)]
    return tuple(Operand(cell.store, cell.cell, (cell.layers[key],) if key in cell.layers else ()) for key in keys)
