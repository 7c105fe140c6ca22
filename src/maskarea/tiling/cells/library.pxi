"""Stores each distinct layer cell once, and merges its boxes and arrays, so that every placed copy is cheaper."""

from maskarea.base.expression cimport OR
from maskarea.base.growing cimport extend
from maskarea.sweep.boxes._native cimport BooleanSweep, add_boxes, resolve

cdef enum:
    MOST_FUSED = 256  # boxes in a cell whose array is tried as one merged shape
    MOST_STACKED = 16  # copies over one point, above which an array is taken apart
    MOST_PARTS = 64
    MOST_DEPTH = 3
    FEWEST_UNNESTED = 1 << 16  # copies in an array of arrays that is tried as one array


cdef LayerCell* intern(Library* library, LayerCell* draft, LayerCell* unturned=NULL) except NULL nogil:
    """The library's cell with these items. It empties the draft. `unturned` is the cell that they were turned from."""
    cdef LayerCell* cell
    cdef LayerCell blank
    cdef int orientation
    cdef uint64_t key = fingerprint(draft, 0, 0)
    while library.by_fingerprint.count(key):
        cell = library.by_fingerprint[key]
        if same_items(cell, draft):
            clear(draft)
            return cell
        key += 1
    update_totals(&blank)
    blank.serial = library.cells.size()
    for orientation in range(8):
        blank.turned[orientation] = NULL
    library.cells.push_back(blank)
    cell = &library.cells.back()
    swap_items(cell, draft)
    update_totals(cell)
    cell.turned[0] = cell
    cell.unturned = cell if unturned == NULL else unturned
    cell.measured = NULL
    library.by_fingerprint.insert(pair[uint64_t, LayerCellPointer](key, cell))
    return cell


cdef inline Instance turned_instance(Instance instance, Orientation orientation) noexcept nogil:
    instance.cell = instance.cell.turned[orientation]
    orient(orientation, &instance.x, &instance.y)
    return instance


cdef InstanceArray normalized(InstanceArray array) noexcept nogil:
    """The same copies, with the series that is nearer to horizontal first, and steps that point up or right."""
    cdef Series* series
    cdef int which
    for which in range(2):
        series = &array.series[which]
        if series.count == 1 or (series.x == 0 and series.y == 0):
            series[0] = Series(1, 0, 0)
        elif (series.x if llabs(series.x) >= llabs(series.y) else series.y) < 0:
            array.first.x += (series.count - 1) * series.x
            array.first.y += (series.count - 1) * series.y
            series.x, series.y = -series.x, -series.y
    if llabs(array.series[0].x) - llabs(array.series[0].y) < llabs(array.series[1].x) - llabs(array.series[1].y):
        array.series[0], array.series[1] = array.series[1], array.series[0]
    return array


cdef int turn_items(const LayerCell* cell, Orientation orientation, LayerCell* draft) except -1 nogil:
    """Everything that the cell places must have been turned already."""
    cdef size_t index
    cdef InstanceArray array
    for index in range(cell.boxes.size()):
        draft.boxes.push_back(oriented_box(orientation, cell.boxes[index]))
    for index in range(cell.outlines.points.size()):
        draft.outlines.points.push_back(oriented_point(orientation, cell.outlines.points[index]))
    draft.outlines.ends = cell.outlines.ends
    for index in range(cell.instances.size()):
        draft.instances.push_back(turned_instance(cell.instances[index], orientation))
    for index in range(cell.arrays.size()):
        array = cell.arrays[index]
        array.first = turned_instance(array.first, orientation)
        orient(orientation, &array.series[0].x, &array.series[0].y)
        orient(orientation, &array.series[1].x, &array.series[1].y)
        draft.arrays.push_back(normalized(array))
    return 0


cdef LayerCell* turn(Library* library, LayerCell* cell, Orientation orientation) except NULL nogil:
    cdef vector[LayerCell*] waiting  # not recursion: hierarchies can be thousands deep
    cdef LayerCell draft
    cdef LayerCell* top
    cdef size_t index, before
    if cell.turned[orientation] == NULL:
        waiting.push_back(cell)
    while not waiting.empty():
        top, before = waiting.back(), waiting.size()
        if top.turned[orientation] != NULL:
            waiting.pop_back()
            continue
        for index in range(top.instances.size()):
            if top.instances[index].cell.turned[orientation] == NULL:
                waiting.push_back(top.instances[index].cell)
        for index in range(top.arrays.size()):
            if top.arrays[index].first.cell.turned[orientation] == NULL:
                waiting.push_back(top.arrays[index].first.cell)
        if waiting.size() == before:
            turn_items(top, orientation, &draft)
            top.turned[orientation] = intern(library, &draft, top.unturned)
    return cell.turned[orientation]


cdef void transpose_all(vector[Box]* boxes) noexcept nogil:
    cdef size_t index
    for index in range(boxes.size()):
        boxes[0][index] = transposed(boxes[0][index])


cdef int merge_in_place(BooleanSweep* sweep, vector[Box]* boxes, size_t most) except -1 nogil:
    """Leave the maximal stretches of y at every x. Return 0, with nothing changed, if they are more than `most`."""
    add_boxes(sweep, boxes.data(), boxes.size(), 0)
    if not resolve(sweep, OR, most):
        return 0
    boxes[0] = sweep.boxes
    return 1


cdef int merge_boxes(Library* library, vector[Box]* boxes) except -1 nogil:
    """Replace the boxes by fewer that cover the same, if cutting their union across or along gives fewer."""
    for _ in range(2 if boxes.size() > 1 else 0):
        merge_in_place(&library.placer.boolean, boxes, boxes.size() - 1)
        transpose_all(boxes)
    return 0


