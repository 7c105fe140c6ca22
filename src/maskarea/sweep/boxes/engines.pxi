"""Sweeps boxes by the trees, by the skyline, or by both."""

from maskarea.base.errors import EnginesDifferError

HAS_SKYLINE = HAS_LANES


cdef int sweep_area(
    AreaSweep* sweep, const Box* boxes, size_t count, bint outlined, Coverage* out, SweepEngine engine=SKYLINE
) except -1 nogil:
    """With `outlined`, it finds the perimeter too."""
    cdef bint in_rows = engine != TREES and cover_in_rows(&sweep.skyline, boxes, count, outlined, engine == BOTH, out)
    if in_rows and engine == SKYLINE:
        return SKYLINE
    cdef Coverage of_rows = out[0]
    cover_by_trees(sweep, boxes, count, outlined, out)
    if in_rows and (out.area != of_rows.area or (outlined and out.perimeter != of_rows.perimeter)):
        report_difference(boxes, count)
    return BOTH if in_rows else TREES if count else 0


cdef int sweep_components(
    ComponentSweep* sweep, const Box* boxes, size_t count, bint corner, SweepEngine engine=SKYLINE
) except -1 nogil:
    cdef bint in_rows = engine != TREES and join_in_rows(sweep, boxes, count, corner, engine == BOTH)
    if in_rows and engine == SKYLINE:
        return SKYLINE
    cdef vector[int32_t] labels
    cdef vector[int128] areas
    if in_rows:
        labels, areas = sweep.labels, sweep.areas
    join_by_trees(sweep, boxes, count, corner)
    if in_rows and (labels != sweep.labels or areas != sweep.areas):
        report_difference(boxes, count)
    return BOTH if in_rows else TREES if count else 0


cdef int report_difference(const Box* boxes, size_t count) except -1 nogil:
    cdef Box around = bounds_of(boxes, count)
    with gil:
        raise EnginesDifferError((around.x1, around.y1, around.x2, around.y2))


def label_boxes(const int64_t[:, ::1] boxes, bint corner, SweepEngine engine=SKYLINE):
    """The piece of each row (x1, y1, x2, y2) as int32, by first appearance. Rows have area and are below 2^50."""
    cdef ComponentSweep sweep
    if boxes.shape[0] == 0:
        return b""
    if boxes.shape[1] != 4:
        raise ValueError("boxes must have four columns")
    with nogil:
        sweep_components(&sweep, <const Box*>&boxes[0, 0], boxes.shape[0], corner, engine)
    return (<char*>sweep.labels.data())[:sweep.labels.size() * sizeof(int32_t)]
