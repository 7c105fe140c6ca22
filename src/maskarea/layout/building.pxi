"""Adds shapes, texts and placements to a store from Python. Coordinates are half units within the limit."""


def add_boxes(Store store, size_t cell, int32_t layer, const double[:, ::1] corners):
    cdef Shapes* shapes = shapes_on(&store.cells.at(cell), layer)
    cdef Py_ssize_t i
    for i in range(corners.shape[0]):
        add_box(shapes, <Coord>corners[i, 0], <Coord>corners[i, 1], <Coord>corners[i, 2], <Coord>corners[i, 3])


def add_outlines(Store store, size_t cell, int32_t layer, const double[:, ::1] points, list counts):
    cdef Shapes* shapes = shapes_on(&store.cells.at(cell), layer)
    cdef size_t start = 0, count
    for count in counts:
        if count:
            add_polygon(shapes, <const Point*>&points[start, 0], count)
        start += count


def add_text(Store store, size_t cell, int32_t layer, str string, double x, double y):
    cdef bytes encoded = string.encode(errors="surrogateescape")
    cdef int32_t index = store.add_string(encoded, len(encoded))
    store.cells.at(cell).texts.push_back(StoredText(layer, index, <Coord>x, <Coord>y))


def add_array(Store store, size_t parent, int32_t cell, transform, origin, columns, rows):
    cdef FreeArray array
    array.cell = cell
    array.mirrored, array.magnification, array.degrees = transform
    array.origin.x, array.origin.y = origin
    array.columns, array.column_step.x, array.column_step.y = columns
    array.rows, array.row_step.x, array.row_step.y = rows
    place(&store.cells.at(parent), &array)
