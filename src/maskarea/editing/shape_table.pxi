"""The shapes of an editable mask, in half units."""

import numpy as np

from maskarea.base.errors import LimitError, RequestError
from maskarea.layout import limits

from maskarea.base.expression cimport OR
from maskarea.base.growing cimport thread_buffers
from maskarea.layout._native cimport DrawnShapes, Origin, Placement, is_outline
from maskarea.sweep.boxes._native cimport BooleanSweep, ComponentSweep, add_outline, resolve, sweep_components
from maskarea.sweep.slanted._native cimport SlantedSweep, outline_area
from maskarea.tiling._native cimport slants_in

cdef enum:
    RECTANGLE = -1  # in place of a form
    NOTHING = -2  # a rectangle without area

# A form is the geometry that all copies of a polygon share. It counts from the lower left corner of its bounds.
cdef cppclass Form:
    vector[Box] boxes  # they do not overlap, and make one piece; none if it is slanted
    vector[Point] outline  # none if it is one of several pieces of a drawn polygon

cdef struct Shape:
    Box bounds
    int32_t form
    char present
    char is_compact  # a polygon of few boxes, which fill much of its bounds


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

cdef enum:
    MOST_COMPACT_BOXES = 48
    LEAST_COMPACT_ONE_IN = 6  # of the bounds' area

ctypedef pair[int64_t, int64_t] OrientedOutline  # an outline of a cell's layer, in one orientation

cdef cppclass FormCutter:
    BooleanSweep boolean
    ComponentSweep components
    vector[Point] points
    map[OrientedOutline, vector[Shape]] known  # the shapes that an outline makes, from the lower left of its bounds


cdef int add_form(
    ShapeTable table, Box bounds, const vector[Box]* boxes, const vector[Point]* outline, vector[Shape]* shapes
) except -1:
    cdef size_t index
    cdef Point point
    cdef int128 area = 0
    if boxes.size() == 1:
        shapes.push_back(Shape(bounds, RECTANGLE, True, False))
        return 0
    table.forms.resize(table.forms.size() + 1)
    cdef Form* form = &table.forms[table.forms.size() - 1]
    form.boxes.resize(boxes.size())
    for index in range(boxes.size()):
        form.boxes[index] = moved(boxes[0][index], -bounds.x1, -bounds.y1)
        area += box_area(boxes[0][index])
    cdef bint is_compact = boxes.size() <= MOST_COMPACT_BOXES and LEAST_COMPACT_ONE_IN * area >= box_area(bounds)
    for index in range(0 if outline == NULL else outline.size()):
        point = outline[0][index]
        form.outline.push_back(Point(point.x - bounds.x1, point.y - bounds.y1))
    shapes.push_back(Shape(bounds, table.forms.size() - 1, True, is_compact))
    return 0


cdef int cut_outline(ShapeTable table, FormCutter* cutter, Box bounds, bint corner, vector[Shape]* shapes) except -1:
    """Make shapes of the cutter's points: one for each piece, so that a shape is never on two pieces of the mask."""
    cdef vector[Box]* boxes = &cutter.boolean.boxes
    cdef vector[vector[Box]] pieces
    cdef size_t index, piece
    cdef double area
    if slants_in(cutter.points.data(), cutter.points.size(), widened(bounds, 1)):
        outline_area(thread_buffers[SlantedSweep](), cutter.points.data(), cutter.points.size(), &area)
        boxes.clear()
        return add_form(table, bounds, boxes, &cutter.points, shapes) if area > 0 else 0
    add_outline(&cutter.boolean, cutter.points.data(), cutter.points.size())
    resolve(&cutter.boolean, OR, SIZE_MAX)
    sweep_components(&cutter.components, boxes.data(), boxes.size(), corner)
    pieces.resize(cutter.components.areas.size())
    for index in range(boxes.size()):
        pieces[cutter.components.labels[index]].push_back(boxes[0][index])
    for piece in range(pieces.size()):
        bounds = no_box()
        for index in range(pieces[piece].size()):
            bounds = enclosing(bounds, pieces[piece][index])
        add_form(table, bounds, &pieces[piece], &cutter.points if pieces.size() == 1 else NULL, shapes)
    return 0


