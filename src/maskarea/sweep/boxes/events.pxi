"""Cuts boxes into bands and sorts their events."""

cdef extern from *:
    int leading_zeros "__builtin_clzll"(unsigned long long) nogil
    int trailing_zeros "__builtin_ctzll"(unsigned long long) nogil

cdef enum:
    MOST_DIGIT_BITS = 13
    BATCH = 64
    FEWEST_FOR_RADIX = 96
    # A band is at least this many mean heights, so cutting adds at most half to the events, whatever the boxes.
    BAND_HEIGHTS = 2

# How a sweep sees its boxes.
cdef struct SweepFrame:
    bint turned
    Box around  # them all, after turning
    Coord mean_height  # doubled and rounded up
    int grid_bits  # low bits in which no two x differ


cdef inline int bit_length(uint64_t value) noexcept nogil:
    return 64 - leading_zeros(value) if value else 0


cdef inline void scatter(
    const uint64_t* source, uint64_t* target, size_t count, uint32_t* starts, int shift, uint32_t mask
) noexcept nogil:
    """Sort by one digit. `starts` comes with the count of each value."""
    cdef uint32_t places[BATCH]
    cdef uint32_t digit, total = 0
    cdef size_t position, batch
    for digit in range(mask + 1):
        starts[digit], total = total, total + starts[digit]
    while count:  # in batches, so that no count has to wait for a key's store
        batch = min(count, <size_t>BATCH)
        for position in range(batch):
            digit = (source[position] >> shift) & mask
            places[position] = starts[digit]
            starts[digit] = places[position] + 1
        for position in range(batch):
            target[places[position]] = source[position]
        source, count = source + batch, count - batch


