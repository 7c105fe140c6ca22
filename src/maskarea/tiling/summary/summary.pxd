# All that the rest of the layout needs to know about a tile. Coordinates count from the tile's lower left corner,
# so equal tiles anywhere share one summary.

from maskarea.base.packing cimport Archive
from maskarea.sweep.boxes._native cimport SweepEngine
from maskarea.sweep.slanted.runs cimport Run

cdef enum:
    # Areas and perimeters are fixed-point, so that sums do not depend on their order. Only slanted edges need this.
    FRACTION_BITS = 20

# Sides are numbered left, bottom, right, top: side & 1 is the axis that a side is across.
cdef enum:
    FAR_SIDES = 2

cdef struct SummaryOptions:
    SweepEngine engine
    bint perimeter
    bint pieces
    bint corner  # contact in a point joins
    bint drawing
    bint numbers_only  # closed pieces get their numbers in the fragment tree, and are not counted or measured
    size_t listed
    int128 min_area
    int128 max_area

ctypedef pair[int128, int128] AreaCount  # an area, and how many pieces have it

cdef cppclass Summary:
    int128 area
    int128 perimeter  # as if the mask ended at the tile's sides
    bint slanted
    int engines  # the bits of those that swept its leaves
    double area_rest  # what rounding took from those two; it would show in the totals of a tiny layout
    double perimeter_rest
    int gapped_corners  # by `corner_bit`: under `edge`, a wedge of gap may reach a corner between two runs
    vector[Run] sides[4]
    vector[PieceTotals] open  # the pieces that touch a side, and so may go on
    vector[AreaCount] closed  # the others that the filter keeps, by ascending area
    int128 filtered_out
    int128 holes  # of all closed pieces, kept or not; only if pieces are listed
    vector[PieceTotals] largest  # of those kept
    shared_ptr[FragmentTree] fragments
    size_t extra_bytes  # that a subclass holds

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
cdef bint listed_before(const PieceTotals& a, const PieceTotals& b) noexcept nogil
cdef int join(
    const SummaryOptions* options, const PlacedSummary* low, const PlacedSummary* high, Box window, PlacedSummary* out
) except -1 nogil
cdef int add_branch(FragmentTree* tree, const Half* half, int which, size_t open_count) except -1 nogil
cdef int transfer_totals(Archive* archive, Summary* summary) except -1


cdef inline int128 fixed(int128 whole) noexcept nogil:
    return whole << FRACTION_BITS


cdef inline int128 fixed_from_double(double value) noexcept nogil:
    return <int128>(value * (1 << FRACTION_BITS) + 0.5)


cdef inline double rest_of(double value) noexcept nogil:
    """What `fixed_from_double` leaves out."""
    return value - <double>fixed_from_double(value) / (1 << FRACTION_BITS)


cdef inline int corner_bit(bint right, bint top) noexcept nogil:
    return 1 << (right + 2 * top)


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
