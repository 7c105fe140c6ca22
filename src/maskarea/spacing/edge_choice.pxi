"""Chooses parts of a mask's edges: by what lies on their two sides, by length and angle, or as the ends of lines."""

from libcpp.algorithm cimport upper_bound

from maskarea.sweep.slanted._native cimport Trapezoid, trapezoid_bounds

cdef enum:
    INNER_SIDE = 1
    OUTER_SIDE = 2

cdef enum ChoiceKind:
    BY_COVER
    BY_LENGTH
    BY_ANGLE
    AS_LINE_END

cdef struct EdgeChoice:
    ChoiceKind kind
    int plane  # that covers
    int covers  # a bit for each set of covered sides that is kept
    double least  # for a line end, the length of the line
    double most  # and its width
    bint opposite

# Where something begins or ends to lie beside an edge.
cdef struct CoverStep:
    int32_t edge
    double at
    int inner  # 1, 0 or -1
    int outer

cdef struct CoverSearch:
    const MaskEdge* edges
    const Box* boxes
    const Trapezoid* trapezoids  # from `origin`, or NULL if the boxes are the cover itself
    Point origin
    const MaskEdge* others  # in place of a cover
    double limit
    vector[CoverStep]* steps

cdef double DEGREE = M_PI_2 / 90
cdef double ANGLE_NOISE = 1e-9
cdef double LEAST_PART = 0.5  # shorter ones come from rounded crossings


cdef int add_axis_edges(const AxisEdges* edges, vector[MaskEdge]* out) except -1 nogil:
    cdef Point ends[2]
    cdef AxisEdge edge
    cdef size_t index
    cdef int side, sign
    cdef Point direction
    for side in range(4):
        sign = 1 if side == 1 or side == 2 else -1
        direction = make_point(sign * (side & 1), sign * (~side & 1))
        for index in range(edges.sides[side].size()):
            edge = edges.sides[side][index]
            set_edge(ends, side & 1, edge.at, edge.low, edge.high)
            push(out, MaskEdge(ends[sign < 0], ends[sign > 0], direction, -1, -1))
    return 0


cdef inline MaskEdge loose_edge(EdgePart part) noexcept nogil:
    cdef MaskEdge edge = part.edge[0]
    edge.a, edge.previous, edge.next = point_on(part, part.low), -1, -1
    if part.high < whole_edge(part.edge).high:
        edge.b = point_on(part, part.high)
    return edge


cdef void turn_round(vector[MaskEdge]* edges) noexcept nogil:
    """They must have no links."""
    cdef size_t index
    cdef MaskEdge edge
    for index in range(edges.size()):
        edge = edges[0][index]
        edges[0][index] = MaskEdge(edge.b, edge.a, make_point(-edge.direction.x, -edge.direction.y), -1, -1)


cdef inline double angle_of(const MaskEdge* edge) noexcept nogil:
    return atan2(fabs(edge.direction.y), fabs(edge.direction.x)) / DEGREE


cdef bint takes_only_slanted(const vector[EdgeChoice]* choices) noexcept nogil:
    cdef EdgeChoice choice
    cdef size_t index
    for index in range(choices.size()):
        choice = choices[0][index]
        if choice.kind == BY_ANGLE and (choice.least == 0) == (choice.most >= 90) == choice.opposite:
            return True
    return False


cdef void keep_measured(vector[MaskEdge]* edges, const EdgeChoice* choice, double slack) noexcept nogil:
    cdef size_t index, kept = 0
    cdef double figure, noise
    cdef const MaskEdge* edge
    for index in range(edges.size()):
        edge = &edges[0][index]
        if choice.kind == BY_ANGLE:
            figure, noise = angle_of(edge), ANGLE_NOISE
        else:
            figure, noise = whole_edge(edge).high, NEARLY + (0 if is_on_axis(edge) else slack)
        if (choice.least - noise <= figure <= choice.most + noise) != choice.opposite:
            edges[0][kept], kept = loose_edge(whole_edge(edge)), kept + 1
    edges.resize(kept)


