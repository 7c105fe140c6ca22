"""Tells a fault that all instances of a cell share once, at the first of them."""

from __future__ import annotations

from collections import Counter, defaultdict
from dataclasses import replace
from typing import TYPE_CHECKING

from maskarea.base.units import box_around
from maskarea.comparison.results import LvsFinding, LvsOpen, LvsShort, Miswired, WrongCell, WrongValue

if TYPE_CHECKING:
    from maskarea.base.units import BBox, PointDbu
    from maskarea.circuit.netlist import Netlist
    from maskarea.layout.instances import Instances


def told_once(findings: list[LvsFinding], netlist: Netlist) -> list[LvsFinding]:
    """Where all copies of a device in an opened cell have the same finding, keeps only the first."""
    if not (findings and netlist.devices):
        return findings
    lines = {device.name: device.place for device in netlist.devices}
    copies, alike = Counter(lines.values()), defaultdict(list)
    for at, each in enumerate(findings):
        if isinstance(each, Miswired | WrongCell | WrongValue) and each.instance in lines:
            alike[lines[each.instance], each.pin if isinstance(each, Miswired) else each.found].append((at, each))
    told: dict[int, LvsFinding] = dict(enumerate(findings))
    for (line, _), ((first, finding), *others) in alike.items():
        if others and len(others) + 1 == copies[line]:
            name = (finding.instance or "").rpartition("/")[2]
            told[first] = replace(finding, instance=name, inside=netlist.device_modules[line])
            for at, _ in others:
                del told[at]
    return list(told.values())


def placed(finding: LvsFinding, top: str, instances: Instances, instance: int) -> LvsFinding:
    """Moves a finding in a cell that was compared alone to an instance. Its close-up is not moved."""

    def point(own: PointDbu) -> PointDbu:
        return instances.placed(instance, *own)  # type: ignore[arg-type]

    def box(own: BBox) -> BBox:
        return box_around(point(own[:2]), point(own[2:]))

    finding = replace(finding, inside=finding.inside or instances.cell_names[instances.cells[instance]])
    if isinstance(finding, Miswired):
        return replace(finding, point=point(finding.point))
    if not isinstance(finding, LvsShort | LvsOpen):
        return replace(finding, bbox=box(finding.bbox)) if finding.bbox else finding
    parts = tuple(replace(part, point=point(part.point)) for part in finding.parts)
    if isinstance(finding, LvsOpen):
        gap = finding.gap and replace(finding.gap, points=(point(finding.gap.points[0]), point(finding.gap.points[1])))
        return replace(finding, parts=parts, gap=gap)
    suspects = (
        replace(each, bbox=box(each.bbox), cell_path=(top, *each.cell_path), cell_origin=point(each.cell_origin))
        for each in finding.suspects
    )
    return replace(finding, parts=parts, suspects=tuple(suspects))
