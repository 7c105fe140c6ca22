"""Measures a tile that holds slanted edges. Lengths are in half units, from the tile's lower left corner.

The tile is cut into faces, each wholly covered or not. Pieces, holes and runs then follow from which faces share
an edge or a vertex, with no further geometry and so with no tolerance.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from maskarea.base.arrays import Floats, Geometries, Integers
from maskarea.base.contact import Contact
from maskarea.sweep.slanted._native import label_groups
from maskarea.sweep.slanted.faces import Flags, ShapeArrays, Steps, covered_faces, cut_into_faces

Buffers = tuple[bytes, bytes, bytes]


class SlantedTile(NamedTuple):
    """Under `corner` the mask is a closed set, and otherwise its interior. Runs and holes are those of that set."""

    area: float
    perimeter: float  # with the stretches along the window's sides
    piece_areas: Floats
    piece_boxes: Floats
    piece_eulers: Integers  # one less the number of holes
    runs: tuple[Floats, ...]  # on the left, bottom, right and top side: sorted rows of (low, high, piece)
    gapped_corners: int  # a bit for each corner outside the mask: lower left, lower right, then the upper two
    polygons: list[shapely.Polygon]
    polygon_pieces: Integers


class Mesh:
    """How faces meet. A border is one edge of one face: an edge has two, unless it lies on the window's side."""

    def __init__(self, polygons: Geometries) -> None:
        rings, ring_faces = shapely.get_rings(polygons, return_index=True)
        coordinates, point_rings = shapely.get_coordinates(rings, return_index=True)
        # As complex numbers, points sort by x and then by y.
        self.vertices, point_vertices = np.unique(coordinates.view(np.complex128).ravel(), return_inverse=True)
        starts = np.flatnonzero(point_rings[1:] == point_rings[:-1])
        self.ring_counts = np.bincount(ring_faces)
        self.border_faces = ring_faces[point_rings[starts]]
        self.border_tails = tails = point_vertices[starts]
        heads = point_vertices[starts + 1]

        keys = np.minimum(tails, heads) * len(self.vertices) + np.maximum(tails, heads)
        order = np.argsort(keys)
        keys, faces = keys[order], self.border_faces[order]
        firsts = np.flatnonzero(np.concatenate(([True], keys[1:] != keys[:-1])))
        lasts = np.append(firsts[1:], len(keys)) - 1
        self.edge_lows, self.edge_highs = np.divmod(keys[firsts], len(self.vertices))
        self.edge_faces = faces[firsts], faces[lasts]
        self.on_side: Flags = firsts == lasts

    def face_eulers(self) -> Integers:
        """Of each face's interior. Two rings that touch bound one hole, not two."""
        visits = np.sort(self.border_faces * len(self.vertices) + self.border_tails)
        touches = visits[1:][visits[1:] == visits[:-1]] // len(self.vertices)
        return 2 - self.ring_counts + np.bincount(touches, minlength=len(self.ring_counts))


class CoveredMesh(NamedTuple):
    """The parts of a mesh that belong to the mask."""

    faces: Flags
    edges: Flags  # under `edge`, those on the window's sides count if their one face does; likewise vertices
    vertices: Flags
    edge_faces: Integers  # for each edge of the mask, a covered face beside it
    vertex_faces: Integers


class MeshSide(NamedTuple):
    """One side of the window, in ascending order. Edge i lies between vertices i and i + 1."""

    edges: Integers
    vertices: Integers
    places: Floats  # of the vertices, along the side


def slanted_area(width: int, height: int, operands: Sequence[Buffers], program: Steps) -> float:
    """The area alone, which needs no mesh. The arguments are those of `sweep_slanted`."""
    shapes = [ShapeArrays.from_buffers(*buffers) for buffers in operands]
    faces = cut_into_faces(width, height, shapes)
    return float(faces.areas[covered_faces(faces, shapes, program)[0]].sum())


def sweep_slanted(
    width: int,
    height: int,
    operands: Sequence[Buffers],
    program: Steps,
    contact: Contact | None,
    drawing: bool,
) -> SlantedTile:
    """Measure a `program` over `operands`, each the buffers of a `ShapeArrays`.

    With no contact rule there are no pieces, and runs and polygons carry piece 0.
    """
    shapes = [ShapeArrays.from_buffers(*buffers) for buffers in operands]
    faces = cut_into_faces(width, height, shapes)
    covered = covered_faces(faces, shapes, program)[0]
    mesh = Mesh(faces.polygons)
    closed = contact == "corner"
    cover = cover_of(mesh, covered, closed)

    face_pieces = np.zeros(len(covered), np.int64)
    areas, boxes, eulers = np.empty(0), np.empty((0, 4)), np.empty(0, np.int64)
    if contact is not None:
        face_pieces = label_pieces(mesh, cover, closed)
        pieces = face_pieces[covered]
        areas = np.bincount(pieces, faces.areas[covered]).astype(np.float64)
        boxes = piece_boxes(faces.bounds[covered], pieces, len(areas))
        eulers = _piece_eulers(mesh, cover, face_pieces, closed)
    left, _, right, _ = sides = sides_of(mesh, complex(width, height) / 2)
    corners = left.vertices[0], right.vertices[0], left.vertices[-1], right.vertices[-1]
    return SlantedTile(
        area=float(faces.areas[covered].sum()),
        perimeter=float(outline_of(mesh, covered)[1].sum()),
        piece_areas=areas,
        piece_boxes=boxes,
        piece_eulers=eulers,
        runs=tuple(runs_of(side, cover, face_pieces, closed) for side in sides),
        gapped_corners=sum(1 << bit for bit, vertex in enumerate(corners) if not cover.vertices[vertex]),
        polygons=faces.polygons[covered].tolist() if drawing else [],
        polygon_pieces=face_pieces[covered] if drawing else np.empty(0, np.int64),
    )


