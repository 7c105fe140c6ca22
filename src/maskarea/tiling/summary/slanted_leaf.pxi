"""Summarizes a tile that holds slanted edges."""


from maskarea.base.expression cimport OPERAND, OR
from maskarea.sweep.boxes._native cimport add_boxes, resolve
from maskarea.sweep.slanted._native cimport (
    SlantedSweep, add_slanted_shapes, find_rings, find_slanted_pieces, find_slanted_runs, gapped_corners, start_slanted,
    sweep_slanted,
)

cdef enum:
    FEWEST_BOXES_MERGED = 8


cdef bint has_outlines(const Program* program, const LayerCell* operands) noexcept nogil:
    cdef size_t index
    for index in range(program.size()):
        if program[0][index].operator == OPERAND and not operands[program[0][index].operand].outlines.ends.empty():
            return True
    return False


cdef int add_operands(
    Sweeps* sweeps, const Program* program, const LayerCell* operands, Box window, size_t most
) except -1 nogil:
    """Start the slanted sweep with the flat operands that a program uses. Return 0 if that takes over `most` steps."""
    cdef vector[char] is_used
    cdef const vector[Box]* boxes
    cdef size_t index
    for index in range(program.size()):
        if program[0][index].operator == OPERAND:
            is_used.resize(max(is_used.size(), <size_t>program[0][index].operand + 1))
            is_used[program[0][index].operand] = True
    start_slanted(&sweeps.slanted, window, is_used.size())
    for index in range(is_used.size()):
        if not is_used[index]:
            continue
        boxes = &operands[index].boxes
        if boxes.size() >= FEWEST_BOXES_MERGED:  # the box sweep buries their crossings at a fraction of the cost
            add_boxes(&sweeps.boolean, boxes.data(), boxes.size(), 0)
            if not resolve(&sweeps.boolean, OR, most):
                return 0
            boxes = &sweeps.boolean.boxes
        add_slanted_shapes(&sweeps.slanted, boxes, &operands[index].outlines, index)
    return 1


cdef int sweep_operands(
    Sweeps* sweeps, const Program* program, const LayerCell* operands, Box window, size_t most, bint with_slabs
) except -1 nogil:
    """Return 0 if it takes over `most` steps."""
    if not add_operands(sweeps, program, operands, window, most):
        return 0
    return sweep_slanted(&sweeps.slanted, program, most, with_slabs)


cdef PieceTotals totals_of(const SlantedPiece* piece) noexcept nogil:
    cdef PieceTotals totals
    cdef int side
    totals.area, totals.euler = fixed_from_double(piece.area), piece.euler
    for side in range(4):
        totals.bounds[side] = piece.bounds[side]
    return totals


cdef int sweep_outlines(
    Sweeps* sweeps, const SummaryOptions* options, const Program* program, const LayerCell* operands, Box window,
    size_t most, PlacedSummary* out
) except -1 nogil:
    """Return 1, or 0 if crossings would take more than `most` steps: the tile should then be cut."""
    if not sweep_operands(sweeps, program, operands, window, most, False):
        return 0
    return summarize_sweep(sweeps, options, window, out)


cdef int summarize_sweep(Sweeps* sweeps, const SummaryOptions* options, Box window, PlacedSummary* out) except -1 nogil:
    cdef SlantedSweep* sweep = &sweeps.slanted
    cdef bint corner = options.pieces and options.corner
    cdef size_t index
    find_slanted_pieces(sweep, corner)
    cdef Summary* summary = start_summary(options, out, window)
    summary.slanted = True
    summary.area, summary.area_rest = fixed_from_double(sweep.area), rest_of(sweep.area)
    if options.perimeter:
        summary.perimeter, summary.perimeter_rest = fixed_from_double(sweep.perimeter), rest_of(sweep.perimeter)
    if options.pieces or options.perimeter:
        summary.gapped_corners = gapped_corners(sweep)
        find_slanted_runs(sweep, corner, summary.sides)
    if options.drawing:
        find_rings(sweep, &summary.fragments.get().rings)
        summary.fragments.get().corner = make_point(window.x2 - window.x1, window.y2 - window.y1)
    if options.pieces:
        sweeps.pieces.resize(sweep.pieces.size())
        for index in range(sweep.pieces.size()):
            sweeps.pieces[index] = totals_of(&sweep.pieces[index])
        close_pieces(options, summary, &sweeps.pieces)
    return 1
