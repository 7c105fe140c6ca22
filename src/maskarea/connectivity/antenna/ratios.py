"""Antenna ratios: how much of a level is connected to a gate while it is etched and no higher level exists."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

from maskarea.base.tolerances import RATIO_NOISE
from maskarea.base.units import Units
from maskarea.connectivity.graph.plane_stack import ExposedNet, Exposure, ExposureSummary, Mark
from maskarea.connectivity.graph.planes import Planes, Probe
from maskarea.connectivity.plane_jobs import AntennaJob, NetJob
from maskarea.request.geometry import Geometry
from maskarea.request.queue import Question, Queue
from maskarea.tech.labels import labels_of

if TYPE_CHECKING:
    from maskarea.base.units import BBox, Number
    from maskarea.layout.selection import Selection
    from maskarea.request.request import Request
    from maskarea.tech.stack import ResolvedStack


class Formula(NamedTuple):
    """How a process limits a ratio. Lengths are in µm, and docs/antenna.md explains each field."""

    max: Fraction
    max_with_diode: Fraction
    max_per_diode_um2: Fraction = Fraction(0)
    min_diode: Fraction = Fraction(0)
    diode_factor: Fraction = Fraction(0)
    thickness: Fraction | None = None
    cumulative: bool = False
    strict: bool = False
    diode_anywhere: bool = False

    def limit(self, diode_um2: Fraction) -> float:
        has_diode = diode_um2 > self.min_diode
        return float(self.max_with_diode + self.max_per_diode_um2 * diode_um2 if has_diode else self.max)

    def is_broken(self, ratio: float, limit: float) -> bool:
        return ratio >= limit * (1 - RATIO_NOISE) if self.strict else ratio > limit * (1 + RATIO_NOISE)


class AntennaRule(NamedTuple):
    conductors: tuple[Probe, ...]  # what is measured, from the bottom up
    gate: Probe
    diodes: tuple[int, ...]  # levels
    exempt: Probe | None
    formula: Formula


class Antenna(NamedTuple):
    """A net that breaks a rule. It consists of one level and those below it."""

    level: int
    ratio: float
    limit: float
    gate_um2: float
    diode_um2: float
    gate_point: tuple[Number, Number]
    bbox: BBox  # around the net's shapes on that level
    labels: tuple[str, ...]  # of the finished net
    gate: Mark


class AntennaResult(NamedTuple):
    judged: int  # how many nets with a gate were measured, on all the rule's levels together
    highest: float
    broken: list[Antenna]  # the furthest over its limit first
    wires: Callable[[Sequence[Antenna]], list[tuple[Geometry, Geometry] | None]]


@dataclass(frozen=True)
class RatiosOf(Question[AntennaResult]):
    stack_name: str  # the same for all questions on the same levels, which share one flat pass
    rule: AntennaRule
    cell: Selection = field(compare=False)
    stack: ResolvedStack = field(compare=False)

    @property
    def group(self) -> Hashable:
        return RatiosOf, self.stack_name

    @staticmethod
    def answer_all(queue: Queue, questions: Sequence[RatiosOf]) -> list[AntennaResult]:
        plan = AntennaPlan(queue.request, questions[0].cell, questions[0].stack, [each.rule for each in questions])
        [summary] = queue.request.run([plan.job])
        return [plan.result(number, summary) for number in range(len(questions))]


class AntennaPlan:
    """Turns the rules on one stack into one job for the tiles, and its answer into a result for each."""

    def __init__(self, request: Request, cell: Selection, stack: ResolvedStack, rules: Sequence[AntennaRule]) -> None:
        self._request, self._rules = request, rules
        self._units = Units(cell.dbu, request.grid)
        self._labels = labels_of(cell, stack)
        probes = (probe for rule in rules for probe in (*rule.conductors, rule.gate, rule.exempt))
        self._planes = Planes(stack, filter(None, probes))
        self._exposures = [(at, each) for at, rule in enumerate(rules) for each in self._exposures_of(at, rule)]
        self._plane_stack = self._planes.plane_stack(request, cell, "corner", self._labels)
        self.job = AntennaJob(self._plane_stack, self._planes.levels, [exposure for _, exposure in self._exposures])

    def _exposures_of(self, number: int, rule: AntennaRule) -> Iterator[Exposure]:
        planes, formula, grid = self._planes, rule.formula, self._request.grid
        diodes = tuple(planes.of_level[level] for level in rule.diodes if level in planes.of_level)
        for conductor in rule.conductors:
            if conductor in planes.of_probe and rule.gate in planes.of_probe:
                yield Exposure(
                    plane=planes.of_probe[conductor],
                    gate=planes.of_probe[rule.gate],
                    diodes=diodes,
                    exempt=rule.exempt and planes.of_probe.get(rule.exempt),
                    area_weight=formula.thickness is None,
                    perimeter_weight=float((formula.thickness or 0) / grid),
                    diode_weight=float(formula.diode_factor),
                    limit=float(formula.max),
                    least_diode=float(formula.min_diode / grid**2),
                    limit_with_diode=float(formula.max_with_diode),
                    limit_per_diode_area=float(formula.max_per_diode_um2 * grid**2),
                    series=number if formula.cumulative else None,
                    diode_anywhere=formula.diode_anywhere,
                )

    def result(self, number: int, summary: ExposureSummary) -> AntennaResult:
        rule = self._rules[number]
        own = [index for index, (owner, _) in enumerate(self._exposures) if owner == number]
        found = [self._described(rule, net) for net in summary.exposed if net.exposure in own]
        broken = [each for each in found if rule.formula.is_broken(each.ratio, each.limit)]
        broken.sort(key=lambda each: (-each.ratio / each.limit, each.gate_point, each.level))
        if rule.formula.cumulative:  # a sum that is over its limit stays so on the levels above
            worst = {each.gate_point: each for each in reversed(broken)}
            broken = [each for each in broken if worst[each.gate_point] is each]
        highest = max((summary.peaks[index] for index in own), default=0)
        return AntennaResult(sum(summary.judged[index] for index in own), highest, broken, self._wires)

    def _described(self, rule: AntennaRule, net: ExposedNet) -> Antenna:
        square_um = self._request.grid**2
        diode = Fraction(net.diode_area) * square_um
        return Antenna(
            level=self._planes.levels[self._exposures[net.exposure][1].plane],
            ratio=net.ratio,
            limit=rule.formula.limit(diode),
            gate_um2=float(Fraction(net.gate_area) * square_um),
            diode_um2=float(diode),
            gate_point=self._units.point(net.gate_point),
            bbox=self._units.bbox(net.bounds),
            labels=tuple(sorted({self._labels[mark].text for mark in net.marks})),
            gate=Mark(self._exposures[net.exposure][1].gate, *net.gate_point),
        )

    def _wires(self, antennas: Sequence[Antenna]) -> list[tuple[Geometry, Geometry] | None]:
        """For pictures: each net's shapes on its level, and those below. None for one that is too large to draw."""
        from maskarea.connectivity.nets.shapes import MOST_FRAGMENTS, LevelDrawing  # it imports NumPy

        whole, grid, jobs = self._plane_stack, self._request.grid, {}
        for level in {each.level for each in antennas}:
            count = bisect_right(self._planes.levels, level)
            links = tuple(link for link in whole.links if max(link) < count)
            marks = tuple(each.gate for each in antennas if each.level == level)
            jobs[level] = whole._replace(planes=whole.planes[:count], links=links, marks=marks)
        found = {}
        summaries = self._request.run([NetJob(plane_stack, drawing=True) for plane_stack in jobs.values()])
        for (level, plane_stack), summary in zip(jobs.items(), summaries, strict=True):
            if summary.drawing is None or (fragments := summary.drawing.fragments(MOST_FRAGMENTS)) is None:
                continue
            is_top = fragments.planes >= self._planes.of_level[level]
            for net, record in enumerate(summary.named):
                own, lower = (
                    Geometry(LevelDrawing(fragments.rows((chosen & (fragments.nets == net)).nonzero()[0])), grid, None)
                    for chosen in (is_top, ~is_top)
                )
                found.update({(level, plane_stack.marks[mark]): (own, lower) for mark in record.marks})
        return [found.get((each.level, each.gate)) for each in antennas]
