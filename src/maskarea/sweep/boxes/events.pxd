# The events of a sweep from left to right, band by band.
#
# A band is a few boxes high, so its live segments mostly fit one tree node. Sweeps see y doubled, and bands end on
# odd values. No box edge then lies between two bands, and boxes that touch share a band.

cdef extern from *:
    void prefetch "__builtin_prefetch"(const void*) nogil

cdef enum:
    LOOK_AHEAD = 8  # keys, of which there are always so many past the last event

cdef enum SweepDirection:
    ALONG_X
    ALONG_Y
    ALONG_WIRES  # whichever keeps the bands lower

# A key is, from its top bit down: band, x, 1 if the box ends here, the box's index.
cdef cppclass Events:
    vector[Box] boxes  # from the lower left of them all, transposed for a sweep along y, with y doubled
    vector[uint64_t] keys
    vector[uint64_t] spare
    size_t count  # of keys in use
    int index_bits
    int band_at
    Coord band_height
    Coord width

cdef struct Event:
    size_t index
    bint ends
    Coord x
    Coord low
    Coord high


cdef int schedule(Events* events, const Box* boxes, size_t count, SweepDirection direction) except -1 nogil


cdef inline uint64_t moment(const Events* events, size_t position) noexcept nogil:
    """A number that events share if they are in one band, at one x, and all start or all end."""
    return events.keys[position] >> events.index_bits


cdef inline Event event_at(const Events* events, size_t position) noexcept nogil:
    cdef Event event
    cdef uint64_t key = events.keys[position]
    cdef Coord floor = <Coord>(key >> events.band_at) * events.band_height - 1
    cdef uint64_t index_mask = (<uint64_t>1 << events.index_bits) - 1
    prefetch(events.boxes.data() + (events.keys[position + LOOK_AHEAD] & index_mask))
    event.index = key & index_mask
    event.ends = (key >> events.index_bits) & 1
    cdef const Box* box = &events.boxes[event.index]
    event.x = box.x2 if event.ends else box.x1
    event.low = max(box.y1, floor)
    event.high = min(box.y2, floor + events.band_height)
    return event
