"""The range tree: counts the points below and left of one in O(log n), and lists those in a window in O(log n + k).

The tree is on x, and each node lists its points by y. Only the root's list is searched: bridges carry a place in a
node's list down to its sons' (fractional cascading). A node has sixteen sons, so four million points take five tiers.
"""

from maskarea.trees.ranges.order cimport Keyed, count_not_above, prefetch, sort_keyed

cdef enum:
    MOST_SCANNED = 192  # filtering so many points costs about as much as a step down
    RANKS_PER_CACHE_LINE = 16


cdef int make_scale(Scale* scale, vector[Keyed]* keyed) except -1:
    cdef size_t index
    sort_keyed(keyed)
    for index in range(keyed.size()):
        if index == 0 or keyed[0][index].first != scale.values.back():
            scale.values.push_back(keyed[0][index].first)
            scale.below.push_back(index)
    scale.below.push_back(keyed.size())
    return 0


cdef size_t count_up_to(const Scale* scale, Coord value) noexcept nogil:
    return scale.below[count_not_above(scale.values.const_data(), scale.values.size(), value)]


cdef int hand_down(RangeTree* tree, int tier) except -1:
    """Make a tier's bridges, and the lists of the tier below."""
    cdef Tier* upper = &tree.tiers[tier]
    cdef size_t count = upper.ranks.size(), place, son
    cdef uint32_t given[SONS]
    cdef uint32_t rank, before
    cdef size_t start
    for son in range(SONS):
        given[son] = 0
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


cdef int plant_points(RangeTree* tree, vector[Keyed]* xs, vector[Keyed]* ys) except -1:
    """Each point has its index beside each of its coordinates. Afterwards `xs` has the points by rank."""
    cdef size_t index, count = xs.size()
    cdef vector[uint32_t] ranks
    cdef int tier = 0
    make_scale(&tree.xs, xs)
    make_scale(&tree.ys, ys)
    ranks.resize(count)
    for index in range(count):
        ranks[xs[0][index].second] = index
    while count >> width_bits(tier):  # the root is never full, so that a rank past the last has a son too
        tier += 1
    tree.tiers.resize(tier + 1)
    tree.tiers[tier].ranks.resize(count)
    for index in range(count):
        tree.tiers[tier].ranks[index] = ranks[ys[0][index].second]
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


cdef inline void prefetch_step(const RangeTree* tree, Prefix prefix) noexcept nogil:
    cdef const Tier* tier = &tree.tiers[prefix.tier]
    cdef size_t place = prefix.end >> LEAF_BITS << LEAF_BITS if prefix.tier else prefix.start
    if prefix.tier:
        prefetch(&tier.bridges[SONS * (prefix.end >> LEAF_BITS)])
    while place < prefix.end:
        prefetch(&tier.ranks[place])
        place += RANKS_PER_CACHE_LINE


cdef void count_dominated(const RangeTree* trees, const Coord* xs, const Coord* ys, size_t* counts) noexcept nogil:
    """For each of four trees of one size, how many points lie at or left of its x, and at or below its y.

    They go down abreast, so that their cache misses overlap.
    """
    cdef Prefix prefixes[ABREAST]
    cdef size_t bounds[ABREAST]
    cdef int each
    cdef Prefix* prefix
    for each in range(ABREAST):
        prefixes[each] = Prefix(trees[each].tiers.size() - 1, 0, count_up_to(&trees[each].ys, ys[each]))
        prefetch_step(&trees[each], prefixes[each])
        bounds[each], counts[each] = count_up_to(&trees[each].xs, xs[each]), 0
    while prefixes[0].tier:
        for each in range(ABREAST):
            counts[each] += descend(&trees[each], &prefixes[each], son_of(bounds[each], prefixes[each].tier))
            prefetch_step(&trees[each], prefixes[each])
    for each in range(ABREAST):
        prefix = &prefixes[each]
        counts[each] += count_lower(trees[each].tiers[0].ranks.data(), prefix.start, prefix.end, bounds[each])


cdef int list_between(
    const RangeTree* tree, Prefix without, Prefix within, size_t first, size_t last, vector[uint32_t]* ranks
) except -1:
    """Append the points of one prefix of a node that a shorter one lacks, if their ranks are from first to last."""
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
