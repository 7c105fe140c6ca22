"""For readers: joins the stores of a file's parts."""

from maskarea.base.growing cimport extend


cdef void renumber_children(Cell* cell, const int32_t* cells) noexcept nogil:
    """Make the placements of each cell i place `cells[i]` instead."""
    cdef size_t index
    for index in range(cell.placements.size()):
        cell.placements[index].cell = cells[cell.placements[index].cell]
    for index in range(cell.arrays.size()):
        cell.arrays[index].first.cell = cells[cell.arrays[index].first.cell]
    for index in range(cell.free_arrays.size()):
        cell.free_arrays[index].cell = cells[cell.free_arrays[index].cell]


cdef int move_items(
    Cell* source, Cell* target, const int32_t* cells, const int32_t* layers, int32_t first_string
) except -1 nogil:
    """Append all that one cell holds to a cell of another store. `cells` and `layers` give their indices there."""
    cdef PlacementCounts before = placement_counts(target)
    cdef map[int32_t, Shapes].iterator entry = source.shapes.begin()
    cdef UnscaledPath* path
    cdef Shapes* shapes
    cdef size_t index
    cdef int which
    for index in range(source.unscaled_paths.size()):
        path = &source.unscaled_paths[index]
        path.layer = layers[path.layer]
        shapes = shapes_on(target, path.layer)
        path.index += shapes.boxes.size() if path.is_box else shapes.outlines.ends.size()
        target.unscaled_paths.push_back(path[0])
    while entry != source.shapes.end():
        move_shapes(&dereference(entry).second, shapes_on(target, layers[dereference(entry).first]))
        preincrement(entry)
    renumber_children(source, cells)
    extend(&target.placements, source.placements.data(), source.placements.size())
    extend(&target.arrays, source.arrays.data(), source.arrays.size())
    extend(&target.free_arrays, source.free_arrays.data(), source.free_arrays.size())
    for naming in source.names:
        naming.string += first_string
        for which in range(3):
            naming.start.sizes[which] += before.sizes[which]
            naming.end.sizes[which] += before.sizes[which]
        target.names.push_back(naming)
    for text in source.texts:
        text.layer, text.string = layers[text.layer], first_string + text.string
        target.texts.push_back(text)
    return 0


def move_store(Store source, Store target, vector[int32_t] homes, vector[int32_t] cells):
    """Empty a store into another. Cell i's items go to `homes[i]`, and its placements become those of `cells[i]`."""
    cdef vector[int32_t] layers = [target.layer_index(key) for key in source.layer_keys]
    cdef size_t index, first_string = target.strings.size()
    cdef Shapes* earlier
    for index in range(0 if source.shelf is None else source.cells.size()):  # so that shapes stay in their order
        for own in layers_of(&source.cells[index]):
            if not own.shapes.shelved.empty():
                earlier = shapes_on(&target.cells[homes[index]], layers[own.layer])
                if held_count(earlier):
                    shelve(source, earlier)
    with nogil:
        target.strings.resize(first_string + source.strings.size())
        for index in range(source.strings.size()):
            target.strings[first_string + index].swap(source.strings[index])
        for index in range(source.cells.size()):
            move_items(&source.cells[index], &target.cells[homes[index]], cells.data(), layers.data(), first_string)
        source.cells.clear()
