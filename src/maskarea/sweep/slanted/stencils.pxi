# Cuts trapezoids with others. Each part lies between edges and vertices of the two, so it is exact too.


cdef int split_along(
    const Trapezoid* whole, Edge line, vector[Trapezoid]* under, vector[Trapezoid]* over
) except -1 nogil:
    """Append the parts under and over a line that spans the trapezoid. A list that is NULL is not wanted."""
    cdef Vertex stops[4]
    cdef Trapezoid made
    cdef Edge edge
    cdef int count = 1, index
    stops[0] = whole.left
    for index in range(2):
        edge = whole.upper if index else whole.lower
        if compare_heights(line, edge, &whole.left) * compare_heights(line, edge, &whole.right) < 0:
            set_crossing(&stops[count], line, edge)
            count += 1
    if count == 3 and compare_along(&stops[1], &stops[2], 0) > 0:
        stops[1], stops[2] = stops[2], stops[1]
    stops[count] = whole.right
    for index in range(count):
        made.lower, made.upper, made.left, made.right = whole.lower, whole.upper, stops[index], stops[index + 1]
        if max(compare_heights(line, made.lower, &made.left), compare_heights(line, made.lower, &made.right)) <= 0:
            keep_part(&made, over)
        elif min(compare_heights(line, made.upper, &made.left), compare_heights(line, made.upper, &made.right)) >= 0:
            keep_part(&made, under)
        else:
            made.upper = line
            keep_part(&made, under)
            made.lower, made.upper = line, whole.upper
            keep_part(&made, over)
    return 0


cdef inline int keep_part(const Trapezoid* part, vector[Trapezoid]* parts) except -1 nogil:
    if parts != NULL and compare_along(&part.left, &part.right, 0) < 0:
        parts.push_back(part[0])
    return 0


cdef int clip_trapezoid(
    const Trapezoid* whole, const Trapezoid* stencil, vector[Trapezoid]* inside, vector[Trapezoid]* outside
) except -1 nogil:
    cdef Trapezoid made = whole[0]
    cdef vector[Trapezoid] over_floor
    cdef size_t index
    if trapezoid_meeting(whole, stencil) != IN_AREA:
        return keep_part(whole, outside)
    made.right = stencil.left
    keep_part(&made, outside)
    made.left, made.right = stencil.right, whole.right
    keep_part(&made, outside)
    made.left, made.right = later(&whole.left, &stencil.left)[0], earlier(&whole.right, &stencil.right)[0]
    split_along(&made, stencil.lower, outside, &over_floor)
    for index in range(over_floor.size()):
        split_along(&over_floor[index], stencil.upper, inside, outside)
    return 0


cdef bint begins_before(const Trapezoid& a, const Trapezoid& b) noexcept nogil:
    return compare_along(&a.left, &b.left, 0) < 0


cdef int clip_trapezoids(
    vector[Trapezoid]* wholes, vector[Trapezoid]* stencils, vector[Trapezoid]* inside, vector[Trapezoid]* outside
) except -1 nogil:
    """Append the parts of `wholes` inside and outside the stencils, which may overlap. It sorts both lists."""
    cdef vector[Trapezoid] uncut, rest  # the parts that a later stencil may reach
    cdef const Trapezoid* stencil
    cdef size_t number, index, taken = 0
    sort(wholes.begin(), wholes.end(), begins_before)
    sort(stencils.begin(), stencils.end(), begins_before)
    for number in range(stencils.size()):
        stencil = &stencils[0][number]
        while taken < wholes.size() and compare_along(&wholes[0][taken].left, &stencil.right, 0) < 0:
            uncut.push_back(wholes[0][taken])
            taken += 1
        rest.clear()
        for index in range(uncut.size()):
            if compare_along(&uncut[index].right, &stencil.left, 0) <= 0:
                keep_part(&uncut[index], outside)
            else:
                clip_trapezoid(&uncut[index], stencil, inside, &rest)
        uncut.swap(rest)
    if outside != NULL:
        outside.insert(outside.end(), uncut.begin(), uncut.end())
        outside.insert(outside.end(), wholes.begin() + taken, wholes.end())
    return 0
