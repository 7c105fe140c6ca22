"""Cuts a window into faces along the edges of shapes, and finds which faces an expression covers.

All edges are noded at once and unclipped. GEOS then decides every contact on the original coordinates, where its
predicates are exact, and rounds each crossing once.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple, cast

import numpy as np
import numpy.typing as npt
import shapely

from maskarea.base.arrays import Floats, Geometries, Integers
from maskarea.base.errors import LimitError
from maskarea.sweep.slanted._native import evaluate_at, mark_covered

Flags = npt.NDArray[np.bool_]
Steps = Sequence[tuple[int, int, int]]  # from `Expression.program`

_BOX_RING = [0, 1, 2, 1, 2, 3, 0, 3, 0, 1]
_SNAPPING_REACH = 1e-8  # of the largest coordinate: the most that GEOS's snapping moves a vertex


class ShapeArrays(NamedTuple):
    """The union of boxes and of outlines, each filled by its own non-zero winding."""

    boxes: Integers
    points: Floats
    ends: npt.NDArray[np.uintp]  # outline i is points[ends[i - 1]:ends[i]]

    @classmethod
    def from_buffers(cls, boxes: bytes, points: bytes, ends: bytes) -> ShapeArrays:
        return cls(
            np.frombuffer(boxes, np.int64).reshape(-1, 4),
            np.frombuffer(points, np.float64).reshape(-1, 2),
            np.frombuffer(ends, np.uintp),
        )


class Faces(NamedTuple):
    """Polygons that tile a window. Neighbours have the same vertices along their border."""

    polygons: Geometries
    areas: Floats
    bounds: Floats


def cut_into_faces(width: int, height: int, operands: Sequence[ShapeArrays]) -> Faces:
    lines = _linework(width, height, operands)
    try:
        faces = _faces_inside(width, height, shapely.node(lines), slack=0)
    except shapely.errors.GEOSException:
        faces = None
    if faces is None:
        # Rounded crossings kept making new ones. A union is slower, but snaps such clusters together.
        slack = _SNAPPING_REACH * np.abs(shapely.bounds(lines)).max()
        faces = _faces_inside(width, height, shapely.union_all(lines), slack)
    if faces is None:
        raise LimitError(
            "Slanted edges cross too close together to be told apart in double precision. "
            "Measure the other layers with --layer, or merge these shapes in a layout editor."
        )
    return faces


def covered_faces(faces: Faces, operands: Sequence[ShapeArrays], *programs: Steps) -> Flags:
    """Evaluate programs at one point inside each face. The result has a row for each."""
    samples = shapely.get_coordinates(shapely.point_on_surface(faces.polygons))
    order = np.argsort(samples[:, 1])
    samples = samples[order]
    inside = np.zeros((len(operands), len(samples)), np.bool_)
    for shapes, row in zip(operands, inside, strict=True):
        mark_covered(samples, *shapes, row.view(np.uint8))
    covered = np.empty((len(programs), len(samples)), np.bool_)
    depths = np.empty((len(samples), len(operands)), np.int32)
    depths[order] = inside.T
    for program, row in zip(programs, covered, strict=True):
        evaluate_at(program, depths, row.view(np.uint8))
    return covered


def _linework(width: int, height: int, operands: Sequence[ShapeArrays]) -> shapely.MultiLineString:
    boxes = np.concatenate([[(0, 0, width, height)], *(shapes.boxes for shapes in operands)])
    lines = [np.asarray(shapely.linestrings(boxes[:, _BOX_RING].reshape(-1, 5, 2)))]
    for shapes in operands:
        if len(shapes.ends):
            sizes = np.diff(shapes.ends.astype(np.int64), prepend=0).astype(np.int64)
            outline_of_point = np.repeat(np.arange(len(sizes)), sizes)
            lines.append(np.asarray(shapely.linearrings(shapes.points, indices=outline_of_point)))
    return cast("shapely.MultiLineString", shapely.multilinestrings(np.concatenate(lines)))


def _faces_inside(width: int, height: int, noded: shapely.Geometry, slack: float) -> Faces | None:
    """None if the faces do not add up to the window, which shows that the noding failed."""
    polygons = shapely.get_parts(shapely.polygonize([noded]))
    bounds = shapely.bounds(polygons)
    inside = (bounds[:, :2] >= -slack).all(axis=1) & (bounds[:, 2:] <= (width + slack, height + slack)).all(axis=1)
    polygons = polygons[inside]
    areas = shapely.area(polygons)
    if not math.isclose(areas.sum(), width * height, rel_tol=1e-11, abs_tol=slack * (width + height)):
        return None
    return Faces(polygons, areas, bounds[inside])
