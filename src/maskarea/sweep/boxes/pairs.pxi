"""The rectangle intersection sweep of Vigneron's notes on segment trees.

A box that starts is paired with the live boxes whose y ranges meet its own, which priority search trees hold. In a
real layout the scan of pair_scan.pxi beats any tree, so it is taken unless its looks would not be linear in n.
"""

from maskarea.trees._native cimport insert_interval, list_intervals, make_room, remove_interval

cdef enum:
    LOOKS_PER_BOX = 1024  # about what a box costs in the trees
    LOOKS_WORTH_FINER_BUCKETS = 64
    LOOKS_WORTH_BUCKETS = 12  # for each box
    MOST_BUCKET_BITS = 24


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


cdef int search(PairSweep* sweep, const PairQuestion* question) except -1 nogil:
    """Each set has two trees, one for the boxes from lower bands. Return 1 if the receiver ended it."""
    cdef const Events* events = &sweep.events
    cdef size_t position, waiting = 0, count = question.counts[0] + question.counts[1]
    cdef vector[Box] boxes
    cdef int tree, side, other_side
    cdef bint from_below
    cdef Event event
    cdef Box box
    cdef pair[Coord, int32_t] top
    cdef int32_t end_rank, rank
    for side in range(2):
        boxes.insert(boxes.end(), question.sets[side], question.sets[side] + question.counts[side])
    schedule(&sweep.events, boxes.data(), count, ALONG_WIRES)
    rank_bottoms(sweep, count)
    at_least(&sweep.batch, PAIR_BATCH + count)
    for tree in range(4 if question.counts[1] else 2):
        make_room(&sweep.trees[tree], count)
    for position in range(events.count):
        event = event_at(events, position)
        box = events.boxes[event.index]
        side = event.index >= question.counts[0]
        other_side = question.counts[1] and not side
        from_below = box.y1 < event.low
        if event.ends:
            remove_interval(&sweep.trees[2 * side + from_below], sweep.ranks[event.index])
            continue
        top.first, top.second = box.y2, INT32_MAX
        end_rank = upper_bound(sweep.by_bottom.begin(), sweep.by_bottom.end(), top) - sweep.by_bottom.begin()
        sweep.found.clear()
        list_intervals(&sweep.trees[2 * other_side], end_rank, box.y1, &sweep.found)
        if not from_below:
            list_intervals(&sweep.trees[2 * other_side + 1], end_rank, box.y1, &sweep.found)
        for rank in sweep.found:
            sweep.batch[waiting] = Pair(sweep.by_bottom[rank].second, event.index)
            waiting += 1
        if waiting >= PAIR_BATCH:
            if flush(sweep, question, waiting):
                return 1
            waiting = 0
        insert_interval(&sweep.trees[2 * side + from_below], sweep.ranks[event.index], box.y2)
    return flush(sweep, question, waiting)


cdef int sweep_pairs(PairSweep* sweep, const PairQuestion* question, int looks_per_box, bint in_lanes) except -1 nogil:
    cdef int64_t looks, count = question.counts[0] + question.counts[1]
    cdef SweepFrame frame
    cdef Entries entries
    if count < 2:
        return 0
    if not narrow_boxes(sweep, question, &frame):
        return search(sweep, question)
    looks = list_entries(sweep, question, &frame, bit_length(count), &entries)
    if looks > LOOKS_WORTH_FINER_BUCKETS * count:  # the boxes may crowd in a few places
        looks = list_entries(sweep, question, &frame, min(bit_length(count) + 4, MOST_BUCKET_BITS), &entries)
    return scan(sweep, question, entries, in_lanes) if looks <= looks_per_box * count else search(sweep, question)


cdef int try_all_pairs(PairSweep* sweep, const PairQuestion* question) except -1 nogil:
    """For two sets of which one is tiny, as a marker layer is."""
    cdef int few = question.counts[1] < question.counts[0]
    cdef const Box* boxes = question.sets[1 - few]
    cdef int32_t first = question.counts[0] * (1 - few), own
    cdef size_t index, at, waiting = 0
    cdef Box box
    at_least(&sweep.batch, PAIR_BATCH + question.counts[1 - few])
    cdef Pair* batch = sweep.batch.data()
    for index in range(question.counts[few]):
        box, own = question.sets[few][index], question.counts[0] * few + index
        for at in range(question.counts[1 - few]):
            batch[waiting] = Pair(own, first + at)
            waiting += touching(box, boxes[at])
        if waiting >= PAIR_BATCH:
            if flush(sweep, question, waiting):
                return 1
            waiting = 0
    return flush(sweep, question, waiting)


cdef int stream_pairs_among(
    PairSweep* sweep, const Box* boxes, size_t count, Receiver receiver, void* context
) except -1 nogil:
    """Pairs have first < second, in no order. Return 1 if the receiver ended the sweep; it must not change `boxes`."""
    cdef PairQuestion question = question_of(boxes, count, boxes, 0, receiver, context)
    return sweep_pairs(sweep, &question, LOOKS_PER_BOX, scans_in_lanes())


cdef int stream_pairs_between(
    PairSweep* sweep, const Box* boxes, size_t count, const Box* others, size_t other_count,
    Receiver receiver, void* context,
) except -1 nogil:
    """As `stream_pairs_among`, with `first` in `boxes` and `second` in `others`."""
    cdef PairQuestion question = question_of(boxes, count, others, other_count, receiver, context)
    if count * other_count <= LOOKS_WORTH_BUCKETS * (count + other_count):
        return try_all_pairs(sweep, &question)
    return sweep_pairs(sweep, &question, LOOKS_PER_BOX, scans_in_lanes())
