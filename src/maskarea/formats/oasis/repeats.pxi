"""Puts OASIS elements into a cell, with their repetitions.

A grid becomes an array of a nameless group cell. Loose boxes are the cheapest thing to measure, though, so short
repetitions are written out, as are lists of offsets, which take the file some bytes a copy anyway.
"""

from maskarea.base.errors import LimitError
from maskarea.layout import limits

from maskarea.base.growing cimport push
from maskarea.layout._native cimport GROUP, Cell, FreeArray, Shapes, Store, StoredText, place, shape_count, shapes_on

ctypedef pair[int32_t, pair[Coord, Coord]] BoxKind  # layer, width and height

cdef enum:
    MOST_WRITTEN_OUT = 128  # vertices, where a box has two
    LONGEST_REUSED_LIST = 1024
    GROUP_COST = 32  # its memory, in vertices

cdef double GRACE_VERTICES = limits.OASIS_GRACE_VERTICES, VERTICES_PER_BYTE = limits.OASIS_VERTICES_PER_BYTE


cdef inline FreeArray unturned(int32_t cell, Point at) noexcept nogil:
    return FreeArray(cell, False, 1, 0, at, 1, 1, make_point(0, 0), make_point(0, 0))


cdef inline Point copy_position(const Repetition* repetition, Point at, int64_t copy) noexcept nogil:
    if not repetition.offsets.empty():
        return make_point(at.x + repetition.offsets[copy].x, at.y + repetition.offsets[copy].y)
    cdef int64_t column = copy % repetition.columns, row = copy // repetition.columns
    return make_point(
        at.x + column * repetition.column_step.x + row * repetition.row_step.x,
        at.y + column * repetition.column_step.y + row * repetition.row_step.y,
    )


cdef inline int append_shape(Shapes* shapes, Shapes* shape, Point at) except -1 nogil:
    if not shape.boxes.empty():
        push(&shapes.boxes, moved(shape.boxes[0], <Coord>at.x, <Coord>at.y))
        return 0
    for point in shape.outlines.points:
        shapes.outlines.points.push_back(make_point(point.x + at.x, point.y + at.y))
    shapes.outlines.ends.push_back(shapes.outlines.points.size())
    return 0


