from maskarea.base.expression cimport OR, combined
from maskarea.trees._native cimport BTree, Entry

cdef struct VerticalEdge:
    Coord low
    Coord high
    int64_t change  # of the first operand's winding in the low half, and of the second's in the high half

# Add the operands, then `resolve`, which leaves the sweep ready for other operands.
cdef cppclass BooleanSweep:
    vector[Box] boxes  # the result: at every x, the maximal covered stretches of y

    vector[VerticalEdge] edges
    vector[pair[Coord, size_t]] order
    BTree windings
    BTree open_boxes  # (y1, index into boxes)
    vector[Entry] former
    vector[Coord] flips


cdef int add_boxes(BooleanSweep* sweep, const Box* boxes, size_t count, int operand) except -1 nogil
cdef int add_outline(BooleanSweep* sweep, const Point* points, size_t count) except -1 nogil
cdef int resolve(BooleanSweep* sweep, int operator, size_t most) except -1 nogil


cdef inline bint is_inside(int operator, int64_t windings) noexcept nogil:
    if operator == OR:
        return windings != 0
    return combined(operator, <int32_t>windings != 0, (windings >> 32) != 0)
