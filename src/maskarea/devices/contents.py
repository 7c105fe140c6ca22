"""Recognises the devices of many kinds of cell in one run, and of a cell without its instances."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from maskarea.circuit.drawn_devices import DrawnDevices, Unexplained
from maskarea.devices.recognition import Masks, recognise
from maskarea.layout._native import Treatment, bottom_up, cell_bounds, gather
from maskarea.layout.instances import treatment_table
from maskarea.request.request import Request

if TYPE_CHECKING:
    from maskarea.base.arrays import Integers
    from maskarea.connectivity.cells.wiring import Setup
    from maskarea.devices.recipes import Recipes
    from maskarea.tech.layers import LayerExpression

_GAP_UM = 100  # between the cells in a row; no model's expression reaches so far


class Content(NamedTuple):
    """Of one cell, in its own coordinates. The devices have no nets yet."""

    devices: DrawnDevices
    unexplained: list[Unexplained]
    taps: Sequence[Integers] = ()  # for each mask that was asked for, a point in each of its pieces


def outer_content(
    setup: Setup,
    recipes: Recipes,
    treatments: Mapping[int, Treatment],
    placements: Sequence[tuple[int, int, int, int]] = (),
) -> Content:
    """Of the setup's cell without the listed ones, but for these copies: (cell, orientation, x, y)."""
    top = setup.cell
    order, table = bottom_up(top.store, [top.cell]), treatment_table(top, treatments)
    is_whole = Treatment.LISTED not in treatments.values()
    return Content(*recognise(recipes, _masks(setup, recipes, None if is_whole else (order, table, [*placements]), ())))


def cell_contents(
    setup: Setup, recipes: Recipes, cells: Sequence[int], taps: Sequence[LayerExpression]
) -> list[Content]:
    """Of each cell alone, with all that it places. They are laid in a row."""
    if not cells:
        return []
    bounds = cell_bounds(setup.cell.store, bottom_up(setup.cell.store, cells))
    gap, starts, origins = int(_GAP_UM / setup.cell.dbu) + 1, [0], []
    for cell in cells:
        left, _, right, _ = bounds.get(cell, (0, 0, 0, 0))
        origins.append(starts[-1] + gap - left // 2)
        starts.append(origins[-1] + right // 2 + gap)
    row = [(cell, 0, 2 * x, 0) for cell, x in zip(cells, origins, strict=True)]
    masks = _masks(setup, recipes, ([], b"", row), taps)
    devices, unexplained = recognise(recipes, masks)
    masks.outline(map(masks.of, taps))
    points = [each[np.lexsort(each.T[::-1])] for each in (masks[masks.of(tap)].points for tap in taps)]

    def parted(xs: Integers | list[int]) -> list[slice]:
        cuts = np.searchsorted(xs, starts).tolist()
        return list(map(slice, cuts, cuts[1:]))

    contents, tap_rows = [], [parted(each[:, 0]) for each in points]
    columns = origins, parted(devices.boxes[:, 0]), parted([each.bbox[0] for each in unexplained])
    for at, (x, rows, faults) in enumerate(zip(*columns, strict=True)):
        own = devices.rows(rows)
        moved = [Unexplained(cause, (a - x, b, c - x, d)) for cause, (a, b, c, d) in unexplained[faults]]
        own = own._replace(boxes=own.boxes - (x, 0, x, 0), points=own.points - (x, 0))
        contents.append(
            Content(own, moved, [each[cut[at]] - (x, 0) for each, cut in zip(points, tap_rows, strict=True)])
        )
    return contents


def _masks(
    setup: Setup,
    recipes: Recipes,
    part: tuple[list[int], bytes, list[tuple[int, int, int, int]]] | None,
    more: Sequence[LayerExpression],
) -> Masks:
    """Of the setup's cell, or of the part that `gather` makes of these arguments."""
    cell, scope = setup.cell, setup.scope._replace(layers=None, region=None, client=None, progress=None)
    request = Request([setup.layout], [cell], scope, recipes.lengths)
    if part is None:
        return Masks(request, cell)
    keys = recipes.keys.union(*(keys for each in more for keys in each.operands))
    layers = [layer for key, layer in cell.layers.items() if key in keys]
    return Masks(request, cell.with_content(*gather(cell.store, *part[:2], layers, part[2], recipes.reads_texts)))
