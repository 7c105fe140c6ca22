"""The edges of a union of boxes, each as long as it goes straight.

A box's side is on the outline wherever no other live box covers it. At one x the boxes start before any ends, so
sides that abut hide each other. A band has a handful of live boxes, and scanning them beats any tree.
The skyline is quicker still, so this sweep gets only what that cannot take.
"""

from maskarea.base.growing cimport push
from maskarea.sweep.boxes._native cimport (
    ALONG_X, ALONG_Y, AxisEdge, Event, Events, RowSweep, edges_in_rows, event_at, moment, schedule,
)
from maskarea.tiling._native cimport FAR_SIDES

# By the side of the mask that they are on: left, bottom, right, top.
cdef cppclass AxisEdges:
    vector[AxisEdge] sides[4]

cdef struct SideSpan:
    Coord low
    Coord high

# The edges that reach the top of a band, by ascending x. They may go on in the next.
cdef cppclass BandTop:
    vector[size_t] edges
    vector[size_t] below  # the same of the band before
    size_t passed  # of `below`

# Buffers that one sweep leaves for the next.
cdef cppclass EdgeSweep:
    RowSweep skyline
    Events events
    vector[SideSpan] live
    vector[SideSpan] hiding
    vector[SideSpan] bare  # the outline at one x
    BandTop tops[2]  # for the sides where boxes start, and end


cdef bint span_before(const SideSpan& a, const SideSpan& b) noexcept nogil:
    return a.low < b.low


cdef inline int add_bare(EdgeSweep* sweep, SideSpan side, const SideSpan* live, size_t count) except -1 nogil:
    """Note what the live boxes leave of one box's side."""
    cdef SideSpan* hiding = sweep.hiding.data()
    cdef size_t slot, hidden = 0
    cdef bint is_buried = False
    for slot in range(count):  # no branches: whether a box overlaps cannot be predicted
        hiding[hidden] = live[slot]
        hidden += (live[slot].low < side.high) & (side.low < live[slot].high)
        is_buried |= (live[slot].low <= side.low) & (side.high <= live[slot].high)
    if is_buried:
        return 0
    if hidden > 1:
        sort(hiding, hiding + hidden, span_before)
    for slot in range(hidden):
        if side.low < hiding[slot].low:
            push(&sweep.bare, SideSpan(side.low, hiding[slot].low))
        side.low = max(side.low, hiding[slot].high)
    if side.low < side.high:
        push(&sweep.bare, side)
    return 0


cdef inline int add_edges_at(EdgeSweep* sweep, Coord x, BandTop* top, vector[AxisEdge]* edges) except -1 nogil:
    """Turn the bare stretches into edges. Only a band's top and bottom are odd, as the sweep doubles y."""
    cdef SideSpan* bare = sweep.bare.data()
    cdef size_t slot, edge = 0
    if sweep.bare.size() > 1:
        sort(bare, bare + sweep.bare.size(), span_before)
    for slot in range(sweep.bare.size()):
        if bare[slot].low & 1:
            while edges[0][top.below[top.passed]].at < x:
                top.passed += 1
            edge = top.below[top.passed]
        elif slot == 0 or bare[slot - 1].high != bare[slot].low:
            edge = edges.size()
            push(edges, AxisEdge(x, bare[slot].low, 0))
        edges[0][edge].high = bare[slot].high
        if bare[slot].high & 1:
            push(&top.edges, edge)
    sweep.bare.clear()
    return 0


cdef inline void start_band(BandTop* top) noexcept nogil:
    top.below.swap(top.edges)
    top.edges.clear()
    top.passed = 0


cdef int sweep_edges(EdgeSweep* sweep, const vector[Box]* boxes, int axis, AxisEdges* out) except -1 nogil:
    """Find the edges that lie across one axis."""
    cdef Events* events = &sweep.events
    cdef Event event
    cdef size_t position, slot, own, count = 0
    cdef uint64_t band = <uint64_t>-1
    schedule(events, boxes.data(), boxes.size(), ALONG_Y if axis else ALONG_X)
    cdef SideSpan* live = sweep.live.data()
    for position in range(events.count):
        if events.keys[position] >> events.band_at != band:
            band = events.keys[position] >> events.band_at
            start_band(&sweep.tops[0])
            start_band(&sweep.tops[1])
        event = event_at(events, position)
        if event.ends:
            own = 0
            for slot in range(count):
                own = slot if (live[slot].low == event.low) & (live[slot].high == event.high) else own
            count -= 1
            live[own] = live[count]
        add_bare(sweep, SideSpan(event.low, event.high), live, count)
        live[count] = SideSpan(event.low, event.high)
        count += not event.ends
        if position + 1 == events.count or moment(events, position + 1) != moment(events, position):
            add_edges_at(sweep, event.x, &sweep.tops[event.ends], &out.sides[axis + FAR_SIDES * event.ends])
    return 0


cdef void leave_sweep(vector[AxisEdge]* edges, Coord x, Coord y) noexcept nogil:
    """From the sweep's coordinates, whose origin is (x, y)."""
    cdef size_t index
    cdef AxisEdge* edge
    for index in range(edges.size()):
        edge = &edges[0][index]
        edge.at, edge.low, edge.high = x + edge.at, y + (edge.low >> 1), y + (edge.high >> 1)


cdef int find_axis_edges(EdgeSweep* sweep, const vector[Box]* boxes, AxisEdges* out) except -1 nogil:
    cdef int axis, side
    cdef Box first
    for side in range(4):
        out.sides[side].clear()
    if sweep.live.size() <= boxes.size():
        sweep.live.resize(boxes.size() + 1)
        sweep.hiding.resize(boxes.size() + 1)
    for axis in range(0 if boxes.empty() else 2):
        if edges_in_rows(
            &sweep.skyline, boxes.data(), boxes.size(), axis, &out.sides[axis], &out.sides[axis + FAR_SIDES]
        ):
            continue
        sweep_edges(sweep, boxes, axis, out)
        first = transposed(boxes.front()) if axis else boxes.front()
        for side in range(axis, 4, 2):
            leave_sweep(
                &out.sides[side], first.x1 - sweep.events.boxes[0].x1, first.y1 - (sweep.events.boxes[0].y1 >> 1)
            )
    return 0


cdef bint edge_before(const AxisEdge& a, const AxisEdge& b) noexcept nogil:
    return a.at < b.at if a.at != b.at else a.low < b.low


cdef int keep_shared(vector[AxisEdge]* edges, vector[AxisEdge]* others) except -1 nogil:
    """Cut edges down to what they share with others. Both get sorted."""
    cdef vector[AxisEdge] shared
    cdef size_t here = 0, there = 0
    cdef AxisEdge a, b
    if edges.empty():
        return 0
    sort(edges.begin(), edges.end(), edge_before)
    sort(others.begin(), others.end(), edge_before)
    while here < edges.size() and there < others.size():
        a, b = edges[0][here], others[0][there]
        if a.at == b.at and max(a.low, b.low) < min(a.high, b.high):
            shared.push_back(AxisEdge(a.at, max(a.low, b.low), min(a.high, b.high)))
        if a.at < b.at or (a.at == b.at and a.high < b.high):
            here += 1
        else:
            there += 1
    edges.swap(shared)
    return 0
