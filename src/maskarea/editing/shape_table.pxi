"""The shapes of an editable mask, in half units."""

import numpy as np

from maskarea.base.errors import LimitError, RequestError
from maskarea.layout import limits

from maskarea.layout._native cimport DrawnShapes, Origin, Placement, is_outline
from maskarea.masks._native cimport MergedMask, MergedRings, ring_start
from maskarea.sweep.slanted._native cimport Rings
from maskarea.sweep.slanted.predicates cimport on_grid
from maskarea.tiling._native cimport raw

ctypedef pair[int64_t, int64_t] OrientedOutline  # an outline of a cell's layer, in one orientation
ctypedef map[OrientedOutline, vector[Shape]] KnownOutlines  # what each makes, from the lower left of its bounds


cdef inline bint is_slanted(ShapeTable table, const Shape* shape) noexcept:
    return shape.form >= 0 and table.forms[shape.form].boxes.empty()


cdef inline size_t box_count(ShapeTable table, const Shape* shape) noexcept:
    return table.forms[shape.form].boxes.size() if shape.form >= 0 else shape.form == RECTANGLE


cdef inline Box box_of(ShapeTable table, const Shape* shape, size_t index) noexcept:
    if shape.form < 0:
        return shape.bounds
    return moved(table.forms[shape.form].boxes[index], shape.bounds.x1, shape.bounds.y1)


cdef inline Box scaled(Box box, Coord scale) noexcept:
    return make_box(box.x1 * scale, box.y1 * scale, box.x2 * scale, box.y2 * scale)


cdef inline Box box_in_row(const int64_t* row) noexcept:
    """The box with the opposite corners x1, y1, x2, y2."""
    return make_box(min(row[0], row[2]), min(row[1], row[3]), max(row[0], row[2]), max(row[1], row[3]))


cdef const vector[Shape]* shapes_of_outline(
    ShapeTable table, KnownOutlines* known, DrawnShapes drawn, size_t index, Coord scale
) except NULL:
    cdef FormCutter* cutter = &table.cutter
    cdef Origin origin = drawn.origins[index]
    cdef Placement placement = drawn.instances[origin.instance].placement
    cdef OrientedOutline key
    key.first = 8 * <int64_t>placement.cell + placement.orientation
    key.second = (<int64_t>origin.layer << 32) + ~origin.index
    found = known.find(key)
    if found != known.end():
        return &dereference(found).second
    cdef Box bounds = drawn.bounds[index]
    cdef vector[Shape]* shapes = &known[0][key]
    cdef Point* point
    cdef size_t vertex
    drawn.place_outline(index, &cutter.rings.points)
    for vertex in range(cutter.rings.points.size()):
        point = &cutter.rings.points[vertex]
        point.x, point.y = (point.x - bounds.x1) * scale, (point.y - bounds.y1) * scale
    cutter.rings.ends.assign(1, cutter.rings.points.size())
    cut_polygon(&table.forms, cutter, table.corner, True, shapes)
    return shapes


cdef int refuse_past_limit(size_t boxes) except -1:
    if boxes > <size_t>limits.MASK_BOXES:
        raise LimitError(
            f"the layer's polygons make over {limits.MASK_BOXES:,} rectangles, which is past the limit of an "
            "editable mask. Choose a smaller cell."
        )
    return 0


cdef object as_points(const Point* points, size_t count):
    return np.frombuffer(raw(points, count * sizeof(Point))).reshape(-1, 2)


cdef object as_integers(const vector[int64_t]* numbers):
    return np.frombuffer(raw(numbers.data(), numbers.size() * sizeof(int64_t)), np.int64)


