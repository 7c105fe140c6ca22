"""Summarizes what a mask covers in a leaf, from its boxes or from the slanted sweep."""

from maskarea.sweep.boxes._native cimport SKYLINE, Coverage, euler_number, sweep_area, sweep_components
from maskarea.sweep.slanted._native cimport (
    SlantedSweep, find_rings, find_slanted_pieces, find_slanted_runs, gapped_corners,
)
from maskarea.tiling._native cimport evaluate_boxes, find_runs, fixed, keep_boxes, totals_of

cdef enum:
    FEWEST_AROUND_HOLE = 4


cdef void find_bounds(Sweeps* sweeps, const vector[Box]* boxes, Box window) noexcept nogil:
    cdef size_t index
    cdef Box box
    cdef double* bounds
    for index in range(boxes.size()):
        box = moved(boxes[0][index], -window.x1, -window.y1)
        bounds = sweeps.pieces[sweeps.components.labels[index]].bounds
        bounds[0], bounds[1] = min(bounds[0], <double>box.x1), min(bounds[1], <double>box.y1)
        bounds[2], bounds[3] = max(bounds[2], <double>box.x2), max(bounds[3], <double>box.y2)


cdef int find_euler_numbers(Sweeps* sweeps, const vector[Box]* boxes, bint corner) except -1 nogil:
    """Sweep each piece that has enough boxes to enclose a hole."""
    cdef KeyOrder by_piece
    cdef size_t piece, at
    counting_sort(sweeps.components.labels.data(), boxes.size(), sweeps.pieces.size(), &by_piece)
    for piece in range(sweeps.pieces.size()):
        sweeps.pieces[piece].euler = 1
        if by_piece.starts[piece + 1] - by_piece.starts[piece] >= FEWEST_AROUND_HOLE:
            for at in range(by_piece.starts[piece], by_piece.starts[piece + 1]):
                sweeps.euler.boxes.push_back(boxes[0][by_piece.indices[at]])
            euler_number(&sweeps.euler, corner, &sweeps.pieces[piece].euler)
            sweeps.euler.boxes.clear()
    return 0


cdef int find_pieces(
    Sweeps* sweeps, const SummaryOptions* options, const vector[Box]* boxes, Box window, CoverSummary* summary
) except -1 nogil:
    cdef size_t index
    cdef int engine = sweep_components(&sweeps.components, boxes.data(), boxes.size(), options.corner, options.engine)
    summary.engines |= engine
    cdef const int32_t* labels = sweeps.components.labels.data()
    sweeps.pieces.assign(sweeps.components.areas.size(), no_piece())
    for index in range(sweeps.pieces.size()):
        sweeps.pieces[index].area = fixed(sweeps.components.areas[index])
        summary.area += sweeps.pieces[index].area
    if options.listed and options.corner and engine == SKYLINE:
        for index in range(boxes.size()):
            sweeps.pieces[labels[index]].euler += 1 - sweeps.components.skyline.runs[index]
    elif options.listed:
        find_euler_numbers(sweeps, boxes, options.corner)
    if options.listed or options.drawing:
        find_bounds(sweeps, boxes, window)
    if options.drawing:
        keep_boxes(boxes, labels, 0, window, &summary.fragments.get().boxes)
    find_runs(boxes, labels, window, summary.sides)
    close_pieces(options, summary, &sweeps.pieces)
    return 0


cdef int sweep_boxes(
    Sweeps* sweeps, const SummaryOptions* options, const Program* program, const LayerCell* operands, Box window,
    size_t most, PlacedSummary* out
) except -1 nogil:
    """Return 1, or 0 if crossings would make more than `most` boxes: the tile should then be cut."""
    cdef const vector[Box]* boxes = evaluate_boxes(sweeps, program, operands, most)
    cdef Coverage coverage
    if boxes == NULL:
        return 0
    cdef CoverSummary* summary = start_summary(options, out, window)
    if options.pieces:
        find_pieces(sweeps, options, boxes, window, summary)
    if options.perimeter or not options.pieces:
        summary.engines |= sweep_area(
            &sweeps.area, boxes.data(), boxes.size(), options.perimeter, &coverage, options.engine
        )
        summary.area, summary.perimeter = fixed(coverage.area), fixed(coverage.perimeter if options.perimeter else 0)
    if options.perimeter and not options.pieces:
        find_runs(boxes, NULL, window, summary.sides)
    return 1


cdef int summarize_sweep(Sweeps* sweeps, const SummaryOptions* options, Box window, PlacedSummary* out) except -1 nogil:
    cdef SlantedSweep* sweep = &sweeps.slanted
    cdef bint corner = options.pieces and options.corner
    cdef size_t index
    find_slanted_pieces(sweep, corner)
    cdef CoverSummary* summary = start_summary(options, out, window)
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
