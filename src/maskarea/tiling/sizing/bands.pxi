"""The band that the edges of a slanted mask pass over as they move outwards.

It is a strip for each edge and a wedge for each convex corner. A wedge runs to the point where the moved edges meet,
but neither edge is drawn out by more than the length, so a corner sharper than a right angle is cut off. The strips and
wedges of a chain of edges all wind one way, so their sum is a single outline.
"""


# The band starts this far inside the mask. Rounded crossings would otherwise leave hairlines between the two.
cdef double BAND_LIP = 1.0 / 16
# Coarser than the vertices' grid, so that edges at 45° meet exactly on it.
cdef double SHIFT_STEPS = 256


cdef inline Point shift_of(Point direction, double length) noexcept nogil:
    """To the right of an edge."""
    return make_point(
        rint(direction.y * length * SHIFT_STEPS) / SHIFT_STEPS, rint(-direction.x * length * SHIFT_STEPS) / SHIFT_STEPS
    )


cdef inline int add_shifted(vector[Point]* points, Point vertex, Point shift) except -1 nogil:
    points.push_back(advanced(vertex, on_grid(shift), 1))
    return 0


cdef inline double edge_length(const MaskEdge* edge) noexcept nogil:
    return dot_of(edge.direction, offset_between(edge.a, edge.b))


cdef int add_corner(
    vector[Point]* points, const MaskEdge* first, const MaskEdge* second, double length
) except -1 nogil:
    cdef Point before = shift_of(first.direction, length), after = shift_of(second.direction, length)
    cdef double sine = cross_of(first.direction, second.direction), cosine = dot_of(first.direction, second.direction)
    cdef double ahead
    cdef bint is_convex = sine * length > 0
    # At a blunt concave corner between long edges, each strip holds what the other has beyond their meeting.
    if cosine >= 0 and (is_convex or 2 * fabs(length * sine) <= min(edge_length(first), edge_length(second))):
        ahead = length * sine / (1 + cosine)
        if fabs(sine) > 0.5:  # then the rounded shifts can be met exactly
            ahead = cross_of(offset_between(before, after), second.direction) / sine
        return add_shifted(points, first.b, advanced(before, first.direction, ahead))
    if is_convex:
        add_shifted(points, first.b, advanced(before, make_point(-before.y, before.x), copysign(1, length)))
        return add_shifted(points, first.b, advanced(after, make_point(after.y, -after.x), copysign(1, length)))
    add_shifted(points, first.b, before)
    points.push_back(first.b)
    return add_shifted(points, first.b, after)


cdef int add_moved_chain(vector[Point]* points, const MaskEdge* edges, int32_t first, double length) except -1 nogil:
    cdef size_t start = points.size()
    cdef int32_t index = first
    if edges[first].previous < 0:
        add_shifted(points, edges[first].a, shift_of(edges[first].direction, length))
    while edges[index].next >= 0:
        add_corner(points, &edges[index], &edges[edges[index].next], length)
        index = edges[index].next
        if index == first:
            return add_shifted(points, points[0][start], make_point(0, 0))
    return add_shifted(points, edges[index].b, shift_of(edges[index].direction, length))


cdef int add_bands(const vector[MaskEdge]* edges, double length, Outlines* out) except -1 nogil:
    cdef vector[char] taken
    cdef size_t first, turn
    cdef int32_t index
    cdef int closed
    taken.resize(edges.size())
    for closed in range(2):
        for first in range(edges.size()):
            if taken[first] or not (closed or edges[0][first].previous < 0):
                continue
            add_moved_chain(&out.points, edges.data(), first, length)
            turn = out.points.size()
            add_moved_chain(&out.points, edges.data(), first, -BAND_LIP)
            reverse(out.points.begin() + turn, out.points.end())
            out.ends.push_back(out.points.size())
            index = first
            while index >= 0 and not taken[index]:
                taken[index], index = True, edges[0][index].next
    return 0
