"""The measure tree of Gonnet, Munro and Wood, "Direct Dynamic Structures for Some Line Segment Problems".

A node knows the least and greatest endpoint below it (min, max), how far the segments with an endpoint there reach
(leftmin, rightmax), and the length that those segments cover between min and max (sub).

The paper's formulas for sub undercount, and are for two sons. The rule here is for any number: a segment from a
sibling either passes over a whole son, or ends in it and is already in that son's sub. The gap between two sons
holds no endpoint, so it is covered wholly or not at all.
"""


cdef inline MeasureFields son_cover(const Node* node, int slot) noexcept nogil:
    if node.height:
        return node.children[slot].cover
    cdef Entry entry = node.entries[slot]
    return MeasureFields(entry.key, min(entry.key, entry.tag), max(entry.key, entry.tag), 0)


cdef void refresh_cover(Node* node) noexcept nogil:
    cdef int64_t later_leftmin[WIDTH]
    cdef int64_t leftmin = INT64_MAX, rightmax = INT64_MIN, sub = 0, least, following
    cdef MeasureFields son
    cdef int slot
    if not node.stale & STALE_COVER:
        return
    for slot in range(node.count - 1, -1, -1):
        if node.height and node.children[slot].stale & STALE_COVER:
            refresh_cover(node.children[slot])
        later_leftmin[slot] = leftmin
        leftmin = min(leftmin, son_cover(node, slot).leftmin)
    for slot in range(node.count):
        son = son_cover(node, slot)
        least = node.entries[slot].key
        sub += son.max - least if (rightmax >= son.max) | (later_leftmin[slot] <= least) else son.sub
        rightmax = max(rightmax, son.rightmax)
        following = node.entries[slot + 1].key if slot + 1 < node.count else son.max
        sub += following - son.max if (rightmax >= following) | (later_leftmin[slot] <= son.max) else 0
        node.cover.max = son.max
    node.cover.leftmin, node.cover.rightmax, node.cover.sub = leftmin, rightmax, sub
    node.stale &= ~STALE_COVER


cdef class MeasureTree(Segments):
    """The total length covered by a changing set of segments, in O(n) space.

    >>> tree = MeasureTree([(0, 4), (3, 5), (10, 11)])
    >>> tree.measure
    6
    >>> tree.delete(0, 4)
    >>> tree.measure
    3
    """

    cdef void refresh(self) noexcept:
        self.covered = measure(&self.tree)

    @property
    def measure(self):
        """The length of the segments' union, in O(1)."""
        return self.covered
