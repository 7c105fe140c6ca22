"""Compares, redirects and copies cells, for linking.py."""

from maskarea.layout import limits


def cell_items(Store store, size_t index):
    """What a cell holds, as tuples: its shapes and texts, then its placements, which start with the placed cell."""
    cdef Cell* cell = &store.cells.at(index)
    cdef vector[Point] points
    cdef size_t at
    items = []
    for own in layers_of(cell):
        for box in own.shapes.boxes:
            items.append(("box", own.layer, box.x1, box.y1, box.x2, box.y2))
        for at in range(own.shapes.boxes.size(), held_count(own.shapes)):
            held_points(own.shapes, at, &points)
            items.append(("outline", own.layer, tuple([complex(point.x, point.y) for point in points])))
    for text in cell.texts:
        items.append(("text", text.layer, decoded(store.strings[text.string]), text.x, text.y))
    for path in cell.unscaled_paths:
        items.append(("unscaled", path.layer, path.style.half_width))
    placements = []
    for at in range(child_count(cell)):
        free = free_child(cell, at)
        transform = (free.mirrored, free.magnification, free.degrees, free.origin.x, free.origin.y)
        columns = (free.columns, free.column_step.x, free.column_step.y)
        placements.append((free.cell, transform, columns, (free.rows, free.row_step.x, free.row_step.y)))
    return items, placements


def redirect(Store store, dict replacements):
    """Make the placements of each key cell place its value instead."""
    cdef vector[int32_t] targets = [replacements.get(cell, cell) for cell in range(len(store))]
    cdef size_t index
    for index in range(store.cells.size()):
        renumber_children(&store.cells[index], targets.data())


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
        placement_names(source, original, &names)
        for position in range(child_count(original)):
            free, before = free_child(original, position), placement_counts(copy)
            free.cell = copies[free.cell]
            free.origin = scaled_point(free.origin, factor)
            free.column_step = scaled_point(free.column_step, factor)
            free.row_step = scaled_point(free.row_step, factor)
            place(copy, &free)
            if names[position] != NAMELESS:
                name = &source.strings[names[position]]
                name_placements(copy, before, target.add_string(name.data(), name.size()), 1)


cdef copy_shapes(Store source, Cell* original, Store target, Cell* copy, Coord factor):
    cdef size_t index
    for own in layers_of(original):
        shapes = shapes_on(copy, target.layer_index(source.layer_keys[own.layer]))
        for box in own.shapes.boxes:
            low = scaled_point(make_point(box.x1, box.y1), factor)
            high = scaled_point(make_point(box.x2, box.y2), factor)
            add_box(shapes, <Coord>low.x, <Coord>low.y, <Coord>high.x, <Coord>high.y)
        for point in own.shapes.outlines.points:
            shapes.outlines.points.push_back(scaled_point(point, factor))
        shapes.outlines.ends.assign(own.shapes.outlines.ends.begin(), own.shapes.outlines.ends.end())
    for path in original.unscaled_paths:
        path.layer = target.layer_index(source.layer_keys[path.layer])
        path.style.half_width *= factor
        path.style.start_extension *= factor
        path.style.end_extension *= factor
        for index in range(path.spine.size()):
            path.spine[index] = scaled_point(path.spine[index], factor)
        copy.unscaled_paths.push_back(path)
