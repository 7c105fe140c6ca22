"""Range trees with counts and weights: totals over the boxes in a window in O(log n), however many they are.

A box is the quadrant above and right of its lower left corner, less those of the next two corners, plus that of the
last. So a total over a window comes from four sums over the corners that some point dominates.
"""

from maskarea.trees.ranges.order cimport Keyed, heed_signals

cdef enum:
    RIGHT = 1  # the bits of a corner's number
    TOP = 2
    CHECKPOINT_BITS = 8

cdef struct Corner:
    Coord x
    Coord y
    int64_t weight

# Sums over corners of the weight, and of the weight times x, y and both.
cdef struct Moments:
    int128 weight
    int128 x
    int128 y
    int128 xy


cdef inline Corner corner_of(Box box, int number) noexcept nogil:
    return Corner(
        box.x2 if number & RIGHT else box.x1,
        box.y2 if number & TOP else box.y1,
        -1 if number == RIGHT or number == TOP else 1,
    )


cdef int plant_corners(RangeTree* trees, const vector[Item]* items) except -1:
    cdef vector[Keyed] xs, ys
    cdef size_t index
    cdef Corner corner
    cdef int number
    xs.resize(items.size())
    ys.resize(items.size())
    for number in range(4 if items.size() else 0):
        for index in range(items.size()):
            corner = corner_of(items[0][index].box, number)
            xs[index], ys[index] = Keyed(corner.x, index), Keyed(corner.y, index)
        plant_points(&trees[number], &xs, &ys)
    return 0


cdef int64_t count_meeting(const RangeTree* trees, Box window) noexcept nogil:
    """The boxes that start by the window's end, less those that end before its start."""
    cdef Coord[4] xs = [window.x2, window.x1 - 1, window.x2, window.x1 - 1]
    cdef Coord[4] ys = [window.y2, window.y2, window.y1 - 1, window.y1 - 1]
    cdef size_t[4] counts
    if trees[0].tiers.empty():
        return 0
    count_dominated(trees, xs, ys, counts)
    return counts[0] - counts[RIGHT] - counts[TOP] + counts[RIGHT + TOP]


@cython.final
cdef class CountTree(StaticTree):
    """How many boxes meet a closed window."""

    subtracts = True

    cdef RangeTree of_added[4]
    cdef RangeTree of_erased[4]

    cdef int build(self, const vector[Item]* added, const vector[Item]* erased) except -1:
        plant_corners(self.of_added, added)
        return plant_corners(self.of_erased, erased)

    cdef int128 total(self, Box window) noexcept:
        return count_meeting(self.of_added, window) - count_meeting(self.of_erased, window)


cdef bint corner_before(const Corner& a, const Corner& b) noexcept nogil:
    return a.x < b.x if a.x != b.x else a.y < b.y


cdef int list_corners(const vector[Item]* items, int64_t sign, vector[Corner]* corners) except -1:
    cdef size_t index
    cdef int number
    cdef Corner corner
    for index in range(items.size()):
        for number in range(4):
            corner = corner_of(items[0][index].box, number)
            corner.weight *= sign
            corners.push_back(corner)
    return 0


cdef int net_corners(vector[Corner]* corners) except -1:
    """Sort the corners and add up those that coincide. Where boxes abut, they cancel."""
    cdef size_t index, kept = 0
    heed_signals(corners.size())
    sort(corners.begin(), corners.end(), corner_before)
    for index in range(corners.size()):
        if kept and not corner_before(corners[0][kept - 1], corners[0][index]):
            corners[0][kept - 1].weight += corners[0][index].weight
            kept -= corners[0][kept - 1].weight == 0
        else:
            corners[0][kept] = corners[0][index]
            kept += 1
    corners.resize(kept)
    corners.shrink_to_fit()
    return 0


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

    cdef int build(self, const vector[Item]* added, const vector[Item]* erased) except -1:
        cdef vector[Keyed] xs, ys
        cdef size_t index
        cdef int tier
        self.corners.reserve(4 * (added.size() + erased.size()))
        list_corners(added, 1, &self.corners)
        list_corners(erased, -1, &self.corners)
        net_corners(&self.corners)
        xs.resize(self.corners.size())
        ys.resize(self.corners.size())
        for index in range(self.corners.size()):
            xs[index], ys[index] = Keyed(self.corners[index].x, index), Keyed(self.corners[index].y, index)
        plant_points(&self.tree, &xs, &ys)  # ties keep their order, so a corner's index is its rank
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
