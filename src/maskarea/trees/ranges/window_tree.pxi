"""Lists the boxes that meet a window, except those that hold its lower left corner, which a segment tree finds.

Each of the others is found once, by where its own lower left corner lies. If that is in the window, a range tree has
it. If it is further left, the box's bottom crosses the window's left side. If it is further down, the box's left side
crosses the window's bottom. Those two are queries of interval trees.
"""

from maskarea.trees.ranges.corners cimport Corner


@cython.final
cdef class WindowTree(StaticTree):
    cdef IntervalTree bottoms, lefts
    cdef RangeTree corners
    cdef vector[Tag] tags  # by the rank of the corner
    cdef vector[uint32_t] ranks  # a buffer

    cdef int build(self, const vector[Item]* items) except -1:
        cdef vector[Corner] points = vector[Corner](items.size())
        cdef size_t index
        self.bottoms, self.lefts = IntervalTree(), IntervalTree()
        self.bottoms.plant(items, False)
        self.lefts.plant(items, True)
        for index in range(items.size()):  # the weight carries the index through the sort
            points[index] = Corner(items[0][index].box.x1, items[0][index].box.y1, index)
        plant_points(&self.corners, &points)
        self.tags.resize(items.size())
        for index in range(items.size()):
            self.tags[index] = items[0][points[index].weight].tag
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
