"""Turns some layers of a cell, and of all the cells below it, into layer cells."""

from fractions import Fraction

from maskarea.base.errors import LimitError
from maskarea.layout._native import bottom_up
from maskarea.tiling.operands import Census

from maskarea.base.expression cimport OR
from maskarea.base.growing cimport extend, reserve, thread_buffers
from maskarea.layout._native cimport Array, Cell, Placement, Shapes, shape_count, shapes_part, whole_shapes
from maskarea.sweep.boxes._native cimport BooleanSweep, add_outline, resolve
from maskarea.sweep.slanted._native cimport SlantedSweep, outline_area

cdef enum:
    # Merging a box costs about as much as sweeping twenty, and saves a third of them.
    FEWEST_COPIES_TO_MERGE = 64
    MOST_BOXES_TO_FLATTEN = 128
    FEWEST_TO_MOVE = 1 << 16  # boxes of one polygon
    FEWEST_TO_RESERVE = 4096  # placements; what they never fill is then in pages of its own, which cost nothing

cdef double MOST_COPIES = 1e36


cdef int scale_and_count(LayerCell* draft, size_t start, Coord scale, Drawn* drawn) except -1 nogil:
    cdef size_t index
    cdef Box* box
    for index in range(start, draft.boxes.size()):
        box = &draft.boxes[index]
        if scale != 1:
            box[0] = make_box(box.x1 * scale, box.y1 * scale, box.x2 * scale, box.y2 * scale)
        drawn.whole_area += box_area(box[0])
    return 0


cdef int add_drawn_boxes(LayerCell* draft, const vector[Box]* boxes, Coord scale, Drawn* drawn) except -1 nogil:
    extend(&draft.boxes, boxes.data(), boxes.size())
    return scale_and_count(draft, draft.boxes.size() - boxes.size(), scale, drawn)


cdef int add_resolved(BooleanSweep* sweep, LayerCell* draft, Coord scale, Drawn* drawn) except -1 nogil:
    """The boxes of a huge polygon are moved, and the sweep gives its memory back."""
    cdef BooleanSweep spent
    if sweep.boxes.size() < max(draft.boxes.size(), <size_t>FEWEST_TO_MOVE):
        return add_drawn_boxes(draft, &sweep.boxes, scale, drawn)
    sweep.order.swap(spent.order)
    sweep.edges.swap(spent.edges)
    spent.boxes.swap(draft.boxes)
    draft.boxes.swap(sweep.boxes)
    scale_and_count(draft, 0, scale, drawn)
    extend(&draft.boxes, <const Box*>spent.boxes.data(), spent.boxes.size())
    return 0


cdef Box count_drawn_boxes(const vector[Box]* boxes, Drawn* drawn) noexcept nogil:
    """Return their bounds."""
    cdef Box bounds = no_box()
    cdef int128 area = 0
    cdef size_t index
    for index in range(boxes.size()):
        bounds, area = enclosing(bounds, boxes[0][index]), area + box_area(boxes[0][index])
    drawn.whole_area += area
    return bounds


cdef inline bint is_slanted_outline(Outline outline) noexcept nogil:
    return outline.count >= 3 and not is_rectilinear(outline.points, outline.count)


cdef int add_scaled_outline(LayerCell* draft, Outline outline, Coord scale) except -1 nogil:
    cdef Point* copy = append_outline(&draft.outlines, outline.points, outline.count)
    cdef size_t index
    for index in range(outline.count if scale != 1 else 0):
        copy[index] = make_point(copy[index].x * scale, copy[index].y * scale)
    return 0


cdef int add_drawn_outlines(
    BooleanSweep* sweep, LayerCell* draft, const Outlines* outlines, Coord scale, bint with_slanted, Drawn* drawn
) except -1 nogil:
    cdef size_t index
    if with_slanted and draft.outlines.points.empty():
        reserve(&draft.outlines.points, outlines.points.size())
    for index in range(outlines.ends.size()):
        if is_slanted_outline(outline := outline_at(outlines, index)):
            if with_slanted:
                add_scaled_outline(draft, outline, scale)
        elif outline.count >= 3:
            add_outline(sweep, outline.points, outline.count)
            resolve(sweep, OR, SIZE_MAX)
            drawn.shapes += not sweep.boxes.empty()
            add_resolved(sweep, draft, scale, drawn)
    return 0


