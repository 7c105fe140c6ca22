# Exact tests on points: doubles decide where their error bound allows, and exact sums decide the rest.

from libc.math cimport fabs, fma

from maskarea.base.geometry cimport Point


cdef inline void _add_exactly(double* terms, int count, double value) noexcept nogil:
    """Add to a sum that is kept as terms of rising magnitude, with no rounding (Shewchuk's expansions)."""
    cdef double total, absorbed
    cdef int i
    for i in range(count):
        total = value + terms[i]
        absorbed = total - value
        terms[i] = (value - (total - absorbed)) + (terms[i] - absorbed)
        value = total
    terms[count] = value


cdef inline int _exact_side(Point a, Point b, Point point) noexcept nogil:
    cdef double[6] first = [a.x, -a.y, b.x, -b.y, point.x, -point.y]
    cdef double[6] second = [b.y, b.x, point.y, point.x, a.y, a.x]
    cdef double[12] terms
    cdef double product
    cdef int i
    for i in range(6):
        product = first[i] * second[i]
        _add_exactly(terms, 2 * i, product)
        _add_exactly(terms, 2 * i + 1, fma(first[i], second[i], -product))
    for i in range(11, -1, -1):
        if terms[i] != 0:
            return 1 if terms[i] > 0 else -1
    return 0


cdef inline int side_of(Point a, Point b, Point point) noexcept nogil:
    """1 if the point is left of the line from a to b, -1 if it is right of it, 0 if it is on it."""
    cdef double left = (b.x - a.x) * (point.y - a.y)
    cdef double right = (b.y - a.y) * (point.x - a.x)
    if fabs(left - right) > 1e-15 * (fabs(left) + fabs(right)):
        return 1 if left > right else -1
    return _exact_side(a, b, point)


cdef inline int winding_step(Point a, Point b, Point point) noexcept nogil:
    """What an edge adds to the winding just right of and above a point."""
    if a.y <= point.y < b.y:
        return side_of(a, b, point) > 0
    if b.y <= point.y < a.y:
        return -(side_of(a, b, point) < 0)
    return 0
