# One outline on its own.

from maskarea.base.errors import LimitError

cdef enum:
    MOST_SELF_CROSSINGS = 1 << 22


cdef int sweep_outline(
    SlantedSweep* sweep, const Point* points, size_t count, Box window, bint with_slabs
) except -1 nogil:
    start_slanted(sweep, window, 1)
    add_slanted_outline(sweep, points, count, 0)
    if not sweep_slanted(sweep, NULL, 16 * (count + <size_t>MOST_SELF_CROSSINGS), with_slabs):
        with gil:
            raise LimitError(
                f"a polygon of {count:,} vertices crosses itself over 2^22 times, which is past the limit. "
                "Look for one whose vertices are out of order."
            )
    return 0


cdef bint is_convex(const Point* points, size_t count, double* area) noexcept nogil:
    """Whether it turns one way and goes round once. If so, set its area."""
    cdef Point before = points[count - 2], here = points[count - 1], after, first = points[0]
    cdef int turn, turns = 0, reversals = 0
    cdef double twice = 0
    cdef size_t index
    for index in range(count):
        after = points[index]
        turn = side_of(before, here, after)
        turns |= 1 if turn > 0 else 2 if turn < 0 else 0
        if point_before(before, here) != point_before(here, after):
            reversals += 1 if turn else 3
        if turns == 3 or reversals > 2 or same_point(here, after):
            return False
        twice += (here.x - first.x) * (after.y - first.y) - (here.y - first.y) * (after.x - first.x)
        before, here = here, after
    area[0] = fabs(twice) / 2
    return True


cdef int outline_area(SlantedSweep* sweep, const Point* points, size_t count, double* area) except -1 nogil:
    """Set `area` to what an outline covers by non-zero winding."""
    area[0] = 0
    if count < 3 or is_convex(points, count, area):
        return 0
    sweep_outline(sweep, points, count, widened(outline_bounds(points, count), 1), False)
    find_slanted_pieces(sweep, False)
    area[0] = sweep.area
    return 0
