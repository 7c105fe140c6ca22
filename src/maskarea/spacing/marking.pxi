"""Marks the faults of one measure in a leaf: among chosen edges here, or among whole outlines."""


cdef int load_outline(SpacingLeaf* leaf, int plane, vector[MaskEdge]* edges) except -1 nogil:
    if is_slanted(leaf, plane):
        if not load_rings(leaf, plane):
            return 0
        link_edges(&leaf.planes[plane].rings, leaf.frame, False, edges)
    elif load_boxes(leaf, plane):
        add_axis_edges(edges_of(leaf, plane), edges)
    else:
        return 0
    return 1


cdef int load_chosen(
    SpacingLeaf* leaf, const CompiledMeasure* measure, int which, vector[MaskEdge]* edges
) except -1 nogil:
    """With the gap on their right."""
    cdef const EdgeChoice* choice
    cdef vector[Trapezoid] trapezoids
    cdef size_t index
    if not load_outline(leaf, measure.planes[which], edges):
        return 0
    for index in range(0 if edges.empty() else measure.choices[which].size()):
        choice = measure.choices[which].data() + index
        if choice.kind == AS_LINE_END:
            keep_line_ends(edges, choice)
        elif choice.kind != BY_COVER:
            keep_measured(edges, choice, measure.gap.slack)
        elif is_slanted(leaf, choice.plane):
            trapezoids.clear()
            if not load_trapezoids(leaf, &leaf.programs[choice.plane], &trapezoids):
                return 0
            keep_covered(&leaf.facing, edges, NULL, &trapezoids, leaf.frame, choice.covers)
        elif load_boxes(leaf, choice.plane):
            keep_covered(&leaf.facing, edges, &leaf.planes[choice.plane].boxes, NULL, leaf.frame, choice.covers)
        else:
            return 0
    if measure.gap.inverted[which]:
        turn_round(edges)
    return 1


cdef bint are_on_grid_lines(const vector[MaskEdge]* edges) noexcept nogil:
    cdef size_t index
    for index in range(edges.size()):
        if not (is_on_axis(&edges[0][index]) and is_whole(edges[0][index].a) and is_whole(edges[0][index].b)):
            return False
    return True


cdef int mark_among_chosen(SpacingLeaf* leaf, const CompiledMeasure* measure, FaultSet* faults) except -1 nogil:
    cdef vector[MaskEdge] edges[2]
    cdef GapLimit gap = measure.gap
    cdef int which
    for which in range(1 if measure.greatest else 2):
        if takes_only_slanted(&measure.choices[which]) and not is_slanted(leaf, measure.planes[which]):
            return 1
    if not load_chosen(leaf, measure, 0, &edges[0]):
        return 0
    if measure.bend >= 0:
        mark_bends(faults, &edges[0], measure.bend, leaf.window)
        return 1
    if edges[0].empty() or measure.marks_edges:
        mark_lengths(faults, &edges[0], gap.limit, measure.inward, measure.outward, leaf.window)
        return 1
    if gap.within_one:
        edges[1] = edges[0]
    elif not load_chosen(leaf, measure, 1, &edges[1]):
        return 0
    if measure.greatest:
        keep_unfaced(&leaf.facing, &edges[0], &edges[1], gap.limit)
        mark_lengths(faults, &edges[0], 0, 0, 0, leaf.window)
        return 1
    for which in range(2):
        take_axis_edges(&edges[which], gap.inverted[which], &leaf.edges[which])
    mark_axis_gaps(&leaf.facing, &leaf.edges[0], &leaf.edges[1], gap, gap_window(leaf, gap), faults)
    if gap.limit and not (are_on_grid_lines(&edges[0]) and are_on_grid_lines(&edges[1])):
        mark_slanted_gaps(&leaf.facing, &edges[0], &edges[1], gap, gap_window(leaf, gap), faults)
    if gap.run >= 0:
        keep_long_runs(&leaf.facing.pairs, faults, gap.run, leaf.window)
    return 1


cdef int mark_everywhere(SpacingLeaf* leaf, const CompiledMeasure* measure, FaultSet* faults) except -1 nogil:
    cdef vector[MaskEdge] edges
    if measure.angle_step or measure.sharpest:
        if is_slanted(leaf, measure.planes[0]):
            if not load_outline(leaf, measure.planes[0], &edges):
                return 0
            mark_angles(faults, &edges, measure.angle_step, measure.sharpest, leaf.window)
        return 1
    if has_choices(measure) or measure.greatest or measure.marks_edges or measure.bend >= 0:
        return mark_among_chosen(leaf, measure, faults)
    if is_slanted(leaf, measure.planes[0]) or is_slanted(leaf, measure.planes[1]):
        return mark_among_outlines(leaf, measure, faults)
    return mark_among_boxes(leaf, measure, faults)


cdef int is_exempt(SpacingLeaf* leaf, const CompiledMeasure* measure) except -1 nogil:
    """Whether all of the leaf is outside the measure's scope, as in a memory's array."""
    if measure.scope == NO_PLANE or is_slanted(leaf, measure.scope) or not load_boxes(leaf, measure.scope):
        return False
    cdef Plane* scope = &leaf.planes[measure.scope]
    if measure.scope_operator != NOT:
        return scope.boxes.empty()
    if not scope.has_cover:
        scope.has_cover, scope.is_cover = True, cover_all(&leaf.sweeps.boolean, &scope.boxes, leaf.frame)
    return scope.is_cover


cdef int mark_faults(SpacingLeaf* leaf, const CompiledMeasure* measure, FaultSet* faults) except -1 nogil:
    """Return 0 if there are so many crossings that the tile is better cut."""
    if is_exempt(leaf, measure):
        return 1
    if not mark_everywhere(leaf, measure, faults):
        return 0
    return 1 if measure.scope == NO_PLANE or faults.markers.empty() else apply_scope(leaf, measure, faults)