@cython.final
cdef class ShapeTable:
    cdef vector[Shape] shapes
    cdef vector[uint32_t] versions  # each edit of a shape raises it
    cdef deque[Form] forms
    cdef readonly size_t present_count
    cdef readonly size_t slanted_count  # of those present
    cdef bint corner
    cdef FormCutter cutter

    def __init__(self, bint corner):
        self.corner = corner

    def __len__(self):
        """How many numbers have been given. A shape's number is its index, and is never given again."""
        return self.shapes.size()

    def load(self, DrawnShapes drawn, Coord scale):
        """Append drawn shapes, magnified. Only for a table that nothing follows yet."""
        cdef KnownOutlines known
        cdef const vector[Shape]* parts
        cdef size_t index, part, boxes = 0
        cdef Box bounds
        cdef Shape shape
        self.shapes.reserve(drawn.bounds.size() * 5 // 4)  # or the first `add` would have to copy the table
        for index in range(drawn.bounds.size()):
            if index % 4096 == 0:
                PyErr_CheckSignals()
            bounds = scaled(drawn.bounds[index], scale)
            if not is_outline(drawn.origins[index]):
                self.append(Shape(bounds, RECTANGLE, True, False))
                continue
            parts = shapes_of_outline(self, &known, drawn, index, scale)
            for part in range(parts.size()):
                shape = parts[0][part]
                shape.bounds = moved(shape.bounds, bounds.x1, bounds.y1)
                self.append(shape)
                boxes += self.weight(&shape)
            refuse_past_limit(boxes)

    def load_pieces(self, MergedMask mask, Coord scale):
        """Like `load`, with a shape for each piece."""
        cdef const MergedRings* merged = &mask.merged
        cdef Outlines* rings = &self.cutter.rings
        cdef size_t piece, ring, index, boxes = 0
        for piece in range(merged.pieces.size()):
            PyErr_CheckSignals()
            rings.points.clear()
            rings.ends.clear()
            for ring in range(merged.first_rings[piece], merged.first_rings[piece + 1]):
                for index in range(ring_start(merged, ring), merged.rings[ring].end):
                    rings.points.push_back(
                        on_grid(make_point(merged.points[index].x * scale, merged.points[index].y * scale))
                    )
                rings.ends.push_back(rings.points.size())
            self.append(self.one_shape())
            boxes += self.weight(&self.shapes.back())
            refuse_past_limit(boxes)

    cdef Shape shape_of(self, const int64_t[:, ::1] points, const int64_t[::1] ends) except *:
        cdef Outlines* rings = &self.cutter.rings
        cdef Py_ssize_t row
        rings.points.clear()
        rings.ends.clear()
        for row in range(len(points)):
            rings.points.push_back(make_point(points[row, 0], points[row, 1]))
        for row in range(len(ends)):
            rings.ends.push_back(ends[row])
        return self.one_shape()

    cdef Shape one_shape(self) except *:
        """Make one shape of the cutter's rings, even if they fall into several pieces or cover nothing."""
        cdef vector[Shape] shapes
        cdef Point first = make_point(0, 0) if self.cutter.rings.points.empty() else self.cutter.rings.points[0]
        cut_polygon(&self.forms, &self.cutter, self.corner, False, &shapes)
        return Shape(box_around(first, first), NOTHING, True, False) if shapes.empty() else shapes[0]

    cdef size_t weight(self, const Shape* shape) noexcept:
        """How many boxes stand for it in the tiles."""
        return self.forms[shape.form].cells.size() if is_slanted(self, shape) else box_count(self, shape)

    cdef int append(self, Shape shape) except -1:
        if self.shapes.size() == INT32_MAX:
            raise LimitError("a mask can number 2^31 shapes, removed ones included. Make a new one of those it has.")
        self.versions.resize(self.shapes.size() + 1)
        self.shapes.push_back(shape)
        self.tally(shape, 1)
        return 0

    cdef void replace(self, size_t number, Shape shape) noexcept:
        self.tally(self.shapes[number], -1)
        self.tally(shape, 1)
        self.shapes[number] = shape
        self.versions[number] += 1

    cdef void tally(self, Shape shape, int change) noexcept:
        if shape.present:
            self.present_count += change
            self.slanted_count += change * is_slanted(self, &shape)

    cdef const Shape* named(self, int64_t number) except NULL:
        """The shape of a number that a user gave."""
        if not 0 <= number < <int64_t>self.shapes.size():
            raise RequestError(f"the mask has never had a shape {number}. Use a number from `add` or from a query.")
        if not self.shapes[number].present:
            raise RequestError(f"shape {number} is no longer in the mask: it was removed, or rolled back.")
        return &self.shapes[number]

    def numbers(self):
        """The numbers of the shapes that have not been removed."""
        cdef int64_t[::1] numbers = np.empty(self.present_count, np.int64)
        cdef size_t number, count = 0
        for number in range(self.shapes.size()):
            if self.shapes[number].present:
                numbers[count] = number
                count += 1
        return numbers.base

    def describe(self, const int64_t[::1] numbers):
        """A row for each shape: its bounds, and then its form."""
        cdef int64_t[:, ::1] rows = np.empty((len(numbers), 5), np.int64)
        cdef const Shape* shape
        cdef Py_ssize_t row
        for row in range(len(numbers)):
            shape = self.named(numbers[row])
            (<Box*>&rows[row, 0])[0] = shape.bounds
            rows[row, 4] = shape.form
        return rows.base

    def inner_points(self, const int64_t[::1] numbers):
        """A point well inside each piece of each shape, and the row of that shape."""
        cdef vector[Point] points
        cdef vector[int64_t] rows
        cdef const vector[Point]* own
        cdef const Shape* shape
        cdef Py_ssize_t row
        cdef size_t index
        cdef Box box
        for row in range(len(numbers)):
            shape = self.named(numbers[row])
            if is_slanted(self, shape):
                PyErr_CheckSignals()
                own = inner_points_of(&self.forms[shape.form], self.corner)
                for index in range(own.size()):
                    points.push_back(make_point(own[0][index].x + shape.bounds.x1, own[0][index].y + shape.bounds.y1))
            elif box_count(self, shape):
                box = box_of(self, shape, 0)
                points.push_back(make_point(0.5 * (box.x1 + box.x2), 0.5 * (box.y1 + box.y2)))
            rows.resize(points.size(), <int64_t>row)
        return as_points(points.data(), points.size()), as_integers(&rows)

    def form_polygons(self, size_t form):
        """Each as the points of its outer ring, and then those of its holes."""
        cdef Rings rings
        cdef vector[Point] points
        cdef size_t ring, index, start = 0
        trace_form(&self.forms.at(form), &rings)
        polygons = []
        for ring in range(rings.rings.size()):
            if not rings.rings[ring].is_hole:
                polygons.append([])
            points.clear()
            for index in range(start, rings.rings[ring].end):
                points.push_back(rings.edges[index].tail)
            polygons[len(polygons) - 1].append(as_points(points.data(), points.size()))
            start = rings.rings[ring].end
        return polygons
