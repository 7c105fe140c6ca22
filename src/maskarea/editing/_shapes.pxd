cimport cython
from libc.stdint cimport int32_t, int64_t, uint32_t
from libcpp.deque cimport deque
from libcpp.vector cimport vector

from maskarea.geometry cimport Box, Coord, Point, make_box, moved

cdef enum:
    RECTANGLE = -1  # in place of a form
    NOTHING = -2  # a rectangle without area

# What the copies of a polygon share. It counts from the lower left corner of its bounds.
cdef cppclass Form:
    vector[Box] boxes  # they do not overlap, and make one piece; none if it is slanted
    vector[Point] outline  # none if it is one of several pieces of a drawn polygon

cdef struct Shape:
    Box bounds
    int32_t form
    char present
    char is_compact  # a polygon of few boxes, which fill much of its bounds


# A shape's number is its index, and is never given again.
@cython.final
cdef class ShapeTable:
    cdef vector[Shape] shapes
    cdef vector[uint32_t] versions  # each edit of a shape raises it
    cdef deque[Form] forms
    cdef readonly size_t present_count
    cdef readonly size_t slanted_count  # of those present

    cdef int append(self, Shape shape) except -1
    cdef void replace(self, size_t number, Shape shape) noexcept
    cdef void tally(self, Shape shape, int change) noexcept
    cdef const Shape* named(self, int64_t number) except NULL
    cdef int place_outline(self, size_t number, vector[Point]* points) except -1


cdef inline bint is_slanted(ShapeTable table, const Shape* shape) noexcept:
    return shape.form >= 0 and table.forms[shape.form].boxes.empty()


cdef inline size_t box_count(ShapeTable table, const Shape* shape) noexcept:
    return table.forms[shape.form].boxes.size() if shape.form >= 0 else shape.form == RECTANGLE


cdef inline Box box_of(ShapeTable table, const Shape* shape, size_t index) noexcept:
    if shape.form < 0:
        return shape.bounds
    return moved(table.forms[shape.form].boxes[index], shape.bounds.x1, shape.bounds.y1)


cdef inline Box scaled(Box box, Coord scale) noexcept:
    return make_box(box.x1 * scale, box.y1 * scale, box.x2 * scale, box.y2 * scale)


cdef inline Box grown(Box box, Coord margin) noexcept:
    return make_box(box.x1 - margin, box.y1 - margin, box.x2 + margin, box.y2 + margin)


cdef inline Box box_in_row(const int64_t* row) noexcept:
    """The box with the opposite corners x1, y1, x2, y2."""
    return make_box(min(row[0], row[2]), min(row[1], row[3]), max(row[0], row[2]), max(row[1], row[3]))
