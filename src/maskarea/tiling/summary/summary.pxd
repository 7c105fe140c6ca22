# All that the rest of the layout needs to know about a tile. Coordinates count from the tile's lower left corner,
# so equal tiles anywhere share one summary.

cdef enum:
    # Areas and perimeters are fixed-point, so that sums do not depend on their order. Only slanted edges need this.
    FRACTION_BITS = 20

# Sides are numbered left, bottom, right, top: side & 1 is the axis that a side is across.
cdef enum:
    FAR_SIDES = 2

# Each solver has a subclass of its own.
cdef cppclass Summary:
    bint slanted  # slanted edges took part
    shared_ptr[FragmentTree] fragments
    size_t extra_bytes  # that the subclass holds in vectors

# A summary and the window where it applies. An empty tile may have none.
cdef cppclass PlacedSummary:
    shared_ptr[Summary] summary
    Box window

# One of the halves of a join.
cdef struct Half:
    const Summary* summary
    Box window
    Coord origin[2]  # in the joined tile
    int32_t first_piece


cdef Half half_of(const PlacedSummary* part, Box window) noexcept nogil
cdef int seam_axis(const Half* halves) noexcept nogil
cdef bint reaches_side(const Half* half, Box window, int side) noexcept nogil
cdef object piece_area(int128 area)


cdef inline int128 fixed(int128 whole) noexcept nogil:
    return whole << FRACTION_BITS


cdef inline int128 fixed_from_double(double value) noexcept nogil:
    return <int128>(value * (1 << FRACTION_BITS) + 0.5)


cdef inline PieceTotals no_piece() noexcept nogil:
    cdef PieceTotals piece
    piece.area = piece.euler = 0
    piece.bounds[0] = piece.bounds[1] = 1e300
    piece.bounds[2] = piece.bounds[3] = -1e300
    return piece


cdef inline PieceTotals moved_piece(PieceTotals piece, double x, double y) noexcept nogil:
    piece.bounds[0] += x
    piece.bounds[1] += y
    piece.bounds[2] += x
    piece.bounds[3] += y
    return piece


cdef inline void widen(double* bounds, const double* more) noexcept nogil:
    cdef int side
    for side in range(FAR_SIDES):
        bounds[side] = min(bounds[side], more[side])
        bounds[side + FAR_SIDES] = max(bounds[side + FAR_SIDES], more[side + FAR_SIDES])


cdef inline void absorb(PieceTotals* whole, PieceTotals part) noexcept nogil:
    whole.area += part.area
    whole.euler += part.euler
    widen(whole.bounds, part.bounds)
