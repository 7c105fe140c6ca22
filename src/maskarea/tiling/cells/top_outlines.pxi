"""Adds the top cell's slanted outlines to the first tile. Of a difference, it leaves out those far from any change.

They are most of a curved layout, and copying them from tile to tile would be most of a diff. All of `a - b` lies in
the items that only `a` has. An outline that touches none of those can go from both: if `a` has it, then so has `b`.
"""

cdef extern from "<algorithm>" namespace "std" nogil:
    bint binary_search(...)  # Cython's own declaration takes no const items

cdef enum:
    MOST_CHANGES = 256  # each outline is held against them all


cdef int list_top_outlines(Hierarchy hierarchy, const vector[int32_t]* layers, vector[Outline]* out) except -1 nogil:
    cdef Cell* cell = &hierarchy.store.cells[hierarchy.order.back()]
    cdef const Outlines* outlines
    cdef size_t layer, index
    for layer in range(layers.size()):
        if cell.shapes.count(layers[0][layer]):
            outlines = &cell.shapes.at(layers[0][layer]).outlines
            for index in range(outlines.ends.size()):
                if is_slanted_outline(outline := outline_at(outlines, index)):
                    out.push_back(outline)
    return 0


cdef size_t vertex_count(const vector[Outline]* outlines) noexcept nogil:
    cdef size_t index, count = 0
    for index in range(outlines.size()):
        count += outlines[0][index].count
    return count


cdef int add_top_outlines(LayerCell* top, const vector[Outline]* outlines, Coord scale) except -1 nogil:
    cdef size_t index
    if outlines.empty():
        return 0
    reserve(&top.outlines.points, top.outlines.points.size() + vertex_count(outlines))
    for index in range(outlines.size()):
        add_scaled_outline(top, outlines[0][index], scale)
    update_totals(top)
    return 0


cdef bint outline_before(const Outline& a, const Outline& b) noexcept nogil:
    return a.count < b.count if a.count != b.count else memcmp(a.points, b.points, a.count * sizeof(Point)) < 0


cdef int list_new_outlines(vector[Outline]* ours, vector[Outline] theirs, vector[Box]* changes) except -1 nogil:
    sort(theirs.begin(), theirs.end(), outline_before)
    for each in ours[0]:
        if not binary_search(theirs.begin(), theirs.end(), each, &outline_before):
            changes.push_back(outline_bounds(each.points, each.count))
            if changes.size() > MOST_CHANGES:
                break
    return 0


cdef int list_new_items(const LayerCell* ours, LayerCell* theirs, vector[Box]* changes) except -1 nogil:
    cdef size_t index
    put_in_order(theirs)
    for index in range(ours.boxes.size()):
        if not binary_search(theirs.boxes.begin(), theirs.boxes.end(), ours.boxes[index], &box_before):
            changes.push_back(ours.boxes[index])
    for index in range(ours.instances.size()):
        if not binary_search(theirs.instances.begin(), theirs.instances.end(), ours.instances[index], &instance_before):
            changes.push_back(instance_bounds(ours.instances[index]))
    for index in range(ours.arrays.size()):
        if not binary_search(theirs.arrays.begin(), theirs.arrays.end(), ours.arrays[index], &array_before):
            changes.push_back(array_bounds(&ours.arrays[index]))
    return 0


cdef void keep_touching(vector[Outline]* outlines, const vector[Box]* changes) noexcept nogil:
    cdef size_t index, change, kept = 0
    cdef Box bounds
    for index in range(0 if changes.empty() else outlines.size()):
        bounds = outline_bounds(outlines[0][index].points, outlines[0][index].count)
        for change in range(changes.size()):
            if touching(bounds, changes[0][change]):
                outlines[0][kept] = outlines[0][index]
                kept += 1
                break
    outlines.resize(kept)


cdef int drop_far_from_changes(LayerCell* tops, vector[Outline]* outlines) except -1 nogil:
    """For the first of two top cells less the second. They hold all their other items, and are not scaled."""
    cdef vector[Box] changes
    if vertex_count(&outlines[0]) <= item_count(&tops[0]) + item_count(&tops[1]):
        return 0  # sorting the other items would cost more than it saves
    if not (tops[0].outlines.ends.empty() and tops[1].outlines.ends.empty()):
        return 0  # they came from the shelf, and are not listed
    list_new_items(&tops[0], &tops[1], &changes)
    list_new_outlines(&outlines[0], outlines[1], &changes)
    if changes.size() <= MOST_CHANGES:
        keep_touching(&outlines[0], &changes)
        keep_touching(&outlines[1], &changes)
    return 0
