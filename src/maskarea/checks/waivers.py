"""Waivers: findings that someone has looked at and accepted, with the reason."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from fractions import Fraction
from itertools import product
from typing import NamedTuple

from maskarea.base.names import matches, portable
from maskarea.base.toml_tables import Table
from maskarea.base.units import Bounds
from maskarea.checks.findings import Finding
from maskarea.checks.rule import read_box

KEYS = ("rule", "reason", "region", "nets")


class Waiver(NamedTuple):
    """A `[[waiver]]` table. It applies to a finding only if it covers every place and every net of it."""

    place: str  # in the settings
    rule: str  # a pattern, as are the nets
    reason: str
    region: Bounds | None  # in µm
    nets: tuple[str, ...]
    box: tuple[float, ...] = ()  # the region in database units

    @property
    def covers_all(self) -> bool:
        return self.region is None and not self.nets

    def in_units(self, dbu: Fraction) -> Waiver:
        """A copy with `box` set from the region. Call this before `covers`."""
        if self.region is None:
            return self
        return self._replace(box=tuple(float(side / dbu) for side in self.region))

    def covers(self, finding: Finding) -> bool:
        if self.nets and not finding.nets:
            return False
        if self.nets and not all(any(matches(each, net) for each in self.nets) for net in finding.nets):
            return False
        if self.region is None:
            return True
        left, bottom, right, top = self.box
        if finding.bbox is None:
            return False
        for box in finding._causes or (finding.bbox, *finding.related):
            if box[0] < left or box[1] < bottom or right < box[2] or top < box[3]:
                return False
        return True


class WaiverIndex:
    """Finds the waivers that cover a finding without trying them all.

    A region is filed in a grid whose cells are about its own width and height, so in at most four of them. A finding
    looks into one cell of each grid in use. Nets are filed by their patterns' text up to the first `*`.
    """

    def __init__(self, waivers: Sequence[Waiver]) -> None:
        self._waivers = waivers
        self._blankets: list[int] = []
        self._grids: dict[tuple[float, float], dict[tuple[float, float], list[int]]] = defaultdict(dict)
        self._by_name: dict[str, list[int]] = defaultdict(list)
        self._by_prefix: dict[str, list[int]] = defaultdict(list)
        sharing = Counter(waiver.region for waiver in waivers)
        for index, waiver in enumerate(waivers):
            # With both, the nets tell apart the waivers that have one region.
            if waiver.nets and (waiver.region is None or sharing[waiver.region] > 1):
                for pattern in waiver.nets:
                    prefix, star, _ = pattern.partition("*")
                    (self._by_prefix if star else self._by_name)[prefix].append(index)
            elif waiver.region is not None:
                self._file_region(index, *waiver.box)
            else:
                self._blankets.append(index)
        self._prefix_lengths = {len(prefix) for prefix in self._by_prefix}

    def covering(self, finding: Finding) -> list[Waiver]:
        """In the order of the settings."""
        candidates = self._blankets.copy()
        if finding.bbox is not None:
            x, y, _, _ = finding._causes[0] if finding._causes else finding.bbox
            for (width, height), cells in self._grids.items():
                candidates += cells.get((x // width, y // height), ())
        if finding.nets:
            name = portable(finding.nets[0])
            candidates += self._by_name.get(name, ())
            for length in self._prefix_lengths:
                candidates += self._by_prefix.get(name[:length], ())
        if len(candidates) > 1:
            candidates = sorted(set(candidates))
        return [self._waivers[index] for index in candidates if self._waivers[index].covers(finding)]

    def _file_region(self, index: int, left: float, bottom: float, right: float, top: float) -> None:
        width, height = (2.0 ** math.frexp(max(size, 1))[1] for size in (right - left, top - bottom))
        for cell in product({left // width, right // width}, {bottom // height, top // height}):
            self._grids[width, height].setdefault(cell, []).append(index)


def read_waiver(table: Table) -> Waiver:
    table.allow(KEYS)
    if "reason" not in table:
        raise table.fault('reason is missing. Say why the finding is accepted, as in reason = "the logo".')
    if "nets" in table and not table.texts("nets"):
        raise table.fault("nets is empty. Name the nets, or leave the key out to waive the whole rule.")
    place = f"{table.source}: {table.place}"
    rule, reason = table.required_text("rule"), table.required_text("reason")
    return Waiver(place, rule, reason, read_box(table, "region"), table.texts("nets"))
