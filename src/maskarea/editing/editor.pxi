"""Changes a table of shapes, tells whatever follows it, and keeps a log to undo the changes."""

from maskarea.layout.limits import too_far

from maskarea.trees._native cimport Follower


@cython.final
cdef class Editor:
    cdef ShapeTable table
    cdef list followers
    cdef vector[pair[size_t, Shape]] log  # each changed shape as it was before
    cdef bint is_logging

    def __init__(self, ShapeTable table, followers):
        self.table, self.followers = table, list(followers)

    cdef int change(self, size_t number, Shape shape, bint is_logged) except -1:
        cdef Follower follower
        cdef Shape former = self.table.shapes[number]
        try:
            for follower in self.followers if former.present else []:
                follower.leave(number)
            if is_logged:
                self.log.push_back(pair[size_t, Shape](number, former))
            self.table.replace(number, shape)
            for follower in self.followers if shape.present else []:
                follower.enter(number)
        except BaseException:  # Ctrl-C or no memory: some have heard of the change, and some have not
            for follower in self.followers:
                follower.forget()
            raise
        return 0

    cdef int append(self, Shape shape) except -1:
        """It enters the table as removed, which is what a rollback returns it to."""
        self.table.append(Shape(shape.bounds, shape.form, False, shape.is_compact))
        return self.change(self.table.shapes.size() - 1, shape, self.is_logging)

    def add(self, const int64_t[:, ::1] corners):
        """Add rectangles, and return the number of the first."""
        cdef Py_ssize_t row
        cdef Box box
        for row in range(len(corners)):
            box = box_in_row(&corners[row, 0])
            self.append(Shape(box, RECTANGLE if has_area(box) else NOTHING, True, False))
        return self.table.shapes.size() - len(corners)

    def add_polygons(self, polygons):
        """Add each (points, ends of its rings), and return the number of the first. A refused one stops them all."""
        cdef vector[Shape] shapes
        for points, ends in polygons:
            shapes.push_back(self.table.shape_of(points, ends))
        for shape in shapes:
            self.append(shape)
        return self.table.shapes.size() - shapes.size()

    def remove(self, int64_t number):
        cdef Shape shape = self.table.named(number)[0]
        shape.present = False
        self.change(number, shape, self.is_logging)

    def move(self, int64_t number, Coord x, Coord y):
        cdef Shape shape = self.table.named(number)[0]
        shape.bounds = moved(shape.bounds, x, y)
        if not contains(make_box(1 - COORD_LIMIT, 1 - COORD_LIMIT, COORD_LIMIT - 1, COORD_LIMIT - 1), shape.bounds):
            raise too_far(f"After this move, shape {number}")
        self.change(number, shape, self.is_logging)

    def start_log(self):
        """Log the changes from now on, if that is not done yet. Return a mark for `undo`."""
        self.is_logging = True
        return self.log.size()

    def end_log(self):
        self.is_logging = False
        self.log.clear()

    def undo(self, size_t mark):
        while self.log.size() > mark:
            self.change(self.log.back().first, self.log.back().second, False)
            self.log.pop_back()
