"""Boolean operations on rectilinear shapes, by a sweep over their vertical edges.

An operand is wherever its winding is not zero, so the same sweep merges boxes and cuts a polygon into boxes.
The result depends only on the area covered, not on how it was drawn. The cost is O(log n) for each edge and for each
crossing of two edges.
"""

from maskarea.base.growing cimport push, reserve
from maskarea.trees._native cimport entry_after, entry_up_to, insert, level, lift, make_entry, remove, reset

cdef enum:
    FEWEST_MERGE_SORTED = 256


cdef inline int add_edge(BooleanSweep* sweep, Coord x, Coord low, Coord high, int64_t change) except -1 nogil:
    push(&sweep.order, pair[Coord, size_t](x, sweep.edges.size()))
    push(&sweep.edges, VerticalEdge(low, high, change))
    return 0


cdef int add_boxes(BooleanSweep* sweep, const Box* boxes, size_t count, int operand) except -1 nogil:
    """Add boxes with area to operand 0 or 1."""
    cdef int64_t unit = <int64_t>1 << (32 * operand)
    cdef size_t index
    for index in range(count):
        add_edge(sweep, boxes[index].x1, boxes[index].y1, boxes[index].y2, unit)
        add_edge(sweep, boxes[index].x2, boxes[index].y1, boxes[index].y2, -unit)
    return 0


cdef int add_outline(BooleanSweep* sweep, const Point* points, size_t count) except -1 nogil:
    """Add a rectilinear outline on whole coordinates. It must be the only shape, or others could cancel it."""
    cdef size_t index
    cdef Coord start, end
    reserve(&sweep.order, count // 2)
    reserve(&sweep.edges, count // 2)
    for index in range(count):
        start, end = <Coord>points[index - 1 if index else count - 1].y, <Coord>points[index].y
        if start != end:
            add_edge(sweep, <Coord>points[index].x, min(start, end), max(start, end), 1 if start > end else -1)
    return 0


cdef int cross_edge(BooleanSweep* sweep, VerticalEdge edge, int operator) except -1 nogil:
    """Update the windings, and note the ends of each stretch that goes into or out of the result."""
    cdef size_t step
    lift(&sweep.windings, edge.low, edge.high, edge.change, &sweep.former)
    cdef const Entry* former = sweep.former.data()
    for step in range(1, sweep.former.size() - 1):
        if is_inside(operator, former[step].tag) != is_inside(operator, former[step].tag + edge.change):
            sweep.flips.push_back(former[step].key)
            sweep.flips.push_back(former[step + 1].key)
    return 0


cdef void cancel_pairs(vector[Coord]* flips) noexcept nogil:
    cdef size_t kept = 0, index
    sort(flips.begin(), flips.end())
    for index in range(flips.size()):
        if kept and flips[0][kept - 1] == flips[0][index]:
            kept -= 1
        else:
            flips[0][kept] = flips[0][index]
            kept += 1
    flips.erase(flips.begin() + kept, flips.end())


cdef int close_touched(BooleanSweep* sweep, Coord x, Coord low, Coord high) except -1 nogil:
    """End the open boxes that touch [low, high]. Their sides become flips, as what stays of them starts anew."""
    cdef const Entry* found = entry_up_to(&sweep.open_boxes, low)
    cdef Entry entry
    if found == NULL or sweep.boxes[found.tag].y2 < low:
        found = entry_after(&sweep.open_boxes, low)
    while found != NULL and found.key <= high:
        entry = found[0]
        remove(&sweep.open_boxes, entry)
        sweep.boxes[entry.tag].x2 = x
        sweep.flips.push_back(entry.key)
        sweep.flips.push_back(sweep.boxes[entry.tag].y2)
        found = entry_after(&sweep.open_boxes, entry.key)
    return 0


cdef int open_box(BooleanSweep* sweep, Coord x, Coord low, Coord high) except -1 nogil:
    insert(&sweep.open_boxes, make_entry(low, sweep.boxes.size()))
    push(&sweep.boxes, make_box(x, low, x, high))
    return 0


cdef int apply_flips(BooleanSweep* sweep, Coord x) except -1 nogil:
    cdef size_t index, own_flips
    cancel_pairs(&sweep.flips)
    own_flips = sweep.flips.size()
    for index in range(0, own_flips, 2):
        close_touched(sweep, x, sweep.flips[index], sweep.flips[index + 1])
    if sweep.flips.size() > own_flips:
        cancel_pairs(&sweep.flips)
    for index in range(0, sweep.flips.size(), 2):
        open_box(sweep, x, sweep.flips[index], sweep.flips[index + 1])
    sweep.flips.clear()
    return 0


cdef int resolve(BooleanSweep* sweep, int operator, size_t most) except -1 nogil:
    """Fill `sweep.boxes`, and return 1. Give up and return 0 as soon as they are more than `most`."""
    cdef size_t position, count = sweep.order.size()
    cdef Coord x
    if count < FEWEST_MERGE_SORTED:
        sort(sweep.order.begin(), sweep.order.end())
    else:  # an outline goes out and comes back, which is the worst order for quicksort
        stable_sort(sweep.order.begin(), sweep.order.end())
    level(&sweep.windings, 0)
    reset(&sweep.open_boxes)
    sweep.boxes.clear()
    for position in range(count):
        x = sweep.order[position].first
        cross_edge(sweep, sweep.edges[sweep.order[position].second], operator)
        if position + 1 == count or sweep.order[position + 1].first != x:
            apply_flips(sweep, x)
            if sweep.boxes.size() > most:
                break
    sweep.edges.clear()
    sweep.order.clear()
    return sweep.boxes.size() <= most
