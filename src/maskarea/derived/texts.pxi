"""Copies the cells that hold some texts, with a dot in place of each text."""

from maskarea.layout._native import bottom_up

from maskarea.layout._native cimport Array, StoredText, decoded


def dots_of_texts(Store source, int32_t top, layers, is_wanted, Coord scale):
    """A store, its top cell and its layers. A dot reaches half a unit, so it overlaps whatever holds its text."""
    cdef Storing storing = Storing()
    cdef vector[int32_t] copies = vector[int32_t](source.cells.size(), NO_CELL)
    cdef vector[char] is_listed = vector[char](len(source.layer_keys))
    cdef StoredText text
    cdef Placement placement
    cdef Array array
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
        for placement in source.cells[cell].placements:
            if copies[placement.cell] != NO_CELL:
                storing.opened(&copies[cell]).placements.push_back(copied(placement, copies.data(), scale))
        for array in source.cells[cell].arrays:
            if copies[array.first.cell] != NO_CELL:
                array.first = copied(array.first, copies.data(), scale)
                array.column_x, array.column_y = array.column_x * scale, array.column_y * scale
                array.row_x, array.row_y = array.row_x * scale, array.row_y * scale
                storing.opened(&copies[cell]).arrays.push_back(array)
    storing.opened(&copies[top])
    return storing.store, copies[top], (storing.layers[0],) if storing.is_used[0] else ()


cdef inline Placement copied(Placement placement, const int32_t* copies, Coord scale) noexcept nogil:
    return Placement(copies[placement.cell], placement.orientation, placement.x * scale, placement.y * scale)
