"""Keeps the totals of a layer cell, and sorts and compares its items so that equal cells and tiles can be found."""

cdef enum:
    MOST_SUMMED = 1024  # boxes at a time, so that the sum of their lengths fits 64 bits


cdef void clear(LayerCell* cell) noexcept nogil:
    cell.boxes.clear()
    cell.outlines.points.clear()
    cell.outlines.ends.clear()
    cell.instances.clear()
    cell.arrays.clear()


cdef void discard(LayerCell* cell) noexcept nogil:
    """Clear it and give its memory back."""
    cdef LayerCell empty
    swap_items(cell, &empty)
    cell.outline_boxes.swap(empty.outline_boxes)


cdef void swap_items(LayerCell* a, LayerCell* b) noexcept nogil:
    a.boxes.swap(b.boxes)
    a.outlines.points.swap(b.outlines.points)
    a.outlines.ends.swap(b.outlines.ends)
    a.instances.swap(b.instances)
    a.arrays.swap(b.arrays)


cdef void update_totals(LayerCell* cell) noexcept nogil:
    begin_totals(cell)
    finish_totals(cell)


cdef void begin_totals(LayerCell* cell) noexcept nogil:
    cell.bounds = no_box()
    cell.outline_boxes.clear()
    cell.lengths[0] = cell.lengths[1] = cell.thickest = cell.counted = 0


cdef void add_box_totals(LayerCell* cell, size_t end) noexcept nogil:
    """Add the boxes up to `end`. A split calls this in steps, while the boxes are still in the CPU's cache."""
    cdef Box bounds = cell.bounds, box
    cdef Coord widths, heights, thickest = cell.thickest
    cdef size_t index, start = cell.counted
    while start < end:
        widths = heights = 0
        for index in range(start, min(start + MOST_SUMMED, end)):
            box = cell.boxes[index]
            bounds = enclosing(bounds, box)
            widths += box.x2 - box.x1
            heights += box.y2 - box.y1
            thickest = max(thickest, min(box.x2 - box.x1, box.y2 - box.y1))
        cell.lengths[0] += widths
        cell.lengths[1] += heights
        start += MOST_SUMMED
    cell.bounds, cell.thickest, cell.counted = bounds, thickest, end


cdef void add_placement_totals(LayerCell* cell) noexcept nogil:
    # In locals, which the compiler can keep in registers.
    cdef Box bounds = cell.bounds
    cdef double weight = cell.weight, widths = cell.lengths[0], heights = cell.lengths[1], count
    cdef bint slanted = cell.slanted
    cdef const LayerCell* placed
    cdef size_t index
    for index in range(cell.instances.size()):
        placed, bounds = cell.instances[index].cell, enclosing(bounds, instance_bounds(cell.instances[index]))
        weight, widths, heights = weight + placed.weight, widths + placed.lengths[0], heights + placed.lengths[1]
        slanted |= placed.slanted
    for index in range(cell.arrays.size()):
        placed, bounds = cell.arrays[index].first.cell, enclosing(bounds, array_bounds(&cell.arrays[index]))
        count = copies(&cell.arrays[index])
        weight += count * placed.weight
        widths, heights = widths + count * placed.lengths[0], heights + count * placed.lengths[1]
        slanted |= placed.slanted
    cell.bounds, cell.weight, cell.lengths[0], cell.lengths[1], cell.slanted = bounds, weight, widths, heights, slanted


cdef void finish_totals(LayerCell* cell) noexcept nogil:
    cdef Box box
    cdef size_t index
    add_box_totals(cell, cell.boxes.size())
    for index in range(cell.outline_boxes.size(), cell.outlines.ends.size()):
        cell.outline_boxes.push_back(outline_box(&cell.outlines, index))
    for index in range(cell.outlines.ends.size()):
        box = cell.outline_boxes[index]
        cell.bounds = enclosing(cell.bounds, box)
        cell.lengths[0] += <double>VERTEX_WEIGHT * (box.x2 - box.x1)
        cell.lengths[1] += <double>VERTEX_WEIGHT * (box.y2 - box.y1)
    cell.weight = cell.boxes.size() + VERTEX_WEIGHT * cell.outlines.points.size()
    cell.slanted = not cell.outlines.ends.empty()
    add_placement_totals(cell)


# Orders use serial numbers, never addresses, so that every run cuts the same tiles.

