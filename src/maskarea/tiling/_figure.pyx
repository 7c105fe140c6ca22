"""Measuring, ordering and comparing figures."""

from libc.math cimport ceil, floor
from libc.string cimport memcmp
from libcpp.algorithm cimport sort, unique

from maskarea.geometry cimport enclosing, no_box, outline_start

cdef enum:
    MOST_SUMMED = 1024  # lengths, which then fit 64 bits


cdef void clear(Figure* figure) noexcept nogil:
    figure.boxes.clear()
    figure.outlines.points.clear()
    figure.outlines.ends.clear()
    figure.instances.clear()
    figure.grids.clear()


cdef void discard(Figure* figure) noexcept nogil:
    """Clear it and give its memory back."""
    cdef Figure empty
    swap_items(figure, &empty)


cdef void swap_items(Figure* a, Figure* b) noexcept nogil:
    a.boxes.swap(b.boxes)
    a.outlines.points.swap(b.outlines.points)
    a.outlines.ends.swap(b.outlines.ends)
    a.instances.swap(b.instances)
    a.grids.swap(b.grids)


cdef Box outline_bounds(const Point* points, size_t count) noexcept nogil:
    cdef Point low = points[0], high = points[0]
    cdef size_t index
    for index in range(1, count):
        low.x, low.y = min(low.x, points[index].x), min(low.y, points[index].y)
        high.x, high.y = max(high.x, points[index].x), max(high.y, points[index].y)
    return make_box(<Coord>floor(low.x), <Coord>floor(low.y), <Coord>ceil(high.x), <Coord>ceil(high.y))


cdef inline void count_copies(Figure* figure, const Figure* placed, double count, Box bounds) noexcept nogil:
    figure.bounds = enclosing(figure.bounds, bounds)
    figure.weight += count * placed.weight
    figure.lengths[0] += count * placed.lengths[0]
    figure.lengths[1] += count * placed.lengths[1]
    figure.slanted |= placed.slanted


cdef void survey(Figure* figure) noexcept nogil:
    begin_survey(figure)
    finish_survey(figure)


cdef void begin_survey(Figure* figure) noexcept nogil:
    figure.bounds = no_box()
    figure.weight = figure.lengths[0] = figure.lengths[1] = figure.thickest = 0


cdef void survey_boxes(Figure* figure, size_t end) noexcept nogil:
    """Go on up to the box at `end`. Until the survey is finished, the weight says how many have been counted."""
    cdef Box bounds = figure.bounds, box
    cdef Coord widths, heights, thickest = figure.thickest
    cdef size_t index, start = <size_t>figure.weight
    while start < end:
        widths = heights = 0
        for index in range(start, min(start + MOST_SUMMED, end)):
            box = figure.boxes[index]
            bounds = enclosing(bounds, box)
            widths += box.x2 - box.x1
            heights += box.y2 - box.y1
            thickest = max(thickest, min(box.x2 - box.x1, box.y2 - box.y1))
        figure.lengths[0] += widths
        figure.lengths[1] += heights
        start += MOST_SUMMED
    figure.bounds, figure.thickest, figure.weight = bounds, thickest, end


cdef void finish_survey(Figure* figure) noexcept nogil:
    cdef Box box
    cdef size_t index, start
    cdef const Grid* grid
    survey_boxes(figure, figure.boxes.size())
    for index in range(figure.outlines.ends.size()):
        start = outline_start(&figure.outlines, index)
        box = outline_bounds(&figure.outlines.points[start], figure.outlines.ends[index] - start)
        figure.bounds = enclosing(figure.bounds, box)
        figure.lengths[0] += <double>VERTEX_WEIGHT * (box.x2 - box.x1)
        figure.lengths[1] += <double>VERTEX_WEIGHT * (box.y2 - box.y1)
    figure.weight += VERTEX_WEIGHT * figure.outlines.points.size()
    figure.slanted = not figure.outlines.ends.empty()
    for index in range(figure.instances.size()):
        count_copies(figure, figure.instances[index].figure, 1, instance_bounds(figure.instances[index]))
    for index in range(figure.grids.size()):
        grid = &figure.grids[index]
        count_copies(figure, grid.first.figure, copies(grid), grid_bounds(grid))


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
    return a.y < b.y if a.y != b.y else a.figure.serial < b.figure.serial


