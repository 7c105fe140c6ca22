"""The area of a union of boxes, by a plane sweep over the measure tree, in O(n log n)."""

from maskarea.trees._native cimport insert_segment, measure, remove_segment, reset


cdef int measure_along(
    AreaSweep* sweep, const Box* boxes, size_t count, SweepDirection direction, Coverage* out
) except -1 nogil:
    """Set the area, and add the outline's edges at right angles to the sweep to the perimeter."""
    cdef const Events* events = &sweep.events
    cdef Event event
    cdef Coord covered = 0, growth
    cdef int128 area = 0, edges = 0
    cdef size_t position
    schedule(&sweep.events, boxes, count, direction)
    reset(&sweep.live)
    for position in range(events.count):
        event = event_at(events, position)
        if event.ends:
            remove_segment(&sweep.live, event.low, event.high)
        else:
            insert_segment(&sweep.live, event.low, event.high)
        if position + 1 < events.count and moment(events, position + 1) == moment(events, position):
            continue
        # At one x boxes start before any ends, so every change of the measure is a true edge of the union.
        growth = measure(&sweep.live) - covered
        covered += growth
        area -= <int128>growth * event.x
        edges += max(growth, -growth)
    out.area, out.perimeter = area >> 1, out.perimeter + (edges >> 1)  # the sweep's y is doubled
    return 0


cdef int sweep_area(AreaSweep* sweep, const Box* boxes, size_t count, bint outlined, Coverage* out) except -1 nogil:
    """With `outlined`, it finds the perimeter too."""
    if cover_in_rows(&sweep.skyline, boxes, count, outlined, out):
        return 0
    out.perimeter = 0
    if outlined:
        measure_along(sweep, boxes, count, ALONG_X, out)
    return measure_along(sweep, boxes, count, ALONG_Y if outlined else ALONG_WIRES, out)
