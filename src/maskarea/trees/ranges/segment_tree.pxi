"""The two-level segment tree: which boxes hold a point, in O(log² n + k) time and O(n log² n) space.

The first level cuts y into slabs. A box is kept at the highest nodes whose slabs it spans, and each node keeps its
boxes in a second segment tree, on x. A query follows one path of the first level, and one of each tree on that path.

Leaves are wide. A slab is cut no further once any query would meet only a few boxes that do not span it, and a query
tests what it meets. On a layout most boxes then lie in one or two leaves, and the space is about linear. A window of a
few boxes also lies in a few leaves, and is found here several times faster than in window_tree.pxi.
"""

from maskarea.trees.ranges.order cimport MOST_SAMPLED, heed_signals, median, prefetch, sample_size, sampled

cdef enum:
    MOST_STACKED = 24  # over one x, in a leaf of the first level
    MOST_LISTED = 16  # in a leaf of the second level
    TESTS_PER_HIT = 8  # roughly, on a layout

cdef struct PointSearch:
    Box window
    vector[Tag]* found
    int64_t patience  # how many more nodes and boxes it may test

# A box's extent along the axis in hand.
cdef struct Stretch:
    Coord low
    Coord high
    uint32_t item


cdef inline bint starts_further_left(const Item& a, const Item& b) noexcept nogil:
    return a.box.x1 < b.box.x1


cdef bint is_shallow(const Item* items, const vector[Stretch]* stretches) except -1:
    """Whether no x has more than a few of the boxes. They are in order of x1."""
    cdef priority_queue[Coord] ends  # negated
    cdef size_t index
    cdef const Box* box
    for index in range(stretches.size()):
        box = &items[stretches[0][index].item].box
        while not ends.empty() and -ends.top() < box.x1:
            ends.pop()
        ends.push(-box.x2)
        if ends.size() > MOST_STACKED:
            return False
    return True


cdef Coord middle_end(const vector[Stretch]* stretches, Coord low, Coord high) noexcept:
    """About the median of the ends inside a slab. Each stretch has one."""
    cdef Coord ends[2 * MOST_SAMPLED]
    cdef size_t turn, count = 0
    cdef Stretch stretch
    for turn in range(sample_size(stretches.size())):
        stretch = stretches[0][sampled(stretches.size(), turn)]
        ends[count] = stretch.low
        count += stretch.low > low
        ends[count] = stretch.high + 1
        count += stretch.high < high
    return median(ends, count)


cdef uint32_t add_nodes(SegmentTree tree, size_t count) except? 0:
    tree.nodes.resize(tree.nodes.size() + count, SlabNode(0, 0, 0, 0))
    return tree.nodes.size() - count


cdef int keep(SegmentTree tree, uint32_t node, vector[Stretch]* stretches, bint first_level) except -1:
    cdef size_t index
    cdef Stretch* stretch
    cdef uint32_t root
    if not first_level:
        tree.nodes[node].begin = tree.lists.size()
        for index in range(stretches.size()):
            tree.lists.push_back(stretches[0][index].item)
        tree.nodes[node].end = tree.lists.size()
    elif not stretches.empty():
        for index in range(stretches.size()):
            stretch = &stretches[0][index]
            stretch.low, stretch.high = tree.items[stretch.item].box.x1, tree.items[stretch.item].box.x2
        root = add_nodes(tree, 1)
        tree.nodes[node].begin = root
        grow_segment_tree(tree, root, stretches, tree.bounds.x1, tree.bounds.x2, False)
    return 0


cdef int grow_segment_tree(
    SegmentTree tree, uint32_t node, vector[Stretch]* stretches, Coord low, Coord high, bint first_level
) except -1:
    """Fill the node of the slab [low, high] with the stretches that reach into it. It uses the list up."""
    cdef vector[Stretch] rest, lower, spanning
    cdef size_t index, upper = 0
    cdef Stretch stretch
    if stretches.size() <= MOST_LISTED:
        return keep(tree, node, stretches, first_level)
    heed_signals(stretches.size())
    rest.reserve(stretches.size())
    for index in range(stretches.size()):
        stretch = stretches[0][index]
        if stretch.low <= low and high <= stretch.high:
            spanning.push_back(stretch)
        else:
            rest.push_back(stretch)
    if rest.size() <= MOST_LISTED or (first_level and is_shallow(tree.items.data(), &rest)):
        return keep(tree, node, stretches, first_level)
    stretches.clear()
    stretches.shrink_to_fit()
    keep(tree, node, &spanning, first_level)

    cdef Coord cut = middle_end(&rest, low, high)
    cdef uint32_t sons = add_nodes(tree, 2)
    tree.nodes[node].cut, tree.nodes[node].sons = cut, sons
    lower.reserve(rest.size())
    for index in range(rest.size()):
        stretch = rest[upper] = rest[index]
        upper += stretch.high >= cut
        if stretch.low < cut:
            lower.push_back(stretch)
    rest.resize(upper)
    grow_segment_tree(tree, sons, &lower, low, cut - 1, first_level)
    return grow_segment_tree(tree, sons + 1, &rest, cut, high, first_level)