cdef bint same_instance(const Instance& a, const Instance& b) noexcept nogil:
    return a.x == b.x and a.y == b.y and a.figure == b.figure


cdef bint grid_before(const Grid& a, const Grid& b) noexcept nogil:
    if same_instance(a.first, b.first):
        return memcmp(&a.series[0], &b.series[0], 2 * sizeof(Series)) < 0
    return instance_before(a.first, b.first)


cdef bint same_grid(const Grid& a, const Grid& b) noexcept nogil:
    return memcmp(&a, &b, sizeof(Grid)) == 0


cdef void drop_repeats(Figure* figure) noexcept nogil:
    """Sort the placements, and keep one of each. The figure needs a new survey."""
    sort(figure.instances.begin(), figure.instances.end(), instance_before)
    sort(figure.grids.begin(), figure.grids.end(), grid_before)
    figure.instances.erase(
        unique(figure.instances.begin(), figure.instances.end(), same_instance), figure.instances.end()
    )
    figure.grids.erase(unique(figure.grids.begin(), figure.grids.end(), same_grid), figure.grids.end())


cdef void put_in_order(Figure* figure) noexcept nogil:
    sort(figure.boxes.begin(), figure.boxes.end(), box_before)
    sort(figure.instances.begin(), figure.instances.end(), instance_before)
    sort(figure.grids.begin(), figure.grids.end(), grid_before)


cdef inline uint64_t instance_print(Instance instance, Coord x, Coord y) noexcept nogil:
    return mixed(instance.figure.serial * 0x2545F4914F6CDD1DULL + (instance.x - x), instance.y - y)


cdef uint64_t fingerprint(const Figure* figure, Coord x, Coord y) noexcept nogil:
    """A hash of the items as seen from (x, y), whatever their order. Equal hashes prove nothing."""
    cdef uint64_t total = 0, value
    cdef size_t index
    cdef Box box
    cdef Point point
    cdef Series series
    cdef int which
    for index in range(figure.boxes.size()):
        box = moved(figure.boxes[index], -x, -y)
        total += mixed(box.x1 + (<uint64_t>box.y1 << 31), box.x2 + (<uint64_t>box.y2 << 31))
    for index in range(figure.outlines.points.size()):
        point = figure.outlines.points[index]
        total += mixed(<int64_t>(point.x - x), <int64_t>(point.y - y))
    for index in range(figure.instances.size()):
        total += instance_print(figure.instances[index], x, y)
    for index in range(figure.grids.size()):
        value = instance_print(figure.grids[index].first, x, y)
        for which in range(2):
            series = figure.grids[index].series[which]
            value = mixed(mixed(value, series.count), mixed(series.x, series.y))
        total += value
    return total


cdef inline bint same_bytes(const void* a, const void* b, size_t size) noexcept nogil:
    return size == 0 or memcmp(a, b, size) == 0


cdef bint same_in_order(const Figure* a, const Figure* b) noexcept nogil:
    return (
        same_bytes(a.boxes.data(), b.boxes.data(), a.boxes.size() * sizeof(Box))
        and same_bytes(a.instances.data(), b.instances.data(), a.instances.size() * sizeof(Instance))
        and same_bytes(a.grids.data(), b.grids.data(), a.grids.size() * sizeof(Grid))
    )


cdef bint same_items(Figure* a, Figure* b) noexcept nogil:
    """Whether two figures list the same items. Only the outlines' order matters. It may sort both."""
    if not (
        a.boxes.size() == b.boxes.size()
        and a.instances.size() == b.instances.size()
        and a.grids.size() == b.grids.size()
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
