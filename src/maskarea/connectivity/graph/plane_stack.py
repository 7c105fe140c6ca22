"""What to ask of the tiles about several masks that join each other, and what they answer. See also job.py."""

from __future__ import annotations

from fractions import Fraction
from functools import reduce
from typing import TYPE_CHECKING, NamedTuple

from maskarea.base.contact import Contact
from maskarea.base.expression import Operator
from maskarea.base.units import Bounds
from maskarea.tiling.operands import LayerMask

if TYPE_CHECKING:
    from maskarea.tiling._native import Drawing

FloatPoint = tuple[float, float]


class Mark(NamedTuple):
    """A point whose nets are wanted. They are called the named nets."""

    plane: int
    x: float
    y: float


class PlaneStack(NamedTuple):
    """Planes, each a mask, and the pairs of them that join where they touch."""

    planes: tuple[LayerMask, ...]  # at least one
    links: tuple[tuple[int, int], ...]  # (lower, upper), by ascending upper plane
    contact: Contact = "corner"
    marks: tuple[Mark, ...] = ()
    weak_joins: bool = True  # whether corners, and edges between two planes, join too
    attachments: tuple[int, ...] = ()  # each plane's Relation to the wires, unless all are wires
    guards: tuple[LayerMask, ...] = ()  # numbered after the planes. They join nothing, and only leaves look at them
    points: bytes = b""  # more marks, numbered after those: rows of three 64-bit integers

    @property
    def union(self) -> LayerMask:
        """What any plane covers."""
        return reduce(lambda union, plane: union.joined(Operator.OR, plane), (*self.planes, *self.guards))

    def stars(self) -> list[tuple[int, list[int]]]:
        """The indices of the links, in a few groups that each have one plane in common; with that plane."""
        by_plane: list[list[int]] = [[] for _ in self.planes]
        for index, link in enumerate(self.links):
            for plane in link:
                by_plane[plane].append(index)
        stars = []
        while links := max(by_plane, key=len):
            stars.append((by_plane.index(links), links))
            by_plane = [[index for index in own if index not in links] for own in by_plane]
        return stars


class NetRecord(NamedTuple):
    marks: list[int]  # indices into the plane stack's, ascending
    areas: list[Fraction | int]  # by plane
    bounds: Bounds


class WeakRecord(NamedTuple):
    """A place where a net holds together by a point, or by an edge between two planes."""

    point: FloatPoint
    planes: tuple[int, int]
    net: int | None  # an index among the named nets


class NetSummary(NamedTuple):
    net_count: int
    named: list[NetRecord]
    weak_count: int  # the fewest contacts that must be made strong for every net to hold without weak ones
    weak: list[WeakRecord]  # the first of them, by x and then by y
    exact: bool  # false if slanted edges took part
    drawing: Drawing | None


class Exposure(NamedTuple):
    """A limit on how much of one plane may hang on a gate, in the nets of the planes up to that one's stage.

    The ratio is (area * area_weight + perimeter * perimeter_weight) / (gate area + diode_weight * diode area).
    """

    plane: int
    gate: int  # a plane
    diodes: tuple[int, ...]  # planes
    exempt: int | None  # a net with any of this plane is not judged
    area_weight: float
    perimeter_weight: float
    diode_weight: float
    limit: float
    least_diode: float  # a diode must be larger than this to give relief
    limit_with_diode: float
    limit_per_diode_area: float
    series: int | None  # exposures with the same number add up their ratios, gate by gate
    diode_anywhere: bool = False  # no diode gives relief here, and `diode_area` is that of the finished net


class ExposedNet(NamedTuple):
    """A net whose ratio is over its limit, or within rounding of it."""

    exposure: int
    ratio: float
    limit: float
    gate_area: float
    diode_area: float
    gate_point: FloatPoint
    bounds: tuple[float, float, float, float]  # of what the net has on the exposure's plane
    marks: tuple[int, ...] = ()  # on the finished net


class ExposureSummary(NamedTuple):
    exposed: list[ExposedNet]
    judged: list[int]  # for each exposure, how many nets have both a gate and some of its plane
    peaks: list[float]  # for each exposure, the highest ratio
