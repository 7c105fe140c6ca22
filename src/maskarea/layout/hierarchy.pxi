"""Questions about a store's cells and what they place. Nothing recurses: a hierarchy may be thousands deep."""

from maskarea.base.errors import LimitError, ReadError
from maskarea.base.suggest import listed
from maskarea.layout import limits


cdef enum:
    UNSEEN
    OPEN
    DONE


cdef inline int32_t child(const Cell* cell, size_t index) noexcept:
    if index < cell.placements.size():
        return cell.placements[index].cell
    index -= cell.placements.size()
    if index < cell.arrays.size():
        return cell.arrays[index].first.cell
    return cell.free_arrays[index - cell.arrays.size()].cell


def bottom_up(Store store, roots, skipped=()):
    """The roots and all cells under them, each after those that it places. It does not go into the skipped ones."""
    cdef vector[char] state
    cdef vector[int32_t] trail
    cdef vector[size_t] next_child
    cdef int32_t root, below
    cdef Cell* cell
    state.resize(store.cells.size())
    for below in skipped:
        state[below] = DONE
    order = []
    for root in roots:
        if state.at(root) == UNSEEN:
            state[root] = OPEN
            trail.push_back(root)
            next_child.push_back(0)
        while not trail.empty():
            cell = &store.cells[trail.back()]
            if next_child.back() == child_count(cell):
                state[trail.back()] = DONE
                order.append(trail.back())
                trail.pop_back()
                next_child.pop_back()
                continue
            below = child(cell, next_child.back())
            next_child[next_child.size() - 1] += 1
            if state[below] == OPEN:
                raise cycle_error(store, trail, below)
            if state[below] == UNSEEN:
                state[below] = OPEN
                trail.push_back(below)
                next_child.push_back(0)
    return order


def cycle_error(Store store, list trail, repeated):
    names = [store.name(cell) for cell in trail[trail.index(repeated):] if store.role(cell) != GROUP]
    through = f" through {listed(names[1:])}" if names[1:] else ""
    return ReadError(f"cell {names[0]} places itself{through}. Remove one placement of this cycle.")


def unplaced_cells(Store store, list order):
    """The cells of a bottom-up order that no other places, each with its number of shapes when flattened."""
    cdef vector[double] sizes
    cdef vector[char] placed
    cdef Cell* cell
    cdef int32_t index
    cdef size_t position
    cdef double size
    sizes.resize(store.cells.size())
    placed.resize(store.cells.size())
    for index in order:
        cell = &store.cells.at(index)
        size = own_shape_count(cell)
        for placement in cell.placements:
            size += sizes[placement.cell]
        for array in cell.arrays:
            size += sizes[array.first.cell] * array.columns * array.rows
        for free in cell.free_arrays:
            size += sizes[free.cell] * free.columns * free.rows
        sizes[index] = size
        for position in range(child_count(cell)):
            placed[child(cell, position)] = True
    return {index: sizes[index] for index in order if not placed[index]}


cdef size_t own_shape_count(Cell* cell) noexcept:
    cdef size_t count = 0
    cdef map[int32_t, Shapes].iterator entry = cell.shapes.begin()
    while entry != cell.shapes.end():
        count += shape_count(&dereference(entry).second)
        preincrement(entry)
    return count


def layers_with_shapes(Store store, list cells):
    cdef map[int32_t, Shapes].iterator entry
    cdef Cell* cell
    cdef size_t index
    layers = set()
    for index in cells:
        cell = &store.cells.at(index)
        entry = cell.shapes.begin()
        while entry != cell.shapes.end():
            if shape_count(&dereference(entry).second):
                layers.add(dereference(entry).first)
            preincrement(entry)
    return layers


def cells_with_free_placements(Store store, list order):
    """The cells of a bottom-up order that have a free placement at any depth."""
    cdef vector[char] affected
    cdef Cell* cell
    cdef size_t index, position
    affected.resize(store.cells.size())
    for index in order:
        cell = &store.cells.at(index)
        affected[index] = not cell.free_arrays.empty()
        for position in range(child_count(cell)):
            affected[index] |= affected[child(cell, position)]
    return {index for index in order if affected[index]}


