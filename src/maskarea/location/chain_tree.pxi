# Shoots rays down onto the boundary of a merged mask, after Overmars, as given in Tamassia's "Dynamic Computational
# Geometry": a segment tree over x, each of whose nodes keeps what spans it in vertical order. A ray makes one binary
# search in each of O(log n) nodes.
#
# The tree holds monotone chains and not single edges, so a curve of a thousand vertices is two or three items. An entry
# knows the heights that its chain reaches within the node, and most comparisons need no more.
#
# A ray runs just right of its x. What it misses there, vertical edges and the right ends of chains, is listed by x.

from maskarea.base.growing cimport reserve
from maskarea.masks._native cimport MergedRings, is_on_grid, ring_start
from maskarea.sweep.slanted.predicates cimport (
    GRID_STEPS, Edge, Vertex, compare_heights, make_edge, set_vertex, side_of, turn_between,
)
from maskarea.trees.ranges.order cimport count_not_above

cdef enum:
    MOST_LEVELS = 33

# Edges of one ring that all run right, so that the mask is above them, or all run left.
cdef struct RingChain:
    uint32_t first  # its points, from left to right, counted on from the ring's first without wrapping
    uint32_t last
    int32_t ring
    uint32_t begin  # the elementary slabs that it spans
    uint32_t end

cdef struct ChainEntry:
    float low  # no higher than the chain anywhere in the node
    float high
    uint32_t left  # the points that enclose the node's slab
    uint32_t right
    int32_t ring

# A vertical edge or a right end.
cdef struct Upright:
    double x
    double low
    double high
    double reach  # the highest of those at this x up to here
    int32_t piece

cdef cppclass ChainTree:
    const MergedRings* merged
    vector[RingChain] chains  # by ring
    vector[double] cuts  # the x of the chains' ends
    size_t leaves  # node 1 is the root, and node `leaves + i` the slab from cut i to the next
    vector[uint32_t] starts  # by node: where its entries begin
    vector[ChainEntry] entries
    vector[Upright] uprights

# Where a ray starts: at a point, or just below an edge.
cdef struct RayStart:
    Point point
    const Edge* edge
    float low
    float high
    uint32_t cuts_passed  # those up to its x


cdef inline size_t wrapped(const MergedRings* merged, int32_t ring, size_t index) noexcept nogil:
    cdef size_t end = merged.rings[ring].end
    return index if index < end else index - end + ring_start(merged, ring)


cdef inline Point ring_point(const MergedRings* merged, int32_t ring, size_t index) noexcept nogil:
    return merged.points[wrapped(merged, ring, index)]


cdef inline bint is_floor(const ChainEntry* entry) noexcept nogil:
    return entry.left < entry.right


cdef bint source_before(const pair[size_t, Edge]& source, const size_t& index) noexcept nogil:
    return source.first < index


cdef Edge edge_at(const MergedRings* merged, const ChainEntry* entry, double x) noexcept nogil:
    """The exact line of a chain just right of an x, from left to right."""
    cdef size_t left = entry.left, right = entry.right, middle
    while left + 1 != right and right + 1 != left:
        middle = (left + right) >> 1
        if ring_point(merged, entry.ring, middle).x <= x:
            left = middle
        else:
            right = middle
    cdef Edge edge = make_edge(ring_point(merged, entry.ring, left), ring_point(merged, entry.ring, right))
    if merged.sources.empty() or (is_on_grid(edge.a) and is_on_grid(edge.b)):
        return edge
    cdef const pair[size_t, Edge]* sources = merged.sources.const_data()
    middle = wrapped(merged, entry.ring, min(left, right))
    edge = lower_bound(sources, sources + merged.sources.size(), middle, &source_before).second
    return edge if is_floor(entry) else make_edge(edge.b, edge.a)


cdef inline bint is_lower_edge(Edge one, Edge other, double x) noexcept nogil:
    """Just right of an x."""
    cdef Vertex vertex
    set_vertex(&vertex, Point(x, 0))
    cdef int order = compare_heights(one, other, &vertex)
    return (order if order else turn_between(other.a, other.b, one.a, one.b)) < 0


cdef inline bint is_lower(
    const MergedRings* merged, const ChainEntry* one, const ChainEntry* other, double x
) noexcept nogil:
    if one.high < other.low or other.high < one.low:
        return one.high < other.low
    return is_lower_edge(edge_at(merged, one, x), edge_at(merged, other, x), x)


cdef inline int compare_to_start(
    const MergedRings* merged, const ChainEntry* entry, const RayStart* start
) noexcept nogil:
    """-1 if the chain is below where the ray starts, and 0 if it runs through that point."""
    if entry.high < start.low or start.high < entry.low:
        return -1 if entry.high < start.low else 1
    cdef Edge edge = edge_at(merged, entry, start.point.x)
    if start.edge == NULL:
        return -side_of(edge.a, edge.b, start.point)
    return -1 if is_lower_edge(edge, start.edge[0], start.point.x) else 1


