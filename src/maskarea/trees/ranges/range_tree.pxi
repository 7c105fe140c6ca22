"""The range tree: counts the points below and left of one in O(log n), and lists those in a window in O(log n + k).

The tree is on x, and each node lists its points by y. Only the root's list is searched: bridges carry a place in a
node's list down to its sons' (fractional cascading). A node has sixteen sons, so four million points take five tiers.
"""

from libcpp.utility cimport pair

from maskarea.trees.ranges.corners cimport Corner, corner_before
from maskarea.trees.ranges.order cimport count_not_above, heed_signals

cdef enum:
    MOST_SCANNED = 192  # filtering so many points costs about as much as a step down


cdef inline int extend_scale(Scale* scale, Coord value, size_t below) except -1:
    if below == 0 or value != scale.values.back():
        scale.values.push_back(value)
        scale.below.push_back(below)
    return 0


cdef size_t count_up_to(const Scale* scale, Coord value) noexcept nogil:
    return scale.below[count_not_above(scale.values.const_data(), scale.values.size(), value)]


cdef int hand_down(RangeTree* tree, int tier) except -1:
    """Make a tier's bridges, and the lists of the tier below."""
    cdef Tier* upper = &tree.tiers[tier]
    cdef size_t count = upper.ranks.size(), place, son
    cdef vector[uint32_t] given = vector[uint32_t](SONS)
    cdef uint32_t rank, before
    cdef size_t start
    tree.tiers[tier - 1].ranks.resize(count)
    upper.bridges.reserve(SONS * ((count >> LEAF_BITS) + 1))
    for place in range(count + 1):
        if place % (1 << LEAF_BITS) == 0:
            before = 0
            for son in range(SONS):
                upper.bridges.push_back(before)
                before += given[son]
        if place < count:
            rank = upper.ranks[place]
            son, start = son_of(rank, tier), place >> width_bits(tier) << width_bits(tier)
            # Earlier nodes are full, so each of their sons has had a sixteenth of `start`.
            tree.tiers[tier - 1].ranks[start + (son << width_bits(tier - 1)) + given[son] - start // SONS] = rank
            given[son] += 1
    return 0


cdef int plant_points(RangeTree* tree, vector[Corner]* points) except -1:
    """It sorts the points, so that each one's index is its rank."""
    cdef size_t index, count = points.size()
    cdef vector[pair[Coord, uint32_t]] by_y
    cdef int tier = 0
    heed_signals(count)
    sort(points.begin(), points.end(), corner_before)
    by_y.resize(count)
    for index in range(count):
        extend_scale(&tree.xs, points[0][index].x, index)
        by_y[index].first, by_y[index].second = points[0][index].y, index
    sort(by_y.begin(), by_y.end())
    while count >> width_bits(tier):  # the root is never full, so that a rank past the last has a son too
        tier += 1
    tree.tiers.resize(tier + 1)
    tree.tiers[tier].ranks.resize(count)
    for index in range(count):
        extend_scale(&tree.ys, by_y[index].first, index)
        tree.tiers[tier].ranks[index] = by_y[index].second
    tree.xs.below.push_back(count)
    tree.ys.below.push_back(count)
    while tier:
        hand_down(tree, tier)
        tier -= 1
    return 0


cdef inline uint32_t count_lower(const uint32_t* ranks, size_t start, size_t end, uint32_t bound) noexcept nogil:
    cdef uint32_t count = 0
    cdef size_t place
    for place in range(start, end):
        count += ranks[place] < bound
    return count


cdef inline size_t count_before_son(const RangeTree* tree, Prefix prefix, size_t son) noexcept nogil:
    if son == SONS:
        return prefix.end - prefix.start
    cdef const Tier* tier = &tree.tiers[prefix.tier]
    cdef size_t bridge = prefix.end >> LEAF_BITS, bound = prefix.start + (son << width_bits(prefix.tier - 1))
    cdef size_t bridged = tier.bridges[SONS * bridge + son] - prefix.start // SONS * son
    return bridged + count_lower(tier.ranks.data(), bridge << LEAF_BITS, prefix.end, bound)


cdef size_t descend(const RangeTree* tree, Prefix* prefix, size_t son) noexcept nogil:
    """Narrow a prefix to its points in one son. Return how many were in the sons before it."""
    cdef size_t before = count_before_son(tree, prefix[0], son), through = count_before_son(tree, prefix[0], son + 1)
    prefix.tier -= 1
    prefix.start += son << width_bits(prefix.tier)
    prefix.end = prefix.start + through - before
    return before


cdef size_t count_dominated(const RangeTree* tree, Coord x, Coord y) noexcept nogil:
    """How many points lie at or left of x, and at or below y."""
    cdef Prefix prefix = Prefix(tree.tiers.size() - 1, 0, count_up_to(&tree.ys, y))
    cdef size_t bound = count_up_to(&tree.xs, x), count = 0
    while prefix.tier:
        count += descend(tree, &prefix, son_of(bound, prefix.tier))
    return count + count_lower(tree.tiers[0].ranks.data(), prefix.start, prefix.end, bound)


cdef int list_between(
    const RangeTree* tree, Prefix without, Prefix within, size_t first, size_t last, vector[uint32_t]* ranks
) except -1:
    """Append the ranks from `first` to `last` that are in the prefix `within` but not in the shorter `without`."""
    cdef size_t start = within.start, stop = start + (<size_t>1 << width_bits(within.tier)) - 1
    cdef size_t kept = ranks.size(), place, son
    cdef const uint32_t* listed = tree.tiers[within.tier].ranks.data()
    cdef uint32_t* out
    cdef Prefix lower, upper
    if within.end - without.end <= MOST_SCANNED or (first <= start and stop <= last):
        ranks.resize(kept + within.end - without.end)
        out = ranks.data()
        for place in range(without.end, within.end):
            out[kept] = listed[place]
            kept += listed[place] - first <= last - first  # unsigned, so it tests both ends
        ranks.resize(kept)
        return 0
    for son in range(son_of(max(first, start), within.tier), son_of(min(last, stop), within.tier) + 1):
        lower, upper = without, within
        descend(tree, &lower, son)
        descend(tree, &upper, son)
        list_between(tree, lower, upper, first, last, ranks)
    return 0


cdef int list_points(const RangeTree* tree, Box window, vector[uint32_t]* ranks) except -1:
    """Append the rank of each point in a closed window."""
    cdef int root = tree.tiers.size() - 1
    cdef size_t first = count_up_to(&tree.xs, window.x1 - 1), end = count_up_to(&tree.xs, window.x2)
    cdef Prefix without = Prefix(root, 0, count_up_to(&tree.ys, window.y1 - 1))
    cdef Prefix within = Prefix(root, 0, count_up_to(&tree.ys, window.y2))
    return list_between(tree, without, within, first, end - 1, ranks) if first < end else 0
