"""Copies of a hierarchy that hold only dots in place of some texts, or only the shapes in some cells."""

from maskarea.layout._native import bottom_up

from maskarea.layout._native cimport Array, StoredText, decoded, whole_shapes


cdef inline Placement copied(Placement placement, const int32_t* copies, Coord scale) noexcept nogil:
    return Placement(copies[placement.cell], placement.orientation, placement.x * scale, placement.y * scale)


cdef int copy_placements(
    Storing storing, const Cell* cell, int32_t* copy, const int32_t* copies, Coord scale
) except -1:
    """Those of the cells that have a copy."""
    cdef size_t index
    cdef Array array
    for index in range(cell.placements.size()):
        if copies[cell.placements[index].cell] != NO_CELL:
            storing.opened(copy).placements.push_back(copied(cell.placements[index], copies, scale))
    for index in range(cell.arrays.size()):
        array = cell.arrays[index]
        if copies[array.first.cell] != NO_CELL:
            array.first = copied(array.first, copies, scale)
            array.column_x, array.column_y = array.column_x * scale, array.column_y * scale
            array.row_x, array.row_y = array.row_x * scale, array.row_y * scale
            storing.opened(copy).arrays.push_back(array)
    return 0


def dots_of_texts(Store source, int32_t top, layers, is_wanted, Coord scale):
    """A store, its top cell and its layers. A dot reaches half a unit, so it overlaps whatever holds its text."""
    cdef Storing storing = Storing()
    cdef vector[int32_t] copies = vector[int32_t](source.cells.size(), NO_CELL)
    cdef vector[char] is_listed = vector[char](len(source.layer_keys))
    cdef StoredText text
    cdef int32_t cell
    for layer in layers:
        is_listed[layer] = True
    for cell in bottom_up(source, [top]):
        for text in source.cells[cell].texts:
            if is_listed[text.layer] and is_wanted(decoded(source.strings[text.string])):
                text.x, text.y = text.x * scale, text.y * scale
                storing.shapes(&copies[cell], False).boxes.push_back(
                    widened(make_box(text.x, text.y, text.x, text.y), 1)
                )
        copy_placements(storing, &source.cells[cell], &copies[cell], copies.data(), scale)
    return storing.finished(&copies[top])


cdef int copy_shapes(const Shapes* shapes, Coord x, Shapes* copy) except -1:
    """Moved to the right."""
    cdef size_t index, start = copy.outlines.points.size()
    for index in range(shapes.boxes.size()):
        copy.boxes.push_back(moved(shapes.boxes[index], x, 0))
    for index in range(shapes.outlines.points.size()):
        copy.outlines.points.push_back(make_point(shapes.outlines.points[index].x + x, shapes.outlines.points[index].y))
    for index in range(shapes.outlines.ends.size()):
        copy.outlines.ends.push_back(start + shapes.outlines.ends[index])
    return 0


def shapes_in_cells(Store source, int32_t top, layers, chosen):
    """As `dots_of_texts`, for what is drawn on some layers in and below the chosen cells. It is not scaled."""
    cdef Storing storing = Storing()
    cdef vector[int32_t] wholes = vector[int32_t](source.cells.size(), NO_CELL), copies = wholes
    cdef const Shapes* shapes
    cdef Shapes room
    cdef int32_t cell, layer
    for cell in bottom_up(source, chosen):
        for layer in layers:
            if source.cells[cell].shapes.count(layer):
                shapes = whole_shapes(source, &source.cells[cell].shapes.at(layer), &room)
                copy_shapes(shapes, 0, storing.shapes(&wholes[cell], False))
        copy_placements(storing, &source.cells[cell], &wholes[cell], wholes.data(), 1)
    for cell in bottom_up(source, [top]):
        if cell in chosen:
            copies[cell] = wholes[cell]
        else:
            copy_placements(storing, &source.cells[cell], &copies[cell], copies.data(), 1)
    return storing.finished(&copies[top])
