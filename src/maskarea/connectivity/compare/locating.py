"""Gives findings their suspects, gaps and close-ups, from the shapes of the nets concerned."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from maskarea.base.arrays import Floats
from maskarea.connectivity.compare.blame import NearShapes, frame_around
from maskarea.connectivity.compare.findings import FaultNets
from maskarea.connectivity.compare.results import LvsFinding, LvsOpen, LvsShort, Miswired
from maskarea.connectivity.open_gaps import nearest_gap
from maskarea.connectivity.wiring import Planes
from maskarea.drawn.conductors import Conductors
from maskarea.drawn.drawn_cell import DrawnCell

if TYPE_CHECKING:
    from maskarea.connectivity.extracted import Extraction
    from maskarea.connectivity.wired import Setup
    from maskarea.drawn.windows import Place
    from maskarea.tiling.summary.drawing import NetFragments

_MARGIN_UM = 1.5  # around the mark of a close-up
_MOST_COLOURS = 6  # nets in a close-up


class _Sight(NamedTuple):
    """What a close-up is to show."""

    mark: list[Place]
    levels: set[int]
    removed: Sequence[int] = ()


def located(setup: Setup, extraction: Extraction, faults: Sequence[FaultNets], pictured: int) -> list[LvsFinding]:
    """The first `pictured` findings get a close-up."""
    followed = [
        fault
        for number, fault in enumerate(faults)
        if number < pictured or isinstance(fault.finding, LvsShort | LvsOpen)
    ]
    if not followed:
        return [fault.finding for fault in faults]
    locator = _Locator(setup, extraction.drawing({net for fault in followed for net in fault.layout_nets}))
    faults = [fault._replace(finding=locator.with_gap(fault)) for fault in faults]
    if pictured:  # the frames are known only when the suspects are, and then their shapes must be listed too
        sights = locator.blamed(faults[:pictured], [])[1]
        frames = [frame_around(sight.mark, locator.margin) for sight in sights if sight]
        return locator.pictured(faults, pictured, frames)
    return locator.blamed(faults, [])[0]


class _Locator:
    def __init__(self, setup: Setup, fragments: NetFragments) -> None:
        self._setup, self._fragments = setup, fragments
        self._planes = Planes(setup.stack)
        self._drawn_cell = DrawnCell(setup.layout, setup.cell.name, setup.scope._replace(progress=None))
        self._levels = {level.name: number for number, level in enumerate(setup.stack.levels)}
        self.margin = 2 * _MARGIN_UM / float(setup.cell.dbu)
        self._near: NearShapes | None = None

    def _fragments_of(self, nets: Sequence[int]) -> NetFragments:
        is_wanted = np.zeros(max(int(self._fragments.nets.max(initial=0)), *nets, 0) + 1, bool)
        is_wanted[list(nets)] = True
        return self._fragments.rows(np.flatnonzero(is_wanted[self._fragments.nets]))

    def with_gap(self, fault: FaultNets) -> LvsFinding:
        if not isinstance(fault.finding, LvsOpen):
            return fault.finding
        fragments = self._fragments_of(fault.layout_nets)
        if not len(fragments.nets) or fragments.nets.min() == fragments.nets.max():  # a pin's label lies on nothing
            return fault.finding
        planes = np.array([self._planes.of_level.get(level, 0) for level in self._levels.values()])[fragments.planes]
        return replace(
            fault.finding, gap=nearest_gap(fragments._replace(planes=planes), self._setup.stack, self._planes)
        )

    def blamed(
        self, faults: Sequence[FaultNets], frames: Sequence[Sequence[float]], pictured: int = 0
    ) -> tuple[list[LvsFinding], list[_Sight | None]]:
        listed = [fault for at, fault in enumerate(faults) if at < pictured or isinstance(fault.finding, LvsShort)]
        if listed:
            fragments = self._fragments_of([net for fault in listed for net in fault.layout_nets])
            slanted = np.hstack([fragments.corners.min(axis=1), fragments.corners.max(axis=1)])
            boxes: Floats = 2 * np.vstack([fragments.boxes, slanted])
            conductors = Conductors(
                self._drawn_cell, self._setup.stack, self._setup.contact, np.vstack([boxes, *frames])
            )
            self._near = NearShapes(conductors, (pin for fault in listed for _, pins in fault.named for pin in pins))
        pairs = [self._blamed(fault) for fault in faults]
        return [finding for finding, _ in pairs], [sight for _, sight in pairs]

    def pictured(self, faults: Sequence[FaultNets], count: int, frames: Sequence[Sequence[float]]) -> list[LvsFinding]:
        findings, sights = self.blamed(faults, frames, count)
        assert self._near is not None
        for at, (fault, sight) in enumerate(zip(faults[:count], sights, strict=False)):
            if sight:
                frame, nets = frame_around(sight.mark, self.margin), fault.named[:_MOST_COLOURS]
                close_up = self._near.close_up(frame, sight.mark, sight.levels, nets, sight.removed)
                findings[at] = replace(findings[at], _close_up=close_up)
        return findings

    def _blamed(self, fault: FaultNets) -> tuple[LvsFinding, _Sight | None]:
        finding = fault.finding
        if isinstance(finding, LvsShort):
            assert self._near is not None
            shapes, count = self._near.suspects([pins for _, pins in fault.named])
            suspects = tuple(self._drawn_cell.described(self._near.conductors.drawn, shape) for shape in shapes)
            sight = _Sight(*self._near.frame_of_shape(shapes[0]), shapes[: count or 1]) if shapes else None
            return replace(finding, suspects=suspects, bridge_count=count), sight
        if isinstance(finding, LvsOpen):
            if finding.gap is None:
                return finding, self._sight([finding.parts[-1].point], [finding.parts[-1].layer])
            return finding, self._sight(finding.gap.points, finding.gap.layers)
        if isinstance(finding, Miswired):
            return finding, self._sight([finding.point], [finding.layer])
        if finding.bbox is None:
            return finding, None
        left, bottom, right, top = finding.bbox
        lowest = sorted(set(self._setup.stack.labels.values()))[:2]
        corners = [(left, bottom), (right, bottom), (right, top), (left, top)]
        return finding, self._sight(corners, [self._setup.stack.levels[level].name for level in lowest])

    def _sight(self, points: Sequence[Sequence[float]], layers: Sequence[str]) -> _Sight:
        return _Sight([(2 * x, 2 * y) for x, y in points], {self._levels[layer] for layer in layers})
