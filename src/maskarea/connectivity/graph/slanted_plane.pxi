"""Adds a plane that has a slanted edge to a tile's graph. The bounds of its trapezoids stand in for boxes."""

from maskarea.sweep.slanted._native cimport (
    PointContact, SlantedPiece, SlantedSweep, Trapezoid, fills_bounds, find_slanted_pieces, find_slanted_runs,
    find_trapezoids, set_upright, trapezoid_bounds,
)
from maskarea.tiling._native cimport LayerCell, Sweeps, sweep_operands, totals_of

cdef cppclass PlaneBoxes:
    const vector[Box]* boxes  # an operand's, or `evaluated`
    vector[Box] evaluated
    vector[int32_t] nodes  # of each box
    bint slanted
    bint may_share_corners  # two of its nodes, if it is not slanted
    vector[Trapezoid] trapezoids  # if it is slanted, what each box stands for, from the tile's corner
    vector[Link] corners  # if it is slanted, where its nodes meet in a point


cdef int take_trapezoids(SlantedSweep* sweep, int32_t first_node, Box window, PlaneBoxes* plane) except -1 nogil:
    cdef size_t index
    plane.trapezoids.clear()
    plane.nodes.clear()
    plane.evaluated.clear()
    plane.boxes = &plane.evaluated
    find_trapezoids(sweep, &plane.trapezoids, &plane.nodes)
    for index in range(plane.trapezoids.size()):
        plane.nodes[index] += first_node
        plane.evaluated.push_back(moved(trapezoid_bounds(&plane.trapezoids[index]), window.x1, window.y1))
    return 0


cdef int add_slanted_plane(
    Sweeps* sweeps, const Plan* plan, int number, const LayerCell* operands, Box window, size_t most, PlaneBoxes* plane,
    TileGraph* graph
) except -1 nogil:
    """Return 0 if crossings would take more than `most` steps."""
    cdef SlantedSweep* sweep = &sweeps.slanted
    cdef const SlantedPiece* piece
    cdef PointContact contact
    cdef vector[Run]* runs = &graph.runs[4 * number]
    cdef int32_t first = graph.nodes.size(), one, other
    cdef size_t index
    cdef int side
    if not sweep_operands(sweeps, &plan.programs[number], operands, window, most, True):
        return 0
    find_slanted_pieces(sweep, False)
    graph.slanted = True
    for index in range(sweep.pieces.size()):
        piece = &sweep.pieces[index]
        graph.nodes.push_back(GraphNode(totals_of(piece), piece.perimeter, piece.anchor, number))
    find_slanted_runs(sweep, plan.corner, runs)
    for side in range(4):
        for index in range(runs[side].size()):
            runs[side][index].piece += first

    take_trapezoids(sweep, first, window, plane)
    plane.corners.clear()
    for index in range(sweep.contacts.size()):
        contact = sweep.contacts[index]
        one, other = first + sweep.stretch_pieces[contact.first], first + sweep.stretch_pieces[contact.second]
        plane.corners.push_back(Link(one, other, number, number, contact.at.x, contact.at.y))
    return 1


cdef inline const Trapezoid* trapezoid_of(
    const PlaneBoxes* plane, size_t index, Box window, Trapezoid* room
) noexcept nogil:
    """From the tile's corner."""
    if plane.slanted:
        return plane.trapezoids.data() + index
    cdef Box box = moved(plane.boxes[0][index], -window.x1, -window.y1)
    set_upright(room, box.x1, box.y1, box.x2, box.y2)
    return room


cdef int keep_trapezoids(const PlaneBoxes* plane, int number, Box window, TileGraph* graph) except -1 nogil:
    cdef size_t index
    cdef Box box
    for index in range(plane.trapezoids.size()):
        box = moved(plane.evaluated[index], -window.x1, -window.y1)
        if fills_bounds(plane.trapezoids.data() + index, box):
            graph.fragments.push_back(Fragment(box, number, plane.nodes[index]))
        else:
            graph.trapezoids.push_back(TrapezoidFragment(plane.trapezoids[index], number, plane.nodes[index]))
    return 0
