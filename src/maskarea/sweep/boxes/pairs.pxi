"""The rectangle intersection sweep of Vigneron's notes on segment trees.

A box that starts is paired with the live boxes whose y ranges meet its own. Two boxes can share many bands, and
are paired in the one that holds the higher of their bottom edges.

In a real layout a band has a handful of live boxes, and scanning them beats any tree. The scan pays for each box
that it looks at in vain out of an allowance linear in n + k. If that runs out, priority search trees take over.
"""

from maskarea.trees._native cimport insert_interval, list_intervals, make_room, remove_interval

cdef enum:
    PAIR_BATCH = 4096
    LOOKS_PER_START = 128  # about what a start costs in the trees
    LOOKS_PER_PAIR = 4

cdef struct Outlet:
    Receiver receiver
    void* context
    int32_t split  # between two sets, the index of the second's first box; among one, 0
    size_t waiting  # in `sweep.batch`


cdef int flush(PairSweep* sweep, Outlet* outlet) except -1 nogil:
    cdef Pair* pairs = sweep.batch.data()
    cdef size_t count = outlet.waiting, index
    cdef int32_t a, b
    for index in range(count):
        a, b = pairs[index].first, pairs[index].second
        pairs[index].first, pairs[index].second = min(a, b), max(a, b) - outlet.split
    outlet.waiting = 0
    return outlet.receiver(outlet.context, pairs, count) if count else 0


cdef inline Coord band_floor(const Events* events, size_t position) noexcept nogil:
    return <Coord>(events.keys[position] >> events.band_at) * events.band_height


cdef int scan(PairSweep* sweep, Outlet* outlet, int64_t allowance, size_t* reached) except -1 nogil:
    """Pair the boxes before the event at which the allowance runs out, and store that in `reached`. None ends."""
    cdef const Events* events = &sweep.events
    cdef size_t position, slot, kept, count, waiting
    cdef size_t[2] counts
    cdef Coord floor = -1, bottom
    cdef int32_t index, split = outlet.split
    cdef int side, other_side
    cdef Box box
    cdef LiveBox other
    cdef LiveBox* live
    cdef Pair* batch = sweep.batch.data()
    cdef bint alive
    for position in range(events.count):
        if allowance < 0:
            reached[0] = position
            return 0
        if band_floor(events, position) != floor:
            floor = band_floor(events, position)
            counts[0] = counts[1] = 0
        index = event_at(events, position).index
        box = events.boxes[index]
        side = index < split
        other_side = split and not side
        live, count, kept, waiting = sweep.live[other_side].data(), counts[other_side], 0, outlet.waiting
        # No branches: whether a box has ended, or touches this one, cannot be predicted.
        for slot in range(count):
            other = live[slot]
            alive = other.x2 >= box.x1
            live[kept] = other
            kept += alive
            bottom = max(other.y1, box.y1)
            batch[waiting].first, batch[waiting].second = other.index, index
            waiting += alive & (bottom >= floor) & (bottom <= min(other.y2, box.y2))
        allowance += LOOKS_PER_PAIR * <int64_t>(waiting - outlet.waiting) - <int64_t>count
        counts[other_side], outlet.waiting = kept, waiting
        sweep.live[side][counts[side]] = LiveBox(box.x2, box.y1, box.y2, index)
        counts[side] += 1
        if waiting >= PAIR_BATCH and flush(sweep, outlet):
            return 1
    reached[0] = events.count
    return 0


cdef int rank_bottoms(PairSweep* sweep, size_t count) except -1 nogil:
    cdef size_t index
    sweep.by_bottom.resize(count)
    sweep.ranks.resize(count)
    for index in range(count):
        sweep.by_bottom[index].first, sweep.by_bottom[index].second = sweep.events.boxes[index].y1, index
    sort(sweep.by_bottom.begin(), sweep.by_bottom.end())
    for index in range(count):
        sweep.ranks[sweep.by_bottom[index].second] = index
    return 0


