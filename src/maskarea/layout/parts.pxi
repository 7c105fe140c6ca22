"""For readers: joins the stores of a file's parts, and drops the shapes of layers that nobody asked for."""

from maskarea.base.growing cimport drain, extend

cdef enum:
    FEWEST_RETURNED = 1 << 16


cdef void swap_shapes(Shapes* a, Shapes* b) noexcept nogil:
    a.boxes.swap(b.boxes)
    a.outlines.points.swap(b.outlines.points)
    a.outlines.ends.swap(b.outlines.ends)


cdef int move_shapes(Shapes* source, Shapes* target) except -1 nogil:
    cdef Shapes spent
    cdef size_t index, start = target.outlines.points.size()
    if shape_count(target) == 0:
        swap_shapes(source, target)
        return 0
    drain(&source.boxes, &target.boxes)
    drain(&source.outlines.points, &target.outlines.points)
    for index in range(source.outlines.ends.size()):
        target.outlines.ends.push_back(start + source.outlines.ends[index])
    swap_shapes(source, &spent)
    return 0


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
    for index in range(source.placements.size()):
        source.placements[index].cell = cells[source.placements[index].cell]
    extend(&target.placements, source.placements.data(), source.placements.size())
    for array in source.arrays:
        array.first.cell = cells[array.first.cell]
        target.arrays.push_back(array)
    for free in source.free_arrays:
        free.cell = cells[free.cell]
        target.free_arrays.push_back(free)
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
    with nogil:
        target.strings.resize(first_string + source.strings.size())
        for index in range(source.strings.size()):
            target.strings[first_string + index].swap(source.strings[index])
        for index in range(source.cells.size()):
            move_items(&source.cells[index], &target.cells[homes[index]], cells.data(), layers.data(), first_string)
        source.cells.clear()


@cython.final
cdef class LayerSkipper:
    """Leaves one box around a cell's shapes on each unwanted layer, so that the cell's own box stays what it is."""

    def __init__(self, Store store, is_wanted):
        self.store, self.is_wanted = store, is_wanted

    cdef int ask_for_new_layers(self) except -1:
        for key in self.store.layer_keys[self.wanted.size():]:
            self.wanted.push_back(self.is_wanted(key))
        return 0

    cdef int skip_in(self, Cell* cell) except -1 nogil:
        cdef map[int32_t, Shapes].iterator entry = cell.shapes.begin()
        cdef Shapes* shapes
        cdef Box bounds
        while entry != cell.shapes.end():
            shapes = &dereference(entry).second
            if <size_t>dereference(entry).first >= self.wanted.size():
                with gil:
                    self.ask_for_new_layers()
            if not self.wanted[dereference(entry).first]:
                bounds = shapes_bounds(shapes)
                if has_area(bounds):
                    shapes.boxes.assign(1, bounds)
                    if shapes.boxes.capacity() >= FEWEST_RETURNED:  # from before the skipping began
                        shapes.boxes.shrink_to_fit()
                    shapes.outlines.points.clear()
                    shapes.outlines.ends.clear()
            preincrement(entry)
        return 0
