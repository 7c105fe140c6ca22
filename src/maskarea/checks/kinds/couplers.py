"""`couplers`: a fibre array can measure each circuit. Its label marks the coupler that takes the laser."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from fractions import Fraction

import shapely
from shapely.geometry.base import BaseGeometry

from maskarea.base.names import matches
from maskarea.base.numbers import counted, number_text
from maskarea.base.suggest import listed
from maskarea.base.toml_tables import Table
from maskarea.checks.cell_check import CellCheck
from maskarea.checks.findings import Finding
from maskarea.checks.optics.parts import OpticalPart, OpticalParts, place_of_shape
from maskarea.checks.rule import Found, Judge, Rule
from maskarea.checks.rule_header import AbsentError
from maskarea.layout.selection import Text

_MOST_TURN = math.radians(1)


class CouplersCheck(Rule):
    KEYS = ("outline", "pins", "target", "text", "labels", "known_labels", "max_distance", "min_pitch", "detectors")

    def read(self, table: Table) -> None:
        table.require(*self.KEYS)
        self.outline, self.pins, self.target, self.text, self.labels = map(table.required_text, self.KEYS[:5])
        self.known_labels = table.texts("known_labels")
        self.max_distance, self.min_pitch = (table.size(key) or Fraction(0) for key in ("max_distance", "min_pitch"))
        count = len(given) if isinstance(given := table.values["detectors"], list) else 1
        self.detectors = table.numbers("detectors", count) or ()

    def start(self, cell_check: CellCheck) -> Judge:
        circuit, half_unit = OpticalParts(cell_check, self.outline, self.pins), cell_check.cell.dbu / 2
        if not (targets := dict(circuit.owned(self.target))):
            raise AbsentError(f"no part has a fibre target on {self.target}, so nothing can be measured.")
        couplers = {index: circuit.parts[index] for index in targets}
        labels = circuit.texts(self.text, self.labels)
        tips = shapely.STRtree([shapely.Point(part.origin) for part in couplers.values()])
        findings = [*self._misnamed(labels), *self._crowded(list(couplers.values()), tips, half_unit)]
        findings += (_turned(couplers[index]) for index in targets if _is_turned(couplers[index], targets[index]))
        lasers, indices, reach = [], list(couplers), number_text(self.max_distance)
        for label in labels:
            near, distances = tips.query_nearest(shapely.Point(2 * label.x, 2 * label.y), return_distance=True)
            if distances[0] <= self.max_distance / half_unit:
                lasers.append(indices[min(near)])
            else:
                findings.append(self._on(label, f"is over {reach} µm from the tip of any coupler: move it there."))
        findings += self._unreachable(circuit.circuits(), couplers, lasers, half_unit)
        summary = f"{counted(len(couplers), 'coupler')}, {counted(len(labels), 'label')}"
        return lambda wanted: Found(summary, len(findings), findings)

    def _misnamed(self, labels: list[Text]) -> Iterator[Finding]:
        counts = Counter(label.string for label in labels)
        for label in labels:
            if not any(matches(pattern, label.string) for pattern in self.known_labels):
                yield self._on(label, f"asks for a laser that is not there. Write {listed(self.known_labels)}.")
            elif counts[label.string] > 1:
                yield self._on(label, f"is there {counts[label.string]:,} times: give each circuit its own.")

    def _crowded(self, couplers: list[OpticalPart], tips: shapely.STRtree, half_unit: Fraction) -> Iterator[Finding]:
        least = float(self.min_pitch / half_unit)
        for first, second in sorted(zip(*tips.query(tips.geometries, "dwithin", least), strict=True)):
            if first < second and (distance := math.dist(couplers[first].origin, couplers[second].origin)) < least:
                pitch = round(distance * float(half_unit), 4)
                yield Finding(
                    message=f"Two couplers are {number_text(pitch)} µm apart, under {number_text(self.min_pitch)} µm, "
                    "so the fibres cannot tell them apart: move one.",
                    bbox=place_of_shape(couplers[first].outline),
                    related=(place_of_shape(couplers[second].outline),),
                    value=pitch,
                    limit=float(self.min_pitch),
                )

    def _unreachable(
        self, circuits: list[int], couplers: dict[int, OpticalPart], lasers: list[int], half_unit: Fraction
    ) -> Iterator[Finding]:
        members, lit = defaultdict(list), defaultdict(list)
        for index in couplers:
            members[circuits[index]].append(index)
        for index in dict.fromkeys(lasers):
            lit[circuits[index]].append(index)
        fibres: set[tuple[int, Fraction | int]] = {(0, offset / half_unit) for offset in (Fraction(0), *self.detectors)}
        offsets = listed(list(map(number_text, self.detectors)))
        for circuit, own in members.items():
            if not lit[circuit]:
                message = f"This circuit has no label {self.labels}, so it will not be measured: label its input."
                yield Finding(message=message, bbox=place_of_shape(couplers[own[0]].outline))
            for laser in lit[circuit]:
                x, y = couplers[laser].origin
                for other in (couplers[index] for index in own if _model(couplers[index]) == _model(couplers[laser])):
                    if (other.origin[0] - x, other.origin[1] - y) not in fibres:
                        yield Finding(
                            message=f"No fibre lies over this coupler. The detectors are {offsets} µm straight above "
                            "the labelled one: move it.",
                            bbox=place_of_shape(other.outline),
                            related=(place_of_shape(couplers[laser].outline),),
                        )

    def _on(self, label: Text, text: str) -> Finding:
        point = label.x, label.y
        return Finding(message=f"The label {label.string} {text}", layer=label.layer, bbox=(*point, *point))


def _model(coupler: OpticalPart) -> str:
    """Layout tools tell the copies of a library cell apart by $1, $2 and so on."""
    return coupler.name.partition("$")[0]


def _is_turned(coupler: OpticalPart, target: BaseGeometry) -> bool:
    centre = target.centroid
    return abs(math.atan2(coupler.origin[1] - centre.y, coupler.origin[0] - centre.x)) > _MOST_TURN


def _turned(coupler: OpticalPart) -> Finding:
    message = f"The coupler {coupler.name} is turned: the fibres need its waveguide to leave to the right."
    return Finding(message=message, bbox=place_of_shape(coupler.outline))
