"""The interval tree with priority search trees: which horizontal segments a vertical one meets, in O(n) space.

A node keeps the segments that hold its centre, sorted by y. So a query's x is on one of them if that reaches far
enough towards x, and the query is open on one side: a range of y, and a least reach. The priority search tree that
answers it is in tournament form. The segments stay in order, and each run of them knows its farthest reach, so a walk
in either direction leaps over the runs that fall short. The first segment on a ray takes O(log² n), and each further
one O(log n) at worst.
"""

from maskarea.trees.ranges.order cimport MOST_SAMPLED, count_not_above, heed_signals, median, sample_size, sampled

cdef enum:
    RUN_BITS = 4
    MOST_IN_LEAF = 16  # they need not share a point

cdef struct Segment:
    Coord y
    TaggedReach span


cdef inline bint is_lower_segment(const Segment& a, const Segment& b) noexcept nogil:
    return a.y < b.y if a.y != b.y else a.span.tag.owner < b.span.tag.owner


cdef inline bint holds(Reach reach, Coord x) noexcept nogil:
    return (reach.low <= x) & (x <= reach.high)


cdef inline void widen(Reach* reach, Reach more) noexcept nogil:
    reach.low, reach.high = min(reach.low, more.low), max(reach.high, more.high)


cdef Coord middle(const Segment* segments, size_t count) noexcept:
    cdef Coord centres[MOST_SAMPLED]
    cdef size_t turn
    cdef Reach reach
    for turn in range(sample_size(count)):
        reach = segments[sampled(count, turn)].span.reach
        centres[turn] = (reach.low + reach.high) >> 1
    return median(centres, sample_size(count))


cdef uint32_t grow_interval_tree(IntervalTree tree, Segment* segments, Segment* spare, size_t count) except? 0:
    """Add a node for segments that are in order of y, and return its index. It overwrites them, and `spare` too."""
    cdef CentreNode node
    cdef size_t index, left = 0, right = 0
    cdef uint32_t own = tree.nodes.size()
    cdef Segment segment
    if count == 0:
        return 0
    heed_signals(count)
    node.centre, node.reach, node.begin = middle(segments, count), Reach(INT64_MAX, INT64_MIN), tree.ys.size()
    for index in range(count):
        segment = segments[index]
        if count <= MOST_IN_LEAF or holds(segment.span.reach, node.centre):
            tree.ys.push_back(segment.y)
            tree.spans.push_back(segment.span)
            widen(&node.reach, segment.span.reach)
        else:
            segments[left] = spare[right] = segment
            left += segment.span.reach.high < node.centre
            right += segment.span.reach.low > node.centre
    node.end = tree.ys.size()
    tree.nodes.push_back(node)
    node.sons[0] = grow_interval_tree(tree, segments, spare + right, left)
    node.sons[1] = grow_interval_tree(tree, spare, segments, right)
    tree.nodes[own] = node
    return own


cdef int hold_tournament(IntervalTree tree) except -1:
    cdef size_t index, tier = 0, count = tree.spans.size()
    while count >> RUN_BITS:
        tree.tournament.resize(tier + 1)
        tree.tournament[tier].assign(((count - 1) >> RUN_BITS) + 1, Reach(INT64_MAX, INT64_MIN))
        for index in range(count):
            widen(
                &tree.tournament[tier][index >> RUN_BITS],
                tree.tournament[tier - 1][index] if tier else tree.spans[index].reach,
            )
        count = tree.tournament[tier].size()
        tier += 1
    return 0


cdef inline Py_ssize_t advance(
    IntervalTree tree, const CentreNode* node, Py_ssize_t place, Coord x, Coord last_y, bint upwards
) noexcept:
    """The first place from this one on whose segment holds x. It is -1 if the node ends, or `last_y` is passed."""
    cdef size_t tier
    cdef int bits
    while node.begin <= place < node.end and (tree.ys[place] <= last_y if upwards else tree.ys[place] >= last_y):
        if holds(tree.spans[place].reach, x):
            return place
        tier = bits = 0
        if (place + (not upwards)) % (1 << RUN_BITS) == 0:  # a short walk need not read the tournament
            while tier < tree.tournament.size() and not holds(tree.tournament[tier][place >> (bits + RUN_BITS)], x):
                tier += 1
                bits += RUN_BITS
        place = ((place >> bits) + 1) << bits if upwards else (place >> bits << bits) - 1
    return -1


