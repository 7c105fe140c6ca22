"""The area of a union of boxes, by a plane sweep over the measure tree, in O(n log n)."""

from maskarea.trees._native cimport insert_segment, measure, remove_segment, reset


cdef int measure_in_nodes(AreaSweep* sweep, size_t start, size_t end, int128* area, int128* edges) except -1 nogil:
    cdef const Events* events = &sweep.events
    cdef Event event
    cdef Coord covered = 0, growth
    cdef size_t position
    for position in range(start, end):
        event = event_at(events, position)
        if event.ends:
            remove_segment(&sweep.live, event.low, event.high)
        else:
            insert_segment(&sweep.live, event.low, event.high)
        if position + 1 < end and moment(events, position + 1) == moment(events, position):
            continue
        # At one x boxes start before any ends, so every change of the measure is a true edge of the union.
        growth = measure(&sweep.live) - covered
        covered += growth
        area[0] -= <int128>growth * event.x
        edges[0] += max(growth, -growth)
    return 0


cdef int measure_along(
    AreaSweep* sweep, const Box* boxes, size_t count, SweepDirection direction, Coverage* out
) except -1 nogil:
    """Set the area, and add the outline's edges at right angles to the sweep to the perimeter."""
    cdef int128 area = 0, edges = 0
    cdef size_t start = 0
    cdef Band band
    schedule(&sweep.events, boxes, count, direction)
    reset(&sweep.live)
    while start < sweep.events.count:
        if band_fits_root(&sweep.events, start, &band):
            measure_band(band, &area, &edges)
        else:
            measure_in_nodes(sweep, start, start + band.count, &area, &edges)
        start += band.count
    out.area, out.perimeter = area >> 1, out.perimeter + (edges >> 1)  # the sweep's y is doubled
    return 0


cdef int cover_by_trees(AreaSweep* sweep, const Box* boxes, size_t count, bint outlined, Coverage* out) except -1 nogil:
    out.perimeter = 0
    if outlined:
        measure_along(sweep, boxes, count, ALONG_X, out)
    return measure_along(sweep, boxes, count, ALONG_Y if outlined else ALONG_WIRES, out)
