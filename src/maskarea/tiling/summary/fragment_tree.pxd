# The geometry of a tile: its own fragments if it was swept, or else the trees of its halves. Equal tiles share one.
#
# Each fragment has an owner, which is a piece or a net: the index of an open one, `closed_owner` of one that lies
# wholly inside the tile, or UNWANTED.

from maskarea.sweep.slanted._native cimport Rings, Trapezoid

cdef enum:
    UNWANTED = -1

cdef struct PieceTotals:
    int128 area
    double bounds[4]  # by side; only if pieces are listed or drawn
    int64_t euler  # one less the number of holes; only if pieces are listed

cdef struct Fragment:
    Box box
    int32_t plane
    int32_t owner

cdef struct TrapezoidFragment:
    Trapezoid trapezoid
    int32_t plane
    int32_t owner

cdef cppclass FragmentTree

cdef cppclass FragmentBranch:
    shared_ptr[FragmentTree] tree
    Coord x
    Coord y
    uint64_t first_closed  # the number here of its first closed owner
    vector[int32_t] owners  # here, of each of its open ones

cdef cppclass FragmentTree:
    vector[Fragment] boxes
    Rings rings  # the pieces of a tile with slanted edges; a ring's piece is its owner
    Point corner  # the upper right one of that tile
    vector[TrapezoidFragment] trapezoids  # what is no box in the nets of such a tile
    FragmentBranch branches[2]
    vector[PieceTotals] pieces  # the first closed owners, if they are pieces that close in this very tile
    uint64_t closed_count  # with those of the branches
    double size  # its fragments, with those of the branches and the unwanted ones


cdef inline int32_t closed_owner(int32_t index) noexcept nogil:
    """It is its own inverse."""
    return UNWANTED - 1 - index
