"""Copies the part of a layer cell that lies in a tile's window, and shares a tile's content between its two halves.

Boxes are clipped to the window. Outlines and placements are kept whole if they may reach into it.
"""

from maskarea.base.expression cimport OR
from maskarea.base.growing cimport expect, extend, push, reserve, shorten
from maskarea.sweep.boxes._native cimport add_outline, resolve

cdef enum:
    BATCH = 128


cdef int place_boxes(LayerCell* target, const Box* boxes, size_t count, Coord x, Coord y, Box window) except -1 nogil:
    cdef Box batch[BATCH]
    cdef size_t start = 0, index, kept
    while start < count:
        kept = 0
        for index in range(start, min(start + BATCH, count)):
            # Whether a box is in the window is a coin toss, so there is no branch on it.
            batch[kept] = clipped(moved(boxes[index], x, y), window)
            kept += has_area(batch[kept])
        extend(&target.boxes, &batch[0], kept)
        start += BATCH
    return 0


cdef int place_outline(
    Placer* placer, LayerCell* target, const Point* points, size_t count, Box window
) except -1 nogil:
    return place_bounded(placer, target, points, count, outline_bounds(points, count), window) if count >= 3 else 0


cdef int place_bounded(
    Placer* placer, LayerCell* target, const Point* points, size_t count, Box bounds, Box window
) except -1 nogil:
    """An outline with no slanted edge in the window becomes boxes there."""
    if not overlapping(bounds, window):
        return 0
    if slants_in(points, count, window):
        return keep_near(points, count, bounds, window, &target.outlines)
    placer.straightened.points.clear()
    placer.straightened.ends.clear()
    straighten(points, count, window, &placer.straightened)
    add_outline(&placer.boolean, placer.straightened.points.data(), placer.straightened.points.size())
    resolve(&placer.boolean, OR, SIZE_MAX)
    return place_boxes(target, placer.boolean.boxes.data(), placer.boolean.boxes.size(), 0, 0, window)


cdef int place_outlines(
    Placer* placer, LayerCell* target, const Outlines* outlines, Coord x, Coord y, Box window
) except -1 nogil:
    cdef size_t number, index
    cdef bint is_inside
    for number in range(outlines.ends.size()):
        outline, bounds = outline_at(outlines, number), moved(outline_box(outlines, number), x, y)
        if not overlapping(bounds, window):
            continue
        is_inside = contains(window, bounds)
        placer.moved.points.clear()
        copy = append_outline(&target.outlines if is_inside else &placer.moved, outline.points, outline.count)
        for index in range(outline.count):
            copy[index] = make_point(copy[index].x + x, copy[index].y + y)
        if not is_inside:
            placer.moved.ends.clear()
            place_bounded(placer, target, copy, outline.count, bounds, window)
    return 0


cdef inline Instance shifted(Instance instance, Coord x, Coord y) noexcept nogil:
    return Instance(instance.cell, instance.x + x, instance.y + y)


cdef inline int place_instance(LayerCell* target, Instance instance, Box window) except -1 nogil:
    if overlapping(instance_bounds(instance), window):
        push(&target.instances, instance)
    return 0


