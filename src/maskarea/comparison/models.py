"""Tells which Verilog modules only model a cell that the layout places. Those are boxes, marked or not."""

from __future__ import annotations

from typing import TYPE_CHECKING

from maskarea.layout._native import bottom_up, layers_with_shapes
from maskarea.tech.layers import spelt_out
from maskarea.tech.lookup import as_technology

if TYPE_CHECKING:
    from maskarea.circuit.flatten import ModuleTree
    from maskarea.circuit.module import Module
    from maskarea.comparison.cell_names import CellNames
    from maskarea.connectivity.cells.extraction import Extractor


def modelled_cells(tree: ModuleTree, extractor: Extractor, names: CellNames) -> set[str]:
    """A model has behavioural code, itself or in a module under it, and has none of the layout's cells.

    With even one of those it is the netlist of a macro, which must be compared. A module that only joins its ports may
    be a feed-through, so it models a buffer or a tie cell only if the cell has transistors.
    """
    models: set[Module] = set()
    netlists: set[Module] = set()
    boxes = set()
    for module in tree.opened:  # each comes after those that it places
        callees = [tree.child(use) for use in module.uses]
        if netlists.intersection(callees) or names.indices(map(tree.cell_name, module.uses)):
            netlists.add(module)
        elif module.is_model or models.intersection(callees):
            models.add(module)
        if module is tree.top or module.is_spice or module in netlists or (module.fault and not module.is_model):
            continue
        cells = names.indices([module.name])
        if cells and (module in models or (not module.uses and all(_is_gate(cell, extractor) for cell in cells))):
            boxes.add(module.name)
    return boxes


def _is_gate(cell: int, extractor: Extractor) -> bool:
    """It holds no other cells, and draws at least two of the layers that make a gate, such as poly and diffusion."""
    store, tech = extractor.setup.cell.store, as_technology(extractor.setup.scope.tech)
    if extractor.holds(cell, extractor.labelled) or not (gate := spelt_out(["gate"], tech)):
        return False
    drawn = {store.layer_keys[layer] for layer in layers_with_shapes(store, bottom_up(store, [cell]))}
    return len(drawn & gate[0]) > 1
