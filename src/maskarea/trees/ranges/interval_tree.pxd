# Segments here are horizontal: each lies at one y, from x = low to x = high. For vertical ones, swap the axes.

cdef struct Reach:
    Coord low
    Coord high

cdef struct TaggedReach:
    Reach reach
    Tag tag

cdef struct CentreNode:
    Coord centre
    Reach reach  # of its own segments
    uint32_t begin
    uint32_t end
    uint32_t sons[2]  # 0 for none


@cython.final
cdef class IntervalTree(StaticTree):
    cdef vector[CentreNode] nodes
    cdef vector[Coord] ys  # by node, and ascending within each
    cdef vector[TaggedReach] spans  # in the same order
    cdef vector[vector[Reach]] tournament  # tier t has the reach of each run of 16^(t + 1) spans

    cdef int plant(self, const vector[Item]* items, bint upright) except -1


cdef int list_crossed(Forest forest, Coord x, Coord bottom, Coord top, vector[Item]* found) except -1
cdef int find_nearest(Forest forest, Coord x, Coord y, bint upwards, Coord* nearest) except -1
