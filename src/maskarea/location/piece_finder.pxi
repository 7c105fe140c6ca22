# The piece or the hole at a point of a merged mask. Lengths are half units, and pieces count from 0.
#
# A ray that lands on the top of a piece starts in the same gap as that piece lies in. Which gap that is, a second ray
# tells, from the piece's underside. Each answer is kept.

from functools import partial

from maskarea.tiling.run.thread_pool import run_all

from maskarea.masks._native cimport MergedMask, MergedRings, listed_before, ring_area, ring_start
from maskarea.sweep.slanted.predicates cimport Edge, height_at
from maskarea.tiling._native cimport PieceTotals, no_piece, widen
from maskarea.trees.ranges.counting_sort cimport KeyOrder, counting_sort

cdef enum:
    OUTSIDE = -1  # in place of a hole's ring
    GAP_UNKNOWN = -2
    FEWEST_POINTS = 1 << 13  # that are worth a thread
    MOST_POINTS = 1 << 20  # in one call, which Ctrl-C cannot end

cdef struct HoleTotals:
    PieceTotals totals
    int32_t ring
    int32_t piece


cdef bint chain_before_ring(const RingChain& chain, const int32_t& ring) noexcept nogil:
    return chain.ring < ring


cdef const ChainEntry* below_ring(const ChainTree* tree, int32_t ring, double x) noexcept nogil:
    """The first chain below all of a ring, just right of an x."""
    cdef const RingChain* end = tree.chains.const_data() + tree.chains.size()
    cdef const RingChain* chain = lower_bound(tree.chains.const_data(), end, ring, &chain_before_ring)
    cdef ChainEntry entry
    cdef Edge edge, lowest
    cdef RayStart start = RayStart(Point(x, 0), NULL, -INFINITY, INFINITY, count_cuts_up_to(tree, x))
    cdef int32_t touched
    while chain < end and chain.ring == ring:
        if tree.cuts[chain.begin] <= x < tree.cuts[chain.end]:
            entry = ChainEntry(0, 0, chain.first, chain.last, ring)
            edge = edge_at(tree.merged, &entry, x)
            if start.edge == NULL or is_lower_edge(edge, lowest, x):
                lowest, start.edge = edge, &lowest
        chain += 1
    if start.edge == NULL:  # the ring is narrower than a step of the grid
        return NULL
    start.low, start.high = below_height(height_at(lowest, x)), -below_height(-height_at(lowest, x))
    return shoot_down(tree, &start, &touched)


cdef int order_by_slab(
    const ChainTree* tree, const double[::1] points, vector[uint32_t]* passed, KeyOrder* order
) except -1 nogil:
    """Count the cuts up to each point, and order the points by that: neighbours then search the same nodes."""
    cdef size_t row, count = points.shape[0] // 2
    cdef vector[int32_t] buckets = vector[int32_t](count)
    cdef int shift = 0
    while tree.cuts.size() >> shift > count:
        shift += 1
    passed.resize(count)
    for row in range(count):
        passed[0][row] = count_cuts_up_to(tree, points[2 * row])
        buckets[row] = passed[0][row] >> shift
    return counting_sort(buckets.data(), count, (tree.cuts.size() >> shift) + 1, order)


cdef PieceTotals ring_totals(const MergedRings* merged, size_t ring) noexcept:
    """Its bounds, and the area that it encloses."""
    cdef PieceTotals totals = no_piece()
    cdef size_t index
    cdef double[4] around
    for index in range(ring_start(merged, ring), merged.rings[ring].end):
        around = [merged.points[index].x, merged.points[index].y, merged.points[index].x, merged.points[index].y]
        widen(totals.bounds, around)
    totals.area = -ring_area(merged, ring) if merged.rings[ring].is_hole else ring_area(merged, ring)
    return totals


cdef bint hole_before(const HoleTotals& a, const HoleTotals& b) noexcept nogil:
    return a.piece < b.piece if a.piece != b.piece else listed_before(a.totals, b.totals)


cdef tuple totals_row(const PieceTotals* totals):
    return int128_to_python(totals.area), [totals.bounds[side] for side in range(4)]


