"""Whether a corner points at an edge or at another corner.

A sharp tip can come close to something that neither of its edges faces, and so can two corners that touch.
"""

# The directions of the outline before and after a point. They are equal, unless it is a convex corner.
cdef struct Turn:
    Point before
    Point after


cdef Turn turn_at(const MaskEdge* edges, const MaskEdge* edge, double place) noexcept nogil:
    cdef const MaskEdge* neighbour = neighbour_at(edges, edge, place)
    cdef Turn turn = Turn(edge.direction, edge.direction)
    if neighbour != NULL and place <= NEARLY:
        turn.before = neighbour.direction
    elif neighbour != NULL:
        turn.after = neighbour.direction
    return turn if cross_of(turn.before, turn.after) > 0 else Turn(edge.direction, edge.direction)


cdef inline bint points_along(Turn turn, Point direction, double tolerance) noexcept nogil:
    """Whether the outline gets no further in a direction than at this point."""
    if dot_of(turn.before, direction) < -tolerance or dot_of(turn.after, direction) > tolerance:
        return False
    return cross_of(direction, turn.before) + cross_of(direction, turn.after) > 0


cdef bint point_at_each_other(Turn first, Turn second, Point offset) noexcept nogil:
    """`offset` leads from the first to the second. If they touch, any line that parts them will do."""
    cdef Point directions[4]
    cdef int index
    cdef bint touch = hypot(offset.x, offset.y) <= NEARLY
    cdef double tolerance = PARALLEL if touch else NEARLY
    # Turned round, the second must point the same way as the first.
    second = Turn(make_point(-second.before.x, -second.before.y), make_point(-second.after.x, -second.after.y))
    directions[0], directions[1] = normal_of(first.before) if touch else offset, normal_of(first.after)
    directions[2], directions[3] = normal_of(second.before), normal_of(second.after)
    for index in range(4 if touch else 1):
        if points_along(first, directions[index], tolerance) and points_along(second, directions[index], tolerance):
            return True
    return False
