"""Gives each search tree the items that it needs of a shape: its boxes, its bounds or its edges.

Their coordinates are doubled, to quarter units. An odd one then stands for all that lies between two lines of the
grid, so a query off the grid needs no rounding, and an open window is a closed one made smaller by one.
"""

from maskarea.trees._native cimport Forest, Item, Tag
from maskarea.trees.ranges.corners cimport Corner, add_corners, net_corners

# All but the last are of the axis-parallel shapes.
cdef enum Indexed:
    BOXES
    COVERS  # the boxes, but the bounds of a compact polygon: most in standard cells are, and trees shrink to a third
    HORIZONTAL_EDGES
    VERTICAL_EDGES  # with the axes swapped
    BOUNDS
    POLYGON_BOUNDS
    SLANTED_BOUNDS


@cython.final
cdef class ShapeForest(Forest):
    cdef ShapeTable table
    cdef Indexed indexed
    cdef vector[Corner] corners  # a buffer

    def __init__(self, kind, ShapeTable table, Indexed indexed):
        super().__init__(kind)
        self.table, self.versions, self.indexed = table, &table.versions, indexed

    cdef int list_items(self, size_t owner, vector[Item]* items) except -1:
        cdef const Shape* shape = &self.table.shapes[owner]
        cdef Tag tag = Tag(owner, self.table.versions[owner])
        cdef size_t index, count = box_count(self.table, shape)
        if not shape.present:
            return 0
        if self.indexed in (HORIZONTAL_EDGES, VERTICAL_EDGES):
            self.list_edges(shape, tag, items)
        elif self.indexed == BOXES or (self.indexed == COVERS and not shape.is_compact):
            for index in range(count):
                items.push_back(Item(scaled(box_of(self.table, shape, index), 2), tag))
        elif self.indexed == SLANTED_BOUNDS:
            if is_slanted(self.table, shape):
                items.push_back(Item(scaled(shape.bounds, 2), tag))
        elif count >= (2 if self.indexed == POLYGON_BOUNDS else 1):
            items.push_back(Item(scaled(shape.bounds, 2), tag))
        return 0

    cdef int list_edges(self, const Shape* shape, Tag tag, vector[Item]* items) except -1:
        """Once the corners that its boxes share have cancelled, the edges run between those that are left."""
        cdef size_t index
        cdef Box box
        cdef Corner start
        cdef int64_t depth = 0
        self.corners.clear()
        for index in range(box_count(self.table, shape)):
            box = scaled(box_of(self.table, shape, index), 2)
            add_corners(&self.corners, box if self.indexed == VERTICAL_EDGES else transposed(box), 1)
        net_corners(&self.corners)
        for index in range(self.corners.size()):
            start = self.corners[index]
            depth += start.weight
            if depth:
                items.push_back(Item(make_box(start.y, start.x, self.corners[index + 1].y, start.x), tag))
        return 0
