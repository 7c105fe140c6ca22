"""Gives findings their suspects, gaps and close-ups, from the shapes of the nets concerned."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from maskarea.comparison.blame import NearShapes
from maskarea.comparison.findings import FaultNets
from maskarea.comparison.results import LvsFinding, LvsOpen, LvsShort, Miswired
from maskarea.connectivity.nets.open_gaps import nearest_gap
from maskarea.drawn.conductors import Conductors
from maskarea.drawn.drawn_cell import DrawnCell
from maskarea.drawn.scene import frame_around

if TYPE_CHECKING:
    from maskarea.connectivity.cells.extracted import Extraction
    from maskarea.connectivity.cells.wiring import Setup
    from maskarea.drawn.scene import Frame
    from maskarea.drawn.windows import Place
    from maskarea.tiling.summary.drawing import NetFragments

_MARGIN_UM = 1.5  # around the mark of a close-up
_LARGE_NET = 20_000  # fragments
_MOST_COLOURS = 6  # nets in a close-up


class _Sight(NamedTuple):
    """What a close-up is to show."""

    mark: list[Place]
    levels: set[int]
    removed: Sequence[int] = ()


def located(setup: Setup, extraction: Extraction, faults: Sequence[FaultNets], pictured: int) -> list[LvsFinding]:
    """The first `pictured` findings get a close-up."""
    findings = [fault.finding for fault in faults]
    followed = [at for at, finding in enumerate(findings) if at < pictured or isinstance(finding, LvsShort | LvsOpen)]
    if not followed:
        return findings
    locator = _Locator(setup, extraction.drawing({net for at in followed for net in faults[at].layout_nets}))
    for at in followed:
        findings[at] = locator.with_gap(faults[at])
    # Each search takes time for all the shapes that are listed, so those of a supply are kept from the other faults.
    listed = [at for at in followed if at < pictured or isinstance(findings[at], LvsShort)]
    large = {at for at in listed if locator.is_large(faults[at])}
    for group in filter(None, ([at for at in listed if at not in large], sorted(large))):
        batch = {at: faults[at]._replace(finding=findings[at]) for at in group}
        for at, finding in locator.blamed(batch, [at for at in batch if at < pictured]).items():
            findings[at] = finding
    return findings


class _Locator:
    def __init__(self, setup: Setup, fragments: NetFragments) -> None:
        self._setup, self._fragments = setup, fragments
        self._sizes = np.bincount(fragments.nets)
        self._drawn_cell = DrawnCell(setup.layout, setup.cell.name, setup.scope._replace(progress=None))
        self._levels = {level.name: number for number, level in enumerate(setup.stack.levels)}
        self._margin = 2 * _MARGIN_UM / float(setup.cell.dbu)

    def is_large(self, fault: FaultNets) -> bool:
        return any(self._sizes[net] > _LARGE_NET for net in fault.layout_nets if net < len(self._sizes))

    def _fragments_of(self, nets: Sequence[int]) -> NetFragments:
        is_wanted = np.zeros(max(len(self._sizes), *nets, 0) + 1, bool)
        is_wanted[list(nets)] = True
        return self._fragments.rows(np.flatnonzero(is_wanted[self._fragments.nets]))

    def with_gap(self, fault: FaultNets) -> LvsFinding:
        if not isinstance(fault.finding, LvsOpen) or len(fault.layout_nets) < 2:
            return fault.finding
        fragments = self._fragments_of(fault.layout_nets)
        if not len(fragments.nets) or fragments.nets.min() == fragments.nets.max():  # a pin's label lies on nothing
            return fault.finding
        return replace(fault.finding, gap=nearest_gap(fragments, self._setup.stack))

    def blamed(self, faults: Mapping[int, FaultNets], pictured: Sequence[int]) -> dict[int, LvsFinding]:
        """The findings with their suspects. Those in `pictured` also get a close-up."""
        near = self._near(faults.values(), [])
        near.narrow()
        pairs = {at: self._blamed(near, fault) for at, fault in faults.items()}
        findings = {at: finding for at, (finding, _) in pairs.items()}
        if frames := {at: frame_around(sight.mark, self._margin) for at in pictured if (sight := pairs[at][1])}:
            # The other nets in the frames must be listed too, which numbers the shapes anew.
            del near
            near = self._near([faults[at] for at in frames], list(frames.values()))
            for at, frame in frames.items():
                if sight := self._blamed(near, faults[at])[1]:
                    nets = faults[at].named[:_MOST_COLOURS]
                    close_up = near.close_up(frame, sight.mark, sight.levels, nets, sight.removed)
                    findings[at] = replace(findings[at], _scenes=(close_up,))
        return findings

    def _near(self, faults: Collection[FaultNets], frames: Sequence[Frame]) -> NearShapes:
        fragments = self._fragments_of([net for fault in faults for net in fault.layout_nets])
        slanted = np.hstack([fragments.corners.min(axis=1), fragments.corners.max(axis=1)])
        boxes = np.vstack([2 * fragments.boxes, 2 * slanted, *frames])
        conductors = Conductors(self._drawn_cell, self._setup.stack, self._setup.contact, boxes)
        return NearShapes(conductors, (pin for fault in faults for _, pins in fault.named for pin in pins))

    def _blamed(self, near: NearShapes, fault: FaultNets) -> tuple[LvsFinding, _Sight | None]:
        finding = fault.finding
        if isinstance(finding, LvsShort):
            shapes, count = near.suspects([pins for _, pins in fault.named])
            suspects = tuple(self._drawn_cell.described(near.conductors.drawn, shape) for shape in shapes)
            sight = _Sight(*near.frame_of_shape(shapes[0]), shapes[: count or 1]) if shapes else None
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
        lowest = fault.levels or sorted(set(self._setup.stack.labels.values()))[:2]
        corners = [(left, bottom), (right, bottom), (right, top), (left, top)]
        return finding, self._sight(corners, [self._setup.stack.levels[level].name for level in lowest])

    def _sight(self, points: Sequence[Sequence[float]], layers: Sequence[str]) -> _Sight:
        return _Sight([(2 * x, 2 * y) for x, y in points], {self._levels.get(layer, 0) for layer in layers})