cdef int search(PairSweep* sweep, Outlet* outlet, size_t count, size_t resume_at) except -1 nogil:
    """Pair the boxes that start from an event on. Each set has two trees, one for the boxes from lower bands."""
    cdef const Events* events = &sweep.events
    cdef size_t position, first = resume_at
    cdef int tree, side, other_side
    cdef bint from_below
    cdef Event event
    cdef Box box
    cdef pair[Coord, int32_t] top
    cdef int32_t end_rank, rank
    rank_bottoms(sweep, count)
    for tree in range(4 if outlet.split else 2):
        make_room(&sweep.trees[tree], count)
    while first and band_floor(events, first - 1) == band_floor(events, resume_at):
        first -= 1
    for position in range(first, events.count):
        event = event_at(events, position)
        box = events.boxes[event.index]
        side = <int32_t>event.index < outlet.split
        other_side = outlet.split and not side
        from_below = box.y1 < band_floor(events, position)
        if event.ends:
            remove_interval(&sweep.trees[2 * side + from_below], sweep.ranks[event.index])
            continue
        if position >= resume_at:
            top.first, top.second = box.y2, INT32_MAX
            end_rank = upper_bound(sweep.by_bottom.begin(), sweep.by_bottom.end(), top) - sweep.by_bottom.begin()
            sweep.found.clear()
            list_intervals(&sweep.trees[2 * other_side], end_rank, box.y1, &sweep.found)
            if not from_below:
                list_intervals(&sweep.trees[2 * other_side + 1], end_rank, box.y1, &sweep.found)
            for rank in sweep.found:
                sweep.batch[outlet.waiting] = Pair(sweep.by_bottom[rank].second, event.index)
                outlet.waiting += 1
            if outlet.waiting >= PAIR_BATCH and flush(sweep, outlet):
                return 1
        insert_interval(&sweep.trees[2 * side + from_below], sweep.ranks[event.index], box.y2)
    return 0


cdef int sweep_pairs(
    PairSweep* sweep, const Box* boxes, size_t count, Outlet outlet, int looks_per_start
) except -1 nogil:
    cdef size_t reached = 0
    cdef uint64_t key
    cdef const uint64_t* keys
    schedule(&sweep.events, boxes, count, ALONG_WIRES, False)
    if sweep.batch.size() < PAIR_BATCH + count:
        sweep.live[0].resize(count)
        sweep.live[1].resize(count)
        sweep.batch.resize(PAIR_BATCH + count)
    if scan(sweep, &outlet, looks_per_start * <int64_t>sweep.events.count, &reached):
        return 1
    if reached < sweep.events.count:
        key = sweep.events.keys[reached]
        schedule(&sweep.events, boxes, count, ALONG_WIRES, True)
        keys = sweep.events.keys.data()
        if search(sweep, &outlet, count, lower_bound(keys, keys + sweep.events.count, key) - keys):
            return 1
    return flush(sweep, &outlet)


cdef int stream_pairs_among(
    PairSweep* sweep, const Box* boxes, size_t count, Receiver receiver, void* context
) except -1 nogil:
    """Pairs have first < second, in no order. Return 1 if the receiver ended the sweep; it must not change `boxes`."""
    return sweep_pairs(sweep, boxes, count, Outlet(receiver, context, 0, 0), LOOKS_PER_START)


cdef int stream_pairs_between(
    PairSweep* sweep, const Box* boxes, size_t count, const Box* others, size_t other_count,
    Receiver receiver, void* context,
) except -1 nogil:
    """As `stream_pairs_among`, with `first` in `boxes` and `second` in `others`."""
    if count == 0 or other_count == 0:
        return 0
    sweep.both_sets.assign(boxes, boxes + count)
    sweep.both_sets.insert(sweep.both_sets.end(), others, others + other_count)
    cdef Outlet outlet = Outlet(receiver, context, count, 0)
    return sweep_pairs(sweep, sweep.both_sets.data(), count + other_count, outlet, LOOKS_PER_START)