def cover_of(mesh: Mesh, covered: Flags, closed: bool) -> CoveredMesh:
    one, other = mesh.edge_faces
    borders = covered[mesh.border_faces]
    vertex_faces = np.full(len(mesh.vertices), -1)
    vertex_faces[mesh.border_tails[borders]] = mesh.border_faces[borders]
    vertices = vertex_faces >= 0
    if not closed:
        vertices[mesh.border_tails[~borders]] = False
    edges = covered[one] | covered[other] if closed else covered[one] & covered[other]
    return CoveredMesh(covered, edges, vertices, np.where(covered[one], one, other), vertex_faces)


def piece_boxes(bounds: Floats, pieces: Integers, count: int) -> Floats:
    boxes = np.full((count, 4), (np.inf, np.inf, -np.inf, -np.inf))
    np.minimum.at(boxes[:, :2], pieces, bounds[:, :2])
    np.maximum.at(boxes[:, 2:], pieces, bounds[:, 2:])
    return boxes


def outline_of(mesh: Mesh, covered: Flags) -> tuple[Flags, Floats]:
    """Which edges bound the mask, and their lengths."""
    one, other = mesh.edge_faces
    outline = covered[one] != (covered[other] & ~mesh.on_side)
    return outline, np.abs(mesh.vertices[mesh.edge_highs[outline]] - mesh.vertices[mesh.edge_lows[outline]])


def label_pieces(mesh: Mesh, cover: CoveredMesh, closed: bool) -> Integers:
    """Each covered face's piece. The entries of other faces mean nothing."""
    if closed:
        borders = cover.faces[mesh.border_faces]
        one, other = mesh.border_faces[borders], cover.vertex_faces[mesh.border_tails[borders]]
    else:
        one, other = (faces[cover.edges] for faces in mesh.edge_faces)
    leaders = np.empty(len(cover.faces), np.int64)
    label_groups(leaders, one, other)
    numbers: Integers = np.cumsum(cover.faces & (leaders == np.arange(len(leaders)))) - 1
    return numbers[leaders]


def _piece_eulers(mesh: Mesh, cover: CoveredMesh, face_pieces: Integers, closed: bool) -> Integers:
    """Vertices less edges plus faces."""
    edges, vertices = cover.edges, cover.vertices
    if not closed:
        edges, vertices = edges & ~mesh.on_side, vertices.copy()
        vertices[mesh.edge_lows[mesh.on_side]] = vertices[mesh.edge_highs[mesh.on_side]] = False
    eulers = np.bincount(face_pieces[cover.faces], mesh.face_eulers()[cover.faces]).astype(np.int64)
    eulers -= np.bincount(face_pieces[cover.edge_faces[edges]], minlength=len(eulers))
    eulers += np.bincount(face_pieces[cover.vertex_faces[vertices]], minlength=len(eulers))
    return eulers


def sides_of(mesh: Mesh, centre: complex) -> list[MeshSide]:
    """Left, bottom, right and top."""
    edges = np.flatnonzero(mesh.on_side)
    ends = np.stack((mesh.edge_lows[edges], mesh.edge_highs[edges]))
    points = mesh.vertices[ends]
    upright = np.abs(points[1].real - points[0].real) < np.abs(points[1].imag - points[0].imag)
    numbers = np.where(upright, 2 * (points[0].real > centre.real), 1 + 2 * (points[0].imag > centre.imag))
    places = np.where(upright, points.imag, points.real)
    backwards = places[0] > places[1]
    ends, places = np.where(backwards, ends[::-1], ends), np.where(backwards, places[::-1], places)
    order = np.lexsort((places[0], numbers))
    return [
        MeshSide(edges[row], np.append(ends[0, row], ends[1, row[-1]]), np.append(places[0, row], places[1, row[-1]]))
        for row in np.split(order, np.cumsum(np.bincount(numbers))[:3])
    ]


def runs_of(side: MeshSide, cover: CoveredMesh, face_pieces: Integers, closed: bool) -> Floats:
    edges = np.concatenate(([False], cover.edges[side.edges], [False]))
    before, here, after = edges[:-1], cover.vertices[side.vertices], edges[1:]
    if closed:
        starts, ends = here & ~before, here & ~after
        faces = cover.vertex_faces[side.vertices[starts]]
    else:
        through = before & here & after
        starts, ends = after & ~through, before & ~through
        faces = cover.edge_faces[side.edges[starts[:-1]]]
    return np.column_stack((side.places[starts], side.places[ends], face_pieces[faces]))