cdef inline float below_height(double y) noexcept nogil:
    """A float that is surely below a height, however either is rounded."""
    return y - 2e-7 * fabs(y) - 1e-3


cdef inline double first_grid_line(double x) noexcept nogil:
    return ceil(x * <double>GRID_STEPS) / <double>GRID_STEPS


cdef inline int heading_of(const MergedRings* merged, int32_t ring, size_t index) noexcept nogil:
    index = wrapped(merged, ring, index)  # or the next point could be two rounds on
    cdef double tail = ring_point(merged, ring, index).x, head = ring_point(merged, ring, index + 1).x
    return (head > tail) - (head < tail)


cdef int list_chains(ChainTree* tree, int32_t ring) except -1 nogil:
    cdef const MergedRings* merged = tree.merged
    cdef size_t first = ring_start(merged, ring), count = merged.rings[ring].end - first, index = first, start
    cdef int heading = heading_of(merged, ring, first), before = heading
    cdef int32_t piece = merged.rings[ring].piece
    cdef Point tail, head
    while index < first + count - 1 and heading == before:  # begin where the heading changes
        index += 1
        heading = heading_of(merged, ring, index)
    first = index
    while index < first + count:
        start, before = index, heading
        while heading == before and index < first + count:
            index += 1
            heading = heading_of(merged, ring, index)
        tail, head = ring_point(merged, ring, start), ring_point(merged, ring, index)
        if before == 0:
            tree.uprights.push_back(Upright(tail.x, min(tail.y, head.y), max(tail.y, head.y), 0, piece))
            continue
        if before > 0 and heading < 0:
            tree.uprights.push_back(Upright(head.x, head.y, head.y, 0, piece))
        tree.chains.push_back(RingChain(start if before > 0 else index, index if before > 0 else start, ring, 0, 0))
    return 0


cdef int cut_slabs(ChainTree* tree) except -1 nogil:
    cdef vector[pair[double, uint32_t]] ends
    cdef RingChain* chain
    cdef size_t index
    reserve(&ends, 2 * tree.chains.size())
    for index in range(tree.chains.size()):
        chain = &tree.chains[index]
        ends.push_back(pair[double, uint32_t](ring_point(tree.merged, chain.ring, chain.first).x, 2 * index))
        ends.push_back(pair[double, uint32_t](ring_point(tree.merged, chain.ring, chain.last).x, 2 * index + 1))
    sort(ends.begin(), ends.end())
    for index in range(ends.size()):
        if tree.cuts.empty() or tree.cuts.back() != ends[index].first:
            tree.cuts.push_back(ends[index].first)
        chain = &tree.chains[ends[index].second >> 1]
        (&chain.end if ends[index].second & 1 else &chain.begin)[0] = tree.cuts.size() - 1
    tree.leaves = 1
    while tree.leaves < tree.cuts.size():
        tree.leaves *= 2
    return 0


cdef int file_chain(ChainTree* tree, RingChain chain, bint is_counting) except -1 nogil:
    """Give a chain an entry in each of the highest nodes that it spans. A first pass only counts those entries."""
    cdef size_t slab = chain.begin, width, node
    cdef uint32_t step = 1 if chain.first < chain.last else -1
    cdef ChainEntry entry = ChainEntry(0, 0, chain.first, chain.first, chain.ring)
    cdef Point point
    cdef double low, high
    while slab < chain.end:
        width, node = 1, tree.leaves + slab
        while not node & 1 and slab + 2 * width <= chain.end:
            width, node = 2 * width, node >> 1
        slab += width
        if is_counting:
            tree.starts[node] += 1
            continue
        entry.right = entry.left
        point = ring_point(tree.merged, chain.ring, entry.left)
        low = high = point.y
        while point.x < tree.cuts[slab]:
            entry.right += step
            point = ring_point(tree.merged, chain.ring, entry.right)
            low, high = min(low, point.y), max(high, point.y)
        entry.low, entry.high = below_height(low), -below_height(-high)
        tree.starts[node] -= 1
        tree.entries[tree.starts[node]] = entry
        entry.left = entry.right if point.x == tree.cuts[slab] else entry.right - step
    return 0


cdef cppclass VerticalOrder:
    const MergedRings* merged
    double x

    bint compare "operator()"(const ChainEntry& one, const ChainEntry& other) noexcept nogil:
        return is_lower(this.merged, &one, &other, this.x)


cdef void widen_to_ascend(ChainEntry* entries, size_t count) noexcept nogil:
    """Make both bounds ascend along a node's list, so that it can be searched by them alone."""
    cdef size_t index
    for index in range(1, count):
        entries[index].high = max(entries[index].high, entries[index - 1].high)
        entries[count - 1 - index].low = min(entries[count - 1 - index].low, entries[count - index].low)