cdef void radix_sort(uint64_t* keys, size_t count, uint64_t* spare, int low_bit, int high_bit) noexcept nogil:
    """Two digits at a time, which share one pass of counting."""
    cdef uint32_t low_starts[1 << MOST_DIGIT_BITS]
    cdef uint32_t high_starts[1 << MOST_DIGIT_BITS]
    cdef size_t position
    cdef int most_bits = min(bit_length(count), MOST_DIGIT_BITS)
    cdef int digits = 2 * ((high_bit - low_bit + 2 * most_bits - 1) // (2 * most_bits))
    cdef int bits = (high_bit - low_bit + digits - 1) // digits
    cdef uint32_t mask = (1 << bits) - 1
    cdef uint64_t key
    while low_bit < high_bit:
        memset(low_starts, 0, sizeof(uint32_t) << bits)
        memset(high_starts, 0, sizeof(uint32_t) << bits)
        for position in range(count):
            key = keys[position] >> low_bit
            low_starts[key & mask] += 1
            high_starts[(key >> bits) & mask] += 1
        scatter(keys, spare, count, low_starts, low_bit, mask)
        scatter(spare, keys, count, high_starts, min(low_bit + bits, 63), mask)
        low_bit += 2 * bits


cdef int sort_keys(uint64_t* keys, size_t count, vector[uint64_t]* spare, int low_bit, int high_bit) except -1 nogil:
    """By the bits from `low_bit` on, of which none is set from `high_bit` on."""
    if count < FEWEST_FOR_RADIX:
        sort(keys, keys + count)
    elif low_bit < high_bit:
        at_least(spare, count)
        radix_sort(keys, count, spare.data(), low_bit, high_bit)
    return 0


cdef SweepFrame choose_frame(const Box* boxes, size_t count, SweepDirection direction) noexcept nogil:
    cdef Box around = no_box(), box
    cdef double widths = 0, heights = 0
    cdef uint64_t x_bits = 0, y_bits = 0
    cdef Coord x = boxes[0].x1, y = boxes[0].y1
    cdef size_t index
    cdef SweepFrame frame
    for index in range(count):
        box = boxes[index]
        around = enclosing(around, box)
        widths += box.x2 - box.x1
        heights += box.y2 - box.y1
        x_bits |= (box.x1 ^ x) | (box.x2 ^ x)
        y_bits |= (box.y1 ^ y) | (box.y2 ^ y)
    frame.turned = direction == ALONG_Y or (direction == ALONG_WIRES and heights > widths)
    frame.around = transposed(around) if frame.turned else around
    frame.mean_height = <Coord>(2 * (widths if frame.turned else heights) / count) + 1
    frame.grid_bits = trailing_zeros(y_bits if frame.turned else x_bits)
    return frame


cdef inline Box in_frame(Box box, const SweepFrame* frame) noexcept nogil:
    box = moved(transposed(box) if frame.turned else box, -frame.around.x1, -frame.around.y1)
    return make_box(box.x1, 2 * box.y1, box.x2, 2 * box.y2)


cdef inline uint64_t* add_keys(uint64_t* keys, uint64_t lowest, uint64_t next_band, size_t bands) noexcept nogil:
    """Whether a box reaches a second band is a coin toss, so that key is written in any case."""
    cdef size_t band
    keys[0], keys[1] = lowest, lowest + next_band
    for band in range(2, bands):
        keys[band] = lowest + band * next_band
    return keys + bands


cdef int rank_ends(
    Events* events, const Box* boxes, size_t count, const SweepFrame* frame, vector[uint32_t]* ranks
) except -1 nogil:
    """The ranks of each box's x1 and x2 among them all. It sorts by parts of x from the lowest up, in `events.keys`."""
    cdef vector[uint64_t] xs = vector[uint64_t](2 * count)
    cdef vector[uint32_t] order = vector[uint32_t](2 * count)
    cdef uint64_t* keys = events.keys.data()
    cdef int shift = 0, bits = bit_length(frame.around.x2 - frame.around.x1), part_bits = 2 * MOST_DIGIT_BITS
    cdef uint32_t rank = 0
    cdef size_t index
    cdef Box box
    for index in range(count):
        box = in_frame(boxes[index], frame)
        xs[2 * index], xs[2 * index + 1] = box.x1, box.x2
        order[2 * index], order[2 * index + 1] = 2 * index, 2 * index + 1
    ranks.resize(2 * count)
    while shift < bits:
        for index in range(2 * count):
            keys[index] = (xs[order[index]] >> shift & ((1 << part_bits) - 1)) << 32 | index
        sort_keys(keys, 2 * count, &events.spare, 32, 32 + min(part_bits, bits - shift))
        for index in range(2 * count):
            ranks[0][index] = order[<uint32_t>keys[index]]
        order.swap(ranks[0])
        shift += part_bits
    for index in range(2 * count):
        rank += index > 0 and xs[order[index]] != xs[order[index - 1]]
        ranks[0][order[index]] = rank
    return 0


cdef int schedule(Events* events, const Box* boxes, size_t count, SweepDirection direction) except -1 nogil:
    events.count = 0
    if count == 0:
        return 0
    if count >> 29:
        raise MemoryError  # the keys have no room for more, and the events alone would take 30 GB
    cdef SweepFrame frame = choose_frame(boxes, count, direction)
    cdef Coord width = frame.around.x2 - frame.around.x1, height = 2 * (frame.around.y2 - frame.around.y1)
    cdef Box box
    cdef size_t index
    events.index_bits = bit_length(count - 1)
    cdef int x_at = events.index_bits + 1, grid_bits = frame.grid_bits
    cdef int band_shift = max(bit_length(BAND_HEIGHTS * frame.mean_height), bit_length(height) - events.index_bits)
    cdef int band_at = x_at + bit_length(width >> grid_bits)
    cdef vector[uint32_t] ranks
    cdef bint by_rank = band_at + bit_length(height >> band_shift) > 63
    # A box is in the bands of its two ends, and in one more for each band of its height.
    at_least(&events.keys, 2 * (2 * count + count // BAND_HEIGHTS + 2) + LOOK_AHEAD)
    if by_rank:
        # Too wide for a key: x gives way to its rank, and bands grow if that is not enough.
        rank_ends(events, boxes, count, &frame, &ranks)
        band_at = x_at + bit_length(ranks.size())
        band_shift = max(band_shift, bit_length(height) - (63 - band_at))
        grid_bits = 0
    events.band_at, events.band_height, events.width = band_at, <Coord>1 << band_shift, width

    at_least(&events.boxes, count)
    cdef uint64_t* key = events.keys.data()
    cdef Box* framed = events.boxes.data()
    cdef uint64_t start, first, last, next_band = <uint64_t>1 << band_at
    for index in range(count):
        box = in_frame(boxes[index], &frame)
        # Field by field: a copy of the whole would go through the stack, and stall.
        framed[index].x1, framed[index].y1, framed[index].x2, framed[index].y2 = box.x1, box.y1, box.x2, box.y2
        if by_rank:
            box.x1, box.x2 = ranks[2 * index], ranks[2 * index + 1]
        first, last = box.y1 >> band_shift, box.y2 >> band_shift
        start = first << band_at | <uint64_t>(box.x1 >> grid_bits) << x_at | index
        key = add_keys(key, start, next_band, last - first + 1)
        start = first << band_at | <uint64_t>(box.x2 >> grid_bits) << x_at | <uint64_t>1 << (x_at - 1) | index
        key = add_keys(key, start, next_band, last - first + 1)
    events.count = key - events.keys.data()
    cdef int key_bits = band_at + bit_length(height >> band_shift)
    return sort_keys(events.keys.data(), events.count, &events.spare, events.index_bits, key_bits)
