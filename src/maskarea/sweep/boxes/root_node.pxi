"""Finds the bands whose live segments all fit the trees' root, which root_node.h keeps in registers."""

cdef extern from "root_node.h" namespace "root_node" nogil:
    cdef struct Band:
        const uint64_t* keys
        size_t count
        const int64_t* boxes
        int index_bits
        int64_t floor
        int64_t height
        int depth

    cdef struct Sets:
        int32_t* of_box
        int32_t* parents
        int128* areas
        int32_t count
        uint8_t* slots
        void (*unite)(int32_t* parents, int32_t a, int32_t b) noexcept nogil

    const int MOST_LIVE
    const int64_t HIGHEST

    bint has_root_registers "root_node::available"()
    void measure_band(const Band& band, int128* area, int128* edges)
    void join_band(const Band& band, bint corner, Sets* sets)

cdef bint HAS_ROOT_REGISTERS = has_root_registers()


cdef bint band_fits_root(const Events* events, size_t start, Band* band) noexcept nogil:
    """Describe the band whose first event is at `start`."""
    cdef const uint64_t* keys = events.keys.data() + start
    cdef uint64_t number = keys[0] >> events.band_at, following = (number + 1) << events.band_at
    cdef size_t count = 0, most = events.count - start
    cdef int live = 0, depth = 0
    while count < most and keys[count] < following:
        live += 1 - 2 * <int>((keys[count] >> events.index_bits) & 1)
        depth = max(depth, live)
        count += 1
    cdef Coord height = events.band_height
    cdef const int64_t* sides = <const int64_t*>events.boxes.data()
    band[0] = Band(keys, count, sides, events.index_bits, number * height - 1, height, depth)
    return HAS_ROOT_REGISTERS and depth <= MOST_LIVE and height <= HIGHEST and events.width < <Coord>1 << 49
