"""Decides, band by band, whether a sweep can keep its root node in vector registers. root_lanes.h has that code."""

from maskarea.trees._native cimport WIDTH

cdef extern from "root_lanes.h" namespace "root_lanes" nogil:
    cdef cppclass Band:
        const uint64_t* keys
        size_t count
        const int64_t* boxes
        int index_bits
        int64_t floor
        int64_t height
        int128 area
        int128 edges
        int128* shares
        uint8_t* slots
        int32_t* pairs
        size_t pair_count

    bint available()
    void sweep_band(Band* band, int depth)

cdef bint HAS_LANES = available()


cdef inline int band_from(const Events* events, size_t start, Band* band) noexcept nogil:
    """Describe the band that starts at an event. Return the most boxes live in it, or 0 if it needs the trees."""
    cdef const uint64_t* keys = events.keys.data() + start
    cdef size_t count = 0, most = events.count - start
    cdef uint64_t number = keys[0] >> events.band_at
    cdef int64_t live = 0, depth = 0
    if not HAS_LANES or events.band_height >> 31:
        band.count = most
        return 0
    while count < most and keys[count] >> events.band_at == number:
        live += 1 - 2 * <int64_t>(keys[count] >> events.index_bits & 1)
        depth = max(depth, live)
        count += 1
    band.keys, band.count, band.index_bits = keys, count, events.index_bits
    band.boxes = <const int64_t*>events.boxes.data()
    band.floor, band.height = <Coord>number * events.band_height - 1, events.band_height
    return depth if depth <= WIDTH else 0
