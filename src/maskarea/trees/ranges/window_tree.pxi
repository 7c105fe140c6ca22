"""Lists the boxes that meet a window, except those that hold its lower left corner, which a segment tree finds.

Each of the others is found once, by where its own lower left corner lies. If that is in the window, a range tree has
it. If it is further left, the box's bottom crosses the window's left side. If it is further down, the box's left side
crosses the window's bottom. Those two are queries of interval trees.
"""

from maskarea.trees.ranges.order cimport Keyed


@cython.final
cdef class WindowTree(StaticTree):
    cdef IntervalTree bottoms, lefts
    cdef RangeTree corners
    cdef vector[Tag] tags  # by the rank of the corner
    cdef vector[uint32_t] ranks  # a buffer

    cdef int build(self, const vector[Item]* added, const vector[Item]* erased) except -1:
        cdef vector[Keyed] xs, ys
        cdef size_t index
        self.bottoms, self.lefts = IntervalTree(), IntervalTree()
        self.bottoms.plant(added, False)
        self.lefts.plant(added, True)
        xs.resize(added.size())
        ys.resize(added.size())
        for index in range(added.size()):
            xs[index], ys[index] = Keyed(added[0][index].box.x1, index), Keyed(added[0][index].box.y1, index)
        plant_points(&self.corners, &xs, &ys)
        self.tags.resize(added.size())
        for index in range(added.size()):
            self.tags[index] = added[0][xs[index].second].tag
        return 0

    cdef int search(self, Box window, vector[Tag]* found) except -1:
        cdef size_t index, start = found.size()
        self.ranks.clear()
        list_points(&self.corners, make_box(window.x1 + 1, window.y1 + 1, window.x2, window.y2), &self.ranks)
        found.resize(start + self.ranks.size())
        for index in range(self.ranks.size()):
            found[0][start + index] = self.tags[self.ranks[index]]
        self.bottoms.search(make_box(window.x1, window.y1 + 1, window.x1, window.y2), found)
        return self.lefts.search(make_box(window.y1, window.x1 + 1, window.y1, window.x2), found)
