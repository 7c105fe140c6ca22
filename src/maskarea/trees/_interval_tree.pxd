# Segments here are horizontal: each lies at one y, from x = low to x = high. For vertical ones, swap the axes.

cimport cython
from libc.stdint cimport uint32_t
from libcpp.vector cimport vector

from maskarea.geometry cimport Coord
from maskarea.trees._forest cimport Block, Forest, Item, Tag

cdef struct Reach:
    Coord low
    Coord high

cdef struct Span:
    Reach reach
    Tag tag

cdef struct CentreNode:
    Coord centre
    Reach reach  # of its own segments
    uint32_t begin
    uint32_t end
    uint32_t sons[2]  # 0 for none

# A binary search among a node's segments.
cdef struct Search:
    const CentreNode* node
    uint32_t place
    uint32_t width


@cython.final
cdef class IntervalTree(Block):
    cdef vector[CentreNode] nodes
    cdef vector[Coord] ys  # by node, and ascending within each
    cdef vector[Span] spans  # in the same order
    cdef vector[vector[Reach]] tournament  # tier t has the reach of each run of 16^(t + 1) spans
    cdef vector[Search] searches  # a buffer as long as the longest path

    cdef int plant(self, const vector[Item]* items, bint upright) except -1


cdef int list_crossed(Forest forest, Coord x, Coord bottom, Coord top, vector[Item]* found) except -1
cdef int find_nearest(Forest forest, Coord x, Coord y, bint upwards, Coord* nearest) except -1