cdef int add_instances(LayerCell* draft, Instance* instances, size_t count) except -1 nogil:
    """Up to a batch, which it overwrites. Cells come in any order, so there is no branch on their kind."""
    cdef Box boxes[BATCH]
    cdef size_t index, kept = 0
    cdef Instance instance
    for index in range(count):
        instance = instances[index]
        instances[kept], boxes[index - kept] = instance, instance_bounds(instance)
        kept += not is_one_box(instance.cell)
    extend(&draft.instances, <const Instance*>instances, kept)
    extend(&draft.boxes, &boxes[0], count - kept)
    return 0


cdef int fuse(Library* library, InstanceArray* array, int which) except -1 nogil:
    """Make one cell of a series whose copies merge into a few boxes, as rails and wells do."""
    cdef const LayerCell* cell = array.first.cell
    cdef Series series = array.series[which]
    cdef LayerCell fused
    cdef int64_t done = 1, more
    cdef size_t index
    if series.count == 1 or cell.weight > MOST_FUSED or cell.slanted or not is_flat(cell):
        return 0
    if not touching(cell.bounds, moved(cell.bounds, series.x, series.y)):
        return 0
    fused.boxes = cell.boxes
    while done < series.count:
        more = min(done, series.count - done)
        for index in range(fused.boxes.size()):
            fused.boxes.push_back(moved(fused.boxes[index], more * series.x, more * series.y))
        merge_boxes(library, &fused.boxes)
        if fused.boxes.size() > 2 * cell.boxes.size():
            return 0
        done += more
    array.first.cell = intern(library, &fused)
    array.series[which] = Series(1, 0, 0)
    return 0


cdef double stacked_copies(const InstanceArray* array) noexcept nogil:
    """About how many copies' bounds lie over one point."""
    cdef double total = 1, along
    cdef Series series
    cdef int which
    for which in range(2):
        series = array.series[which]
        along = series.count
        if series.x:
            along = min(along, 1.0 + extent(array.first.cell.bounds, 0) // llabs(series.x))
        if series.y:
            along = min(along, 1.0 + extent(array.first.cell.bounds, 1) // llabs(series.y))
        total *= along
    return total


cdef int add_array_of(
    Library* library, LayerCell* draft, LayerCell* part, InstanceArray array, int depth
) except -1 nogil:
    array.first.cell = intern(library, part)
    return add_array(library, draft, array, depth)


cdef int add_each_part(Library* library, LayerCell* draft, InstanceArray array, int depth) except -1 nogil:
    """Add an array of each of the cell's items, which may fuse, or have smaller bounds than the whole."""
    cdef const LayerCell* whole = array.first.cell
    cdef LayerCell part
    cdef InstanceArray inner, outer
    cdef size_t index
    for index in range(whole.boxes.size()):
        part.boxes.push_back(whole.boxes[index])
        add_array_of(library, draft, &part, array, MOST_DEPTH)
    for index in range(whole.outlines.ends.size()):
        outline = outline_at(&whole.outlines, index)
        append_outline(&part.outlines, outline.points, outline.count)
        add_array_of(library, draft, &part, array, MOST_DEPTH)
    for index in range(whole.instances.size()):
        inner = array
        inner.first = shifted(whole.instances[index], array.first.x, array.first.y)
        add_array(library, draft, inner, depth)
    for index in range(whole.arrays.size()):
        # An array of arrays is the same with the two exchanged, and the fine one belongs inside.
        inner, outer = array, whole.arrays[index]
        inner.first = outer.first
        add_array(library, &part, inner, depth)
        outer.first.x, outer.first.y = array.first.x, array.first.y
        add_array_of(library, draft, &part, outer, MOST_DEPTH)
    return 0


cdef bint lengthen(Series* inner, Series outer) noexcept nogil:
    """Lengthen a series by its repeats, if they go on along it and leave no gap. Both must be normalized."""
    if inner.count == 1:
        return False
    cdef int64_t steps = outer.x // inner.x if inner.x else outer.y // inner.y
    if not 0 < steps <= inner.count or outer.x != steps * inner.x or outer.y != steps * inner.y:
        return False
    inner.count += (outer.count - 1) * steps
    return True


cdef InstanceArray unnested(InstanceArray outer) noexcept nogil:
    """An array of one array as a single array, if it is one. Then a tile need not know where the inner ones end."""
    cdef const LayerCell* cell = outer.first.cell
    if item_count(cell) != 1 or cell.arrays.empty() or copies(&outer) * copies(&cell.arrays[0]) < FEWEST_UNNESTED:
        return outer
    cdef InstanceArray whole = cell.arrays[0]
    cdef Series series, taken
    cdef int which, free
    for which in range(2):
        series = outer.series[which]
        if series.count == 1 or lengthen(&whole.series[0], series) or lengthen(&whole.series[1], series):
            continue
        free = whole.series[1].count == 1
        taken = whole.series[1 - free]
        if whole.series[free].count > 1 or <int128>taken.x * series.y == <int128>taken.y * series.x:
            return outer
        whole.series[free] = series
    whole.first = shifted(whole.first, outer.first.x, outer.first.y)
    return normalized(whole)


cdef int add_array(Library* library, LayerCell* draft, InstanceArray array, int depth=0) except -1 nogil:
    array = unnested(normalized(array))
    fuse(library, &array, 0)
    fuse(library, &array, 1)
    if copies(&array) == 1:
        return add_instances(draft, &array.first, 1)
    if depth < MOST_DEPTH and stacked_copies(&array) > MOST_STACKED and item_count(array.first.cell) <= MOST_PARTS:
        return add_each_part(library, draft, array, depth + 1)
    draft.arrays.push_back(array)
    return 0
