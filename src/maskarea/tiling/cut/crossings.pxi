"""Finds tiles whose edges cross so often that it pays to cut them, even through many shapes.

Shapely makes a face at every crossing, buried or not. A tile that one outline fills costs nothing.
"""

from maskarea.sweep.slanted.predicates cimport side_of

cdef enum:
    MOST_SAMPLES = 4096  # pairs of edges
    FEWEST_HITS = 8
    # Fewer than both of these take less time than one more tile would.
    FEWEST_CROSSINGS = 256
    CROSSINGS_PER_EDGE = 1

ctypedef pair[Point, Point] EdgeEnds


cdef int add_edges(const Outlines* outlines, vector[EdgeEnds]* edges) except -1 nogil:
    cdef size_t outline, index, previous
    for outline in range(outlines.ends.size()):
        previous = outlines.ends[outline] - 1
        for index in range(outline_start(outlines, outline), outlines.ends[outline]):
            edges.push_back(EdgeEnds(outlines.points[previous], outlines.points[index]))
            previous = index
    return 0


cdef bint cross_in(EdgeEnds a, EdgeEnds b, Box window) noexcept nogil:
    if side_of(a.first, a.second, b.first) * side_of(a.first, a.second, b.second) >= 0:
        return False
    if side_of(b.first, b.second, a.first) * side_of(b.first, b.second, a.second) >= 0:
        return False
    cdef double ax = a.second.x - a.first.x, ay = a.second.y - a.first.y
    cdef double bx = b.second.x - b.first.x, by = b.second.y - b.first.y
    cdef double along = ((b.first.x - a.first.x) * by - (b.first.y - a.first.y) * bx) / (ax * by - ay * bx)
    return window.x1 < a.first.x + along * ax < window.x2 and window.y1 < a.first.y + along * ay < window.y2


cdef int has_many_crossings(const vector[LayerCell]* operands, Box window) except -1 nogil:
    """By a sample of the pairs of edges, which is the same in every run."""
    cdef vector[EdgeEnds] edges
    cdef size_t operand, hits = 0
    cdef uint64_t sample
    for operand in range(operands.size()):
        add_edges(&operands[0][operand].outlines, &edges)
    cdef size_t count = edges.size()
    cdef double pairs = 0.5 * count * count
    cdef size_t samples = <size_t>min(pairs, <double>MOST_SAMPLES)
    if pairs <= FEWEST_CROSSINGS:
        return False
    for sample in range(samples):
        hits += cross_in(edges[mixed(sample, 0) % count], edges[mixed(sample, 1) % count], window)
    return hits >= FEWEST_HITS and hits * pairs / samples > FEWEST_CROSSINGS + CROSSINGS_PER_EDGE * count