cdef bint narrow(InstanceArray* array, int which, Box window) noexcept nogil:
    """Drop the steps of one series at which no copy reaches into the window. Return whether any are left."""
    cdef Series* series = &array.series[which]
    cdef Box strip = swept(instance_bounds(array.first), array.series[1 - which])
    cdef int64_t first = 0, last = series.count - 1
    cdef Coord least, most, pitch
    cdef int axis
    for axis in range(2):
        # The strip overlaps the window if it is moved by anything from `least` to `most`.
        least = low_side(window, axis) - high_side(strip, axis) + 1
        most = high_side(window, axis) - low_side(strip, axis) - 1
        pitch = step(series[0], axis)
        if pitch < 0:
            least, most, pitch = -most, -least, -pitch
        if pitch:
            first = max(first, (least + pitch - 1) // pitch if least > 0 else 0)
            last = min(last, most // pitch if most >= 0 else -1)
        elif least > 0 or most < 0:
            return False
    return keep_steps(array, which, first, last)


cdef bint narrow_skewed(InstanceArray* array, int which, Box window) noexcept nogil:
    """Drop the steps at which the other series, however long, would pass the window by.

    What is left of a large array then depends only on where the window lies among the copies, so its tiles repeat.
    """
    cdef Series own = array.series[which], other = array.series[1 - which]
    cdef int128 pitch = <int128>own.x * other.y - <int128>own.y * other.x  # lengths are measured across `other`
    if pitch == 0:
        return True
    cdef int128 x = other.y if pitch > 0 else -other.y, y = -other.x if pitch > 0 else other.x
    cdef Box copy = instance_bounds(array.first)
    cdef int128 left = x * (window.x1 - copy.x2 + 1), right = x * (window.x2 - copy.x1 - 1)
    cdef int128 bottom = y * (window.y1 - copy.y2 + 1), top = y * (window.y2 - copy.y1 - 1)
    pitch = max(pitch, -pitch)
    cdef int128 first = max(-floor_divide(-min(left, right) - min(bottom, top), pitch), <int128>0)
    cdef int128 last = min(floor_divide(max(left, right) + max(bottom, top), pitch), <int128>(own.count - 1))
    return first <= last and keep_steps(array, which, <int64_t>first, <int64_t>last)


cdef inline bint keep_steps(InstanceArray* array, int which, int64_t first, int64_t last) noexcept nogil:
    cdef Series* series = &array.series[which]
    if first > last:
        return False
    array.first.x += first * series.x
    array.first.y += first * series.y
    series.count = last - first + 1
    if series.count == 1:
        series.x = series.y = 0
    return True


cdef int place_array(LayerCell* target, InstanceArray array, Box window) except -1 nogil:
    """A skewed array may keep copies that miss the window."""
    cdef Box bounds = array_bounds(&array)
    if not overlapping(bounds, window):
        return 0
    if not contains(window, bounds):
        if array.series[0].y or array.series[1].x:
            if not (narrow_skewed(&array, 0, window) and narrow_skewed(&array, 1, window)):
                return 0
        if not (narrow(&array, 0, window) and narrow(&array, 1, window)):
            return 0
    if array.series[0].count == 1 and array.series[1].count == 1:
        return place_instance(target, array.first, window)
    target.arrays.push_back(array)
    return 0


cdef int place_copies(LayerCell* target, InstanceArray array, Box window) except -1 nogil:
    """Add each copy of an array as an instance."""
    cdef Instance copy = array.first
    cdef int64_t column, row
    for row in range(array.series[1].count):
        for column in range(array.series[0].count):
            copy.x = array.first.x + column * array.series[0].x + row * array.series[1].x
            copy.y = array.first.y + column * array.series[0].y + row * array.series[1].y
            place_instance(target, copy, window)
    return 0


cdef int place(Placer* placer, LayerCell* target, const LayerCell* cell, Coord x, Coord y, Box window) except -1 nogil:
    cdef size_t index
    cdef InstanceArray array
    place_boxes(target, cell.boxes.data(), cell.boxes.size(), x, y, window)
    place_outlines(placer, target, &cell.outlines, x, y, window)
    for index in range(cell.instances.size()):
        place_instance(target, shifted(cell.instances[index], x, y), window)
    for index in range(cell.arrays.size()):
        if overlapping(moved(array_bounds(&cell.arrays[index]), x, y), window):
            array = cell.arrays[index]
            array.first = shifted(array.first, x, y)
            place_array(target, array, window)
    return 0


cdef int deal_boxes(LayerCell* low, LayerCell* high, int axis, Coord end, Coord begin) except -1 nogil:
    """Leave one cell what lies before `end`, give the other what lies beyond `begin`, and add both to their totals."""
    cdef Box batch[BATCH]
    cdef Box* boxes = low.boxes.data()
    cdef Box box
    cdef size_t start = 0, count = low.boxes.size(), index, kept = 0, passed
    begin_totals(low)
    begin_totals(high)
    reserve(&high.boxes, count)  # pages that are never written cost nothing, whereas growing would copy
    expect(&high.boxes, count // 3)
    while start < count:
        passed = 0
        for index in range(start, min(start + BATCH, count)):
            box = boxes[index]
            boxes[kept] = batch[passed] = box
            if axis:
                boxes[kept].y2, batch[passed].y1 = min(box.y2, end), max(box.y1, begin)
            else:
                boxes[kept].x2, batch[passed].x1 = min(box.x2, end), max(box.x1, begin)
            kept += low_side(box, axis) < end
            passed += high_side(box, axis) > begin
        high.boxes.insert(high.boxes.end(), &batch[0], &batch[0] + passed)
        add_box_totals(low, kept)
        add_box_totals(high, high.boxes.size())
        start += BATCH
    shorten(&low.boxes, kept)
    return 0


cdef int deal_instances(
    vector[Instance]* low, Box low_window, vector[Instance]* high, Box high_window
) except -1 nogil:
    cdef Instance batch[BATCH]
    cdef Instance* instances = low.data()
    cdef Box bounds
    cdef size_t start = 0, count = low.size(), index, kept = 0, passed
    reserve(high, count)
    expect(high, count // 3)
    while start < count:
        passed = 0
        for index in range(start, min(start + BATCH, count)):
            bounds = instance_bounds(instances[index])
            batch[passed] = instances[index]
            instances[kept] = batch[passed]
            kept += overlapping(bounds, low_window)
            passed += overlapping(bounds, high_window)
        high.insert(high.end(), &batch[0], &batch[0] + passed)
        start += BATCH
    shorten(low, kept)
    return 0


cdef int deal_outlines(
    LayerCell* whole, LayerCell* low, Box low_window, LayerCell* high, Box high_window
) except -1 nogil:
    """Hand each half the outlines that are its alone, with their bounds. The whole keeps those that need cutting."""
    cdef Outlines* outlines = &low.outlines
    cdef size_t outline, start = 0, count, kept = 0, filled = 0
    cdef Box bounds
    outlines.points.swap(whole.outlines.points)
    outlines.ends.swap(whole.outlines.ends)
    low.outline_boxes.swap(whole.outline_boxes)
    reserve(&high.outlines.points, outlines.points.size())
    cdef Point* points = outlines.points.data()
    for outline in range(outlines.ends.size()):
        count, bounds = outlines.ends[outline] - start, low.outline_boxes[outline]
        if contains(low_window, bounds) and not overlapping(bounds, high_window):
            if filled < start:
                memmove(points + filled, points + start, count * sizeof(Point))
            filled += count
            outlines.ends[kept], low.outline_boxes[kept] = filled, bounds
            kept += 1
        elif contains(high_window, bounds) and not overlapping(bounds, low_window):
            append_outline(&high.outlines, points + start, count)
            high.outline_boxes.push_back(bounds)
        else:
            append_outline(&whole.outlines, points + start, count)
        start += count
    shorten(&outlines.points, filled)
    outlines.ends.resize(kept)
    low.outline_boxes.resize(kept)
    return 0


cdef int deal_out(
    Placer* placer, LayerCell* whole, LayerCell* low, Box low_window, LayerCell* high, Box high_window
) except -1 nogil:
    """Empty a cell into two empty ones, whose windows are the halves of its own, and set their totals.

    The windows overlap if they have a halo. The lower takes over its memory.
    """
    cdef int axis = low_window.y1 != high_window.y1
    low.boxes.swap(whole.boxes)
    low.instances.swap(whole.instances)
    deal_boxes(low, high, axis, high_side(low_window, axis), low_side(high_window, axis))
    deal_instances(&low.instances, low_window, &high.instances, high_window)
    deal_outlines(whole, low, low_window, high, high_window)
    place(placer, low, whole, 0, 0, low_window)
    place(placer, high, whole, 0, 0, high_window)
    finish_totals(low)
    finish_totals(high)
    discard(whole)
    return 0


cdef int flatten(Placer* placer, LayerCell* cell, Box window) except -1 nogil:
    """Replace every placement by its shapes in the window. The cell's own lists are the stack."""
    cdef Instance instance
    while not is_flat(cell):
        if cell.instances.empty():
            place_copies(cell, cell.arrays.back(), window)
            cell.arrays.pop_back()
        else:
            instance = cell.instances.back()
            cell.instances.pop_back()
            place(placer, cell, instance.cell, instance.x, instance.y, window)
    return 0
