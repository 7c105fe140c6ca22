"""The connected pieces of a union of boxes, in O(n log n) even when n² pairs of them meet.

The stabbing tree holds the live boxes' y ranges. The owner map says which box last started over each stretch of y,
and a box that ends leaves the map alone. The invariant is that a live box over a stretch is already joined to that
stretch's owner, even one long gone. So a new box joins the owners it paints over wherever something is still live.
Each start adds two steps to the map and erases all those it walks over, so a sweep visits at most 3n.

A piece's area comes from the measure tree on the same entries: whatever a box's start or end does to the measure,
it does to that box's piece.
"""

from maskarea.trees._native cimport (
    insert_segment, is_empty, level, measure, overlap_count, paint, remove_segment, reset, value_at,
)
from maskarea.trees.union_find cimport find, unite

cdef enum:
    NOBODY = -1


cdef inline void join_if_live(
    ComponentSweep* sweep, size_t box, int64_t owner, Coord low, Coord high, Coord live_from
) noexcept nogil:
    """Join a box to the owner of [low, high] if anything there is live. Boxes ending at `live_from` or later are."""
    cdef int32_t* parents = sweep.parents.data()
    if owner == NOBODY:
        return
    cdef int32_t own = sweep.labels[box], other = sweep.labels[owner]
    if sweep.events.boxes[owner].x2 >= live_from or (
        find(parents, other) != find(parents, own) and overlap_count(&sweep.live, low, high) > 0
    ):
        unite(parents, own, other)


cdef inline int start_box(ComponentSweep* sweep, Event event, bint corner) except -1 nogil:
    cdef bint alone = is_empty(&sweep.live)
    cdef size_t step
    if alone:
        level(&sweep.owners, NOBODY)
    paint(&sweep.owners, event.low, event.high, event.index, &sweep.former_owners)
    cdef const Entry* former = sweep.former_owners.data()
    cdef size_t last = sweep.former_owners.size() - 1
    if not alone:
        for step in range(1, last):
            join_if_live(sweep, event.index, former[step].tag, former[step].key, former[step + 1].key, event.x)
        if corner:
            join_if_live(sweep, event.index, former[0].tag, event.low - 1, event.low, event.x)
            join_if_live(sweep, event.index, former[last].tag, event.high, event.high + 1, event.x)
    return insert_segment(&sweep.live, event.low, event.high)


cdef void probe_edges(ComponentSweep* sweep, size_t first, size_t end) noexcept nogil:
    """Join the boxes that started at one x to those along their bottom and top that go on past it."""
    cdef Event event
    cdef size_t position
    cdef int64_t below, above
    for position in range(first, end):
        event = event_at(&sweep.events, position)
        if event.ends:
            return
        below, above = value_at(&sweep.owners, event.low - 1), value_at(&sweep.owners, event.high)
        join_if_live(sweep, event.index, below, event.low - 1, event.low, event.x + 1)
        join_if_live(sweep, event.index, above, event.high, event.high + 1, event.x + 1)


cdef int join_in_nodes(ComponentSweep* sweep, size_t start, size_t end, bint corner, Sets* sets) except -1 nogil:
    cdef const Events* events = &sweep.events
    cdef Event event
    cdef Coord covered = 0, growth
    cdef size_t position, first_at_x = start
    for position in range(start, end):
        event = event_at(events, position)
        if sets.of_box[event.index] == NOBODY:
            sets.of_box[event.index] = sets.parents[sets.count] = sets.count
            sets.areas[sets.count] = 0
            sets.count += 1
        if event.ends:
            remove_segment(&sweep.live, event.low, event.high)
        else:
            start_box(sweep, event, corner)
        growth = measure(&sweep.live) - covered
        covered += growth
        sets.areas[sets.of_box[event.index]] -= <int128>growth * event.x
        if not corner and position + 1 < end and moment(events, position + 1) >> 1 != moment(events, position) >> 1:
            probe_edges(sweep, first_at_x, position + 1)
            first_at_x = position + 1
    return 0


cdef int join_by_trees(ComponentSweep* sweep, const Box* boxes, size_t count, bint corner) except -1 nogil:
    """Fill the sweep's labels and areas. Until the end, a box's label is its set in the union-find."""
    cdef size_t start = 0
    cdef int32_t member, root
    cdef Band band
    schedule(&sweep.events, boxes, count, ALONG_WIRES)
    sweep.labels.assign(count, NOBODY)
    sweep.may_share_corners = count > 1
    at_least(&sweep.parents, count + 1)
    at_least(&sweep.set_areas, count + 1)
    at_least(&sweep.slots, count)
    cdef Sets sets = Sets(
        sweep.labels.data(), sweep.parents.data(), sweep.set_areas.data(), 0, sweep.slots.data(), unite
    )
    reset(&sweep.live)
    while start < sweep.events.count:
        if band_fits_root(&sweep.events, start, &band):
            join_band(band, corner, &sets)
        else:
            join_in_nodes(sweep, start, start + band.count, corner, &sets)
        start += band.count

    for member in range(sets.count):  # a parent comes before its children, so one pass finds every root
        root = sets.parents[member] = sets.parents[sets.parents[member]]
        if root != member:
            sets.areas[root] += sets.areas[member]
    for start in range(count):
        sets.of_box[start] = sets.parents[sets.of_box[start]]
    number_pieces(sweep, sets.count, sets.parents, sets.areas)
    for start in range(sweep.areas.size()):
        sweep.areas[start] >>= 1  # the sweep's y is doubled
    return 0
