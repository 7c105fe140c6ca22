"""Gives each row of a CSV layout the number of its connected piece."""

from collections.abc import Iterator

import numpy as np

from maskarea.analysis.rectangles import NO_PIECE, label_rectangles
from maskarea.base.arrays import Integers
from maskarea.base.contact import Contact
from maskarea.base.errors import RequestError
from maskarea.layout.layout import Layout
from maskarea.request.engines import EngineChoice
from maskarea.request.request import Request, Scope, select_cell

HEADER = ("line", "layer", "left_um", "bottom_um", "right_um", "top_um", "component")
_ROWS_AT_ONCE = 10_000  # as Python objects


def label_rows(
    layout: Layout, cell: str | None, scope: Scope, contact: Contact, engine: EngineChoice
) -> tuple[Iterator[tuple[object, ...]], tuple[str, ...]]:
    """The rows on the layers asked for, in the file's order, and the warnings."""
    if layout._rows is None:
        raise RequestError(f"{layout.source} is {layout.format}, and only a CSV has rows. List its pieces with --list.")
    selection = select_cell(layout, cell)
    request = Request([layout], [selection], scope)
    keys = selection.store.layer_keys
    table = np.frombuffer(layout._rows.packed(), dtype=np.int64).reshape(-1, 6)
    # Without --layer, take every layer: `request.choices` would omit one whose rows all lack area.
    groups = _groups(request, selection.layers) if request.asked else [[layer] for layer in range(len(keys))]
    by_layer = np.argsort(table[:, 1], kind="stable")
    starts = np.searchsorted(table[by_layer, 1], np.arange(len(keys) + 1))
    is_chosen = np.zeros(len(table), dtype=np.bool_)
    first_rows = np.full(len(table), NO_PIECE)  # each row's piece, named by the first row in it
    for group in groups:
        rows = np.sort(np.concatenate([by_layer[starts[layer] : starts[layer + 1]] for layer in group]))
        is_chosen[rows] = True
        labels = label_rectangles(table[rows, 2:], contact=contact, engine=engine)
        rows, labels = rows[labels != NO_PIECE], labels[labels != NO_PIECE]
        first_rows[rows] = rows[np.unique(labels, return_index=True)[1]][labels]
    # Pieces count from 1 across all layers, in order of first appearance. A row without area gets 0.
    numbers = np.cumsum(first_rows == np.arange(len(table)))
    pieces = np.where(first_rows == NO_PIECE, 0, numbers[first_rows])
    return _rows(table[is_chosen], pieces[is_chosen], keys, layout.dbu_um), request.warnings(selection)


def _rows(table: Integers, pieces: Integers, keys: list[str], dbu_um: float) -> Iterator[tuple[object, ...]]:
    """`table` is as `SourceRows.packed` gives it."""
    for start in range(0, len(table), _ROWS_AT_ONCE):
        part = slice(start, start + _ROWS_AT_ONCE)
        boxes = (table[part, 2:] / round(2 / dbu_um)).tolist()
        for (line, layer), box, piece in zip(table[part, :2].tolist(), boxes, pieces[part].tolist(), strict=True):
            yield line, keys[layer], *box, piece or None


def _groups(request: Request, indices: dict[str, int]) -> list[list[int]]:
    """For each layer asked for, the indices of the layers that it unites."""
    groups, taken = [], set[str]()
    for choice in request.choices():
        keys = choice.operands[0]
        if not choice.expression.is_leaf or taken.intersection(keys):
            raise RequestError(
                f"a row has one piece, so --rows takes plain layers, each once, and not {choice.key}. "
                "List the pieces of an expression with --list."
            )
        taken.update(keys)
        groups.append([indices[key] for key in keys])
    return [group for group in groups if group]
