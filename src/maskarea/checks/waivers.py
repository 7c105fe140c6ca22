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
from maskarea.base.units import BBox, Bounds
from maskarea.checks.findings import Finding
from maskarea.checks.rule import read_box

KEYS = ("rule", "reason", "region", "nets", "top", "at", "layer", "value", "message")


class Waiver(NamedTuple):
    """A `[[waiver]]` table. It applies to a finding only if it covers every place and every net of it."""

    place: str  # in the settings
    rule: str  # a pattern, as are the nets
    reason: str
    region: Bounds | None  # in µm
    nets: tuple[str, ...]
    top: str = "*"  # the checked cells that it is for
    at: tuple[Fraction, ...] | None = None  # in µm, the very box of the finding
    layer: str | None = None
    value: float | None = None  # the finding's may be nearer to the limit, but not further
    message: str | None = None
    box: tuple[float, ...] = ()  # `at`, or else the region, in database units

    @property
    def covers_all(self) -> bool:
        return not (self.region or self.nets or self.at or self.layer or self.message) and self.value is None

    def in_units(self, dbu: Fraction) -> Waiver:
        """A copy with `box` set. Call this before `covers`."""
        box = tuple(float(side / dbu) for side in self.at or self.region or ())
        return self._replace(box=exact_place(box) if self.at else box)

    def covers(self, finding: Finding) -> bool:
        if self.nets and not finding.nets:
            return False
        if self.nets and not all(any(matches(each, net) for each in self.nets) for net in finding.nets):
            return False
        if not self._describes(finding):
            return False
        if self.at:
            return finding.bbox is not None and exact_place(finding.bbox) == self.box
        if self.region is None:
            return True
        left, bottom, right, top = self.box
        if finding.bbox is None:
            return False
        for box in finding._causes or (finding.bbox, *finding.related):
            if box[0] < left or box[1] < bottom or right < box[2] or top < box[3]:
                return False
        return True

    def _describes(self, finding: Finding) -> bool:
        if self.layer and self.layer != portable(finding.layer or ""):
            return False
        if self.message and self.message != portable(finding.message):
            return False
        if self.value is None:
            return True
        low, high = sorted((self.value, self.value if finding.limit is None else finding.limit))
        if finding.value is None:
            return False
        # The last digit of a slanted distance depends on the grid, which other rules may change.
        return low <= finding.value <= high or math.isclose(finding.value, self.value, rel_tol=1e-12)


def exact_place(box: BBox | Sequence[float]) -> tuple[float, ...]:
    """A box in database units, without the digits that would not survive a file."""
    return tuple(round(float(side), 2) for side in box)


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
        self._exact: dict[tuple[float, ...] | str, list[int]] = defaultdict(list)  # by place, or else by message
        sharing = Counter(waiver.region for waiver in waivers)
        for index, waiver in enumerate(waivers):
            if waiver.at or waiver.message:
                self._exact[waiver.box if waiver.at else waiver.message or ""].append(index)
            # With both, the nets tell apart the waivers that have one region.
            elif waiver.nets and (waiver.region is None or sharing[waiver.region] > 1):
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
        if self._exact:
            candidates += self._exact.get(portable(finding.message), ())
            candidates += self._exact.get(exact_place(finding.bbox or ()), ())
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
    if "at" in table and "region" in table:
        raise table.fault("at is the very box of one finding, and region is a box around any. Give one of them.")
    value = table.number("value")
    return Waiver(
        *(place, rule, reason, read_box(table, "region"), table.texts("nets")),
        top=table.text("top") or "*",
        at=table.numbers("at", 4),
        layer=table.text("layer"),
        value=None if value is None else float(value),
        message=table.text("message"),
    )
