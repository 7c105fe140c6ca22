"""The area of a union of boxes, by a plane sweep over the measure tree, in O(n log n)."""

from maskarea.trees._native cimport insert_segment, measure, remove_segment, reset


cdef int measure_by_tree(AreaSweep* sweep, size_t start, Band* band) except -1 nogil:
    cdef const Events* events = &sweep.events
    cdef Event event
    cdef Coord covered = 0, growth
    cdef size_t position, end = start + band.count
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
        band.area -= <int128>growth * event.x
        band.edges += max(growth, -growth)
    return 0


cdef int sweep_area(
    AreaSweep* sweep, const Box* boxes, size_t count, SweepDirection direction, Coverage* out
) except -1 nogil:
    cdef Band band
    cdef size_t start = 0
    cdef int depth
    band.area = band.edges = 0
    band.shares = NULL
    band.pairs = NULL
    schedule(&sweep.events, boxes, count, direction)
    reset(&sweep.live)
    while start < sweep.events.count:
        depth = band_from(&sweep.events, start, &band)
        if depth:
            sweep_band(&band, depth)
        else:
            measure_by_tree(sweep, start, &band)
        start += band.count
    out.area, out.crossed_edges = band.area >> 1, band.edges >> 1  # the sweep's y is doubled
    return 0
