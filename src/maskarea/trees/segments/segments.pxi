"""The Python base class of the measure tree and the stabbing tree: a multiset of segments."""

import operator

from maskarea.base.errors import RequestError

cdef enum:
    NODES_TO_UNFOLD = 6


cdef int insert_both_ends(BTree* tree, int64_t low, int64_t high) except -1 nogil:
    cdef Node leaf
    cdef int slot
    reserve(tree, 2 * tree.root.height + NODES_TO_UNFOLD)  # so that no segment is left with one end
    if tree.root.height == 0:
        leaf = tree.root
        for slot in range(leaf.count):
            insert(tree, make_entry(leaf.entries[slot].tag, leaf.entries[slot].key))
    insert(tree, make_entry(low, high))
    return insert(tree, make_entry(high, low))


cdef bint remove_both_ends(BTree* tree, int64_t low, int64_t high) noexcept nogil:
    cdef Node* root = &tree.root
    cdef int slot, kept = 0
    if not (remove(tree, make_entry(high, low)) and remove(tree, make_entry(low, high))):
        return False
    if root.height == 0:
        for slot in range(root.count):
            root.entries[kept] = root.entries[slot]
            kept += root.entries[slot].key < root.entries[slot].tag
        root.count = kept
    return True


cdef int64_t coordinate(object value) except? -1:
    try:
        whole = operator.index(value)
    except TypeError:
        raise RequestError(f"coordinates are integers, not {value!r}: scale them to a grid first") from None
    if whole.bit_length() > 62:
        raise RequestError(f"the coordinate {whole} is out of range: its size must be below 2^62")
    return whole


cdef (int64_t, int64_t) segment(object low, object high) except *:
    cdef int64_t start = coordinate(low), end = coordinate(high)
    if start >= end:
        raise RequestError(f"the segment [{start}, {end}] has no length: low must be less than high")
    return start, end


cdef class Segments:
    """A multiset of segments with integer ends."""

    def __cinit__(self):
        reset(&self.tree)

    def __init__(self, segments=()):
        for low, high in segments:
            self.insert(low, high)

    cdef void refresh(self) noexcept:
        """Recompute the subclass's fields, so that updates bear that cost and queries do not."""

    def insert(self, low, high):
        """Add the segment [low, high] in O(log n). It may share ends with others, or repeat one."""
        start, end = segment(low, high)
        insert_segment(&self.tree, start, end)
        self.size += 1
        self.refresh()

    def delete(self, low, high):
        """Remove one copy of [low, high] in O(log n). If there is none, raise RequestError and change nothing."""
        start, end = segment(low, high)
        if not remove_segment(&self.tree, start, end):
            raise RequestError(f"the segment [{start}, {end}] is not in the tree, so it cannot be deleted")
        self.size -= 1
        self.refresh()

    def __len__(self):
        return self.size

    def __contains__(self, ends):
        low, high = ends
        cdef Entry wanted = make_entry(coordinate(low), coordinate(high))
        cdef const Entry* found = last_up_to(&self.tree, wanted)
        return found != NULL and found.key == wanted.key and found.tag == wanted.tag and found.key < found.tag

    def _nodes(self):
        return describe(&self.tree.root)
