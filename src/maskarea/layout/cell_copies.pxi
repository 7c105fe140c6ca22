"""Compares, redirects and copies cells, for linking.py."""

from maskarea.layout import limits


cdef int list_placements(Cell* cell, vector[FreeArray]* placed) except -1:
    cdef Array array
    for placement in cell.placements:
        array = single(placement)
        placed.push_back(as_free(&array))
    for array in cell.arrays:
        placed.push_back(as_free(&array))
    for free in cell.free_arrays:
        placed.push_back(free)
    return 0


def cell_items(Store store, size_t index):
    """What a cell holds, as tuples: its shapes and texts, then its placements, which start with the placed cell."""
    cdef Cell* cell = &store.cells.at(index)
    cdef map[int32_t, Shapes].iterator entry = cell.shapes.begin()
    cdef Shapes* shapes
    cdef vector[FreeArray] placed
    cdef size_t outline, point
    items = []
    while entry != cell.shapes.end():
        layer, shapes = dereference(entry).first, &dereference(entry).second
        for box in shapes.boxes:
            items.append(("box", layer, box.x1, box.y1, box.x2, box.y2))
        for outline in range(shapes.outlines.ends.size()):
            points = []
            for point in range(outline_start(&shapes.outlines, outline), shapes.outlines.ends[outline]):
                points.append(complex(shapes.outlines.points[point].x, shapes.outlines.points[point].y))
            items.append(("outline", layer, tuple(points)))
        preincrement(entry)
    for text in cell.texts:
        items.append(("text", text.layer, decoded(store.strings[text.string]), text.x, text.y))
    for outline in range(cell.unscaled_paths.size()):
        items.append(("unscaled", cell.unscaled_paths[outline].layer, cell.unscaled_paths[outline].style.half_width))
    placements = []
    list_placements(cell, &placed)
    for free in placed:
        transform = (free.mirrored, free.magnification, free.degrees, free.origin.x, free.origin.y)
        columns = (free.columns, free.column_step.x, free.column_step.y)
        placements.append((free.cell, transform, columns, (free.rows, free.row_step.x, free.row_step.y)))
    return items, placements


def redirect(Store store, dict replacements):
    """Make the placements of each key cell place its value instead."""
    cdef vector[int32_t] target
    cdef Cell* cell
    cdef size_t index, position
    for index in range(store.cells.size()):
        target.push_back(replacements.get(index, index))
    for index in range(store.cells.size()):
        cell = &store.cells[index]
        for position in range(cell.placements.size()):
            cell.placements[position].cell = target[cell.placements[position].cell]
        for position in range(cell.arrays.size()):
            cell.arrays[position].first.cell = target[cell.arrays[position].first.cell]
        for position in range(cell.free_arrays.size()):
            cell.free_arrays[position].cell = target[cell.free_arrays[position].cell]


cdef inline double scaled(double value, double factor) except? -1:
    if not fabs(value * factor) < COORD_LIMIT:
        raise limits.too_far("in the unit shared with the libraries, a shape")
    return value * factor


cdef inline Point scaled_point(Point point, double factor) except *:
    return make_point(scaled(point.x, factor), scaled(point.y, factor))


def copy_cells(Store source, list order, Store target, Coord factor, dict copies):
    """Copy a bottom-up order of cells, enlarged by a whole factor. `copies` maps those copied so far."""
    cdef Cell* original
    cdef Cell* copy
    cdef vector[FreeArray] placed
    cdef vector[int32_t] names
    cdef FreeArray free
    cdef size_t index, position
    for index in order:
        if index in copies:
            continue
        original = &source.cells.at(index)
        copies[index] = target.add_cell(original.role)
        copy = &target.cells.back()
        copy.name.append(original.name)
        copy_shapes(source, original, target, copy, factor)
        for text in original.texts:
            text.layer = target.layer_index(source.layer_keys[text.layer])
            text.string = target.add_string(source.strings[text.string].data(), source.strings[text.string].size())
            text.x, text.y = <Coord>scaled(text.x, factor), <Coord>scaled(text.y, factor)
            copy.texts.push_back(text)
        placed.clear()
        list_placements(original, &placed)
        placement_names(source, original, &names)
        for position in range(placed.size()):
            free, before = placed[position], placement_counts(copy)
            free.cell = copies[free.cell]
            free.origin = scaled_point(free.origin, factor)
            free.column_step = scaled_point(free.column_step, factor)
            free.row_step = scaled_point(free.row_step, factor)
            place(copy, &free)
            if names[position] != NAMELESS:
                name = &source.strings[names[position]]
                name_placements(copy, before, target.add_string(name.data(), name.size()), 1)


cdef copy_shapes(Store source, Cell* original, Store target, Cell* copy, Coord factor):
    cdef map[int32_t, Shapes].iterator entry = original.shapes.begin()
    cdef Shapes* old
    cdef Shapes* new_shapes
    cdef UnscaledPath* path
    cdef Point low, high
    cdef size_t index
    while entry != original.shapes.end():
        old = &dereference(entry).second
        new_shapes = shapes_on(copy, target.layer_index(source.layer_keys[dereference(entry).first]))
        for box in old.boxes:
            low = scaled_point(make_point(box.x1, box.y1), factor)
            high = scaled_point(make_point(box.x2, box.y2), factor)
            add_box(new_shapes, <Coord>low.x, <Coord>low.y, <Coord>high.x, <Coord>high.y)
        for point in old.outlines.points:
            new_shapes.outlines.points.push_back(scaled_point(point, factor))
        for index in old.outlines.ends:
            new_shapes.outlines.ends.push_back(index)
        preincrement(entry)
    for index in range(original.unscaled_paths.size()):
        copy.unscaled_paths.push_back(original.unscaled_paths[index])
        path = &copy.unscaled_paths.back()
        path.layer = target.layer_index(source.layer_keys[path.layer])
        path.style.half_width *= factor
        path.style.start_extension *= factor
        path.style.end_extension *= factor
        path.spine.clear()
        for point in original.unscaled_paths[index].spine:
            path.spine.push_back(scaled_point(point, factor))