cdef bint has_flank(vector[AxisEdge]* edges, Coord at, Coord end, bint ends_high, double length) noexcept nogil:
    """Whether a long one of the sorted edges lies on a line, and ends at a place on it."""
    cdef AxisEdge edge = AxisEdge(at, end - ends_high, 0)
    cdef size_t after = upper_bound(edges.begin(), edges.end(), edge, &edge_before) - edges.begin()
    if after == 0:
        return False
    edge = edges[0][after - 1]
    return edge.at == at and (edge.high if ends_high else edge.low) == end and edge.high - edge.low >= length


cdef int keep_line_ends(vector[MaskEdge]* outline, const EdgeChoice* choice) except -1 nogil:
    cdef AxisEdges edges, ends
    cdef AxisEdge edge
    cdef int side, flank
    take_axis_edges(outline, False, &edges)
    outline.clear()
    for side in range(4):
        sort(edges.sides[side].begin(), edges.sides[side].end(), edge_before)
    for side in range(4):
        flank = ~side & 1
        for edge in edges.sides[side]:
            if edge.high - edge.low >= choice.most:
                continue
            if has_flank(&edges.sides[flank], edge.low, edge.at, side >= FAR_SIDES, choice.least):
                if has_flank(&edges.sides[flank + FAR_SIDES], edge.high, edge.at, side >= FAR_SIDES, choice.least):
                    ends.sides[side].push_back(edge)
    return add_axis_edges(&ends, outline)


cdef inline int cut_to_side(EdgePart* part, Point through, Point inwards) noexcept nogil:
    """Cut a part down to a half-plane. Return the sides of its edge that this covers."""
    cdef const MaskEdge* edge = part.edge
    cdef double first = dot_of(inwards, offset_between(through, edge.a))
    if fabs(first) <= NEARLY and fabs(dot_of(inwards, offset_between(through, edge.b))) <= NEARLY:
        return OUTER_SIDE if dot_of(inwards, normal_of(edge.direction)) > 0 else INNER_SIDE
    keep_positive(part, first, dot_of(inwards, edge.direction))
    return INNER_SIDE | OUTER_SIDE


cdef inline int cut_to_left_of(EdgePart* part, Point start, Point end, Point origin) noexcept nogil:
    cdef double length = distance_between(start, end)
    cdef Point inwards = make_point((start.y - end.y) / length, (end.x - start.x) / length)
    return cut_to_side(part, advanced(start, origin, 1), inwards)


cdef inline int add_cover(vector[CoverStep]* steps, int32_t edge, EdgePart part, int sides) except -1 nogil:
    if sides and part.low < part.high:
        push(steps, CoverStep(edge, part.low, sides & 1, sides >> 1))
        push(steps, CoverStep(edge, part.high, -(sides & 1), -(sides >> 1)))
    return 0


cdef int take_covers(void* context, const Pair* pairs, size_t count) except -1 nogil:
    cdef const CoverSearch* search = <CoverSearch*>context
    cdef const Trapezoid* trapezoid
    cdef EdgePart part
    cdef Point low, high
    cdef Box box
    cdef size_t index
    cdef int sides
    for index in range(count):
        part = whole_edge(&search.edges[pairs[index].first])
        if search.trapezoids == NULL:
            box = search.boxes[pairs[index].second]
            low, high = make_point(box.x1, box.y1), make_point(box.x2, box.y2)
            sides = cut_to_side(&part, low, make_point(0, 1)) & cut_to_side(&part, high, make_point(0, -1))
        else:
            trapezoid = &search.trapezoids[pairs[index].second]
            low, high = advanced(trapezoid.left.at, search.origin, 1), advanced(trapezoid.right.at, search.origin, 1)
            sides = cut_to_left_of(&part, trapezoid.lower.a, trapezoid.lower.b, search.origin)
            sides &= cut_to_left_of(&part, trapezoid.upper.b, trapezoid.upper.a, search.origin)
        sides &= cut_to_side(&part, low, make_point(1, 0)) & cut_to_side(&part, high, make_point(-1, 0))
        add_cover(search.steps, pairs[index].first, part, sides)
    return 0


cdef bint step_before(const CoverStep& a, const CoverStep& b) noexcept nogil:
    return a.at < b.at


