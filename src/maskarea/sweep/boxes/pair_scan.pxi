"""The quick way to all pairs of boxes that touch, for the layouts that people draw.

The plane is cut into bands along the wires, and each band into buckets. A box has an *entry* in each of its bands, in
the bucket of its left side. One pass of counting sorts them. An entry is then held against the later ones, up to the
bucket of its right side. That cost is known before the scan starts, and pairs.pxi has the way for when it is high.
"""

cdef extern from "maskarea/sweep/boxes/pair_scan.h" namespace "pair_scan" nogil:
    cdef struct Entries:
        int32_t* x1
        int32_t* y1
        int32_t* x2
        int32_t* y2
        int32_t* tagged
        int32_t* ends
        int32_t tags
        size_t count

    cdef struct Step:
        uint32_t entry
        uint32_t first

    cdef struct Notes:
        Step* steps
        uint8_t* masks
        size_t count

    const size_t SCANNED_LANES "pair_scan::LANES"
    const size_t STEPS

    bint scans_in_lanes "pair_scan::available"()
    size_t scan_singly(const Entries& all, size_t at, Notes* notes)
    size_t scan_in_lanes(const Entries& all, size_t at, Notes* notes)

cdef enum:
    PAIR_BATCH = 4096
    SCANNED_HEIGHTS = 3  # a band is at least this many mean heights
    # Two boxes can share many bands, and are paired in the one that holds the higher of their bottom edges.
    FROM_BELOW = 1 << 28
    IN_FIRST_SET = 1 << 29
    IN_SECOND_SET = 1 << 30

# One set of boxes, or two.
cdef struct PairQuestion:
    const Box* sets[2]
    size_t counts[2]
    Receiver receiver
    void* context


cdef inline PairQuestion question_of(
    const Box* boxes, size_t count, const Box* others, size_t other_count, Receiver receiver, void* context
) noexcept nogil:
    cdef PairQuestion question
    question.sets[0], question.sets[1], question.counts[0], question.counts[1] = boxes, others, count, other_count
    question.receiver, question.context = receiver, context
    return question


cdef int flush(PairSweep* sweep, const PairQuestion* question, size_t count) except -1 nogil:
    """The batch numbers the boxes through both sets, and has a pair's two in any order."""
    cdef Pair* pairs = sweep.batch.data()
    cdef int32_t a, b, split = question.counts[0] if question.counts[1] else 0
    cdef size_t index
    for index in range(count):
        a, b = pairs[index].first, pairs[index].second
        pairs[index].first, pairs[index].second = min(a, b), max(a, b) - split
    return question.receiver(question.context, pairs, count) if count else 0


cdef int narrow_boxes(PairSweep* sweep, const PairQuestion* question, SweepFrame* frame) except -1 nogil:
    """Fill `sweep.sides` with the boxes as the frame sees them. Return 0 if they do not fit 32 bits."""
    cdef Box around = no_box()
    cdef uint64_t widths = 0, heights = 0
    cdef size_t index, count = question.counts[0] + question.counts[1]
    cdef const Box* boxes
    cdef int which
    for which in range(2):
        boxes = question.sets[which]
        for index in range(question.counts[which]):
            around = enclosing(around, boxes[index])
            widths, heights = widths + boxes[index].x2 - boxes[index].x1, heights + boxes[index].y2 - boxes[index].y1
    if max(around.x2 - around.x1, around.y2 - around.y1) > INT32_MAX or count >= FROM_BELOW:
        return 0
    frame.turned, frame.mean_height = heights > widths, min(heights, widths) // count + 1
    frame.around = transposed(around) if frame.turned else around
    at_least(&sweep.sides, 4 * count)
    cdef int32_t* along = sweep.sides.data() + frame.turned
    cdef int32_t* across = sweep.sides.data() + 1 - frame.turned
    for which in range(2):
        boxes = question.sets[which]
        for index in range(question.counts[which]):
            along[0], along[2] = boxes[index].x1 - around.x1, boxes[index].x2 - around.x1
            across[0], across[2] = boxes[index].y1 - around.y1, boxes[index].y2 - around.y1
            along, across = along + 4, across + 4
    return 1


