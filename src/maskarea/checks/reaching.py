"""What lies within a distance of some *sources*, by paths that stay inside some *ways*. Lengths are in grid units."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from maskarea.base.arrays import Geometries
from maskarea.checks.surely_reached import Radius

_STEPS = 40, 80, 160, 320  # of growth within the ways. A step may cut a corner, so a path gains up to one at each bend.
_MOST_WINDOWS = 100  # in each direction
_NOISE = 1e-3
_ROUGHNESS = 1e-3  # of a round front, in steps. Without it, each step would double the vertices.


class Unreached(NamedTuple):
    bounds: tuple[float, ...]
    distance: float | None  # to the nearest source in a straight line, if that alone is too far


def unreached(
    pieces: Geometries, sources: Geometries, ways: Geometries | None, radius: Radius, whole: bool
) -> list[Unreached]:
    """The pieces that nothing reaches; with `whole`, their parts that nothing does."""
    tree = shapely.STRtree(sources)
    covers = shapely.STRtree(list(_covers(pieces, tree, ways, radius)))
    shapely.prepare(covers.geometries)
    cover, met = shapely.STRtree(pieces).query(covers.geometries, "intersects")
    if whole:
        pieces = pieces.copy()
        for at, own in zip(met, covers.geometries[cover], strict=True):
            pieces[at] = shapely.Polygon() if own.covers(pieces[at]) else pieces[at].difference(own)
        parts = shapely.get_parts(pieces)
        pieces = parts[shapely.area(parts) > 10 * _NOISE * shapely.length(parts)]
    else:
        pieces = np.delete(pieces, met)
    faults = [Unreached(_outwards(piece.bounds), _straight_distance(piece, tree, radius, whole)) for piece in pieces]
    return sorted(faults, key=lambda fault: (-(fault.distance or 0), fault.bounds))


def _outwards(bounds: tuple[float, ...]) -> tuple[float, ...]:
    """To half units."""
    return *(math.floor(2 * side + _NOISE) / 2 for side in bounds[:2]), *(
        math.ceil(2 * side - _NOISE) / 2 for side in bounds[2:]
    )


def _covers(
    pieces: Geometries, sources: shapely.STRtree, ways: Geometries | None, radius: Radius
) -> Iterator[shapely.Geometry]:
    """All that is reached near the pieces."""
    most = radius.distance + _NOISE
    piece, source = sources.query(pieces, "dwithin", most * (math.sqrt(2) if radius.is_square else 1))
    if ways is None:
        yield from (_buffered(each, most, radius, 64) for each in sources.geometries[np.unique(source)])
        return
    rooms = shapely.STRtree(ways)
    for window in _windows(pieces[np.unique(piece)], most):  # the others are too far even in a straight line
        for room in shapely.get_parts(shapely.intersection(ways[rooms.query(window)], window)):
            if room.area and len(near := sources.geometries[sources.query(room, "intersects")]):
                yield from shapely.get_parts(
                    _spread(shapely.union_all(shapely.intersection(near, room)), room, most, radius)
                )


def _windows(pieces: Geometries, distance: float) -> Geometries:
    """Every path to a piece lies in one of them. They are small, so that most rooms in them are convex."""
    if not len(pieces):
        return pieces
    left, bottom, right, top = shapely.total_bounds(pieces)
    side = max(4 * distance, max(right - left, top - bottom) / _MOST_WINDOWS)
    x, y = (each.ravel() for each in np.meshgrid(np.arange(left, right, side), np.arange(bottom, top, side)))
    blocks = np.column_stack([x, y, x + side, y + side])
    used = np.unique(shapely.STRtree(pieces).query(shapely.box(*blocks.T), "intersects")[0])
    return np.asarray(shapely.box(*(blocks[used] + np.array([-distance, -distance, distance, distance])).T))


def _spread(reached: BaseGeometry, room: BaseGeometry, distance: float, radius: Radius) -> BaseGeometry:
    if reached.is_empty or room.convex_hull.area - room.area < _NOISE:
        return room.intersection(_buffered(reached, distance, radius, 64))
    step = distance / (steps := _steps_for(room, distance))
    for _ in range(steps):
        parts = shapely.get_parts(room.intersection(_buffered(reached, step, radius, 16)))
        parts = parts[(shapely.area(parts) > 0) & shapely.intersects(reached, parts)]  # no step jumps a gap
        reached = shapely.MultiPolygon(list(parts)).simplify(step * _ROUGHNESS * (not radius.is_square))
    return reached


def _steps_for(room: BaseGeometry, distance: float) -> int:
    """A step must be shorter than any slit, or what is reached would leak across along its whole length."""
    for steps in _STEPS:
        closed = room.buffer(distance / steps, join_style="mitre").buffer(-distance / steps, join_style="mitre")
        if closed.area - room.area < _NOISE * room.length:
            break
    return steps


def _buffered(shape: BaseGeometry, distance: float, radius: Radius, quarter_edges: int) -> BaseGeometry:
    style: Literal["mitre", "round"] = "mitre" if radius.is_square else "round"
    return shape.buffer(distance, quad_segs=quarter_edges, join_style=style, mitre_limit=1.5)


def _straight_distance(piece: shapely.Geometry, sources: shapely.STRtree, radius: Radius, whole: bool) -> float | None:
    places = shapely.points(shapely.get_coordinates(piece)) if whole else piece
    distance = float(sources.query_nearest(places, return_distance=True)[1].max(initial=0))
    return distance if distance > radius.distance + 10 * _NOISE else None
