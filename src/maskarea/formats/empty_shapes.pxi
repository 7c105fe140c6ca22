"""Counts the drawn shapes without area. The store leaves most of them out, but a foundry refuses them."""

from maskarea.layout.linking import EmptyShapes

from maskarea.layout._native cimport Store

ctypedef pair[int32_t, int32_t] CellLayer

cdef struct Tally:
    int64_t count
    Point first


cdef inline bint encloses_nothing(const vector[Point]* points) noexcept nogil:
    """Whether a polygon's signed area is zero."""
    cdef const Point* p = points.data()
    cdef int128 twice = 0
    cdef size_t index
    for index in range(2, points.size()):
        twice += <int128><Coord>(p[index - 1].x - p[0].x) * <Coord>(p[index].y - p[0].y)
        twice -= <int128><Coord>(p[index - 1].y - p[0].y) * <Coord>(p[index].x - p[0].x)
    return twice == 0


@cython.final
cdef class EmptyShapeCounter:
    cdef map[CellLayer, Tally] tallies

    cdef int add(self, int32_t cell, int32_t layer, Point at, int64_t count=1) except -1 nogil:
        found = self.tallies.insert(pair[CellLayer, Tally](CellLayer(cell, layer), Tally(0, at))).first
        cdef Tally* tally = &dereference(found).second
        tally.count += count
        return 0

    cdef int append(self, EmptyShapeCounter later, list cells, list layers) except -1:
        """Add those of another store, whose cells and layers have these indices here."""
        for entry in later.tallies:
            self.add(cells[entry.first.first], layers[entry.first.second], entry.second.first, entry.second.count)
        return 0

    cdef list listed(self, Store store):
        found = []
        for entry in self.tallies:
            cell, layer = store.name(entry.first.first), store.layer_keys[entry.first.second]
            x, y = <Coord>entry.second.first.x // 2, <Coord>entry.second.first.y // 2
            found.append(EmptyShapes(cell, layer, entry.second.count, x, y))
        return found
