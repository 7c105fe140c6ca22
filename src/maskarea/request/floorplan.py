"""The standard cells and macros that a cell places, each with the area inside its outline."""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from maskarea.base.arrays import Floats
from maskarea.base.errors import RequestError
from maskarea.base.numbers import counted
from maskarea.base.suggest import listed
from maskarea.base.units import Bounds, area_of, enclosing, scaled
from maskarea.layout._native import Role, bottom_up, cell_bounds, layers_with_shapes
from maskarea.layout.instances import MIRRORED, Instances, list_instances
from maskarea.layout.selection import Selection
from maskarea.masks.mask_job import MaskJob
from maskarea.masks.wants import Wants
from maskarea.request.boundary import MOST_PIECES
from maskarea.request.request import Request
from maskarea.tiling.operands import LayerMask, Operand

MACRO_UM = 15  # no standard cell is this high
MACRO_ROWS = 4
_OVERLAY = 0.8  # of the top cell's box. A cell without an outline that spans this much is a ring, a grid or fill.


class Footprint(NamedTuple):
    """One kind of cell, in database units."""

    name: str
    bounds: Bounds
    area: Fraction
    is_macro: bool = False


class Floorplan:
    """A cell with an outline counts whole. One without is looked through, unless it has the size of a macro.

    Attributes:
        footprints: One for each kind of cell in `instances`.
        boxes: The left, bottom, right and top of each instance, in database units.
        uncounted: The cells that take no room of their own, such as vias and seal rings.
    """

    def __init__(self, request: Request, top: Selection, outline_keys: Sequence[str]) -> None:
        """Of a cell's outlines, the first in `outline_keys` counts. The request's grid must be the database unit."""
        self._request, self._top, self._store = request, top, top.store
        self._layers = [top.layers[key] for key in outline_keys if key in top.layers]
        self.warnings: list[str] = []
        order = bottom_up(top.store, [top.cell])
        self._boxes = {cell: scaled(box, Fraction(1, 2)) for cell, box in cell_bounds(top.store, order).items()}
        cells = [cell for cell in order[:-1] if cell in self._boxes and top.store.role(cell) != Role.GROUP]
        if not cells:
            raise RequestError(
                f"{top.source}: cell {top.name} places no cells with shapes. If it was flattened, use the original."
            )
        outlined = {cell for cell in cells if self._outline_layer(cell) is not None}
        inner = set(bottom_up(top.store, outlined))
        bare = [cell for cell in cells if cell not in inner and outlined.isdisjoint(bottom_up(top.store, [cell]))]
        boxed = {cell for cell in bare if not outlined or self._is_bare_macro(cell)}
        names = set(map(top.store.name, outlined | boxed))
        overlays: set[str] = set()
        while True:
            self.instances = list_instances(top, (names - overlays).__contains__)
            self.footprints = self._with_macros(self._measured(self.instances.store_cells))
            self.boxes = _placed_boxes(self.instances, self.footprints)
            if not (found := self._overlays()):
                break
            overlays |= found
        within = set(bottom_up(top.store, self.instances.store_cells))
        self.uncounted = sorted({top.store.name(cell) for cell in bare if cell not in within} | overlays)
        if not outlined:
            self.warnings.append(
                "No placed cell has an outline, so each is measured by its box, and boxes may overlap. "
                "Name the layer of the outlines with --outline, or give --tech."
            )
        elif by_box := [top.store.name(cell) for cell in self.instances.store_cells if cell in boxed]:
            self.warnings.append(
                f"{counted(len(by_box), 'macro')} without an outline, measured by box: {listed(by_box)}."
            )

    def _outline_layer(self, cell: int) -> int | None:
        own = layers_with_shapes(self._store, [cell])
        return next((layer for layer in self._layers if layer in own), None)

    def _is_bare_macro(self, cell: int) -> bool:
        left, bottom, right, top = self._boxes[cell]
        is_large = min(right - left, top - bottom) * self._top.dbu > MACRO_UM
        return is_large and area_of(self._boxes[cell]) < _OVERLAY * area_of(self._boxes[self._top.cell])

    def _overlays(self) -> set[str]:
        """The large macros in whose box much else is placed: seal rings, supply rings and grids."""
        areas = (self.boxes[:, 2:] - self.boxes[:, :2]).prod(axis=1)
        names = set()
        for instance in np.flatnonzero(areas > float(area_of(self._boxes[self._top.cell])) / 10)[:100]:
            box, footprint = self.boxes[instance], self.footprints[self.instances.cells[instance]]
            inside = (self.boxes[:, :2] >= box[:2]).all(axis=1) & (self.boxes[:, 2:] <= box[2:]).all(axis=1)
            # The box of an L may hold other cells.
            is_solid = footprint.is_macro and footprint.area == area_of(footprint.bounds)
            if is_solid and areas[inside & (areas < areas[instance])].sum() > areas[instance] / 10:
                names.add(footprint.name)
        return names

    def _measured(self, cells: Sequence[int]) -> list[Footprint]:
        wants = Wants(contact="corner", listed=MOST_PIECES)
        jobs = {
            cell: MaskJob(LayerMask.of(Operand(self._store, cell, (layer,))), wants)
            for cell in cells
            if (layer := self._outline_layer(cell)) is not None
        }
        summaries = dict(zip(jobs, self._request.run(list(jobs.values())), strict=True))
        footprints = []
        for cell in cells:
            bounds, area = self._boxes[cell], area_of(self._boxes[cell])
            if cell in summaries:
                bounds = enclosing(piece.bounds for piece in summaries[cell].largest) or bounds
                area = summaries[cell].area
            footprints.append(Footprint(self._store.name(cell), bounds, area))
        return footprints

    def _with_macros(self, footprints: Sequence[Footprint]) -> list[Footprint]:
        """The height that most instances have is that of a row."""
        heights = [each.bounds[3] - each.bounds[1] for each in footprints]
        uses: Counter[Fraction] = Counter()
        for kind, count in Counter(self.instances.cells).items():
            uses[heights[kind]] += count
        tallest = min([MACRO_UM / self._top.dbu, *(MACRO_ROWS * height for height, _ in uses.most_common(1))])
        return [each._replace(is_macro=height > tallest) for each, height in zip(footprints, heights, strict=True)]


def _placed_boxes(instances: Instances, footprints: Sequence[Footprint]) -> Floats:
    boxes = np.array([each.bounds for each in footprints], float).reshape(-1, 4)[np.asarray(instances.cells)]
    orientations = np.asarray(instances.orientations)[:, None]
    corners = boxes[:, 0::2] + 1j * np.where(orientations & MIRRORED, -1, 1) * boxes[:, 1::2]
    corners *= np.array([1, 1j, -1, -1j])[orientations & 3]
    corners += (np.asarray(instances.x) + 1j * np.asarray(instances.y))[:, None] / 2
    xs, ys = np.sort(corners.real), np.sort(corners.imag)
    return np.column_stack([xs[:, 0], ys[:, 0], xs[:, 1], ys[:, 1]])