cdef const vector[Shape]* shapes_of_outline(
    ShapeTable table, FormCutter* cutter, DrawnShapes drawn, size_t index, Coord scale, bint corner
) except NULL:
    cdef Origin origin = drawn.origins[index]
    cdef Placement placement = drawn.instances[origin.instance].placement
    cdef OrientedOutline key
    key.first = 8 * <int64_t>placement.cell + placement.orientation
    key.second = (<int64_t>origin.layer << 32) + ~origin.index
    found = cutter.known.find(key)
    if found != cutter.known.end():
        return &dereference(found).second
    cdef Box bounds = drawn.bounds[index]
    cdef vector[Shape]* shapes = &cutter.known[key]
    cdef Point* point
    cdef size_t vertex
    drawn.place_outline(index, &cutter.points)
    for vertex in range(cutter.points.size()):
        point = &cutter.points[vertex]
        point.x, point.y = (point.x - bounds.x1) * scale, (point.y - bounds.y1) * scale
    cut_outline(table, cutter, scaled(moved(bounds, -bounds.x1, -bounds.y1), scale), corner, shapes)
    return shapes


@cython.final
cdef class ShapeTable:
    cdef vector[Shape] shapes
    cdef vector[uint32_t] versions  # each edit of a shape raises it
    cdef deque[Form] forms
    cdef readonly size_t present_count
    cdef readonly size_t slanted_count  # of those present

    def __len__(self):
        """How many numbers have been given. A shape's number is its index, and is never given again."""
        return self.shapes.size()

    def load(self, DrawnShapes drawn, Coord scale, bint corner):
        """Append drawn shapes, magnified. Only for a table that nothing follows yet."""
        cdef FormCutter cutter
        cdef const vector[Shape]* parts
        cdef size_t index, part, boxes = 0, most_boxes = limits.MASK_BOXES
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
            parts = shapes_of_outline(self, &cutter, drawn, index, scale, corner)
            for part in range(parts.size()):
                shape = parts[0][part]
                shape.bounds = moved(shape.bounds, bounds.x1, bounds.y1)
                self.append(shape)
                boxes += box_count(self, &shape)
            if boxes > most_boxes:
                raise LimitError(
                    f"the layer's polygons make over {most_boxes:,} rectangles, which is past the limit of an "
                    "editable mask. Choose a smaller cell."
                )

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

    cdef int place_outline(self, size_t number, vector[Point]* points) except -1:
        cdef const Shape* shape = &self.shapes[number]
        cdef Point point
        points.clear()
        if shape.form >= 0:
            for point in self.forms[shape.form].outline:
                points.push_back(Point(point.x + shape.bounds.x1, point.y + shape.bounds.y1))
        return 0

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
        """A row for each shape: its bounds, its form, and whether it is slanted."""
        cdef int64_t[:, ::1] rows = np.empty((len(numbers), 6), np.int64)
        cdef const Shape* shape
        cdef Py_ssize_t row
        for row in range(len(numbers)):
            shape = self.named(numbers[row])
            (<Box*>&rows[row, 0])[0] = shape.bounds
            rows[row, 4], rows[row, 5] = shape.form, is_slanted(self, shape)
        return rows.base

    def inner_points(self, const int64_t[::1] numbers):
        """A point well inside each shape. It is NaN for a slanted one, and for one without area."""
        cdef double[:, ::1] points = np.full((len(numbers), 2), np.nan)
        cdef const Shape* shape
        cdef Py_ssize_t row
        cdef Box box
        for row in range(len(numbers)):
            shape = self.named(numbers[row])
            if box_count(self, shape):
                box = box_of(self, shape, 0)
                points[row, 0], points[row, 1] = 0.5 * (box.x1 + box.x2), 0.5 * (box.y1 + box.y2)
        return points.base

    def form_outline(self, size_t form):
        return [(point.x, point.y) for point in self.forms.at(form).outline]

    def form_boxes(self, size_t form):
        return [(box.x1, box.y1, box.x2, box.y2) for box in self.forms.at(form).boxes]
