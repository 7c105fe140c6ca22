"""Whether two edges that lie corner to corner see each other through the gap, or only through a mask.

Only the outline that goes on from the two edges is tried as an obstacle. Anything else that lies between them is
closer still, and so a fault at the same place.
"""

cdef enum:
    SIGHT_LINES = 16  # that are tried along a stretch as long as the limit

# A line of sight starts this far from its edge's end and this far out in the gap, so that it grazes no corner.
cdef double FROM_CORNER = 1.0 / 4
cdef double FROM_EDGE = 1.0 / 32


cdef inline bint crosses(const MaskEdge* edge, const Point* line) noexcept nogil:
    cdef Point offset = offset_between(line[0], line[1])
    if (height_over(edge, line[0]) > 0) == (height_over(edge, line[1]) > 0):
        return False
    return (cross_of(offset, offset_between(line[0], edge.a)) > 0) != (
        cross_of(offset, offset_between(line[0], edge.b)) > 0
    )


cdef bint outline_crosses(const MaskEdge* edges, const MaskEdge* edge, const Point* line, double limit) noexcept nogil:
    """Follow the outline both ways from an edge, for as long as it stays near the line."""
    cdef Point middle = make_point((line[0].x + line[1].x) / 2, (line[0].y + line[1].y) / 2)
    cdef const MaskEdge* at
    cdef int forwards
    cdef int32_t following
    for forwards in range(2):
        at = edge
        while distance_between(middle, at.b if forwards else at.a) < limit:
            following = at.next if forwards else at.previous
            if following < 0 or &edges[following] == edge:
                break
            at = &edges[following]
            if crosses(at, line):
                return True
    return False


cdef bint see_each_other(
    const MaskEdge** edges, const EdgePart* parts, const double* places, double limit
) noexcept nogil:
    """Slide a line from the parts' closest ends along both, until it is clear or as long as the limit."""
    cdef Point line[2]
    cdef double slide, length, place
    cdef int step, which
    cdef bint can_slide
    for step in range(SIGHT_LINES):
        slide, can_slide = FROM_CORNER + step * limit / SIGHT_LINES, False
        for which in range(2):
            length = parts[which].high - parts[which].low
            place = min(slide, max(length - FROM_CORNER, length / 2))
            can_slide |= place == slide
            if places[which] - parts[which].low > length / 2:
                place = length - place
            line[which] = advanced(
                point_on(parts[which], parts[which].low + place), normal_of(parts[which].edge.direction), FROM_EDGE
            )
        if step and distance_between(line[0], line[1]) >= limit:
            break
        if not outline_crosses(edges[0], parts[0].edge, line, limit):
            if not outline_crosses(edges[1], parts[1].edge, line, limit):
                return True
        if not can_slide:
            break
    return False
