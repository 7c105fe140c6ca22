# Orders a batch of queries along a Z curve, so that each finds the nodes of the one before in the cache.

from libc.stdint cimport int32_t, uint64_t
from libcpp.vector cimport vector

from maskarea.base.geometry cimport Box, Coord, enclosing, make_box, no_box
from maskarea.trees.ranges.counting_sort cimport KeyOrder, counting_sort
from maskarea.trees.ranges.order cimport Ordinate

cdef enum:
    MOST_ORDER_BITS = 10  # on each axis


cdef inline uint64_t spread_bits(uint64_t bits) noexcept nogil:
    """Sixteen bits, with a zero before each."""
    bits = (bits | bits << 8) & 0x00FF00FF
    bits = (bits | bits << 4) & 0x0F0F0F0F
    bits = (bits | bits << 2) & 0x33333333
    return (bits | bits << 1) & 0x55555555


cdef inline vector[size_t] z_order(const Ordinate[:, ::1] rows) except *:
    """The indices of the rows. Each row starts with its x and y, which are within the coordinate limit."""
    cdef size_t row, count = rows.shape[0]
    cdef vector[int32_t] cells = vector[int32_t](count)
    cdef KeyOrder order
    cdef Box bounds = no_box()
    cdef Coord x, y
    cdef int bits = 0, shift = 0
    for row in range(count):
        x, y = <Coord>rows[row, 0], <Coord>rows[row, 1]
        bounds = enclosing(bounds, make_box(x, y, x, y))
    while bits < MOST_ORDER_BITS and count >> 2 * (bits + 1):
        bits += 1
    while count and max(bounds.x2 - bounds.x1, bounds.y2 - bounds.y1) >> shift >> bits:
        shift += 1
    for row in range(count):
        x, y = <Coord>rows[row, 0] - bounds.x1, <Coord>rows[row, 1] - bounds.y1
        cells[row] = spread_bits(x >> shift) | spread_bits(y >> shift) << 1
    counting_sort(cells.data(), count, 1 << 2 * bits, &order)
    return order.indices