cdef int keep_by_steps(vector[MaskEdge]* edges, const vector[CoverStep]* steps, int covers) except -1 nogil:
    """Steps that nearly coincide are taken together, so that the seams of a cover do not part an edge."""
    cdef vector[MaskEdge] kept
    cdef vector[CoverStep] by_edge = vector[CoverStep](steps.size())
    cdef vector[size_t] ends = vector[size_t](edges.size() + 1)
    cdef EdgePart part
    cdef size_t index, position = 0
    cdef int inner, outer
    cdef double at, length
    cdef bint is_kept, was_kept
    for index in range(steps.size()):
        ends[steps[0][index].edge + 1] += 1
    for index in range(edges.size()):
        ends[index + 1] += ends[index]
    for index in range(steps.size()):
        by_edge[ends[steps[0][index].edge]] = steps[0][index]
        ends[steps[0][index].edge] += 1
    for index in range(edges.size()):
        part = whole_edge(&edges[0][index])
        inner, outer, at, length, was_kept = 0, 0, 0, part.high, False
        sort(by_edge.begin() + position, by_edge.begin() + ends[index], step_before)
        while True:
            while position < ends[index] and by_edge[position].at <= at + NEARLY:
                inner += by_edge[position].inner
                outer += by_edge[position].outer
                position += 1
            is_kept = at < length and covers >> ((inner > 0) | (outer > 0) << 1) & 1
            if is_kept and not was_kept:
                part.low = at
            elif was_kept and not is_kept and at - part.low >= LEAST_PART:
                part.high = at
                push(&kept, loose_edge(part))
            if at >= length:
                break
            at, was_kept = length, is_kept
            if position < ends[index] and by_edge[position].at < length - NEARLY:
                at = by_edge[position].at
        position = ends[index]
    edges.swap(kept)
    return 0


cdef int keep_covered(
    FacingSweep* sweep, vector[MaskEdge]* edges, const vector[Box]* boxes, const vector[Trapezoid]* trapezoids,
    Box frame, int covers,
) except -1 nogil:
    """The cover is the boxes, or if they are NULL the trapezoids, which count from the frame's corner."""
    cdef vector[CoverStep] steps
    cdef CoverSearch search
    cdef size_t index
    search.edges, search.steps = edges.data(), &steps
    search.trapezoids = NULL
    if boxes == NULL:
        sweep.targets.clear()
        for index in range(trapezoids.size()):
            sweep.targets.push_back(widened(moved(trapezoid_bounds(trapezoids.data() + index), frame.x1, frame.y1), 1))
        boxes, search.origin = &sweep.targets, make_point(frame.x1, frame.y1)
        search.trapezoids = trapezoids.data()
    search.boxes = boxes.data()
    bound_edges(edges, make_point(1, 0), 1, &sweep.reaches)
    stream_pairs_between(
        &sweep.pairs, sweep.reaches.data(), edges.size(), boxes.data(), boxes.size(), take_covers, &search
    )
    return keep_by_steps(edges, &steps, covers)


cdef int take_faced(void* context, const Pair* pairs, size_t count) except -1 nogil:
    cdef const CoverSearch* search = <CoverSearch*>context
    cdef const MaskEdge* edge
    cdef const MaskEdge* other
    cdef EdgePart across, part
    cdef size_t index
    for index in range(count):
        edge, other = &search.edges[pairs[index].first], &search.others[pairs[index].second]
        if dot_of(edge.direction, other.direction) < -PARALLEL:
            part = whole_edge(edge)
            across = part_over(part_before(other, edge), part, search.limit)
            if has_length(across):
                part.low = nearest_on(part, point_on(across, across.high))
                part.high = nearest_on(part, point_on(across, across.low))
                add_cover(search.steps, pairs[index].first, part, OUTER_SIDE)
    return 0


cdef int keep_unfaced(
    FacingSweep* sweep, vector[MaskEdge]* edges, const vector[MaskEdge]* others, Coord limit
) except -1 nogil:
    """Keep the parts from which none of the others lies straight out, facing them, within the limit."""
    cdef vector[CoverStep] steps
    cdef CoverSearch search
    search.edges, search.limit, search.steps = edges.data(), limit, &steps
    search.others = others.data()
    stream_near_edges(sweep, edges, others, limit + 1, take_faced, &search)
    return keep_by_steps(edges, &steps, 1)
