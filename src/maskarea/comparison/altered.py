"""Finds the devices that an instance has in its place and not alone, or the reverse. A box would hide them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import accumulate
from typing import TYPE_CHECKING

import numpy as np

from maskarea.base.arrays import Integers
from maskarea.circuit.drawn_devices import DeviceBox, Unexplained
from maskarea.devices.contents import Content, outer_content
from maskarea.layout._native import Treatment

if TYPE_CHECKING:
    from maskarea.connectivity.cells.extracted import Extraction
    from maskarea.devices.extraction import DeviceExtractor
    from maskarea.layout.instances import Instances

MOST_SHAPES = 2_000_000  # of the instances that are looked at together
_MOST_TOLD = 1000
_NO_MODEL = "a gate or marker of no model"

Alterations = tuple[Sequence[Unexplained], Sequence[str]]  # with the cells that were too large to look at


def alterations(asker: DeviceExtractor, extraction: Extraction, treatments: Mapping[int, Treatment]) -> Alterations:
    """The extraction had the devices' guards, so it has flattened each instance that anything may change."""
    setup, instances = asker.extractor.setup, extraction.instances
    top, cells = setup.cell, {at: instances.store_cells[instances.cells[at]] for at in extraction.flattened}
    sizes = asker.extractor.library.sizes(asker.recipes.keys)
    by_size = sorted(cells, key=lambda at: sizes[cells[at]])
    count = sum(total <= MOST_SHAPES for total in accumulate(sizes[cells[at]] for at in by_size))
    chosen, skipped = by_size[:count], sorted({top.store.name(cells[at]) for at in by_size[count:]})
    if not chosen:
        return (), skipped

    names = [model.name for model in asker.recipes.devices.models]
    kinds = sorted({cells[at] for at in chosen})
    alone = {cell: _bodies(own, names) for cell, own in zip(kinds, asker.contents(kinds), strict=True)}
    before = _by_place(*_bodies(asker.outer(treatments), names))
    for at in chosen:
        boxes, models = alone[cells[at]]
        before |= _by_place(_placed(boxes, instances, at), models)
    placements = [(cells[at], instances.orientations[at], instances.x[at], instances.y[at]) for at in chosen]
    after = _by_place(*_bodies(outer_content(setup, asker.recipes, treatments, placements), names))
    # A tap or an isolating box is a device only to some netlists, and those of neighbours merge.
    optional = {model.name for model in asker.recipes.devices.models if model.is_optional}
    lost, gained = (sorted(each for each in own if each[1] not in optional) for own in (before - after, after - before))

    outlines = np.array([instances.bbox(at) for at in chosen])
    places = []
    for bbox, old, new in _changes(lost, gained)[:_MOST_TOLD]:
        owner = chosen[int(np.argmax(_touching(outlines, bbox)))]
        cell = instances.cell_names[instances.cells[owner]]
        title = f"{name}, a {cell}," if (name := instances.names[owner]) else instances.title(owner)
        cause = f"shapes from outside {title} {_effect(old, new)}. Move them off the cell."
        places.append(Unexplained(cause, bbox))
    return places, skipped


def _bodies(content: Content, names: Sequence[str]) -> tuple[Integers, list[str]]:
    others = np.array([each.bbox for each in content.unexplained], np.int64).reshape(-1, 4)
    models = [names[model] for model in content.devices.models.tolist()]
    return np.vstack([content.devices.boxes, others]), models + [_NO_MODEL] * len(others)


def _by_place(boxes: Integers, models: Sequence[str]) -> set[tuple[DeviceBox, str]]:
    return set(zip(map(tuple, boxes.tolist()), models, strict=True))


def _placed(boxes: Integers, instances: Instances, at: int) -> Integers:
    xs, ys = map(np.asarray, instances.placed(at, boxes[:, ::2], boxes[:, 1::2]))  # type: ignore[arg-type]
    return np.column_stack([xs.min(axis=1), ys.min(axis=1), xs.max(axis=1), ys.max(axis=1)])


def _touching(boxes: Integers, bbox: DeviceBox) -> np.ndarray:
    return np.asarray(((boxes[:, :2] <= bbox[2:]) & (boxes[:, 2:] >= bbox[:2])).all(axis=1))


def _changes(
    lost: list[tuple[DeviceBox, str]], gained: list[tuple[DeviceBox, str]]
) -> list[tuple[DeviceBox, str, str]]:
    """Each place with its old and its new model, or "". What is no device alone may be completed from outside."""
    boxes, is_told = np.array([bbox for bbox, _ in lost], np.int64).reshape(-1, 4), np.zeros(len(lost), bool)
    incomplete = {bbox for bbox, model in lost if model == _NO_MODEL}
    changes = []
    for bbox, model in gained:
        if bbox not in incomplete:
            is_told[rows := np.flatnonzero(_touching(boxes, bbox))] = True
            if (olds := {lost[row][1] for row in rows.tolist()}) != {_NO_MODEL}:
                changes.append((bbox, min(olds - {_NO_MODEL}, default=""), model))
        if len(changes) == _MOST_TOLD:
            return changes
    gone = (lost[row] for row in np.flatnonzero(~is_told).tolist())
    return changes + [(bbox, model, "") for bbox, model in gone if model != _NO_MODEL]


def _effect(old: str, new: str) -> str:
    if old == new:
        return f"change the size of a {old}"
    made = new if new == _NO_MODEL else f"a {new}"
    if old and new:
        return f"turn a {old} into {made}"
    return f"add {made} to it" if new else f"take a {old} away"