cdef inline size_t count_surely_below(const ChainEntry* entries, size_t count, float y) noexcept nogil:
    """Without branches, which would be mispredicted half the time. There is at least one entry."""
    cdef size_t below = 0, half
    while count > 1:
        half = count >> 1
        below += half & -<size_t>(entries[below + half - 1].high < y)
        count -= half
    return below + (entries[below].high < y)


cdef inline size_t count_cuts_up_to(const ChainTree* tree, double x) noexcept nogil:
    return count_not_above(tree.cuts.const_data(), tree.cuts.size(), x)


cdef bint upright_before(const Upright& a, const Upright& b) noexcept nogil:
    return a.x < b.x if a.x != b.x else a.low < b.low


cdef int build_chain_tree(ChainTree* tree, const MergedRings* merged) except -1:
    cdef size_t index, node
    cdef Upright* upright
    tree.merged = merged
    for index in range(merged.rings.size()):
        list_chains(tree, index)
    cut_slabs(tree)
    tree.starts.resize(2 * tree.leaves + 1)
    for index in range(tree.chains.size()):
        file_chain(tree, tree.chains[index], True)
    for node in range(1, tree.starts.size()):
        tree.starts[node] += tree.starts[node - 1]
    reserve(&tree.entries, tree.starts.back())
    tree.entries.resize(tree.starts.back())
    for index in range(tree.chains.size()):
        PyErr_CheckSignals()
        file_chain(tree, tree.chains[index], False)
    sort(tree.uprights.begin(), tree.uprights.end(), upright_before)
    for index in range(tree.uprights.size()):
        upright = &tree.uprights[index]
        upright.reach = upright.high
        if index and (upright - 1).x == upright.x:
            upright.reach = max(upright.high, (upright - 1).reach)
    return sort_nodes(tree)


cdef int sort_nodes(ChainTree* tree) except -1:
    cdef size_t node, slab, level = 1, width = tree.leaves
    cdef VerticalOrder order
    order.merged = tree.merged
    for node in range(1, 2 * tree.leaves):
        while node >= 2 * level:
            level, width = 2 * level, width >> 1
        if tree.starts[node + 1] - tree.starts[node] > 1:
            PyErr_CheckSignals()
            slab = node * width - tree.leaves
            order.x = first_grid_line(tree.cuts[slab])
            if order.x < tree.cuts[slab + width]:  # or else no ray comes here
                sort(tree.entries.data() + tree.starts[node], tree.entries.data() + tree.starts[node + 1], order)
                widen_to_ascend(&tree.entries[tree.starts[node]], tree.starts[node + 1] - tree.starts[node])
    return 0


cdef int32_t piece_on_upright(const ChainTree* tree, Point point) noexcept nogil:
    cdef const Upright* first = tree.uprights.const_data()
    cdef Upright wanted = Upright(point.x, point.y, 0, 0, 0)
    cdef const Upright* after = upper_bound(first, first + tree.uprights.size(), wanted, &upright_before)
    cdef int32_t piece = INT32_MAX
    while after > first and (after - 1).x == point.x and (after - 1).reach >= point.y:
        after -= 1
        if after.high >= point.y:
            piece = min(piece, after.piece)
    return piece


cdef const ChainEntry* shoot_down(const ChainTree* tree, const RayStart* start, int32_t* touched) noexcept nogil:
    """The first chain below the start, or null. `touched` becomes the lowest piece whose boundary holds that point."""
    cdef const double* cuts = tree.cuts.const_data()
    cdef size_t node = start.cuts_passed, low, high, middle
    cdef const ChainEntry* entries = tree.entries.const_data()
    cdef const ChainEntry* best = NULL
    cdef const ChainEntry* found[MOST_LEVELS]  # the highest below the start in each node
    cdef float floor_height = -INFINITY
    cdef int order, upper_order, index, count = 0
    touched[0] = piece_on_upright(tree, start.point) if node and cuts[node - 1] == start.point.x else INT32_MAX
    node = tree.leaves + node - 1 if node else 0
    while node:
        low, high, upper_order = tree.starts[node], tree.starts[node + 1], 1
        if low < high:
            low += count_surely_below(entries + low, high - low, start.low)
            if low < high and entries[low].low > start.high:
                high = low
        while low < high:
            middle = (low + high) >> 1
            order = compare_to_start(tree.merged, &entries[middle], start)
            if order < 0:
                low = middle + 1
            else:
                high, upper_order = middle, order
        while upper_order == 0:
            touched[0] = min(touched[0], tree.merged.rings[entries[high].ring].piece)
            high += 1
            upper_order = compare_to_start(tree.merged, &entries[high], start) if high < tree.starts[node + 1] else 1
        if low > tree.starts[node]:
            found[count] = &entries[low - 1]
            floor_height = max(floor_height, entries[low - 1].low)
            count += 1
        node >>= 1
    for index in range(count):  # most lie wholly below another, and need no exact test
        if found[index].high >= floor_height:
            if best == NULL or is_lower(tree.merged, best, found[index], start.point.x):
                best = found[index]
    return best
