"""What the measure tree and the stabbing tree share as Python classes."""

import operator

from maskarea.errors import RequestError

from maskarea.trees._btree cimport Entry, describe, last_up_to, reset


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
        insert(&self.tree, make_entry(start, end))
        try:
            insert(&self.tree, make_entry(end, start))
        except MemoryError:
            remove(&self.tree, make_entry(start, end))
            raise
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
