"""Waivers: findings that someone has looked at and accepted, with the reason."""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

from maskarea.base.names import portable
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
        return finding.bbox is not None and all(
            left <= box[0] and bottom <= box[1] and box[2] <= right and box[3] <= top
            for box in finding._causes or (finding.bbox, *finding.related)
        )


def read_waiver(table: Table) -> Waiver:
    table.allow(KEYS)
    if "reason" not in table:
        raise table.fault('reason is missing. Say why the finding is accepted, as in reason = "the logo".')
    if "nets" in table and not table.texts("nets"):
        raise table.fault("nets is empty. Name the nets, or leave the key out to waive the whole rule.")
    place = f"{table.source}: {table.place}"
    rule, reason = table.required_text("rule"), table.required_text("reason")
    return Waiver(place, rule, reason, read_box(table, "region"), table.texts("nets"))


def matches(pattern: str, name: str) -> bool:
    """`*` stands for any text. Nothing else is special, so `dout[*]` and `dout[3]` mean what they seem to."""
    name = portable(name)
    first, *middle = pattern.split("*")
    if not middle:
        return name == pattern
    at = len(first)
    for part in middle[:-1]:
        if (at := name.find(part, at)) < 0:
            return False
        at += len(part)
    return name.startswith(first) and name[at:].endswith(middle[-1])
