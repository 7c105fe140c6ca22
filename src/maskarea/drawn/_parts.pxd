# Drawn shapes cut into parts that are easy to test: boxes, and trapezoids where an edge is slanted.

cimport cython
from libc.stdint cimport int32_t
from libcpp.vector cimport vector

from maskarea.geometry cimport Box
from maskarea.sweep._boolean cimport BooleanSweep
from maskarea.sweep._pairs cimport Pair
from maskarea.sweep._trapezoids cimport Meeting, Trapezoid, TrapezoidSweep, upright

# Each part has area. A shape's parts come one after another, and share none.
cdef cppclass PartList:
    vector[Box] bounds  # rounded outwards
    vector[int32_t] shapes  # an index into the DrawnShapes
    vector[int32_t] slants  # an index into `trapezoids`; -1 if the part is its bounds
    vector[Trapezoid] trapezoids

# Evaluates one Boolean operation on a few parts.
cdef cppclass Clipper:
    vector[Box] boxes[2]  # by operand
    vector[Trapezoid] trapezoids[2]
    BooleanSweep box_sweep
    TrapezoidSweep trapezoid_sweep


@cython.final
cdef class Parts:
    cdef PartList list


cdef int meeting_pairs(
    const PartList* parts, const PartList* others, Meeting least, vector[Pair]* pairs
) except -1 nogil
cdef Meeting probe_meeting(const PartList* parts, size_t part, const Trapezoid* probe) noexcept nogil
cdef int add_operand(Clipper* clipper, const PartList* parts, size_t part, int operand) except -1 nogil
cdef int clip(Clipper* clipper, int operator, int32_t shape, PartList* result) except -1 nogil


cdef inline Trapezoid as_trapezoid(const PartList* parts, size_t part) noexcept nogil:
    cdef Box box = parts.bounds[part]
    return upright(box.x1, box.y1, box.x2, box.y2) if parts.slants[part] < 0 else parts.trapezoids[parts.slants[part]]