cdef bint box_before(const Box& a, const Box& b) noexcept nogil:
    if a.x1 != b.x1:
        return a.x1 < b.x1
    if a.y1 != b.y1:
        return a.y1 < b.y1
    return a.x2 < b.x2 if a.x2 != b.x2 else a.y2 < b.y2


cdef bint instance_before(const Instance& a, const Instance& b) noexcept nogil:
    if a.x != b.x:
        return a.x < b.x
    return a.y < b.y if a.y != b.y else a.cell.serial < b.cell.serial


cdef bint same_instance(const Instance& a, const Instance& b) noexcept nogil:
    return a.x == b.x and a.y == b.y and a.cell == b.cell


cdef bint array_before(const InstanceArray& a, const InstanceArray& b) noexcept nogil:
    if same_instance(a.first, b.first):
        return memcmp(&a.series[0], &b.series[0], 2 * sizeof(Series)) < 0
    return instance_before(a.first, b.first)


cdef bint same_array(const InstanceArray& a, const InstanceArray& b) noexcept nogil:
    return memcmp(&a, &b, sizeof(InstanceArray)) == 0


cdef void drop_repeats(LayerCell* cell) noexcept nogil:
    """Sort the placements, and keep one of each. The totals are then out of date."""
    sort(cell.instances.begin(), cell.instances.end(), instance_before)
    sort(cell.arrays.begin(), cell.arrays.end(), array_before)
    cell.instances.erase(
        unique(cell.instances.begin(), cell.instances.end(), &same_instance), cell.instances.end()
    )
    cell.arrays.erase(unique(cell.arrays.begin(), cell.arrays.end(), &same_array), cell.arrays.end())


cdef void put_in_order(LayerCell* cell) noexcept nogil:
    sort(cell.boxes.begin(), cell.boxes.end(), box_before)
    sort(cell.instances.begin(), cell.instances.end(), instance_before)
    sort(cell.arrays.begin(), cell.arrays.end(), array_before)


cdef inline uint64_t instance_print(Instance instance, Coord x, Coord y) noexcept nogil:
    return mixed(instance.cell.serial * 0x2545F4914F6CDD1DULL + (instance.x - x), instance.y - y)


cdef uint64_t fingerprint(const LayerCell* cell, Coord x, Coord y) noexcept nogil:
    """A hash of the items as seen from (x, y), whatever their order. Equal hashes prove nothing."""
    cdef uint64_t total = 0, value
    cdef size_t index
    cdef Box box
    cdef Point point
    cdef Series series
    cdef int which
    for index in range(cell.boxes.size()):
        box = moved(cell.boxes[index], -x, -y)
        total += mixed(box.x1 + (<uint64_t>box.y1 << 31), box.x2 + (<uint64_t>box.y2 << 31))
    for index in range(cell.outlines.points.size()):
        point = cell.outlines.points[index]
        total += mixed(<int64_t>(point.x - x), <int64_t>(point.y - y))
    for index in range(cell.instances.size()):
        total += instance_print(cell.instances[index], x, y)
    for index in range(cell.arrays.size()):
        value = instance_print(cell.arrays[index].first, x, y)
        for which in range(2):
            series = cell.arrays[index].series[which]
            value = mixed(mixed(value, series.count), mixed(series.x, series.y))
        total += value
    return total


cdef inline bint same_bytes(const void* a, const void* b, size_t size) noexcept nogil:
    return size == 0 or memcmp(a, b, size) == 0


cdef bint same_in_order(const LayerCell* a, const LayerCell* b) noexcept nogil:
    return (
        same_bytes(a.boxes.data(), b.boxes.data(), a.boxes.size() * sizeof(Box))
        and same_bytes(a.instances.data(), b.instances.data(), a.instances.size() * sizeof(Instance))
        and same_bytes(a.arrays.data(), b.arrays.data(), a.arrays.size() * sizeof(InstanceArray))
    )


cdef bint same_items(LayerCell* a, LayerCell* b) noexcept nogil:
    """Whether two cells list the same items. Only the outlines' order matters. It may sort both."""
    if not (
        a.boxes.size() == b.boxes.size()
        and a.instances.size() == b.instances.size()
        and a.arrays.size() == b.arrays.size()
        and a.outlines.ends == b.outlines.ends
        and same_bytes(a.outlines.points.data(), b.outlines.points.data(), a.outlines.points.size() * sizeof(Point))
    ):
        return False
    if same_in_order(a, b):
        return True
    if fingerprint(a, 0, 0) != fingerprint(b, 0, 0):
        return False
    put_in_order(a)
    put_in_order(b)
    return same_in_order(a, b)