cdef int count_slanted(
    Hierarchy hierarchy, const vector[int32_t]* layers, Coord scale, vector[Drawn]* drawn
) except -1 nogil:
    """Complete a census. The area of each outline takes a sweep, which few jobs need."""
    cdef Cell* cell
    cdef const Outlines* outlines
    cdef size_t position, layer, index
    cdef double area
    cdef Drawn own
    cdef Shapes room
    for position in range(hierarchy.order.size()):
        own, cell = Drawn(hierarchy.order[position], 0, 0, 0), &hierarchy.store.cells[hierarchy.order[position]]
        for layer in range(layers.size()):
            if not cell.shapes.count(layers[0][layer]):
                continue
            outlines = &whole_shapes(hierarchy.store, &cell.shapes.at(layers[0][layer]), &room).outlines
            for index in range(outlines.ends.size()):
                if is_slanted_outline(outline := outline_at(outlines, index)):
                    outline_area(thread_buffers[SlantedSweep](), outline.points, outline.count, &area)
                    own.slanted_area += area * scale * scale
                    own.shapes += area > 0
        if own.shapes:
            drawn.push_back(own)
    return 0


cdef inline int apply_placement(Library* library, Placement placement, Coord scale, Instance* child) except -1 nogil:
    if child.cell.turned[placement.orientation] == NULL:
        turn(library, child.cell, placement.orientation)
    child.cell = child.cell.turned[placement.orientation]
    if child.x | child.y:  # rare, and orientations cannot be predicted
        orient(placement.orientation, &child.x, &child.y)
    child.x += placement.x * scale
    child.y += placement.y * scale
    return 0


cdef int add_batch(
    Library* library, LayerCell* draft, const Placement* placements, size_t count, const Instance* children, Coord scale
) except -1 nogil:
    cdef const Placement* present[BATCH]
    cdef Instance instances[BATCH]
    cdef size_t index, kept = 0
    for index in range(count):
        present[kept] = placements + index
        kept += children[placements[index].cell].cell != NULL
    for index in range(kept):
        instances[index] = children[present[index].cell]
        apply_placement(library, present[index][0], scale, &instances[index])
    return add_instances(draft, instances, kept)


cdef int add_placements(
    Library* library, LayerCell* draft, const Cell* cell, const Instance* children, Coord scale
) except -1 nogil:
    cdef size_t index, start = 0, count = cell.placements.size()
    cdef const Array* placed
    cdef InstanceArray array
    if count >= FEWEST_TO_RESERVE:
        reserve(&draft.instances, count)
        reserve(&draft.boxes, draft.boxes.size() + count)
    while start < count:
        add_batch(library, draft, &cell.placements[start], min(count - start, <size_t>BATCH), children, scale)
        start += BATCH
    for index in range(cell.arrays.size()):
        placed = &cell.arrays[index]
        array.first = children[placed.first.cell]
        if array.first.cell != NULL:
            apply_placement(library, placed.first, scale, &array.first)
            array.series[0] = Series(placed.columns, placed.column_x * scale, placed.column_y * scale)
            array.series[1] = Series(placed.rows, placed.row_x * scale, placed.row_y * scale)
            add_array(library, draft, array)
    return 0


cdef int finish_cell(Library* library, LayerCell* draft, bint merge, Instance* finished) except -1 nogil:
    """Move the items of a cell into the library, so that its parents can place it. An empty cell stays NULL."""
    if item_count(draft) == 0:
        return 0
    if item_count(draft) == 1 and draft.instances.size() == 1:
        finished[0] = draft.instances[0]
        clear(draft)
        return 0
    if merge:
        if not is_flat(draft):
            update_totals(draft)
            if draft.weight <= MOST_BOXES_TO_FLATTEN and not draft.slanted:
                flatten(&library.placer, draft, draft.bounds)
        merge_boxes(library, &draft.boxes)
    finished.cell = intern(library, draft)
    return 0


