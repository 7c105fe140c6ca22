# What a mask covers in a tile.

from maskarea.base.packing cimport Archive
from maskarea.sweep.boxes._native cimport SweepEngine
from maskarea.sweep.slanted.runs cimport Run
from maskarea.tiling._native cimport PieceTotals, PlacedSummary, Summary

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

cdef cppclass CoverSummary(Summary):
    int128 area
    int128 perimeter  # as if the mask ended at the tile's sides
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


cdef SummaryOptions options_for(object wants) except *
cdef int transfer_totals(Archive* archive, CoverSummary* summary) except -1
cdef bint listed_before(const PieceTotals& a, const PieceTotals& b) noexcept nogil
cdef int join(
    const SummaryOptions* options, const PlacedSummary* low, const PlacedSummary* high, Box window, PlacedSummary* out
) except -1 nogil


cdef inline CoverSummary* cover_in(const PlacedSummary* part) noexcept nogil:
    return <CoverSummary*>part.summary.get()
