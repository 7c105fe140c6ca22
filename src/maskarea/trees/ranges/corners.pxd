# A box as four signed corners: it is the quadrant above and right of its lower left corner, less those of the next two
# corners, plus that of the last.

from libc.stdint cimport int64_t
from libcpp.algorithm cimport sort
from libcpp.vector cimport vector

from maskarea.base.geometry cimport Box, Coord

cdef struct Corner:
    Coord x
    Coord y
    int64_t weight


cdef inline Corner corner_of(Box box, int number) noexcept nogil:
    """From 0 to 3: the lower left, lower right, upper left and upper right."""
    return Corner(box.x2 if number & 1 else box.x1, box.y2 if number & 2 else box.y1, -1 if number in (1, 2) else 1)


cdef inline bint corner_before(const Corner& a, const Corner& b) noexcept nogil:
    return a.x < b.x if a.x != b.x else a.y < b.y


cdef inline int add_corners(vector[Corner]* corners, Box box, int sign) except -1:
    cdef int number
    cdef Corner corner
    for number in range(4):
        corner = corner_of(box, number)
        corners.push_back(Corner(corner.x, corner.y, sign * corner.weight))
    return 0


cdef inline int net_corners(vector[Corner]* corners) except -1:
    """Sort the corners and add up those that coincide. Where boxes abut, they cancel."""
    cdef size_t index, kept = 0
    sort(corners.begin(), corners.end(), corner_before)
    for index in range(corners.size()):
        if kept and not corner_before(corners[0][kept - 1], corners[0][index]):
            corners[0][kept - 1].weight += corners[0][index].weight
            kept -= corners[0][kept - 1].weight == 0
        else:
            corners[0][kept] = corners[0][index]
            kept += 1
    corners.resize(kept)
    return 0
