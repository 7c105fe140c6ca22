"""The arithmetic of placements that are magnified, turned by any angle or off the grid. Lengths are in half units."""

from maskarea.layout import limits

cdef double OFFSET_STEPS = 2.0 ** 32  # offsets that agree to one part in this many of a half unit are equal
cdef double TIE_SLACK = 2.0 ** -22  # sin 30° is not quite 0.5 in doubles

cdef struct Transform:
    bint mirrored
    double magnification
    double degrees
    double cosine  # times the magnification, as is the sine
    double sine
    Point fraction  # from 0 up to 2 half units
    Point whole


cdef inline Point turned(const Transform* transform, Point point) noexcept:
    cdef double y = -point.y if transform.mirrored else point.y
    return make_point(transform.cosine * point.x - transform.sine * y, transform.sine * point.x + transform.cosine * y)


cdef Transform linear_part(const Transform* outer, const FreeArray* inner) noexcept:
    cdef double degrees = fmod(inner.degrees, 360)
    degrees = fmod(outer.degrees + (-degrees if outer.mirrored else degrees) + 360, 360)
    cdef double turns = round(degrees / 90), magnification = outer.magnification * inner.magnification
    cdef double cosine = cos(degrees * M_PI / 180), sine = sin(degrees * M_PI / 180)
    if fabs(degrees - 90 * turns) < 1e-10:
        degrees, cosine, sine = fmod(90 * turns, 360), round(cosine), round(sine)
    if fabs(magnification - 1) < 1e-12:
        magnification = 1
    return Transform(
        outer.mirrored != inner.mirrored, magnification, degrees, magnification * cosine, magnification * sine,
        make_point(0, 0), make_point(0, 0),
    )


cdef inline double split_offset(double offset, double* fraction) except? -1:
    if not fabs(offset) < COORD_LIMIT:
        raise limits.too_far("a magnified placement")
    cdef double whole = 2 * floor(offset / 2 + 0.5)
    if fabs(offset - whole) < TIE_SLACK / 16:
        fraction[0] = 0
        return whole
    whole = 2 * floor(offset / 2)
    fraction[0] = round((offset - whole) * OFFSET_STEPS) / OFFSET_STEPS
    return whole


cdef inline Point stepped(Point start, double count, Point step) noexcept:
    return make_point(start.x + count * step.x, start.y + count * step.y)


cdef inline Point nearest_whole(Point point) noexcept:
    return make_point(2 * round(point.x / 2), 2 * round(point.y / 2))


cdef int64_t period(Point step, int64_t count, int64_t longest) noexcept:
    """The fewest steps that make a whole offset, or else `count`."""
    cdef int64_t steps
    cdef Point offset, whole
    for steps in range(1, min(count, longest)):
        offset = stepped(make_point(0, 0), steps, step)
        whole = nearest_whole(offset)
        if fabs(offset.x - whole.x) + fabs(offset.y - whole.y) <= 1e-14 * (fabs(whole.x) + fabs(whole.y)):
            return steps
    return count


cdef double own_grid(const Point* points, size_t count) noexcept:
    """The coarsest grid that a shape is on: whole units, half units, or that of arcs."""
    cdef double grid = 2
    cdef size_t index
    for index in range(count):
        if floor(points[index].x) != points[index].x or floor(points[index].y) != points[index].y:
            return 1.0 / ARC_STEPS
        if (<Coord>points[index].x | <Coord>points[index].y) & 1:
            grid = 1
    return grid
