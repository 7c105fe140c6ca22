# Finds where a strand next meets the one above it.
#
# The two are walked side by side, with one test for each vertex and no event. A third strand may come between them
# and void the walk, so it goes in strides that double: at most half of it is wasted.

cdef enum:
    FIRST_STRIDE = 24


cdef StrandEvent walk_apart(Strand* lower, const Strand* upper, Vertex* found) noexcept nogil:
    cdef const Point* a = lower.ahead[0]
    cdef const Point* b = lower.ahead[1]
    cdef const Point* vertex = NULL
    cdef int side
    for _ in range(lower.stride):
        if point_before(a[1], b[1]):
            vertex, side = a + 1, -side_of(b[0], b[1], a[1])
            if side > 0:
                if a == lower.last:
                    return CHAIN_ENDS
                a += 1
                continue
        else:
            vertex, side = b + 1, side_of(a[0], a[1], b[1])
            if side > 0:
                if b == upper.last:
                    return CHAIN_ENDS
                b += 1
                continue
        if side == 0:
            set_vertex(found, vertex[0])
        else:
            set_crossing(found, make_edge(a[0], a[1]), make_edge(b[0], b[1]))
        return MEETS_NEXT
    lower.ahead[0], lower.ahead[1] = a, b
    set_vertex(found, vertex[0])
    return LOOK_FURTHER


cdef StrandEvent walk_together(Strand* lower, const Strand* upper, Vertex* found) noexcept nogil:
    """Two strands on one line have an event at their next vertex, unless they go on alike, as copies do."""
    cdef const Point* a = lower.ahead[0]
    cdef const Point* b = lower.ahead[1]
    for _ in range(lower.stride):
        if a == lower.last or b == upper.last or not (same_point(a[1], b[1]) and same_point(a[2], b[2])):
            set_vertex(found, a[1] if point_before(a[1], b[1]) else b[1])
            return MEETS_NEXT
        a, b = a + 1, b + 1
    lower.ahead[0], lower.ahead[1] = a, b
    set_vertex(found, a[0])
    return LOOK_FURTHER


cdef inline int await_end(SlantedSweep* sweep, Strand* strand) except -1 nogil:
    if strand.place >= 0 and strand.kind == CHAIN_ENDS:
        return 0
    strand.kind = CHAIN_ENDS
    if strand.exit != NULL:
        strand.event = strand.exit[0]
    else:
        set_vertex(&strand.event, strand.last[1])
    return enqueue(sweep, strand)


cdef int look_ahead(SlantedSweep* sweep, Strand* lower) except -1 nogil:
    """Go one stride further, and queue what is found."""
    cdef const Strand* upper = lower.up[0]
    cdef Vertex found
    cdef StrandEvent kind = walk_together(lower, upper, &found) if lower.tied else walk_apart(lower, upper, &found)
    # What two edges do on the window's side, or beyond it, is left to the end of their chains.
    if kind == CHAIN_ENDS or compare_to_end(lower, &found) <= 0 or compare_to_end(upper, &found) <= 0:
        return await_end(sweep, lower)
    lower.kind, lower.event, lower.stride = kind, found, min(2 * lower.stride, 1 << 20)
    return enqueue(sweep, lower)


cdef inline int schedule(SlantedSweep* sweep, Strand* lower, const Vertex* event) except -1 nogil:
    """Find the next event of a strand that has a new one above it."""
    cdef Strand* upper = lower.up[0]
    if upper == sweep.ceiling or lower.top < upper.bottom:
        return await_end(sweep, lower)
    catch_up(lower, event)
    catch_up(upper, event)
    lower.ahead[0], lower.ahead[1], lower.stride = lower.edge, upper.edge, FIRST_STRIDE
    return look_ahead(sweep, lower)
