"""Cuts boxes into bands and sorts their events."""

from libc.stdint cimport uint32_t
from libc.string cimport memset
from libcpp.algorithm cimport lower_bound, sort

from maskarea.geometry cimport enclosing, make_box, moved, no_box, transposed

cdef extern from *:
    int leading_zeros "__builtin_clzll"(unsigned long long) nogil
    int trailing_zeros "__builtin_ctzll"(unsigned long long) nogil

cdef enum:
    MOST_DIGIT_BITS = 13
    FEWEST_FOR_RADIX = 96
    # A band is at least this many mean heights, so cutting adds at most a third to the events, whatever the boxes.
    BAND_HEIGHTS = 3


cdef inline int bit_length(uint64_t value) noexcept nogil:
    return 64 - leading_zeros(value) if value else 0


cdef inline void scatter(
    const uint64_t* source, uint64_t* target, size_t count, uint32_t* starts, int shift, uint32_t mask
) noexcept nogil:
    """Sort by one digit. `starts` comes with the count of each value."""
    cdef uint32_t digit, place, total = 0
    cdef size_t position
    for digit in range(mask + 1):
        starts[digit], total = total, total + starts[digit]
    for position in range(count):
        digit = (source[position] >> shift) & mask
        place = starts[digit]
        starts[digit] = place + 1
        target[place] = source[position]


cdef void radix_sort(Events* events, int low_bit, int high_bit) noexcept nogil:
    """Two digits at a time, which share one pass of counting."""
    cdef uint32_t low_starts[1 << MOST_DIGIT_BITS]
    cdef uint32_t high_starts[1 << MOST_DIGIT_BITS]
    cdef size_t position, count = events.count
    cdef int most_bits = min(bit_length(count), MOST_DIGIT_BITS)
    cdef int digits = 2 * ((high_bit - low_bit + 2 * most_bits - 1) // (2 * most_bits))
    cdef int bits = (high_bit - low_bit + digits - 1) // digits
    cdef uint32_t mask = (1 << bits) - 1
    cdef uint64_t* keys = events.keys.data()
    cdef uint64_t key
    while low_bit < high_bit:
        memset(low_starts, 0, sizeof(uint32_t) << bits)
        memset(high_starts, 0, sizeof(uint32_t) << bits)
        for position in range(count):
            key = keys[position] >> low_bit
            low_starts[key & mask] += 1
            high_starts[(key >> bits) & mask] += 1
        scatter(keys, events.spare.data(), count, low_starts, low_bit, mask)
        scatter(events.spare.data(), keys, count, high_starts, min(low_bit + bits, 63), mask)
        low_bit += 2 * bits


cdef Coord normalize(Events* events, const Box* boxes, size_t count, Direction direction, Box* bounds) except -1 nogil:
    """Fill `events.boxes` and their bounds. Return the mean of their heights."""
    cdef Box around = no_box(), box
    cdef double widths = 0, heights = 0
    cdef size_t index
    for index in range(count):
        around = enclosing(around, boxes[index])
        widths += boxes[index].x2 - boxes[index].x1
        heights += boxes[index].y2 - boxes[index].y1
    cdef bint turn = direction == ALONG_Y or (direction == ALONG_WIRES and heights > widths)
    if events.boxes.size() < count:
        events.boxes.resize(count)
    for index in range(count):
        box = moved(boxes[index], -around.x1, -around.y1)
        if turn:
            box = transposed(box)
        events.boxes[index] = make_box(box.x1, 2 * box.y1, box.x2, 2 * box.y2)
    around = moved(around, -around.x1, -around.y1)
    bounds[0] = transposed(around) if turn else around
    bounds.y2 *= 2
    return <Coord>(2 * (widths if turn else heights) / count)


cdef int schedule(Events* events, const Box* boxes, size_t count, Direction direction) except -1 nogil:
    events.count = 0
    if count == 0:
        return 0
    if count >> 29:
        raise MemoryError  # the keys have no room for more, and the events alone would take 30 GB
    cdef Box bounds, box
    cdef Coord mean_height = normalize(events, boxes, count, direction, &bounds)
    cdef size_t index, total = 0
    cdef uint64_t x_bits_used = 0
    for index in range(count):
        x_bits_used |= events.boxes[index].x1 | events.boxes[index].x2

    events.index_bits = bit_length(count - 1)
    cdef int x_at = events.index_bits + 1, grid_bits = trailing_zeros(x_bits_used)
    cdef int band_shift = max(bit_length(BAND_HEIGHTS * mean_height), bit_length(bounds.y2) - events.index_bits)
    events.band_at = x_at + bit_length(bounds.x2 >> grid_bits)
    cdef vector[Coord] ranked
    if events.band_at + bit_length(bounds.y2 >> band_shift) > 63:
        # Too wide for a key: x gives way to its rank, and bands grow if that is not enough.
        for index in range(count):
            ranked.push_back(events.boxes[index].x1)
            ranked.push_back(events.boxes[index].x2)
        sort(ranked.begin(), ranked.end())
        events.band_at = x_at + bit_length(ranked.size())
        band_shift = max(band_shift, bit_length(bounds.y2) - (63 - events.band_at))
        grid_bits = 0
    events.band_height = <Coord>1 << band_shift

    for index in range(count):
        total += (events.boxes[index].y2 >> band_shift) - (events.boxes[index].y1 >> band_shift) + 1
    if min(events.keys.size(), events.spare.size()) < 2 * total:
        events.keys.resize(2 * total)
        events.spare.resize(2 * total)
    events.count = 2 * total

    cdef uint64_t* key = events.keys.data()
    cdef uint64_t start, end, band
    cdef int band_at = events.band_at
    cdef bint by_rank = not ranked.empty()
    for index in range(count):
        box = events.boxes[index]
        if by_rank:
            box.x1 = lower_bound(ranked.begin(), ranked.end(), box.x1) - ranked.begin()
            box.x2 = lower_bound(ranked.begin(), ranked.end(), box.x2) - ranked.begin()
        start = <uint64_t>(box.x1 >> grid_bits) << x_at | index
        end = <uint64_t>(box.x2 >> grid_bits) << x_at | <uint64_t>1 << (x_at - 1) | index
        for band in range(<uint64_t>box.y1 >> band_shift, (<uint64_t>box.y2 >> band_shift) + 1):
            key[0], key[1] = band << band_at | start, band << band_at | end
            key += 2

    if events.count < FEWEST_FOR_RADIX:
        sort(events.keys.begin(), events.keys.begin() + events.count)
    else:
        radix_sort(events, events.index_bits, band_at + bit_length(bounds.y2 >> band_shift))
    return 0