cdef Box held_bounds(const Shapes* shapes) noexcept nogil:
    cdef Box bounds = no_box()
    cdef size_t index
    for index in range(shapes.boxes.size()):
        bounds = enclosing(bounds, shapes.boxes[index])
    if not shapes.outlines.points.empty():
        bounds = enclosing(bounds, outline_bounds(shapes.outlines.points.data(), shapes.outlines.points.size()))
    return bounds


cdef Box shapes_bounds(const Shapes* shapes) noexcept nogil:
    cdef Box bounds = held_bounds(shapes)
    cdef size_t index
    for index in range(shapes.shelved.size()):
        bounds = enclosing(bounds, shapes.shelved[index].bounds)
    return bounds


cdef Box own_bounds(Cell* cell) noexcept:
    cdef Box bounds = no_box()
    cdef map[int32_t, Shapes].iterator entry = cell.shapes.begin()
    while entry != cell.shapes.end():
        bounds = enclosing(bounds, shapes_bounds(&dereference(entry).second))
        preincrement(entry)
    return bounds


cdef inline Box with_array(Box bounds, Array array, Box placed) noexcept:
    return bounds if placed.x1 > placed.x2 else enclosing(bounds, array_box(&array, placed))


def cell_bounds(Store store, list order):
    """The box of each cell with area in a bottom-up order of rigid cells. None may pass the coordinate limit."""
    cdef Box allowed = make_box(1 - COORD_LIMIT, 1 - COORD_LIMIT, COORD_LIMIT - 1, COORD_LIMIT - 1), box
    cdef vector[Box] bounds
    cdef Cell* cell
    cdef size_t index
    bounds.resize(store.cells.size())
    boxes = {}
    for index in order:
        cell = &store.cells.at(index)
        box = own_bounds(cell)
        for placement in cell.placements:
            box = with_array(box, single(placement), bounds[placement.cell])
        for array in cell.arrays:
            box = with_array(box, array, bounds[array.first.cell])
        if box.x1 <= box.x2 and not contains(allowed, box):
            raise limits.too_far("a repeated shape" if cell.role == GROUP else f"a shape of cell {store.name(index)}")
        bounds[index] = box
        if has_area(box):
            boxes[index] = box.x1, box.y1, box.x2, box.y2
    return boxes


def own_texts(Store store, size_t index):
    """A cell's texts, repeated ones included, as (string, layer key, x, y) in database units."""
    cdef Cell* cell = &store.cells.at(index)
    cdef Placement first
    texts = []
    append_texts(store, cell, single(Placement(index, 0, 0, 0)), texts)
    for first in cell.placements:
        if store.cells[first.cell].role == GROUP:
            append_texts(store, &store.cells[first.cell], single(first), texts)
    for array in cell.arrays:
        if store.cells[array.first.cell].role == GROUP:
            append_texts(store, &store.cells[array.first.cell], array, texts)
    return texts


cdef append_texts(Store store, Cell* cell, Array array, list texts):
    cdef int64_t column, row
    cdef Coord x, y
    if len(texts) + <double>cell.texts.size() * array.columns * array.rows > limits.LABELS:
        raise LimitError(f"the cell has over {limits.LABELS:,} texts. Remove those that are not net labels.")
    for text in cell.texts:
        string, layer = decoded(store.strings[text.string]), store.layer_keys[text.layer]
        orient(array.first.orientation, &text.x, &text.y)
        for row in range(array.rows):
            PyErr_CheckSignals()
            for column in range(array.columns):
                x = text.x + array.first.x + column * array.column_x + row * array.row_x
                y = text.y + array.first.y + column * array.column_y + row * array.row_y
                texts.append((string, layer, x // 2, y // 2))
