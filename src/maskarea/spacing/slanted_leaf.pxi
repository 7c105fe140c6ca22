"""The same where a mask has slanted edges."""

from maskarea.sweep.slanted._native cimport Trapezoid, find_corners, find_trapezoids
from maskarea.sweep.slanted.predicates cimport height_at
from maskarea.tiling._native cimport find_program_rings, has_outlines, link_edges, sweep_operands

cdef enum:
    MOST_SLICES = 1024  # of a trapezoid that is turned into boxes


cdef inline bint is_slanted(const SpacingLeaf* leaf, int plane) noexcept nogil:
    return has_outlines(&leaf.programs[plane], leaf.operands.data())


cdef int load_rings(SpacingLeaf* leaf, int number) except -1 nogil:
    cdef Plane* plane = &leaf.planes[number]
    if not plane.has_rings:
        plane.has_rings = find_program_rings(
            leaf.sweeps, &leaf.programs[number], leaf.operands.data(), leaf.frame, leaf.most, &plane.rings
        )
    return plane.has_rings


cdef int load_trapezoids(SpacingLeaf* leaf, const Program* program, vector[Trapezoid]* trapezoids) except -1 nogil:
    """They count from the frame's corner."""
    if not sweep_operands(leaf.sweeps, program, leaf.operands.data(), leaf.frame, leaf.most, True):
        return 0
    find_trapezoids(&leaf.sweeps.slanted, trapezoids, NULL)
    return 1


cdef int join_planes(SpacingLeaf* leaf, const CompiledMeasure* measure, int operator, Program* out) except -1 nogil:
    cdef const Program* program
    cdef int which
    for which in range(2):
        program = &leaf.programs[measure.planes[which]]
        out.insert(out.end(), program.data(), program.data() + program.size())
    out.push_back(ProgramStep(operator, 0, 0))
    return 0


cdef int load_wide_edges(SpacingLeaf* leaf, const CompiledMeasure* measure, vector[MaskEdge]* edges) except -1 nogil:
    """Shrinking and growing squares off a chamfer, so the wide part is cut back to the layer."""
    cdef Program program
    cdef Rings rings
    join_planes(leaf, measure, AND, &program)
    if not find_program_rings(leaf.sweeps, &program, leaf.operands.data(), leaf.frame, leaf.most, &rings):
        return 0
    link_edges(&rings, leaf.frame, False, edges)
    return 1


cdef int mark_slanted_overlaps(SpacingLeaf* leaf, const CompiledMeasure* measure, FaultSet* faults) except -1 nogil:
    cdef Program program
    cdef vector[Trapezoid] trapezoids
    cdef Marker marker
    cdef size_t index
    cdef int corner
    join_planes(leaf, measure, measure.overlap, &program)
    if not load_trapezoids(leaf, &program, &trapezoids):
        return 0
    for index in range(trapezoids.size()):
        find_corners(&trapezoids[index], marker.corners)
        marker.slanted = marker.corners[0].y != marker.corners[1].y or marker.corners[2].y != marker.corners[3].y
        for corner in range(4):
            marker.corners[corner] = advanced(marker.corners[corner], make_point(leaf.frame.x1, leaf.frame.y1), 1)
        add_overlap(faults, marker, leaf.window)
    return 1


cdef int mark_among_outlines(SpacingLeaf* leaf, const CompiledMeasure* measure, FaultSet* faults) except -1 nogil:
    cdef vector[MaskEdge] edges[2]
    cdef GapLimit gap = measure.gap
    cdef int which
    for which in range(2):
        if not load_rings(leaf, measure.planes[which]):
            return 0
        if leaf.planes[measure.planes[0]].rings.edges.empty():
            return 1
        if which == 1 or not gap.exposed_only:
            link_edges(&leaf.planes[measure.planes[which]].rings, leaf.frame, gap.inverted[which], &edges[which])
        elif not load_wide_edges(leaf, measure, &edges[0]):
            return 0
        take_axis_edges(&edges[which], gap.inverted[which], &leaf.edges[which])
    mark_axis_faults(leaf, measure, &leaf.edges[0], &leaf.edges[1], faults, edges)
    if measure.grid:
        mark_corners_off_grid(&edges[0], measure.grid, leaf.window, faults)
    if gap.exposed_only and gap.run < 0:
        keep_exposed(&leaf.facing, &edges[0], &edges[1])
    if gap.limit:
        mark_slanted_gaps(&leaf.facing, &edges[0], &edges[1], gap, gap_window(leaf, gap), faults)
    if gap.run >= 0:
        keep_long_runs(&leaf.facing.pairs, faults, gap.run, leaf.window)
    return mark_slanted_overlaps(leaf, measure, faults) if measure.overlap else 1


cdef int add_slices(const Trapezoid* trapezoid, bint inner, Box frame, vector[Box]* boxes) except -1 nogil:
    """Thin boxes inside a trapezoid, or around it."""
    cdef double left = trapezoid.left.at.x, right = trapezoid.right.at.x
    cdef Coord x = <Coord>(ceil(left) if inner else floor(left)), end = <Coord>(floor(right) if inner else ceil(right))
    cdef Coord step = end - x
    cdef double low[2]
    cdef double high[2]
    cdef Box box
    if trapezoid.lower.a.y != trapezoid.lower.b.y or trapezoid.upper.a.y != trapezoid.upper.b.y:
        step = step // MOST_SLICES + 1
    while x < end:
        box.x1, box.x2 = x, min(x + step, end)
        low[0], low[1] = height_at(trapezoid.lower, box.x1), height_at(trapezoid.lower, box.x2)
        high[0], high[1] = height_at(trapezoid.upper, box.x1), height_at(trapezoid.upper, box.x2)
        box.y1 = <Coord>(ceil(max(low[0], low[1])) if inner else floor(min(low[0], low[1])))
        box.y2 = <Coord>(floor(min(high[0], high[1])) if inner else ceil(max(high[0], high[1])))
        if box.y1 < box.y2:
            boxes.push_back(moved(box, frame.x1, frame.y1))
        x += step
    return 0


cdef int apply_scope(SpacingLeaf* leaf, const CompiledMeasure* measure, FaultSet* faults) except -1 nogil:
    """A slanted scope becomes thin boxes, rounded so that no fault is lost."""
    cdef vector[Trapezoid] trapezoids
    cdef vector[Box] slices
    cdef const vector[Box]* boxes = &slices
    cdef size_t index
    if is_slanted(leaf, measure.scope):
        if not load_trapezoids(leaf, &leaf.programs[measure.scope], &trapezoids):
            return 0
        for index in range(trapezoids.size()):
            add_slices(&trapezoids[index], measure.scope_operator == NOT, leaf.frame, &slices)
    elif load_boxes(leaf, measure.scope):
        boxes = &leaf.planes[measure.scope].boxes
    else:
        return 0
    if not boxes.empty() or measure.scope_operator == AND:
        keep_in_scope(&leaf.facing, &leaf.sweeps.boolean, faults, boxes, measure.scope_operator, leaf.window)
    return 1