cdef int order_by_first_use(SegmentTree tree) except -1:
    """Put the items of a leaf side by side in memory."""
    cdef vector[uint32_t] places  # counting from 1
    cdef vector[Item] items
    cdef size_t index
    cdef uint32_t item
    places.resize(tree.items.size())
    items.reserve(tree.items.size())
    for index in range(tree.lists.size()):
        item = tree.lists[index]
        if not places[item]:
            items.push_back(tree.items[item])
            places[item] = items.size()
        tree.lists[index] = places[item] - 1
    tree.items.swap(items)
    tree.lists.shrink_to_fit()
    tree.nodes.shrink_to_fit()
    return 0


cdef int search_second_level(
    SegmentTree tree, const SlabNode* node, Coord left, Coord bottom, PointSearch* search
) except -1:
    """`left` and `bottom` are the slabs' sides. Of the slabs that list a box, only the first in the window gives it."""
    cdef Box window = search.window
    cdef const Item* item
    cdef uint32_t index
    while search.patience >= 0:
        search.patience -= 1 + node.end - node.begin
        for index in range(node.begin, node.end):
            prefetch(&tree.items[tree.lists[index]])
        for index in range(node.begin, node.end):
            item = &tree.items[tree.lists[index]]
            if touching(item.box, window):
                if max(item.box.x1, window.x1) >= left and max(item.box.y1, window.y1) >= bottom:
                    search.found.push_back(item.tag)
        if not node.sons:
            break
        if window.x1 < node.cut <= window.x2:
            search_second_level(tree, &tree.nodes[node.sons + 1], node.cut, bottom, search)
        node = &tree.nodes[node.sons + (window.x1 >= node.cut)]
    return 0


cdef int search_first_level(SegmentTree tree, const SlabNode* node, Coord bottom, PointSearch* search) except -1:
    while search.patience >= 0:
        search.patience -= 1
        if node.begin:
            search_second_level(tree, &tree.nodes[node.begin], INT64_MIN, bottom, search)
        if not node.sons:
            break
        if search.window.y1 < node.cut <= search.window.y2:
            search_first_level(tree, &tree.nodes[node.sons + 1], node.cut, search)
        node = &tree.nodes[node.sons + (search.window.y1 >= node.cut)]
    return 0


@cython.final
cdef class SegmentTree(StaticTree):
    cdef int build(self, const vector[Item]* items) except -1:
        cdef vector[Stretch] stretches = vector[Stretch](items.size())
        cdef size_t index
        self.items = items[0]
        sort(self.items.begin(), self.items.end(), starts_further_left)
        for index in range(items.size()):
            stretches[index] = Stretch(self.items[index].box.y1, self.items[index].box.y2, index)
        grow_segment_tree(self, add_nodes(self, 1), &stretches, self.bounds.y1, self.bounds.y2, True)
        return order_by_first_use(self)

    cdef int search(self, Box window, vector[Tag]* found) except -1:
        cdef PointSearch search = PointSearch(window, found, INT64_MAX)
        return search_first_level(self, &self.nodes[0], INT64_MIN, &search)


cdef bint try_window(Forest forest, Box window, int64_t patience, vector[Tag]* found) except -1:
    """Fill `found` with the boxes of a forest of segment trees that meet a window, each once.

    That has no bound of its own, so give up and return false rather than test more than `patience` boxes.
    """
    cdef PointSearch search = PointSearch(window, found, patience)
    cdef SegmentTree tree
    cdef Box inside
    found.clear()
    for tree in current_blocks(forest):
        if touching(tree.bounds, window):
            inside = clipped(window, tree.bounds)
            if point_count(inside) * tree.items.size() * TESTS_PER_HIT > patience * point_count(tree.bounds):
                return False
            search_first_level(tree, &tree.nodes[0], INT64_MIN, &search)
    drop_stale(forest, found, 0)
    return search.patience >= 0


cdef inline double point_count(Box box) noexcept:
    return (box.x2 - box.x1 + 1.0) * (box.y2 - box.y1 + 1.0)
