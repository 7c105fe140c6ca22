"""Finds the faults of some rules in a flat tile. Rules on one mask share its boxes and its edges."""

from maskarea.base.expression cimport AND, NOT, OPERAND, Program, ProgramStep
from maskarea.sweep.slanted._native cimport Rings
from maskarea.tiling._native cimport LayerCell, Sweeps, evaluate_boxes

cdef enum:
    NO_PLANE = -1

# A rule, as `Measure` in measures.py has it, with its masks as indices among the planes.
cdef cppclass CompiledMeasure:
    int planes[2]
    vector[EdgeChoice] choices[2]  # among each plane's edges
    GapLimit gap
    int overlap  # the operator that gives what the two planes must not have, or 0
    EndCaps caps
    bint greatest
    bint marks_edges
    Coord inward
    Coord outward
    Coord grid
    double angle_step
    double sharpest
    double bend  # or -1
    int scope
    int scope_operator

cdef cppclass Plane:
    bint has_boxes
    bint has_edges
    bint has_rings
    bint has_cover
    bint is_cover  # of the whole frame
    vector[Box] boxes
    AxisEdges edges
    Rings rings

# One thread's buffers, and the tile in hand.
cdef cppclass SpacingLeaf:
    Sweeps* sweeps
    vector[Program] programs  # by plane
    const vector[LayerCell]* operands
    Box window
    Box frame  # to which the operands are clipped
    size_t most
    vector[Plane] planes
    EdgeSweep edge_sweep
    FacingSweep facing
    LayerCell two[2]  # the boxes of a rule's two planes, or those that matter
    AxisEdges edges[2]


cdef inline bint has_choices(const CompiledMeasure* measure) noexcept nogil:
    return not (measure.choices[0].empty() and measure.choices[1].empty())


cdef int load_boxes(SpacingLeaf* leaf, int number) except -1 nogil:
    """Return 0 if they would be too many."""
    cdef Plane* plane = &leaf.planes[number]
    cdef const vector[Box]* boxes
    if not plane.has_boxes:
        boxes = evaluate_boxes(leaf.sweeps, &leaf.programs[number], leaf.operands.data(), leaf.most)
        if boxes == NULL:
            return 0
        plane.boxes.assign(boxes.data(), boxes.data() + boxes.size())
        plane.has_boxes = True
    return 1


cdef AxisEdges* edges_of(SpacingLeaf* leaf, int number) except NULL nogil:
    cdef Plane* plane = &leaf.planes[number]
    if not plane.has_edges:
        find_axis_edges(&leaf.edge_sweep, &plane.boxes, &plane.edges)
        plane.has_edges = True
    return &plane.edges


cdef int mark_box_overlaps(SpacingLeaf* leaf, int operator, FaultSet* faults) except -1 nogil:
    cdef Program program
    cdef size_t index
    program.push_back(ProgramStep(OPERAND, 0, 0))
    program.push_back(ProgramStep(OPERAND, 1, 0))
    program.push_back(ProgramStep(operator, 0, 0))
    cdef const vector[Box]* boxes = evaluate_boxes(leaf.sweeps, &program, leaf.two, leaf.most)
    for index in range(0 if boxes == NULL else boxes.size()):
        add_overlap(faults, box_marker(boxes[0][index]), leaf.window)
    return boxes != NULL


cdef inline Box gap_window(const SpacingLeaf* leaf, GapLimit gap) noexcept nogil:
    """Where markers are wanted. Those outside the window can make a run long."""
    return leaf.window if gap.run < 0 else leaf.frame


cdef int mark_axis_faults(
    SpacingLeaf* leaf, const CompiledMeasure* measure, AxisEdges* first, AxisEdges* second, FaultSet* faults,
    const vector[MaskEdge]* slanted=NULL,
) except -1 nogil:
    """`slanted` has all edges of the two planes, if some are slanted."""
    cdef GapLimit gap = measure.gap
    cdef int side
    if measure.grid:
        return mark_edges_off_grid(first, measure.grid, leaf.window, faults)
    for side in range(4 if gap.exposed_only and gap.run < 0 else 0):
        keep_shared(&first.sides[side], &second.sides[side])
    mark_axis_gaps(&leaf.facing, first, second, gap, gap_window(leaf, gap), faults)
    gap.limit, gap.may_abut = measure.caps.length, False
    find_facings(&leaf.facing, first, second, gap)
    if slanted != NULL and gap.limit:
        add_slanted_facings(&leaf.facing, &slanted[0], &slanted[1], gap)
    return mark_end_caps(&leaf.facing.facings, measure.caps, leaf.window, faults)


cdef inline bint is_plain_space(const CompiledMeasure* measure) noexcept nogil:
    """Between two layers that in a sound layout neither touch nor come close."""
    cdef GapLimit gap = measure.gap
    return gap.limit and not (gap.within_one or gap.inverted[0] or gap.inverted[1] or gap.square or gap.exposed_only)


cdef int mark_among_boxes(SpacingLeaf* leaf, const CompiledMeasure* measure, FaultSet* faults) except -1 nogil:
    """Return 0 if crossings would make too many boxes."""
    cdef int which
    if not (load_boxes(leaf, measure.planes[0]) and load_boxes(leaf, measure.planes[1])):
        return 0
    cdef const vector[Box]* first = &leaf.planes[measure.planes[0]].boxes
    cdef const vector[Box]* second = &leaf.planes[measure.planes[1]].boxes
    if first.empty() or (is_plain_space(measure) and keep_apart(&leaf.facing, first, second, measure.gap.limit)):
        return 1
    if measure.overlap == NOT:
        keep_doubtful(
            &leaf.facing, first, second, measure.gap.limit, measure.caps.length, leaf.frame,
            &leaf.two[0].boxes, &leaf.two[1].boxes,
        )
        for which in range(2 if measure.gap.limit or measure.caps.length else 0):
            find_axis_edges(&leaf.edge_sweep, &leaf.two[which].boxes, &leaf.edges[which])
        mark_axis_faults(leaf, measure, &leaf.edges[0], &leaf.edges[1], faults)
    elif measure.gap.exposed_only:
        find_axis_edges(&leaf.edge_sweep, first, &leaf.edges[0])
        mark_axis_faults(leaf, measure, &leaf.edges[0], edges_of(leaf, measure.planes[1]), faults)
    else:
        mark_axis_faults(leaf, measure, edges_of(leaf, measure.planes[0]), edges_of(leaf, measure.planes[1]), faults)
    if measure.gap.run >= 0:
        keep_long_runs(&leaf.facing.pairs, faults, measure.gap.run, leaf.window)
    if measure.overlap == AND:
        leaf.two[0].boxes, leaf.two[1].boxes = first[0], second[0]
    return mark_box_overlaps(leaf, measure.overlap, faults) if measure.overlap else 1
