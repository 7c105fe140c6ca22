"""The bodies of one model, as their terminals are found and their sizes measured."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from maskarea.base.numbers import counted
from maskarea.circuit.drawn_devices import DrawnDevices, Unexplained
from maskarea.circuit.netlist import NO_NET
from maskarea.devices.outlines import Abutments, Outlined, spread

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from maskarea.base.arrays import Floats, Integers
    from maskarea.devices.recipes import Recipe
    from maskarea.tech.devices.models import DeviceMeasure, Parameter
    from maskarea.tech.layers import LayerExpression


class Fingers:
    """A terminal is at a point inside its body until an end or a part gives it another."""

    def __init__(self, recipe: Recipe, bodies: Outlined, dbu: float) -> None:
        self.bodies, self.unexplained = bodies, list[Unexplained]()
        self._recipe, self._model, self._dbu = recipe, recipe.model, dbu
        count, terminals = len(bodies), len(recipe.model.terminals)
        self._boxes = np.rint(bodies.boxes).astype(np.int64)
        self._points = np.repeat(bodies.points[:, None], terminals, axis=1)
        self._junctions = np.zeros((count, terminals, 2))
        self._widths = np.zeros(count)
        self._normals = np.zeros((count, 2))
        self._is_whole = np.ones(count, bool)
        self._parts: dict[LayerExpression, tuple[Outlined, Integers, Integers]] = {}  # with the nearest, and how many

    def take_ends(self, terminals: Sequence[int], contacts: Abutments, ends: Outlined, sharers: Integers) -> None:
        """Two terminals need two ends. One terminal may have several, as a MOS capacitor has."""
        counts = np.bincount(contacts.bodies, minlength=len(self.bodies))
        fits = counts == len(terminals) if terminals[1:] else counts > 0
        level = self._model.terminals[terminals[0]].level
        for count in sorted(set(counts[~fits].tolist())):
            self._refuse(counts == count, f"abuts {counted(count, 'piece')} of {level}, and needs {len(terminals)}")
        bodies = np.flatnonzero(fits)
        firsts = (np.cumsum(counts) - counts)[bodies]
        # So that the order of two ends does not hang on the tiles, or on what else the cell holds.
        order = np.lexsort((*contacts.points.T[::-1], contacts.bodies))
        for number, terminal in enumerate(terminals):
            rows = order[firsts + number]
            pieces = contacts.ends[rows]
            self._points[bodies, terminal] = contacts.points[rows]
            sizes = np.column_stack([ends.areas[pieces] * self._dbu**2, ends.perimeters[pieces] * self._dbu])
            self._junctions[bodies, terminal] = sizes / sharers[pieces, None]
        means = np.bincount(contacts.bodies, contacts.lengths, len(counts)) / np.maximum(counts, 1)
        self._widths += means / len(self._recipe.ends)
        self._normals[bodies] = contacts.normals[order[firsts]]

    def take_parts(self, layer: LayerExpression, parts: Outlined, frames: Outlined) -> None:
        """The terminals on a layer go to its nearest pieces within the body's frame."""
        of_parts, of_bodies = frames.holding(parts.points), frames.holding(self.bodies.points)
        by_frame = np.argsort(of_parts, kind="stable")
        firsts, lasts = (np.searchsorted(of_parts[by_frame], of_bodies, side) for side in ("left", "right"))
        counts = np.where(of_bodies < 0, 0, lasts - firsts)
        bodies, found = spread(firsts, firsts + counts)
        own, other = self.bodies.boxes[bodies], parts.boxes[by_frame[found]]
        gaps = np.maximum(0, np.maximum(own[:, :2] - other[:, 2:], other[:, :2] - own[:, 2:]))
        nearest = np.append(by_frame[found][np.lexsort((*other.T[::-1], np.hypot(*gaps.T), bodies))], 0)
        starts = np.cumsum(counts) - counts
        terminals = self._recipe.parts[layer]
        levels = [self._model.terminals[at].levels for at in terminals]
        for place, terminal in enumerate(terminals):
            number = levels[:place].count(levels[place])  # two terminals on one level need two pieces
            self._refuse(counts <= number, f"has nothing for its terminal {self._model.terminals[terminal].name}")
            has = counts > number
            self._points[has, terminal] = parts.points[nearest[starts[has] + number]]
        self._refuse(counts == 0, "lacks what is measured of it")
        self._parts[layer] = parts, nearest[starts], counts

    def devices(self, shape: tuple[int, int]) -> DrawnDevices:
        """`shape` is the most terminals and parameters of any model."""
        rows, padding = np.flatnonzero(self._is_whole), ((0, 0), (0, shape[0] - len(self._model.terminals)), (0, 0))
        values = np.zeros((len(rows), shape[1]))
        for at, (parameter, layer) in enumerate(zip(self._model.parameters, self._recipe.measured, strict=True)):
            values[:, at] = self._value(parameter, layer, rows) * parameter.factor * self._dbu**parameter.dimensions
        return DrawnDevices(
            models=np.full(len(rows), self._recipe.index),
            values=values.round(9),
            boxes=self._boxes[rows],
            points=np.pad(self._points[rows], padding),
            nets=np.full((len(rows), shape[0]), NO_NET),
            junctions=np.pad(self._junctions[rows], padding),
            levels=np.full((len(rows), shape[0]), -1),
        )

    def _value(self, parameter: Parameter, layer: LayerExpression | None, rows: Integers) -> Floats:
        if layer is not None:
            parts, nearest, counts = self._parts[layer]
            is_count = parameter.measure == "count"
            return counts[rows].astype(float) if is_count else _of_pieces(parameter.measure, parts, nearest[rows])
        if parameter.measure == "width":
            return self._widths[rows]
        if parameter.measure == "length":
            return self.bodies.areas[rows] / self._widths[rows]
        if parameter.measure == "leg":
            boxes = self.bodies.boxes[rows]
            across = np.abs((boxes[:, 2:] - boxes[:, :2]) * self._normals[rows]).sum(axis=1)
            bends, widths = _of_pieces("bends", self.bodies, rows), self._widths[rows]
            # A leg has the width of one bend in its length. With more bends, they lie at both of its ends.
            return np.where(bends > 0, across - widths * (bends > 1), self.bodies.areas[rows] / widths)
        return _of_pieces(parameter.measure, self.bodies, rows)

    def _refuse(self, chosen: NDArray[np.bool_], cause: str) -> None:
        for box in self._boxes[chosen & self._is_whole].tolist():
            self.unexplained.append(Unexplained(f"what would be a {self._model.name} {cause}", tuple(box)))
        self._is_whole &= ~chosen


def _of_pieces(measure: DeviceMeasure, pieces: Outlined, rows: Integers) -> Floats:
    areas, perimeters = pieces.areas[rows], pieces.perimeters[rows]
    if measure in ("short_side", "long_side"):  # of the rectangle with that area and perimeter
        long_sides = perimeters / 4 + np.sqrt(np.maximum(0, (perimeters / 4) ** 2 - areas))
        return long_sides if measure == "long_side" else areas / long_sides
    if measure == "bends":
        return (pieces.corners[rows] - 4) // 4
    return {"area": areas, "perimeter": perimeters, "count": np.ones(len(rows))}[measure]