cdef int64_t list_entries(
    PairSweep* sweep, const PairQuestion* question, const SweepFrame* frame, int bucket_bits, Entries* out
) except -1 nogil:
    """In 2^bucket_bits buckets. Return how many looks a scan of them takes."""
    cdef size_t at, count = question.counts[0] + question.counts[1]
    cdef int height_bits = bit_length(frame.around.y2 - frame.around.y1)
    cdef int band_shift = max(bit_length(SCANNED_HEIGHTS * frame.mean_height), height_bits - bucket_bits)
    cdef int column_bits = bucket_bits - max(height_bits - band_shift, 0)
    cdef int column_shift = max(bit_length(frame.around.x2 - frame.around.x1) - column_bits, 0)
    cdef const int32_t* box = sweep.sides.data()
    cdef uint64_t band, key
    at_least(&sweep.events.keys, 2 * count + count // SCANNED_HEIGHTS + 2)
    cdef uint64_t* keys = sweep.events.keys.data()
    for at in range(count):
        band = <uint64_t>box[1] >> band_shift
        key = (band << column_bits | <uint64_t>box[0] >> column_shift) << 32 | at
        keys = add_keys(keys, key, <uint64_t>1 << (32 + column_bits), (<uint64_t>box[3] >> band_shift) - band + 1)
        box += 4
    count, keys = keys - sweep.events.keys.data(), sweep.events.keys.data()
    sweep.bucket_ends.assign(<size_t>1 << bucket_bits, 0)
    cdef uint32_t* bucket_ends = sweep.bucket_ends.data()
    for at in range(count):
        bucket_ends[keys[at] >> 32] += 1
    at_least(&sweep.events.spare, count)
    scatter(keys, sweep.events.spare.data(), count, bucket_ends, 32, sweep.bucket_ends.size() - 1)

    cdef size_t stride = count + SCANNED_LANES
    at_least(&sweep.columns, 6 * stride)
    cdef int32_t* start = sweep.columns.data()
    cdef Entries entries = Entries(
        start, start + stride, start + 2 * stride, start + 3 * stride, start + 4 * stride, start + 5 * stride,
        FROM_BELOW | (IN_FIRST_SET | IN_SECOND_SET if question.counts[1] else 0), count,
    )
    cdef const int32_t* sides = sweep.sides.data()
    cdef uint32_t index, split = question.counts[0], end
    cdef int32_t x1, y1, x2, y2
    cdef int64_t looks = 0
    keys = sweep.events.spare.data()
    for at in range(count):
        index, band = <uint32_t>keys[at], keys[at] >> (32 + column_bits)
        box = sides + 4 * <size_t>index
        x1, y1, x2, y2 = box[0], box[1], box[2], box[3]
        end = bucket_ends[band << column_bits | <uint64_t>x2 >> column_shift]
        entries.x1[at], entries.y1[at], entries.x2[at], entries.y2[at], entries.ends[at] = x1, y1, x2, y2, end
        entries.tagged[at] = index | IN_FIRST_SET << (index >= split) | FROM_BELOW * (<uint64_t>y1 >> band_shift < band)
        looks += end - at
    out[0] = entries
    return looks


cdef int scan(PairSweep* sweep, const PairQuestion* question, Entries entries, bint in_lanes) except -1 nogil:
    """Return 1 if the receiver ended it."""
    at_least(&sweep.steps, STEPS + entries.count // SCANNED_LANES + 2 * sizeof(uint64_t))
    at_least(&sweep.masks, sweep.steps.size())
    at_least(&sweep.batch, PAIR_BATCH + 8 * sizeof(uint64_t))
    cdef Notes notes = Notes(<Step*>sweep.steps.data(), sweep.masks.data(), 0)
    cdef Pair* batch = sweep.batch.data()
    cdef size_t word, at = 0, waiting = 0
    cdef uint64_t masks
    cdef Step step
    cdef int bit
    while at < entries.count:
        at = scan_in_lanes(entries, at, &notes) if in_lanes else scan_singly(entries, at, &notes)
        memset(notes.masks + notes.count, 0, sizeof(masks))
        for word in range((notes.count + 7) // 8):
            memcpy(&masks, notes.masks + 8 * word, sizeof(masks))
            while masks:
                bit, masks = trailing_zeros(masks), masks & (masks - 1)
                step = notes.steps[8 * word + (bit >> 3)]
                batch[waiting].first = entries.tagged[step.entry] & (FROM_BELOW - 1)
                batch[waiting].second = entries.tagged[step.first + (bit & 7)] & (FROM_BELOW - 1)
                waiting += 1
            if waiting >= PAIR_BATCH:
                if flush(sweep, question, waiting):
                    return 1
                waiting = 0
    return flush(sweep, question, waiting)
