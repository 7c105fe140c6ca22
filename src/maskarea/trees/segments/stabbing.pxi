"""The stabbing tree of Gonnet, Munro and Wood, "Direct Dynamic Structures for Some Line Segment Problems".

A node counts the left and the right endpoints below it. The paper keeps only their difference, which cannot tell
[0, 2] from [0, 1] and [1, 2] at the point 1.
"""

from maskarea.base.errors import RequestError

CLOSED_ENDS = {"both": (1, 1), "left": (1, 0), "right": (0, 1), "neither": (0, 0)}


cdef inline void add_first_sons(const Node* node, int sons, Counts* total) noexcept nogil:
    cdef int slot, starts = 0
    if node.height:
        for slot in range(sons):
            total.starts += node.children[slot].counts.starts
            total.ends += node.children[slot].counts.ends
    else:
        for slot in range(sons):
            starts += node.entries[slot].key < node.entries[slot].tag
        total.starts += starts
        total.ends += sons - starts


cdef void refresh_counts(Node* node) noexcept nogil:
    cdef int slot
    if not node.stale & STALE_COUNTS:
        return
    for slot in range(node.count if node.height else 0):
        refresh_counts(node.children[slot])
    node.counts.starts = node.counts.ends = 0
    add_first_sons(node, node.count, &node.counts)
    node.stale &= ~STALE_COUNTS


cdef Counts counts_below(BTree* tree, int64_t limit) noexcept nogil:
    """The left and the right endpoints that are less than `limit`."""
    cdef const Node* node = &tree.root
    cdef Counts total = Counts(0, 0)
    cdef int slot, lower
    if node.height == 0:
        for slot in range(node.count):
            total.starts += node.entries[slot].key < limit
            total.ends += node.entries[slot].tag < limit
        return total
    refresh_counts(&tree.root)
    while True:
        lower = 0
        for slot in range(node.count):
            lower += node.entries[slot].key < limit
        if lower == 0 or node.height == 0:
            add_first_sons(node, lower, &total)
            return total
        add_first_sons(node, lower - 1, &total)
        node = node.children[lower - 1]


cdef class StabbingTree(Segments):
    """How many of a changing set of segments hold a point, in O(n) space.

    >>> tree = StabbingTree([(0, 1), (1, 2)])
    >>> tree.stab(1), tree.stab(1, closed="left"), tree.stab(1, closed="neither")
    (2, 1, 0)
    """

    cdef void refresh(self) noexcept:
        refresh_counts(&self.tree.root)

    def stab(self, point, *, closed="both"):
        """Count the segments that hold the point, in O(log n).

        `closed` says which of its ends a segment holds: "both", "left", "right" or "neither".
        """
        if closed not in CLOSED_ENDS:
            raise RequestError(f"closed must be one of {', '.join(CLOSED_ENDS)}, not {closed!r}")
        cdef int64_t x = coordinate(point)
        cdef int left, right
        left, right = CLOSED_ENDS[closed]
        return counts_below(&self.tree, x + left).starts - counts_below(&self.tree, x + 1 - right).ends

    def overlaps(self, low, high):
        """Count the segments that share some length with [low, high], in O(log n)."""
        start, end = segment(low, high)
        return overlap_count(&self.tree, start, end)
