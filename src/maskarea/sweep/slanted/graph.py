"""Finds the pieces of several planes, and their contacts, in a tile that holds slanted edges.

All planes share one mesh of faces, so contact follows from which faces, edges and vertices they have in common.
Lengths are in half units, from the tile's lower left corner. connectivity/graph.pxi explains the terms.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import shapely

from maskarea.base.arrays import Floats, Integers
from maskarea.sweep.slanted.faces import Faces, Flags, ShapeArrays, Steps, covered_faces, cut_into_faces
from maskarea.sweep.slanted.mesh import (
    Buffers,
    CoveredMesh,
    Mesh,
    MeshSide,
    cover_of,
    label_pieces,
    outline_of,
    piece_boxes,
    runs_of,
    sides_of,
)

_ON_EDGE = 1e-6  # a crossing is rounded, and so moves the rest of its edge off the points that lie on it
_NO_RUNS = np.empty((0, 3))

Contacts = tuple[Integers, Integers, Integers]  # two nodes and a vertex for each


class SlantedGraph(NamedTuple):
    nodes: Floats  # rows of plane, area, perimeter, anchor, left, bottom, right, top
    strong: Integers  # rows of two nodes, in the order of the links
    weak: Floats  # rows of two nodes, x and y
    runs: list[Floats]  # at 4 * plane + side: sorted rows of low, high, node
    pins: list[tuple[int, int]]  # a mark and a node
    fragments: list[tuple[shapely.Polygon, int]]  # each with its node


class _Plane(NamedTuple):
    cover: CoveredMesh  # of its interior
    nodes: Integers  # of each covered face


def slanted_graph(
    width: int,
    height: int,
    operands: Sequence[Buffers],
    programs: Sequence[Steps],
    links: Sequence[tuple[int, int]],
    marks: Sequence[tuple[int, int, float, float]],
    *,
    corner: bool,
    drawing: bool,
) -> SlantedGraph:
    """A mark is its index, its plane, x and y."""
    shapes = [ShapeArrays.from_buffers(*buffers) for buffers in operands]
    faces = cut_into_faces(width, height, shapes)
    mesh = Mesh(faces.polygons)
    sides = sides_of(mesh, complex(width, height) / 2)
    planes: dict[int, _Plane] = {}
    nodes, runs = np.empty((0, 8)), [_NO_RUNS] * 4 * len(programs)
    for number, covered in enumerate(covered_faces(faces, shapes, *programs)):
        if covered.any():
            cover = cover_of(mesh, covered, closed=False)
            pieces = label_pieces(mesh, cover, closed=False)
            planes[number] = plane = _Plane(cover, pieces + len(nodes))
            nodes = np.vstack((nodes, _measured(number, faces, mesh, covered, pieces)))
            runs[4 * number : 4 * number + 4] = [_runs(side, plane, corner) for side in sides]

    linked = [(planes[lower], planes[upper]) for lower, upper in links if lower in planes and upper in planes]
    strong = np.concatenate([np.empty(0, np.int64), *(_overlaps(*pair, len(nodes)) for pair in linked)])
    contacts = [found for pair in linked for found in _contacts_between(mesh, *pair, corner)]
    contacts += [_corner_contacts(mesh, plane) for plane in planes.values() if corner]
    return SlantedGraph(
        nodes=nodes,
        strong=np.column_stack(np.divmod(strong, max(len(nodes), 1))),
        weak=_least_contacts(mesh, contacts, strong, len(nodes)),
        runs=runs,
        pins=_pins(faces, planes, marks),
        fragments=[each for plane in planes.values() for each in _fragments(faces, plane)] if drawing else [],
    )


def _measured(number: int, faces: Faces, mesh: Mesh, covered: Flags, face_pieces: Integers) -> Floats:
    pieces = face_pieces[covered]
    areas = np.bincount(pieces, faces.areas[covered])
    one, other = mesh.edge_faces
    outline, lengths = outline_of(mesh, covered)
    edge_pieces = face_pieces[np.where(covered[one], one, other)[outline]]
    least_vertices = np.full(len(areas), len(mesh.vertices))
    np.minimum.at(least_vertices, edge_pieces, mesh.edge_lows[outline])
    measures = np.full(len(areas), number), areas, np.bincount(edge_pieces, lengths), mesh.vertices[least_vertices].imag
    return np.column_stack((*measures, piece_boxes(faces.bounds[covered], pieces, len(areas))))


def _runs(side: MeshSide, plane: _Plane, corner: bool) -> Floats:
    """Under `corner`, a vertex that alone touches the side is a run too."""
    runs = runs_of(side, plane.cover, plane.nodes, closed=False)
    if not corner:
        return runs
    edges = np.concatenate(([False], plane.cover.edges[side.edges], [False]))
    faces = plane.cover.vertex_faces[side.vertices]
    alone = (faces >= 0) & ~edges[:-1] & ~edges[1:]
    runs = np.vstack((runs, np.column_stack((side.places[alone], side.places[alone], plane.nodes[faces[alone]]))))
    return runs[np.argsort(runs[:, 0])]


def _overlaps(lower: _Plane, upper: _Plane, count: int) -> Integers:
    """Each pair of nodes that share a face, as one number."""
    both = lower.cover.faces & upper.cover.faces
    return np.unique(lower.nodes[both] * count + upper.nodes[both])


def _contacts_between(mesh: Mesh, lower: _Plane, upper: _Plane, corner: bool) -> Iterator[Contacts]:
    for one, other in (mesh.edge_faces, mesh.edge_faces[::-1]):
        edges = lower.cover.faces[one] & upper.cover.faces[other]
        yield lower.nodes[one[edges]], upper.nodes[other[edges]], mesh.edge_lows[edges]
    if corner:
        below, above = lower.cover.vertex_faces, upper.cover.vertex_faces
        vertices = np.flatnonzero((below >= 0) & (above >= 0))
        yield lower.nodes[below[vertices]], upper.nodes[above[vertices]], vertices


def _corner_contacts(mesh: Mesh, plane: _Plane) -> Contacts:
    borders = plane.cover.faces[mesh.border_faces]
    vertices = mesh.border_tails[borders]
    return plane.nodes[mesh.border_faces[borders]], plane.nodes[plane.cover.vertex_faces[vertices]], vertices


def _least_contacts(mesh: Mesh, contacts: Sequence[Contacts], strong: Integers, count: int) -> Floats:
    """The least contact of each two nodes that do not overlap."""
    if not contacts:
        return np.empty((0, 4))
    first, second, vertices = map(np.concatenate, zip(*contacts, strict=True))
    keys = first * count + second
    chosen = np.flatnonzero((first != second) & ~np.isin(keys, strong))
    chosen = chosen[np.argsort(vertices[chosen])]
    chosen = chosen[np.unique(keys[chosen], return_index=True)[1]]
    points = mesh.vertices[vertices[chosen]]
    return np.column_stack((first[chosen], second[chosen], points.real, points.imag))


def _pins(
    faces: Faces, planes: dict[int, _Plane], marks: Sequence[tuple[int, int, float, float]]
) -> list[tuple[int, int]]:
    if not (marks := [mark for mark in marks if mark[1] in planes]):
        return []
    points = shapely.points([mark[2:] for mark in marks])
    pins = set()
    for found, face in shapely.STRtree(faces.polygons).query(points, "dwithin", _ON_EDGE).T.tolist():
        index, plane, _, _ = marks[found]
        if planes[plane].cover.faces[face]:
            pins.add((index, int(planes[plane].nodes[face])))
    return sorted(pins)


def _fragments(faces: Faces, plane: _Plane) -> Iterator[tuple[shapely.Polygon, int]]:
    covered = plane.cover.faces
    return zip(faces.polygons[covered].tolist(), plane.nodes[covered].tolist(), strict=True)
