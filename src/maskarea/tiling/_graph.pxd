# A tile of several planes as a graph. In a leaf, a node is a piece of one plane whose parts share edges. In a join,
# it is whatever the halves left open. _nets.pyx and _antenna.pyx each reduce such a graph to a summary.
#
# Contact is strong if it is a shared edge within a plane, or shared area between two. Any other contact is weak.

from libc.stdint cimport int32_t
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from maskarea.geometry cimport Box
from maskarea.sweep._union_find cimport find
from maskarea.tiling._summary cimport Half, Piece, Run, Summary

cdef struct Mark:
    double x
    double y
    int32_t plane
    int32_t index  # in the circuit

# A circuit, as circuit.py describes it.
cdef cppclass Plan:
    vector[vector[int]] programs
    vector[pair[int, int]] links
    bint corner
    vector[Mark] marks  # by x
    vector[char] outlined  # by plane: whether its perimeters are wanted
    bint drawing

cdef struct Node:
    Piece piece
    double perimeter  # as if the plane ended at the tile's sides
    double anchor  # the least y at the piece's least x
    int32_t plane

cdef struct Link:
    int32_t first  # nodes
    int32_t second
    int32_t lower  # planes
    int32_t upper
    double x  # the least point of a weak contact
    double y

cdef struct Pin:
    int32_t mark
    int32_t owner

# A stretch of the seam that is inside a plane, and so no part of its outline.
cdef struct Stitch:
    int32_t node
    int32_t plane
    double length

cdef struct Fragment:
    Box box
    int32_t plane
    int32_t owner

cdef struct SlantedFragment:
    size_t polygon  # in the solver's list
    int32_t plane
    int32_t owner

cdef cppclass Graph:
    vector[int32_t] parents  # the sets of nodes that strong contacts join
    vector[Link] strong  # those that joined two sets
    vector[Link] weak
    size_t thinned_size
    vector[vector[Run]] runs  # at 4 * plane + side
    bint slanted

    vector[Stitch] stitches  # of a join; the rest is of a leaf
    vector[Node] nodes
    vector[Pin] pins
    vector[Fragment] fragments
    vector[SlantedFragment] slanted_fragments

# What the summaries of all graphs have.
cdef cppclass GraphSummary(Summary):
    size_t open_count
    vector[vector[Run]] runs


cdef int start_graph(const Plan* plan, Graph* graph) except -1 nogil
cdef int add_weak(Graph* graph, Link link) except -1 nogil
cdef void thin_links(vector[Link]* links) noexcept nogil
cdef bint link_before(const Link& a, const Link& b) noexcept nogil
cdef int join_graphs(const Plan* plan, Half* halves, Box window, Graph* graph) except -1 nogil
cdef int number_open(Graph* graph, GraphSummary* summary, vector[int32_t]* numbers) except -1 nogil
cdef int marks_in(const Plan* plan, Box window, vector[Mark]* found) except -1 nogil


cdef inline int add_strong(Graph* graph, int32_t first, int32_t second, int lower, int upper) except -1 nogil:
    cdef int32_t* parents = graph.parents.data()
    cdef int32_t a = find(parents, first), b = find(parents, second)
    if a != b:
        parents[max(a, b)] = min(a, b)
        graph.strong.push_back(Link(first, second, lower, upper, 0, 0))
    return 0


cdef inline const Mark* first_mark_from(const vector[Mark]* marks, double x) noexcept nogil:
    """In a list that is sorted by x."""
    cdef size_t low = 0, high = marks.size(), middle
    while low < high:
        middle = (low + high) // 2
        if marks[0][middle].x < x:
            low = middle + 1
        else:
            high = middle
    return marks.data() + low
