"""Finds the devices in one cell, with all that it places: their bodies, their terminals' points and their sizes."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import reduce
from typing import TYPE_CHECKING

import numpy as np

from maskarea.base.errors import LimitError
from maskarea.base.expression import Operator
from maskarea.circuit.drawn_devices import DrawnDevices, Unexplained, joined_devices
from maskarea.devices.fingers import Fingers
from maskarea.devices.outlines import Outlined, abutments
from maskarea.masks._native import MergedMask
from maskarea.masks.wants import Wants
from maskarea.request.geometry import MOST_STITCHED
from maskarea.tech.layers import LayerChoice
from maskarea.tiling.operands import LayerMask

if TYPE_CHECKING:
    from maskarea.devices.recipes import Recipe, Recipes
    from maskarea.layout.selection import Selection
    from maskarea.request.request import Request
    from maskarea.tech.layers import LayerExpression

MOST_FINGERS = 2_000_000  # in one run, counted by their rectangles. Each takes about 4 kB with its wires
_COLLAR = 4  # in database units; only so much of a wire is looked at beside a resistor


def recognise(recipes: Recipes, masks: Masks) -> tuple[DrawnDevices, list[Unexplained]]:
    """Both are sorted by their boxes. The devices have no nets yet."""
    bodies = [masks.of(each.body) for each in recipes.models]
    markers = [masks.of(layer) for _, layer in recipes.markers]
    residue = [_without(_union(markers), bodies)] if markers else []
    masks.outline([*bodies, *residue], MOST_FINGERS)
    unexplained = _marker_faults(recipes, masks, markers, bodies) if residue and len(masks[residue[0]]) else []

    found = [(recipe, body) for recipe, body in zip(recipes.models, bodies, strict=True) if len(masks[body])]
    fingers = [Fingers(recipe, masks[body], masks.dbu) for recipe, body in found]
    ends: dict[LayerMask, list[tuple[Fingers, list[int]]]] = defaultdict(list)
    parts = []
    for (recipe, body), each in zip(found, fingers, strict=True):
        for layer, terminals in recipe.ends.items():
            ends[masks.end(recipe, body, layer)].append((each, terminals))
        frame = body if recipe.frame is None else masks.of(recipe.frame)
        parts += [(each, layer, frame, masks.of(layer).joined(Operator.AND, frame)) for layer in recipe.parts]
    masks.outline([*ends, *(mask for part in parts for mask in part[2:])])

    for end, users in ends.items():
        contacts = abutments([each.bodies for each, _ in users], masks[end])
        sharers = np.bincount(np.concatenate([each.ends for each in contacts]), minlength=len(masks[end]))
        for (each, terminals), own in zip(users, contacts, strict=True):
            each.take_ends(terminals, own, masks[end], sharers)
    for each, layer, frame, part in parts:
        each.take_parts(layer, masks[part], masks[frame])
    devices = joined_devices([each.devices(recipes.shape) for each in fingers], recipes.shape)
    unexplained += (fault for each in fingers for fault in each.unexplained)
    devices = devices.rows(np.lexsort((devices.models, *devices.boxes.T[::-1])))
    return devices, sorted([*unexplained, *_rivals(recipes, devices)], key=lambda each: each.bbox)


class Masks:
    """The masks of one cell, each taken through the tiles once."""

    def __init__(self, request: Request, cell: Selection) -> None:
        self._request, self._cell, self.dbu = request, cell, float(cell.dbu)
        self._scale = int(cell.dbu / request.grid)
        self._outlined: dict[LayerMask, Outlined] = {}

    def __getitem__(self, mask: LayerMask) -> Outlined:
        return self._outlined[mask]

    def of(self, expression: LayerExpression) -> LayerMask:
        return self._request.mask(self._cell, LayerChoice("a device's layer", None, expression))

    def end(self, recipe: Recipe, body: LayerMask, layer: LayerExpression) -> LayerMask:
        """A source is taken whole, for its area. The wire at a resistor may cross the chip."""
        if recipe.model.kind == "mos":
            return self.of(layer)
        return self.of(layer).joined(Operator.AND, body.sized(Operator.GROW, _COLLAR * self._scale))

    def outline(self, masks: Iterable[LayerMask], most: int = MOST_STITCHED) -> None:
        """`most` limits their rectangles and polygons together."""
        if not (new := [mask for mask in dict.fromkeys(masks) if mask not in self._outlined]):
            return
        [summaries] = self._request.summarize([new], Wants(contact="edge", drawing=True))
        if (size := sum(each.drawing.size for each in summaries if each.drawing)) > most:
            raise LimitError(
                f"{self._cell.source}: the devices of cell {self._cell.name} that lie outside its instances take "
                f"{size:,} rectangles and polygons, and the limit is {most:,}. Choose a lower cell with --cell."
            )
        for mask, summary in zip(new, summaries, strict=True):
            assert summary.drawing is not None
            self._outlined[mask] = Outlined(MergedMask(summary.drawing, "edge"), 2 * self._scale)


def _union(masks: Sequence[LayerMask]) -> LayerMask:
    return reduce(lambda union, mask: union.joined(Operator.OR, mask), dict.fromkeys(masks))


def _without(mask: LayerMask, others: Sequence[LayerMask]) -> LayerMask:
    return mask.joined(Operator.NOT, _union(others)) if others else mask


def _marker_faults(
    recipes: Recipes, masks: Masks, markers: list[LayerMask], bodies: list[LayerMask]
) -> list[Unexplained]:
    """The first marker that has a place gives the cause."""
    residues = [_without(marker, [*bodies, *markers[:at]]) for at, marker in enumerate(markers)]
    masks.outline(residues)
    return [
        Unexplained(f"{name} is no device of any model", (left, bottom, right, top))
        for (name, _), residue in zip(recipes.markers, residues, strict=True)
        for left, bottom, right, top in np.rint(masks[residue].boxes).astype(np.int64).tolist()
    ]


def _rivals(recipes: Recipes, devices: DrawnDevices) -> Iterable[Unexplained]:
    """Where two models claim one body. The devices are sorted by their boxes."""
    for at in np.flatnonzero((devices.boxes[1:] == devices.boxes[:-1]).all(axis=1)).tolist():
        first, second = (recipes.devices.models[model] for model in devices.models[at : at + 2])
        if first.kind == second.kind and first is not second:
            yield Unexplained(f"one device fits both {first.name} and {second.name}", tuple(devices.boxes[at].tolist()))
