"""The solver of one mask, and its figures as Python sees them."""

from fractions import Fraction

from maskarea.masks.wants import CellAreas, MaskSummary, PieceCounts, PieceRecord

from maskarea.tiling._native cimport Task, drawing_of, has_outlines, piece_area, sweep_operands

LENGTH_UNIT = 2 << FRACTION_BITS


@cython.final
cdef class MaskSolver(Solver):
    cdef SummaryOptions options
    cdef readonly bint wants_census
    cdef vector[int128] cell_areas  # between the fixed lines, row by row from the bottom

    def __init__(self, mask, wants, tuning):
        super().__init__(mask, tuning)
        self.options = options_for(wants)
        self.wants_census = wants.census and mask.is_leaf
        if wants.lines is not None:
            set_lines(&self.lines, &self.cell_areas, wants.lines)

    @property
    def sweeps_parts(self):
        return False

    @property
    def can_pack(self):
        return not self.options.drawing

    def figures(self, Task task):
        cdef PlacedSummary whole
        self.close(task, &whole)
        drawing = drawing_of(&whole) if self.options.drawing else None
        cells = None
        if not self.cell_areas.empty():
            if not is_crossed(&self.lines, whole.window):  # then no join has credited the mask's one cell
                credit_cell(&self.lines, &self.cell_areas, &task.part)
            cells = CellAreas([int128_to_python(area) for area in self.cell_areas], AREA_UNIT)
        cdef const CoverSummary* summary = cover_in(&whole)
        if summary == NULL:
            return MaskSummary(Fraction(0), Fraction(0), True, PieceCounts(), [], drawing, cells)
        return MaskSummary(
            area=Fraction(int128_to_python(summary.area), AREA_UNIT) + Fraction(summary.area_rest) / 4,
            perimeter=Fraction(int128_to_python(summary.perimeter), LENGTH_UNIT) + Fraction(summary.perimeter_rest) / 2,
            exact=not summary.slanted,
            pieces=piece_counts(summary),
            largest=[record(summary.largest[index], whole.window) for index in range(summary.largest.size())],
            drawing=drawing,
            cells=cells,
            holes=int128_to_python(summary.holes),
            engines=frozenset([engine for engine, bit in ENGINE_BITS.items() if summary.engines & bit]),
        )

    cdef int sweep_flat(self, Workspace space, Box window, size_t most, PlacedSummary* out) except -1 nogil:
        if has_outlines(&self.program, space.flat.data()):
            if not sweep_operands(&space.sweeps, &self.program, space.flat.data(), window, most, False):
                return 0
            summarize_sweep(&space.sweeps, &self.options, window, out)
        elif not sweep_boxes(&space.sweeps, &self.options, &self.program, space.flat.data(), window, most, out):
            return 0
        count_bytes(out)
        return 1

    cdef int join_halves(
        self, const PlacedSummary* low, const PlacedSummary* high, Box window, PlacedSummary* out
    ) except -1 nogil:
        if is_crossed(&self.lines, window):
            credit_cell(&self.lines, &self.cell_areas, low)
            credit_cell(&self.lines, &self.cell_areas, high)
        join(&self.options, low, high, window, out)
        count_bytes(out)
        return 0

    cdef int sum_isolated(self, Workspace space, Tile* tile, PlacedSummary* out) except -1 nogil:
        # Under `grow`, copies that lie apart may come to touch.
        if not self.reuse or not self.sizings.empty() or is_crossed(&self.lines, tile.window):
            return 0
        if not sum_isolated_array(self, &self.options, space, tile, out):
            if not sum_isolated_instances(self, &self.options, space, tile, out):
                return 0
        count_bytes(out)
        return 1

    cdef int transfer(self, Archive* archive, PlacedSummary* part) except -1:
        transfer_cells(archive, &self.cell_areas)
        return Solver.transfer(self, archive, part)

    cdef int transfer_summary(self, Archive* archive, PlacedSummary* part) except -1:
        if archive.reading:
            start_summary(&self.options, part, part.window)
        return transfer_totals(archive, cover_in(part))


cdef object area_at_rank(const vector[AreaCount]* tallies, int128 rank):
    cdef size_t index = 0
    while rank >= tallies[0][index].second:
        rank -= tallies[0][index].second
        index += 1
    return Fraction(piece_area(tallies[0][index].first))


cdef object piece_counts(const CoverSummary* summary):
    cdef const vector[AreaCount]* tallies = &summary.closed
    cdef int128 count = 0, area = 0
    cdef size_t index
    for index in range(tallies.size()):
        count, area = count + tallies[0][index].second, area + tallies[0][index].first * tallies[0][index].second
    counts = int128_to_python(count), int128_to_python(summary.filtered_out), Fraction(piece_area(area))
    if count == 0:
        return PieceCounts(*counts)
    median = (area_at_rank(tallies, (count - 1) >> 1) + area_at_rank(tallies, count >> 1)) / 2
    return PieceCounts(*counts, area_at_rank(tallies, 0), median, area_at_rank(tallies, count - 1))


cdef object exactly(double value):
    # A Fraction is made several times faster from an int.
    return Fraction(<Coord>value) if value == <Coord>value else Fraction(value)


cdef object record(PieceTotals piece, Box window):
    piece = moved_piece(piece, window.x1, window.y1)
    bounds = tuple([exactly(piece.bounds[side] / 2) for side in range(4)])
    return PieceRecord(Fraction(int128_to_python(piece.area), AREA_UNIT), bounds, 1 - piece.euler)