@cython.final
cdef class Repeater:
    cdef Store store
    cdef Cursor cursor
    cdef Cell* cell
    cdef Repetition repetition  # without columns while the cell has had none
    cdef bint repeats, is_reused
    cdef Cell* shared_group  # of the elements that reuse a long list of offsets
    cdef map[BoxKind, int32_t] box_groups
    cdef double vertices

    def __init__(self, Store store, Cursor cursor):
        self.store, self.cursor = store, cursor

    cdef void begin_cell(self, Cell* cell) noexcept nogil:
        self.cell = cell
        self.repetition.columns = 0

    cdef int read_repetition(self, bint is_present) except -1 nogil:
        """Read the repetition of the element that will be added next."""
        self.repeats = is_present
        if is_present:
            self.is_reused = not self.cursor.repetition(&self.repetition)
            if not self.is_reused:
                self.shared_group = NULL
            elif self.repetition.columns == 0:
                self.cursor.fail("a record reuses a repetition that no earlier one gave")
        return 0

    cdef int spend(self, double vertices) except -1 nogil:
        """A few bytes can reuse a long list again and again, so what is stored must stay in proportion to the file."""
        self.vertices += vertices
        if self.vertices > GRACE_VERTICES + VERTICES_PER_BYTE * (self.cursor.file_size + self.cursor.inflated_bytes):
            with gil:
                raise LimitError(
                    f"reused point lists and repetitions expand to over {limits.OASIS_GRACE_VERTICES:,} vertices plus "
                    f"{limits.OASIS_VERTICES_PER_BYTE} a byte. Put the repeated shapes in a cell, and place that."
                )
        return 0

    cdef Cell* single_target(self) except? NULL nogil:
        """The cell in which one copy of the element stands for all of them, if there is one."""
        if not self.repeats:
            return self.cell
        if not self.is_reused or self.repetition.offsets.size() <= LONGEST_REUSED_LIST:
            return NULL
        if self.shared_group == NULL:
            self.repeat(unturned(self.store.add_cell(GROUP), make_point(0, 0)))
            self.shared_group = &self.store.cells.back()
        return self.shared_group

    cdef int repeat(self, FreeArray placed) except -1 nogil:
        cdef Repetition* repetition = &self.repetition
        cdef Point first = placed.origin
        cdef size_t copy
        self.spend(2 * repetition.offsets.size())
        for copy in range(repetition.offsets.size()):
            placed.origin = copy_position(repetition, first, copy)
            place(self.cell, &placed)
        if repetition.offsets.empty():
            placed.columns, placed.column_step = repetition.columns, repetition.column_step
            placed.rows, placed.row_step = repetition.rows, repetition.row_step
            place(self.cell, &placed)
        return 0

    cdef int add_placement(self, FreeArray placed) except -1 nogil:
        cdef Cell* target = self.single_target()
        return place(target, &placed) if target else self.repeat(placed)

    cdef int add_text(self, StoredText text) except -1 nogil:
        cdef Cell* target = self.single_target()
        if target == NULL:
            self.spend(GROUP_COST)
            self.repeat(unturned(self.store.add_cell(GROUP), make_point(0, 0)))
            target = &self.store.cells.back()
        target.texts.push_back(text)
        return 0

    cdef inline int add_one_box(self, int32_t layer, Box box, Coord x, Coord y) except -1 nogil:
        """Most of a flat file. In `add_shape` its position would go through the stack, and stall."""
        push(&shapes_on(self.cell, layer).boxes, moved(box, x, y))
        return self.spend(2)

    cdef int add_shape(self, int32_t layer, Shapes* shape, Point at) except -1 nogil:
        """Add the one box or outline in `shape`, if there is one, moved by `at`."""
        if shape_count(shape) == 0:
            return 0
        cdef bint is_box = not shape.boxes.empty()
        cdef double vertices = 2 if is_box else shape.outlines.points.size()
        cdef double copies = <double>self.repetition.columns * self.repetition.rows
        cdef Cell* target = self.single_target()
        cdef Shapes* shapes
        cdef int64_t copy
        if target:
            self.spend(vertices)
            return append_shape(shapes_on(target, layer), shape, at)
        if copies * vertices <= MOST_WRITTEN_OUT or (is_box and not self.repetition.offsets.empty()):
            self.spend(copies * vertices)
            shapes = shapes_on(self.cell, layer)
            for copy in range(<int64_t>copies):
                append_shape(shapes, shape, copy_position(&self.repetition, at, copy))
            return 0
        if is_box:
            at = make_point(at.x + shape.boxes[0].x1, at.y + shape.boxes[0].y1)
        return self.repeat(unturned(self.group_of(layer, shape), at))

    cdef int32_t group_of(self, int32_t layer, Shapes* shape) except -1 nogil:
        """A cell with just this shape. Equal boxes share one, with their corner at zero, so their tiles are equal."""
        cdef pair[BoxKind, int32_t] entry
        cdef Point shift = make_point(0, 0)
        if not shape.boxes.empty():
            box = shape.boxes[0]
            entry.first = BoxKind(layer, pair[Coord, Coord](box.x2 - box.x1, box.y2 - box.y1))
            found = self.box_groups.find(entry.first)
            if found != self.box_groups.end():
                return dereference(found).second
            shift = make_point(-box.x1, -box.y1)
        self.spend(GROUP_COST + shape.outlines.points.size())
        entry.second = self.store.add_cell(GROUP)
        append_shape(shapes_on(&self.store.cells.back(), layer), shape, shift)
        if not shape.boxes.empty():
            self.box_groups.insert(entry)
        return entry.second
