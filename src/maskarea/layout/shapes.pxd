# Drawn shapes to boxes and outlines. Shapes that plainly have no area add nothing.

from maskarea.base.growing cimport push

cdef enum:
    ARC_STEPS = 1024  # in a half unit

cdef int add_polygon(Shapes* shapes, const Point* points, size_t count) except -1 nogil
cdef int add_path(Shapes* shapes, vector[Point]* spine, const PathStyle* style) except -1 nogil
cdef int add_circle(Shapes* shapes, Point centre, double radius) except -1 nogil


cdef inline int add_box(Shapes* shapes, Coord x1, Coord y1, Coord x2, Coord y2) except -1 nogil:
    """Add the box with these opposite corners."""
    cdef Box box = make_box(min(x1, x2), min(y1, y2), max(x1, x2), max(y1, y2))
    if has_area(box):
        push(&shapes.boxes, box)
    return 0
