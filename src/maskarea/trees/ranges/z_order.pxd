# Orders a batch of queries along a Z curve, so that each finds the nodes of the one before in the cache.

from libc.stdint cimport uint32_t, uint64_t
from libcpp.vector cimport vector

from maskarea.base.geometry cimport Box, Coord, enclosing, make_box, no_box
from maskarea.trees.ranges.order cimport Ordinate

cdef enum:
    MOST_ORDER_BITS = 10  # on each axis


cdef inline uint64_t spread_bits(uint64_t bits) noexcept nogil:
    """Sixteen bits, with a zero before each."""
    bits = (bits | bits << 8) & 0x00FF00FF
    bits = (bits | bits << 4) & 0x0F0F0F0F
    bits = (bits | bits << 2) & 0x33333333
    return (bits | bits << 1) & 0x55555555


cdef inline int order_by_place(const Ordinate* rows, size_t count, size_t width, vector[size_t]* order) except -1 nogil:
    """Each row starts with its x and y, which are within the coordinate limit."""
    cdef size_t row, cell
    cdef vector[uint32_t] cells
    cdef vector[size_t] starts
    cdef Box bounds = no_box()
    cdef Coord x, y
    cdef int bits = 0, shift = 0
    for row in range(count):
        x, y = <Coord>rows[row * width], <Coord>rows[row * width + 1]
        bounds = enclosing(bounds, make_box(x, y, x, y))
    while bits < MOST_ORDER_BITS and count >> 2 * (bits + 1):
        bits += 1
    while count and max(bounds.x2 - bounds.x1, bounds.y2 - bounds.y1) >> shift >> bits:
        shift += 1
    cells.resize(count)
    starts.resize((1 << 2 * bits) + 1)
    for row in range(count):
        cells[row] = spread_bits((<Coord>rows[row * width] - bounds.x1) >> shift)
        cells[row] |= spread_bits((<Coord>rows[row * width + 1] - bounds.y1) >> shift) << 1
        starts[cells[row] + 1] += 1
    for cell in range(1, starts.size()):
        starts[cell] += starts[cell - 1]
    order.resize(count)
    for row in range(count):
        order[0][starts[cells[row]]] = row
        starts[cells[row]] += 1
    return 0