cdef class Hierarchy:
    """The cells below one cell, in an order for building. All of a layout's layers share it."""

    def __init__(self, Store store, int32_t cell):
        self.store = store
        self.order = bottom_up(store, [cell])
        self.count_copies()

    def weight(self, layers):
        """About how many shapes these layers flatten to. It looks at no shape."""
        cdef double total = 0
        cdef int32_t index, layer
        for layer in layers:
            for index in self.order:
                if self.store.cells[index].shapes.count(layer):
                    total += <double>self.copies[index] * shape_count(&self.store.cells[index].shapes.at(layer))
        return total

    cdef int count_copies(self) except -1:
        cdef const Cell* cell
        cdef const Array* placed
        cdef int128 copies
        cdef size_t index
        cdef Py_ssize_t position
        self.copies.resize(self.store.cells.size())
        self.copies[self.order.back()] = 1
        for position in range(<Py_ssize_t>self.order.size() - 1, -1, -1):
            cell, copies = &self.store.cells[self.order[position]], self.copies[self.order[position]]
            for index in range(cell.placements.size()):
                add_copies(&self.copies[cell.placements[index].cell], copies, 1, cell)
            for index in range(cell.arrays.size()):
                placed = &cell.arrays[index]
                add_copies(&self.copies[placed.first.cell], copies, <int128>placed.columns * placed.rows, cell)
        return 0

    cdef int build(
        self, Library* library, const vector[int32_t]* layers, Coord scale, LayerCell* top, vector[Drawn]* drawn,
        size_t fewest_stored, vector[StoredBoxes]* stored, Box* bounds,
    ) except -1 nogil:
        """Fill `top` and set its totals. The caller has checked that scaled coordinates stay within the limit.

        A layer on which the top cell has at least `fewest_stored` boxes leaves them in the store. They are added to
        `stored`, and count in `bounds`. The slanted outlines that the top cell holds are left to top_outlines.pxi,
        and `drawn` counts no slanted outline.
        """
        cdef Box stored_bounds = no_box()
        cdef vector[Instance] finished
        cdef Cell* cell
        cdef Shapes* shapes
        cdef Shapes room
        cdef Drawn own
        cdef size_t position, layer, batch
        cdef int32_t index
        cdef bint is_top
        finished.resize(self.store.cells.size())
        for position in range(self.order.size()):
            index, is_top = self.order[position], position + 1 == self.order.size()
            cell = &self.store.cells[index]
            own = Drawn(index, 0, 0, 0)
            for layer in range(layers.size()):
                if cell.shapes.count(layers[0][layer]):
                    shapes = &cell.shapes.at(layers[0][layer])
                    for batch in range(shapes.shelved.size()):
                        shapes_part(self.store, shapes, batch, &room)
                        own.shapes += room.boxes.size()
                        add_drawn_boxes(top, &room.boxes, scale, &own)
                        add_drawn_outlines(&library.placer.boolean, top, &room.outlines, scale, True, &own)
                    own.shapes += shapes.boxes.size()
                    if is_top and scale == 1 and shapes.boxes.size() >= fewest_stored:
                        stored.push_back(StoredBoxes(0, shapes.boxes.data(), shapes.boxes.size()))
                        stored_bounds = enclosing(stored_bounds, count_drawn_boxes(&shapes.boxes, &own))
                    else:
                        add_drawn_boxes(top, &shapes.boxes, scale, &own)
                    add_drawn_outlines(&library.placer.boolean, top, &shapes.outlines, scale, not is_top, &own)
            if own.shapes:
                drawn.push_back(own)
            add_placements(library, top, cell, finished.data(), scale)
            if not is_top:
                finish_cell(library, top, self.copies[index] >= FEWEST_COPIES_TO_MERGE, &finished[index])
        update_totals(top)
        bounds[0] = enclosing(top.bounds, stored_bounds)
        return 0

    cdef object census(self, const vector[Drawn]* drawn, Box box):
        cdef size_t index
        cdef Drawn own
        shapes = whole_area = slanted_area = 0
        for index in range(drawn.size()):
            own = drawn[0][index]
            copies = int128_to_python(self.copies[own.cell])
            shapes += copies * <object>own.shapes
            whole_area += copies * int128_to_python(own.whole_area)
            if own.slanted_area:
                slanted_area += copies * Fraction(own.slanted_area)
        sides = (box.x1, box.y1, box.x2, box.y2)
        bounds = tuple([Fraction(side, 2) for side in sides]) if shapes else None
        return Census(shapes, Fraction(whole_area + slanted_area, 4), bounds)


cdef int add_copies(int128* total, int128 parents, int128 each, const Cell* parent) except -1:
    if <double>total[0] + <double>parents * <double>each > MOST_COPIES:
        name = parent.name.decode(errors="surrogateescape")
        raise LimitError(
            f"the cell {name!r} places a cell more than 10^36 times in all, which is past the limit. "
            "Check its array counts, or measure a lower cell with --cell."
        )
    total[0] += parents * each
    return 0