@cython.final
cdef class PieceFinder:
    cdef MergedMask mask
    cdef const MergedRings* merged
    cdef ChainTree tree
    cdef vector[int32_t] gaps  # by ring: the ring of the hole that is just outside the piece there
    cdef vector[int32_t] waiting
    cdef vector[HoleTotals] holes  # by piece, and then in their listed order
    cdef vector[int32_t] hole_numbers  # by ring: the index into `holes`; empty until the holes are listed

    def __init__(self, MergedMask mask):
        cdef size_t ring
        self.mask, self.merged = mask, &mask.merged
        build_chain_tree(&self.tree, self.merged)
        cdef int32_t at_first = GAP_UNKNOWN if self.merged.rings.size() > self.merged.pieces.size() else OUTSIDE
        for ring in range(self.merged.rings.size()):
            self.gaps.push_back(ring if self.merged.rings[ring].is_hole else at_first)

    cdef int32_t gap_beside(self, int32_t ring, double x) except -2:
        """The ring of the hole that a ring borders on. The x is within the ring's width."""
        cdef const ChainEntry* below
        self.waiting.clear()
        while ring != OUTSIDE and self.gaps[ring] == GAP_UNKNOWN:
            self.waiting.push_back(ring)
            below = below_ring(&self.tree, ring, x)
            ring = OUTSIDE if below == NULL else below.ring
        cdef int32_t gap = OUTSIDE if ring == OUTSIDE else self.gaps[ring]
        for ring in self.waiting:
            self.gaps[ring] = gap
        return gap

    cdef int list_holes(self) except -1:
        """Measure and order them. What lies in a hole is not part of its area."""
        cdef const MergedRings* merged = self.merged
        cdef vector[int32_t] numbers
        cdef PieceTotals totals
        cdef size_t ring, index
        cdef int32_t gap
        if not self.hole_numbers.empty():
            return 0
        self.holes.clear()
        numbers.resize(merged.rings.size())
        for ring in range(merged.rings.size()):
            if merged.rings[ring].is_hole:
                numbers[ring] = self.holes.size()
                self.holes.push_back(HoleTotals(ring_totals(merged, ring), ring, merged.rings[ring].piece))
        for ring in range(merged.rings.size() if self.holes.size() else 0):
            if not merged.rings[ring].is_hole:
                PyErr_CheckSignals()
                totals = ring_totals(merged, ring)
                gap = self.gap_beside(ring, first_grid_line(totals.bounds[0]))
                if gap != OUTSIDE:
                    self.holes[numbers[gap]].totals.area -= totals.area
        sort(self.holes.begin(), self.holes.end(), hole_before)
        for index in range(self.holes.size()):
            numbers[self.holes[index].ring] = index
        self.hole_numbers.swap(numbers)  # only now, so that Ctrl-C leaves the holes unlisted
        return 0

    cdef size_t holes_before(self, size_t piece) except? 0:
        """Each piece has one outer ring, and the rest are holes."""
        return self.merged.first_rings.at(piece) - piece

    def find(self, const double[::1] points, int32_t[::1] pieces, int32_t[::1] holes, size_t threads=1):
        """For each x and y, set the piece and the hole of that piece, both from 1, or 0 for none."""
        cdef size_t count = holes.shape[0]
        cdef size_t batch = min(max(count // threads + 1, <size_t>FEWEST_POINTS), <size_t>MOST_POINTS)
        if count <= batch:  # slices would take longer than a single point does
            self._shoot(points, pieces, holes)
        else:
            parts = [(start, min(start + batch, count)) for start in range(0, <object>count, <object>batch)]
            calls = [partial(self._shoot, points[2 * a:2 * b], pieces[a:b], holes[a:b]) for a, b in parts]
            run_all(calls, threads, None)
        self.name_holes(points, pieces, holes)

    def _shoot(self, const double[::1] points, int32_t[::1] pieces, int32_t[::1] holes):
        """For each x and y, set the piece from 1, or else 0 and in `holes` the ring below it from 1, if there is one.

        It changes nothing here, so threads can share the points.
        """
        cdef vector[uint32_t] passed
        cdef KeyOrder order
        cdef size_t row
        cdef RayStart start
        cdef const ChainEntry* below
        cdef int32_t touched
        start.edge = NULL
        with nogil:
            order_by_slab(&self.tree, points, &passed, &order)
            for row in order.indices:
                start.point = Point(points[2 * row], points[2 * row + 1])
                start.cuts_passed = passed[row]
                start.low, start.high = below_height(start.point.y), -below_height(-start.point.y)
                below = shoot_down(&self.tree, &start, &touched)
                pieces[row] = holes[row] = 0
                if touched != INT32_MAX:
                    pieces[row] = touched + 1
                elif below != NULL and is_floor(below):
                    pieces[row] = self.merged.rings[below.ring].piece + 1
                elif below != NULL:
                    holes[row] = below.ring + 1

    cdef name_holes(self, const double[::1] points, int32_t[::1] pieces, int32_t[::1] holes):
        """After `_shoot`, turn each ring into the piece and the hole of that piece, both from 1, or 0 for none."""
        cdef Py_ssize_t row
        cdef int32_t gap
        for row in range(holes.shape[0]):
            if holes[row]:
                PyErr_CheckSignals()
                gap, holes[row] = self.gap_beside(holes[row] - 1, points[2 * row]), 0
                if gap != OUTSIDE:
                    self.list_holes()
                    pieces[row] = self.merged.rings[gap].piece + 1
                    holes[row] = self.hole_numbers[gap] - self.holes_before(pieces[row] - 1) + 1

    def piece(self, size_t index):
        """Its fixed-point area, its bounds and its number of holes."""
        row = totals_row(&self.merged.pieces.at(index))
        return *row, self.holes_before(index + 1) - self.holes_before(index)

    def hole(self, size_t piece, size_t index):
        """Its fixed-point area and its bounds."""
        self.list_holes()
        return totals_row(&self.holes.at(self.holes_before(piece) + index).totals)
