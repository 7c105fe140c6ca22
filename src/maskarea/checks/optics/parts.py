"""Finds the parts of a photonic layout, and where their pins meet. Coordinates are in half database units."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import shapely
from shapely.geometry.base import BaseGeometry

from maskarea.base.errors import RequestError
from maskarea.base.names import matches
from maskarea.base.roots import roots_of
from maskarea.base.units import BBox
from maskarea.checks.cell_check import CellCheck
from maskarea.checks.rule_header import AbsentError
from maskarea.layout._native import Treatment, Walker, bottom_up, gather, own_texts
from maskarea.layout.instances import list_instances, treatment_table
from maskarea.layout.selection import Text
from maskarea.tech.layers import LayerCatalog
from maskarea.tiling.operands import LayerMask

MOST_SHAPES = 200_000  # of outlines, pins or targets

CellPath = tuple[tuple[str, int, int, int], ...]  # as `DrawnShapes.path` gives it


class OpticalPart(NamedTuple):
    """A copy of a cell that draws an outline. Two copies in one place are two parts."""

    path: CellPath
    outline: BaseGeometry

    @property
    def name(self) -> str:
        return self.path[-1][0]

    @property
    def origin(self) -> tuple[int, int]:
        return self.path[-1][1:3]


class OpticalPin(NamedTuple):
    """A short bar across the end of a waveguide."""

    part: int
    bar: BaseGeometry

    @property
    def across(self) -> tuple[float, float]:
        """Its longest side."""
        sides = ((x2 - x1, y2 - y1) for (x1, y1), (x2, y2) in pairwise(shapely.get_coordinates(self.bar).tolist()))
        return max(sides, key=lambda side: math.hypot(*side))


class OpticalParts:
    def __init__(self, cell_check: CellCheck, outline: str, pins: str | None = None) -> None:
        self._check, self._pin_layer = cell_check, pins
        self.parts = [OpticalPart(path, shape) for path, shape in self._shapes(outline)]
        if not self.parts:
            raise AbsentError(f"no cell has an outline on {outline}, so the layout has no parts.")
        self._by_path: dict[CellPath, int] = {}
        for index, part in enumerate(self.parts):
            self._by_path.setdefault(part.path, index)

    def owned(self, layer: str) -> Iterator[tuple[int, BaseGeometry]]:
        """Each shape of a layer that is in a part, and the innermost such part."""
        for path, shape in self._shapes(layer):
            around = (self._by_path.get(path[:depth]) for depth in range(len(path), 0, -1))
            if (part := next((each for each in around if each is not None), None)) is not None:
                yield part, shape

    @cached_property
    def joints(self) -> list[list[OpticalPin]]:
        """The pins that have one centre."""
        if self._pin_layer is None or not (pins := [OpticalPin(*each) for each in self.owned(self._pin_layer)]):
            raise AbsentError(f"no part has a pin on {self._pin_layer}.")
        by_centre = defaultdict(list)
        for pin in pins:
            left, bottom, right, top = pin.bar.bounds
            by_centre[round(left + right), round(bottom + top)].append(pin)
        return [by_centre[centre] for centre in sorted(by_centre)]

    def circuits(self) -> list[int]:
        """For each part, one that stands for all that its pins join it to."""
        roots = roots_of((pins[0].part, pin.part) for pins in self.joints for pin in pins[1:])
        return [roots.get(part, part) for part in range(len(self.parts))]

    def outside_parts(self, layer: str) -> LayerMask:
        """What the other cells draw of a layer."""
        cell, names, keys = self._check.cell, {part.name for part in self.parts}, self._keys(layer)
        order = bottom_up(cell.store, [cell.cell])
        listed = {each: Treatment.LISTED for each in order[:-1] if cell.store.name(each) in names}
        layers = [] if cell.name in names else [cell.layers[key] for key in keys]
        rest = cell.with_content(*gather(cell.store, order, treatment_table(cell, listed), layers, []))
        return LayerMask.of(self._check.request.operand(rest, keys))

    def texts(self, layer: str, pattern: str) -> list[Text]:
        """Those of placed cells too, in whole database units."""
        cell, store = self._check.cell, self._check.cell.store
        keys = LayerCatalog(cell.source, store.layer_keys, {}, self._check.tech).resolve(layer).keys

        def own(index: int) -> list[Text]:
            texts = (Text(string.strip(), key, x, y) for string, key, x, y in own_texts(store, index))
            return [text for text in texts if text.layer in keys and matches(pattern, text.string)]

        *placed, top = bottom_up(store, [cell.cell])
        found = own(top)
        for name in {store.name(each) for each in placed if own(each)}:  # one by one, as such cells may nest
            copies = list_instances(cell, {name}.__contains__)
            kinds = list(map(own, copies.store_cells))
            for copy in range(len(copies)):
                found += (Text(*text[:2], *copies.placed(copy, *text[2:])) for text in kinds[copies.cells[copy]])
        return sorted(found)

    def _keys(self, layer: str) -> list[str]:
        catalog = self._check.catalog
        if (typo := catalog.misspelling(layer)) and not catalog.has_own_names:
            raise RequestError(typo)
        return [key for key in catalog.resolve(layer).keys if key in self._check.cell.layers]

    def _shapes(self, layer: str) -> Iterator[tuple[CellPath, BaseGeometry]]:
        walker = Walker(self._check.cell, self._keys(layer))
        if walker.count(most=MOST_SHAPES + 1) > MOST_SHAPES:
            raise RequestError(f"{layer} has over {MOST_SHAPES:,} shapes. Check the blocks one by one, with --cell.")
        shapes = walker.shapes()
        for shape in range(len(shapes)):
            points = shapes.outline(shape)
            yield tuple(shapes.path(shape)), shapely.Polygon(points) if points else shapely.box(*shapes.box(shape))


def place_of_shape(shape: BaseGeometry) -> BBox:
    left, bottom, right, top = (side / 2 for side in shape.bounds)
    return math.floor(left), math.floor(bottom), math.ceil(right), math.ceil(top)
