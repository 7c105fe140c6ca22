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
    cdef vector[char] state = vector[char](store.cells.size())
    cdef vector[int32_t] trail
    cdef vector[size_t] next_child = vector[size_t](store.cells.size())
    cdef int32_t root, below
    cdef Cell* cell
    for below in skipped:
        state[below] = DONE
    order = []
    for root in roots:
        if state.at(root) == UNSEEN:
            state[root] = OPEN
            trail.push_back(root)
        while not trail.empty():
            cell = &store.cells[trail.back()]
            if next_child[trail.back()] == child_count(cell):
                state[trail.back()] = DONE
                order.append(trail.back())
                trail.pop_back()
                continue
            below = child(cell, next_child[trail.back()])
            next_child[trail.back()] += 1
            if state[below] == OPEN:
                raise cycle_error(store, trail, below)
            if state[below] == UNSEEN:
                state[below] = OPEN
                trail.push_back(below)
    return order


def cycle_error(Store store, list trail, repeated):
    names = [store.name(cell) for cell in trail[trail.index(repeated):] if store.role(cell) != GROUP]
    through = f" through {listed(names[1:])}" if names[1:] else ""
    return ReadError(f"cell {names[0]} places itself{through}. Remove one placement of this cycle.")


cdef double children_total(Cell* cell, const double* figures, bint arrays_once=False) noexcept:
    """The sum of a figure, which is given by cell, over all the copies that a cell places."""
    cdef double total = 0
    for placement in cell.placements:
        total += figures[placement.cell]
    for array in cell.arrays:
        total += figures[array.first.cell] * (1.0 if arrays_once else <double>array.columns * array.rows)
    for free in cell.free_arrays:
        total += figures[free.cell] * (1.0 if arrays_once else <double>free.columns * free.rows)
    return total


cdef size_t shapes_total(vector[LayerShapes] layers) noexcept:
    cdef size_t count = 0
    for own in layers:
        count += shape_count(own.shapes)
    return count


def unplaced_cells(Store store, list order):
    """The cells of a bottom-up order that no other places, each with its number of shapes when flattened."""
    cdef vector[double] sizes = vector[double](store.cells.size())
    cdef vector[char] placed = vector[char](store.cells.size())
    cdef size_t index, position
    for index in order:
        cell = &store.cells.at(index)
        sizes[index] = shapes_total(layers_of(cell)) + children_total(cell, sizes.data())
        for position in range(child_count(cell)):
            placed[child(cell, position)] = True
    return {index: sizes[index] for index in order if not placed[index]}


def layers_with_shapes(Store store, list cells):
    return {own.layer for cell in cells for own in layers_of(&store.cells.at(cell)) if shape_count(own.shapes)}


def cells_with_free_placements(Store store, list order):
    """The cells of a bottom-up order that have a free placement at any depth."""
    cdef vector[double] affected = vector[double](store.cells.size())
    cdef size_t index
    for index in order:
        cell = &store.cells.at(index)
        affected[index] = not cell.free_arrays.empty() or children_total(cell, affected.data()) > 0
    return {index for index in order if affected[index]}


cdef Box held_bounds(const Shapes* shapes) noexcept nogil:
    cdef Box bounds = bounds_of(shapes.boxes.data(), shapes.boxes.size())
    if not shapes.outlines.points.empty():
        bounds = enclosing(bounds, outline_bounds(shapes.outlines.points.data(), shapes.outlines.points.size()))
    return bounds


cdef Box shapes_bounds(const Shapes* shapes) noexcept nogil:
    cdef Box bounds = held_bounds(shapes)
    cdef size_t index
    for index in range(shapes.shelved.size()):
        bounds = enclosing(bounds, shapes.shelved[index].bounds)
    return bounds


cdef Box cell_box(const Cell* cell, vector[LayerShapes] layers, const Box* boxes) noexcept:
    """Around some of a cell's own layers, and around its rigid placements. `boxes` has those of the placed cells."""
    cdef Box bounds = no_box(), placed
    cdef size_t index
    for own in layers:
        bounds = enclosing(bounds, shapes_bounds(own.shapes))
    for index in range(cell.placements.size() + cell.arrays.size()):
        array = rigid_child(cell, index)
        placed = boxes[array.first.cell]
        if placed.x1 <= placed.x2:
            bounds = enclosing(bounds, array_box(&array, placed))
    return bounds


def cell_bounds(Store store, list order):
    """The box of each cell with area in a bottom-up order of rigid cells. None may pass the coordinate limit."""
    cdef Box allowed = make_box(1 - COORD_LIMIT, 1 - COORD_LIMIT, COORD_LIMIT - 1, COORD_LIMIT - 1), box
    cdef vector[Box] bounds = vector[Box](store.cells.size())
    cdef Cell* cell
    cdef size_t index
    boxes = {}
    for index in order:
        cell = &store.cells.at(index)
        box = cell_box(cell, layers_of(cell), bounds.data())
        if box.x1 <= box.x2 and not contains(allowed, box):
            raise limits.too_far("a repeated shape" if cell.role == GROUP else f"a shape of cell {store.name(index)}")
        bounds[index] = box
        if has_area(box):
            boxes[index] = box.x1, box.y1, box.x2, box.y2
    return boxes


def own_texts(Store store, size_t index):
    """A cell's texts, repeated ones included, as (string, layer key, x, y) in database units."""
    cdef Cell* cell = &store.cells.at(index)
    cdef size_t position
    texts = []
    append_texts(store, single(Placement(index, 0, 0, 0)), texts)
    for position in range(cell.placements.size() + cell.arrays.size()):
        if store.cells[child(cell, position)].role == GROUP:
            append_texts(store, rigid_child(cell, position), texts)
    return texts


cdef append_texts(Store store, Array array, list texts):
    cdef Cell* cell = &store.cells[array.first.cell]
    cdef int64_t number
    if len(texts) + <double>cell.texts.size() * array.columns * array.rows > limits.LABELS:
        raise LimitError(f"the cell has over {limits.LABELS:,} texts. Remove those that are not net labels.")
    for text in cell.texts:
        string, layer = decoded(store.strings[text.string]), store.layer_keys[text.layer]
        orient(array.first.orientation, &text.x, &text.y)
        for number in range(array.columns * array.rows):
            PyErr_CheckSignals()
            copy = array_copy(&array, number, Placement(0, 0, 0, 0))
            texts.append((string, layer, (text.x + copy.x) // 2, (text.y + copy.y) // 2))
