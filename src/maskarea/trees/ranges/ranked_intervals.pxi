cdef RankedInterval EMPTY = RankedInterval(INT64_MIN, -1)


cdef int make_room(RankedIntervals* tree, size_t ranks) except -1 nogil:
    """Empty the tree, and size it for the ranks below `ranks`."""
    tree.height = 0
    while <size_t>1 << tree.height < ranks:
        tree.height += 1
    tree.nodes.assign(<size_t>2 << tree.height, EMPTY)
    return 0


cdef void insert_interval(RankedIntervals* tree, int32_t rank, int64_t high) noexcept nogil:
    cdef RankedInterval sinking = RankedInterval(high, rank)
    cdef size_t node = 1
    cdef int height = tree.height
    while tree.nodes[node].rank >= 0:
        if sinking.high > tree.nodes[node].high:
            sinking, tree.nodes[node] = tree.nodes[node], sinking
        height -= 1
        node = 2 * node + ((sinking.rank >> height) & 1)
    tree.nodes[node] = sinking


cdef void remove_interval(RankedIntervals* tree, int32_t rank) noexcept nogil:
    """Remove an interval that is in the tree."""
    cdef size_t node = 1, son
    cdef int height = tree.height
    while tree.nodes[node].rank != rank:
        height -= 1
        node = 2 * node + ((rank >> height) & 1)
    while height and tree.nodes[node].rank >= 0:
        son = 2 * node + (tree.nodes[2 * node + 1].high > tree.nodes[2 * node].high)
        tree.nodes[node] = tree.nodes[son]
        node, height = son, height - 1
    tree.nodes[node] = EMPTY


cdef int list_below(
    const RankedIntervals* tree, size_t node, int height, int32_t end_rank, int64_t low, vector[int32_t]* ranks
) except -1 nogil:
    cdef int64_t first_rank = (node << height) - (<size_t>1 << tree.height)
    if tree.nodes[node].high < low or first_rank >= end_rank:
        return 0
    if tree.nodes[node].rank < end_rank:
        ranks.push_back(tree.nodes[node].rank)
    if height:
        list_below(tree, 2 * node, height - 1, end_rank, low, ranks)
        list_below(tree, 2 * node + 1, height - 1, end_rank, low, ranks)
    return 0


cdef int list_intervals(
    const RankedIntervals* tree, int32_t end_rank, int64_t low, vector[int32_t]* ranks
) except -1 nogil:
    """Append the ranks below `end_rank` of the intervals that reach up to `low`."""
    return list_below(tree, 1, tree.height, end_rank, low, ranks)
