"""Range trees with counts and weights: totals over the boxes in a window in O(log n), however many they are.

A box counts as its four signed corners. So a total over a window comes from four sums over the corners that lie below
and left of some point.
"""

from maskarea.trees.ranges.corners cimport Corner, add_corners, corner_of, net_corners
from maskarea.trees.ranges.order cimport heed_signals

cdef enum:
    CHECKPOINT_BITS = 8

# Sums over corners of the weight, and of the weight times x, y and both.
cdef struct Moments:
    int128 weight
    int128 x
    int128 y
    int128 xy


@cython.final
cdef class CountTree(StaticTree):
    """How many boxes meet a closed window: those that start by its end, less those that end before its start."""

    subtracts = True

    cdef RangeTree trees[8]  # for each of the four corners of the added boxes, and then of the erased ones

    cdef int build(self, const vector[Item]* items) except -1:
        cdef vector[Corner] corners
        cdef size_t index
        cdef int tree
        for tree in range(8):
            corners.clear()
            for index in range(items.size()):
                if (items[0][index].tag.owner == ERASED) == (tree >= 4):
                    corners.push_back(corner_of(items[0][index].box, tree % 4))
            plant_points(&self.trees[tree], &corners)
        return 0

    cdef int128 total(self, Box window) noexcept:
        cdef int64_t count = 0
        cdef Corner limit
        cdef int number
        for number in range(4):
            limit = corner_of(make_box(window.x2, window.y2, window.x1 - 1, window.y1 - 1), number)
            count += limit.weight * count_dominated(&self.trees[number], limit.x, limit.y)
            count -= limit.weight * count_dominated(&self.trees[4 + number], limit.x, limit.y)
        return count


cdef inline void add_corner(Moments* sums, Corner corner) noexcept nogil:
    cdef int128 x = <int128>corner.weight * corner.x
    sums.weight += corner.weight
    sums.x += x
    sums.y += <int128>corner.weight * corner.y
    sums.xy += x * corner.y


cdef inline void add_moments(Moments* sums, const Moments* more, int sign) noexcept nogil:
    sums.weight += sign * more.weight
    sums.x += sign * more.x
    sums.y += sign * more.y
    sums.xy += sign * more.xy


@cython.final
cdef class AreaTree(StaticTree):
    """The sum of the areas that the boxes have inside a window."""

    subtracts = True

    cdef RangeTree tree
    cdef vector[Corner] corners  # by rank
    # By tier: at every 256th place, for each son, the moments of the earlier points that go to a son before it.
    cdef vector[vector[Moments]] checkpoints

    cdef int build(self, const vector[Item]* items) except -1:
        cdef size_t index
        cdef int tier
        self.corners.reserve(4 * items.size())
        for index in range(items.size()):
            add_corners(&self.corners, items[0][index].box, -1 if items[0][index].tag.owner == ERASED else 1)
        net_corners(&self.corners)
        self.corners.shrink_to_fit()
        plant_points(&self.tree, &self.corners)
        self.checkpoints.resize(self.tree.tiers.size())
        for tier in range(1, <int>self.tree.tiers.size()):
            self.set_checkpoints(tier)
        return 0

    cdef int set_checkpoints(self, int tier) except -1:
        cdef const uint32_t* ranks = self.tree.tiers[tier].ranks.data()
        cdef size_t place, son, count = self.corners.size()
        cdef vector[Moments] given
        cdef Moments before
        heed_signals(count)
        given.assign(SONS, Moments(0, 0, 0, 0))
        self.checkpoints[tier].reserve(SONS * ((count >> CHECKPOINT_BITS) + 1))
        for place in range(count + 1):
            if place % (1 << CHECKPOINT_BITS) == 0:
                before = Moments(0, 0, 0, 0)
                for son in range(SONS):
                    self.checkpoints[tier].push_back(before)
                    add_moments(&before, &given[son], 1)
            if place < count:
                add_corner(&given[son_of(ranks[place], tier)], self.corners[ranks[place]])
        return 0

    cdef void add_lower(self, Moments* sums, int tier, size_t start, size_t end, size_t bound) noexcept:
        cdef const uint32_t* ranks = self.tree.tiers[tier].ranks.data()
        cdef size_t place
        for place in range(start, end):
            if ranks[place] < bound:
                add_corner(sums, self.corners[ranks[place]])

    cdef int128 area_up_to(self, Coord x, Coord y) noexcept:
        """The area below and left of a point: the sum of weight × (x - its x) × (y - its y) over the corners there."""
        cdef size_t bound = count_up_to(&self.tree.xs, x), son, last
        cdef Prefix prefix = Prefix(self.tree.tiers.size() - 1, 0, count_up_to(&self.tree.ys, y))
        cdef Moments sums = Moments(0, 0, 0, 0)
        cdef const Moments* checkpoints
        cdef int bits
        while prefix.tier:
            son, last, bits = son_of(bound, prefix.tier), prefix.end >> CHECKPOINT_BITS, width_bits(prefix.tier - 1)
            checkpoints = self.checkpoints[prefix.tier].data() + son
            add_moments(&sums, &checkpoints[SONS * last], 1)
            add_moments(&sums, &checkpoints[SONS * (prefix.start >> CHECKPOINT_BITS)], -1)
            self.add_lower(&sums, prefix.tier, last << CHECKPOINT_BITS, prefix.end, bound >> bits << bits)
            descend(&self.tree, &prefix, son)
        self.add_lower(&sums, 0, prefix.start, prefix.end, bound)
        return (sums.weight * x - sums.x) * y - sums.y * x + sums.xy

    cdef int128 total(self, Box window) noexcept:
        cdef int128 area = 0
        cdef Corner corner
        cdef int number
        for number in range(4):
            corner = corner_of(window, number)
            area += corner.weight * self.area_up_to(corner.x, corner.y)
        return area