cdef inline const CentreNode* son_towards(IntervalTree tree, const CentreNode* node, Coord x) noexcept:
    """NULL at the end of the way to x."""
    return &tree.nodes[node.sons[x > node.centre]] if node.sons[x > node.centre] else NULL


cdef inline Py_ssize_t first_from(IntervalTree tree, const CentreNode* node, Coord x, Coord y) noexcept:
    """The node's first place at or above y. It is -1 if none of its segments reaches x."""
    if not holds(node.reach, x):
        return -1
    return node.begin + count_not_above(tree.ys.const_data() + node.begin, node.end - node.begin, y - 1)


cdef inline int walk(IntervalTree tree, Box line, vector[Tag]* tags, vector[Item]* items) except -1:
    """Append the segments that a vertical line meets to whichever of the lists is given."""
    cdef const CentreNode* node = &tree.nodes[0]
    cdef Py_ssize_t place
    cdef TaggedReach span
    cdef Coord y
    while node != NULL:
        place = advance(tree, node, first_from(tree, node, line.x1, line.y1), line.x1, line.y2, True)
        while place >= 0:
            span, y = tree.spans[place], tree.ys[place]
            if tags != NULL:
                tags.push_back(span.tag)
            else:
                items.push_back(Item(make_box(span.reach.low, y, span.reach.high, y), span.tag))
            place = advance(tree, node, place + 1, line.x1, line.y2, True)
        node = son_towards(tree, node, line.x1)
    return 0


@cython.final
cdef class IntervalTree(StaticTree):
    """It holds the bottom side of each item, and a query is the left side of a window."""

    cdef int build(self, const vector[Item]* items) except -1:
        return self.plant(items, False)

    cdef int plant(self, const vector[Item]* items, bint upright) except -1:
        """With `upright` it takes the items' left sides instead, with the axes swapped."""
        cdef size_t index, count = items.size()
        cdef vector[Segment] segments = vector[Segment](2 * count)
        cdef Box box
        for index in range(count):
            box = transposed(items[0][index].box) if upright else items[0][index].box
            segments[index] = Segment(box.y1, TaggedReach(Reach(box.x1, box.x2), items[0][index].tag))
        sort(segments.begin(), segments.begin() + count, is_lower_segment)
        self.ys.reserve(count)
        self.spans.reserve(count)
        grow_interval_tree(self, segments.data(), segments.data() + count, count)
        return hold_tournament(self)

    cdef int search(self, Box window, vector[Tag]* found) except -1:
        return walk(self, window, found, NULL)


cdef int list_crossed(Forest forest, Coord x, Coord bottom, Coord top, vector[Item]* found) except -1:
    """Fill `found` with the segments of a forest of interval trees that a vertical one meets."""
    cdef Box line = make_box(x, bottom, x, top)
    cdef size_t index, kept = 0
    cdef IntervalTree tree
    found.clear()
    for tree in current_blocks(forest):
        if touching(tree.bounds, line):
            walk(tree, line, NULL, found)
    for index in range(found.size()):
        found[0][kept] = found[0][index]
        kept += is_current(forest, found[0][index].tag)
    found.resize(kept)
    return 0


cdef int find_nearest(Forest forest, Coord x, Coord y, bint upwards, Coord* nearest) except -1:
    """Set `nearest` to the y of the first segment on a closed vertical ray. Return whether there is one."""
    cdef Coord far = INT64_MAX if upwards else INT64_MIN
    cdef const CentreNode* node
    cdef Py_ssize_t place
    cdef IntervalTree tree
    nearest[0] = far
    for tree in current_blocks(forest):
        if not tree.bounds.x1 <= x <= tree.bounds.x2:
            continue
        node = &tree.nodes[0]
        while node != NULL:
            place = first_from(tree, node, x, y if upwards else y + 1)
            place = advance(tree, node, place if upwards else place - 1, x, nearest[0], upwards)
            while place >= 0 and not is_current(forest, tree.spans[place].tag):
                place = advance(tree, node, place + 1 if upwards else place - 1, x, nearest[0], upwards)
            if place >= 0:
                nearest[0] = tree.ys[place]
            node = son_towards(tree, node, x)
    return nearest[0] != far
