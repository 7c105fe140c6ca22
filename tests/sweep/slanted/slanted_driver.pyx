"""The slanted sweep and its predicates, for Python. A vertex is a point, or a pair of edges for their crossing."""

from libc.stdint cimport SIZE_MAX, int32_t
from libcpp.vector cimport vector

from maskarea.base.expression cimport Program, load_program
from maskarea.base.geometry cimport Point, make_box, make_point
from maskarea.sweep.slanted._native cimport (
    Rings, SlantedPiece, SlantedSweep, Trapezoid, add_slanted_outline, clip_trapezoids, find_corners, find_rings,
    find_slanted_pieces, find_slanted_runs, find_trapezoids, start_slanted, sweep_slanted, trapezoid_meeting,
)
from maskarea.sweep.slanted.predicates cimport (
    Edge, Vertex, compare_heights, compare_vertices, make_edge, set_crossing, set_vertex, side_of_vertex,
)
from maskarea.sweep.slanted.runs cimport Position, Run


cdef Edge edge_of(ends):
    return make_edge(make_point(ends[0][0], ends[0][1]), make_point(ends[1][0], ends[1][1]))


cdef Vertex vertex_of(given):
    cdef Vertex vertex
    if isinstance(given[0], tuple):
        set_crossing(&vertex, edge_of(given[0]), edge_of(given[1]))
    else:
        set_vertex(&vertex, make_point(given[0], given[1]))
    return vertex


def predicates(first, second, edge, other):
    cdef Vertex u = vertex_of(first), v = vertex_of(second)
    cdef Edge line = edge_of(edge)
    return compare_vertices(&u, &v), side_of_vertex(line.a, line.b, &u), compare_heights(line, edge_of(other), &u)


cdef int run(SlantedSweep* sweep, width, height, operands, steps) except -1:
    cdef Program program
    cdef vector[Point] points
    load_program(&program, steps)
    start_slanted(sweep, make_box(0, 0, width, height), len(operands))
    for operand, outlines in enumerate(operands):
        for outline in outlines:
            points.clear()
            for x, y in outline:
                points.push_back(make_point(x, y))
            add_slanted_outline(sweep, points.data(), points.size(), operand)
    return sweep_slanted(sweep, &program, SIZE_MAX, True)


cdef list corners_of(vector[Trapezoid]* trapezoids):
    cdef Point corners[4]
    cdef size_t index
    found = []
    for index in range(trapezoids.size()):
        find_corners(&trapezoids[0][index], corners)
        found.append([(corner.x, corner.y) for corner in corners])
    return found


cdef tuple ratio(Position position):
    return <object>position.steps * position.divisor + position.remainder, <object>position.divisor * 1024


def swept(width, height, operands, steps, bint corner):
    cdef SlantedSweep sweep
    cdef vector[Run] sides[4]
    cdef Rings rings
    cdef vector[Trapezoid] trapezoids
    cdef vector[int32_t] owners
    cdef SlantedPiece piece
    cdef size_t one, other
    run(&sweep, width, height, operands, steps)
    find_slanted_pieces(&sweep, corner)
    find_slanted_runs(&sweep, corner, sides)
    find_rings(&sweep, &rings)
    find_trapezoids(&sweep, &trapezoids, &owners)
    return dict(
        area=sweep.area,
        perimeter=sweep.perimeter,
        work=sweep.work,
        pieces=[(piece.area, *[piece.bounds[one] for one in range(4)], 1 - piece.euler) for piece in sweep.pieces],
        runs=[[(ratio(each.low), ratio(each.high), each.piece) for each in sides[one]] for one in range(4)],
        points=[(edge.tail.x, edge.tail.y) for edge in rings.edges],
        rings=[(ring.end, ring.piece, ring.is_hole) for ring in rings.rings],
        trapezoids=list(zip(corners_of(&trapezoids), owners)),
        meetings=[
            (one, other, trapezoid_meeting(&trapezoids[one], &trapezoids[other]))
            for one in range(trapezoids.size() if trapezoids.size() < 200 else 0)
            for other in range(one)
        ],
    )


def clipped(size, outline, stencils, steps):
    """The parts of an outline inside and outside the trapezoids of some others."""
    cdef SlantedSweep sweep
    cdef vector[Trapezoid] wholes, cutting, inside, outside
    run(&sweep, size, size, [[outline]], steps)
    find_trapezoids(&sweep, &wholes, NULL)
    for stencil in stencils:
        run(&sweep, size, size, [[stencil]], steps)
        find_trapezoids(&sweep, &cutting, NULL)
    clip_trapezoids(&wholes, &cutting, &inside, &outside)
    return corners_of(&inside), corners_of(&outside)
