"""Gives each search tree the items that it needs of a shape: its boxes, its bounds or its edges.

Their coordinates are doubled, to quarter units. An odd one then stands for all that lies between two lines of the
grid, so a query off the grid needs no rounding, and an open window is a closed one made smaller by one.
"""

from maskarea.trees._native cimport Item, ItemSource, Tag

# (y, x), and the change there in what lies above less what lies below
ctypedef pair[pair[Coord, Coord], int32_t] StepChange


cdef class ShapeSource(ItemSource):
    cdef ShapeTable table
    cdef Tag tag  # of the shape in hand
    cdef vector[Item]* items

    def __init__(self, ShapeTable table):
        self.table, self.versions = table, &table.versions

    cdef int list_items(self, size_t owner, vector[Item]* items) except -1:
        self.tag, self.items = Tag(owner, self.table.versions[owner]), items
        return self.list_boxes(&self.table.shapes[owner]) if self.table.shapes[owner].present else 0

    cdef int list_boxes(self, const Shape* shape) except -1:
        raise NotImplementedError

    cdef int give(self, Box box) except -1:
        self.items.push_back(Item(scaled(box, 2), self.tag))
        return 0


cdef class Boxes(ShapeSource):
    """The boxes that each axis-parallel shape is cut into."""

    cdef int list_boxes(self, const Shape* shape) except -1:
        cdef size_t index
        for index in range(box_count(self.table, shape)):
            self.give(box_of(self.table, shape, index))
        return 0


cdef class Covers(Boxes):
    """The same, except that its bounds stand for a compact polygon, whose boxes a query must then test.

    Most polygons of standard cells are compact. That makes the trees a third of the size.
    """

    cdef int list_boxes(self, const Shape* shape) except -1:
        return self.give(shape.bounds) if shape.is_compact else Boxes.list_boxes(self, shape)


cdef class ShapeBounds(ShapeSource):
    """The bounds of each axis-parallel shape that has at least so many boxes."""

    cdef size_t fewest_boxes

    def __init__(self, ShapeTable table, size_t fewest_boxes):
        super().__init__(table)
        self.fewest_boxes = fewest_boxes

    cdef int list_boxes(self, const Shape* shape) except -1:
        return self.give(shape.bounds) if box_count(self.table, shape) >= self.fewest_boxes else 0


cdef class SlantedBounds(ShapeSource):
    cdef int list_boxes(self, const Shape* shape) except -1:
        return self.give(shape.bounds) if is_slanted(self.table, shape) else 0


cdef inline StepChange make_step(Coord y, Coord x, int32_t change) noexcept:
    return StepChange(pair[Coord, Coord](y, x), change)


cdef class Edges(ShapeSource):
    """The horizontal edges of each axis-parallel shape, or with `upright` the vertical ones with the axes swapped.

    Sides that two of a polygon's boxes share cancel, and those that continue each other are one edge.
    """

    cdef bint upright
    cdef vector[StepChange] steps

    def __init__(self, ShapeTable table, bint upright):
        super().__init__(table)
        self.upright = upright

    cdef int list_boxes(self, const Shape* shape) except -1:
        cdef size_t index
        cdef Box box
        cdef Coord x, y, start = 0
        cdef int32_t before = 0, after = 0
        self.steps.clear()
        for index in range(box_count(self.table, shape)):
            box = box_of(self.table, shape, index)
            if self.upright:
                box = transposed(box)
            self.steps.push_back(make_step(box.y1, box.x1, 1))
            self.steps.push_back(make_step(box.y1, box.x2, -1))
            self.steps.push_back(make_step(box.y2, box.x1, -1))
            self.steps.push_back(make_step(box.y2, box.x2, 1))
        sort(self.steps.begin(), self.steps.end())
        for index in range(self.steps.size()):
            after += self.steps[index].second
            if index + 1 < self.steps.size() and self.steps[index + 1].first == self.steps[index].first:
                continue
            if after == before:
                continue
            y, x = self.steps[index].first.first, self.steps[index].first.second
            if before:
                self.give(make_box(start, y, x, y))
            start, before = x, after
        return 0
