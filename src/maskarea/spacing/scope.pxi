"""Keeps of a rule's markers what lies outside a mask that exempts, or inside one to which the rule is confined.

Taking that mask from the layer instead would give the layer edges that it does not have.
"""

from maskarea.base.expression cimport NOT
from maskarea.base.geometry cimport box_area
from maskarea.sweep.boxes._native cimport BooleanSweep, add_boxes, resolve


cdef bint first_before(const Pair& a, const Pair& b) noexcept nogil:
    return a.first < b.first


cdef inline Box pressed_into(Box box, Box bounds) noexcept nogil:
    return make_box(
        min(max(box.x1, bounds.x1), bounds.x2), min(max(box.y1, bounds.y1), bounds.y2),
        min(max(box.x2, bounds.x1), bounds.x2), min(max(box.y2, bounds.y1), bounds.y2),
    )


cdef int mark_rest(FaultSet* faults, Box rest, EdgePair pair, Box window) except -1 nogil:
    """Mark a part of a box, with as much of its edges as runs along that part."""
    cdef Point* end
    cdef int index
    for index in range(4):
        end = &pair.edges[index >> 1][index & 1]
        if pair.angle == 0:
            end.x = min(max(end.x, <double>rest.x1), <double>rest.x2)
        else:
            end.y = min(max(end.y, <double>rest.y1), <double>rest.y2)
    return add_marker(faults, box_marker(rest), &pair, window)


cdef int cover_all(BooleanSweep* sweep, const vector[Box]* boxes, Box frame) except -1 nogil:
    cdef int128 area = 0
    cdef size_t index
    for index in range(boxes.size()):
        area += box_area(boxes[0][index])
    if area < box_area(frame):
        return False
    add_boxes(sweep, &frame, 1, 0)
    add_boxes(sweep, boxes.data(), boxes.size(), 1)
    return resolve(sweep, NOT, 4 * boxes.size()) and sweep.boxes.empty()


cdef int keep_in_scope(
    FacingSweep* sweep, BooleanSweep* boolean, FaultSet* faults, const vector[Box]* scope, int operator, Box window
) except -1 nogil:
    """Each marker must still be a fault of its own. A slanted one is kept whole if any of its bounds is left."""
    cdef FaultSet found
    cdef size_t index, position = 0
    cdef Box box, rest
    found.markers.swap(faults.markers)
    found.open.swap(faults.open)
    # One unit all round gives every marker area, and leaves one on an exemption's edge inside it.
    sweep.reaches.clear()
    sweep.targets.clear()
    for index in range(found.markers.size()):
        sweep.reaches.push_back(widened(marker_box(&found.markers[index]), 1))
    for index in range(scope.size()):
        sweep.targets.push_back(widened(scope[0][index], operator == NOT))
    find_box_pairs(sweep)
    sort(sweep.found.begin(), sweep.found.end(), first_before)
    for index in range(found.markers.size()):
        add_boxes(boolean, &sweep.reaches[index], 1, 0)
        while position < sweep.found.size() and <size_t>sweep.found[position].first == index:
            add_boxes(boolean, &sweep.targets[sweep.found[position].second], 1, 1)
            position += 1
        resolve(boolean, operator, SIZE_MAX)
        box = marker_box(&found.markers[index])
        for rest in boolean.boxes:
            if found.markers[index].slanted or contains(rest, box):
                add_marker(faults, found.markers[index], &found.open[index].closest, window)
                break
            mark_rest(faults, pressed_into(rest, box), found.open[index].closest, window)
    return 0
