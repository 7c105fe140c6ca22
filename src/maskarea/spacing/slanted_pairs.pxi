"""Finds the gaps that a slanted edge takes part in. axis_pairs.pxi finds the others, also in a slanted tile.

Two edges face each other if they run in opposite directions, give or take less than the angle limit, and each has a
part on the other's open side. They count if one lies too close straight out from the other, or if their ends are too
close and see each other. A tip counts at any angle.
"""

from maskarea.sweep.boxes._native cimport Pair
from maskarea.sweep.slanted.predicates cimport point_before

cdef struct SlantedSearch:
    const MaskEdge* edges[2]
    GapLimit gap
    double tip_cosine  # a corner is a tip if the cosine of its turn is less
    Box window
    FaultSet* faults
    size_t allowance


cdef int mark_parts(const SlantedSearch* search, const EdgePart* parts, double distance, Marker marker) except -1 nogil:
    cdef EdgePair pair
    cdef int which
    cdef Point direction
    cdef bint backwards
    pair.distance = distance if distance > NEARLY else 0
    for which in range(2):
        direction = parts[which].edge.direction
        backwards = direction.x < 0 or (direction.x == 0 and direction.y < 0)
        pair.edges[which][backwards] = point_on(parts[which], parts[which].low)
        pair.edges[which][not backwards] = point_on(parts[which], parts[which].high)
        if which == 0:
            pair.angle = atan2(-direction.y if backwards else direction.y, fabs(direction.x))
    return add_marker(search.faults, marker, &pair, search.window)


cdef Marker marker_between(const EdgePart* parts) noexcept nogil:
    cdef Marker marker
    cdef int which
    for which in range(2):
        marker.corners[2 * which] = point_on(parts[which], parts[which].low)
        marker.corners[2 * which + 1] = point_on(parts[which], parts[which].high)
    marker.slanted = True
    return marker


cdef int mark_stretch(const SlantedSearch* search, const EdgePart* parts, int base, double limit) except -1 nogil:
    """Mark what lies straight out from one of two parts, and too close. Return 0 if nothing does."""
    cdef EdgePart shared[2]
    cdef double places[2]
    cdef EdgePart over = part_over(parts[1 - base], parts[base], limit)
    if not has_length(over):
        return 0
    shared[1 - base] = over
    shared[base] = EdgePart(
        parts[base].edge,
        nearest_on(parts[base], point_on(over, over.high)),
        nearest_on(parts[base], point_on(over, over.low)),
    )
    cdef Marker marker = marker_between(shared)
    marker.slanted = not (is_on_axis(parts[0].edge) and is_on_axis(parts[1].edge))
    # axis_pairs.pxi stops at the last whole coordinate, which would part its marker from the next.
    if marker.slanted or not (is_whole(marker.corners[0]) and is_whole(marker.corners[1])):
        mark_parts(search, shared, closest_places(shared, places), marker)
    return 1


cdef inline bint are_opposed(const SlantedSearch* search, const MaskEdge* first, const MaskEdge* second) noexcept nogil:
    return -dot_of(first.direction, second.direction) > search.gap.cosine + PARALLEL


cdef inline double limit_for(const SlantedSearch* search, const MaskEdge* first, const MaskEdge* second) noexcept nogil:
    return search.gap.limit - (0 if is_on_axis(first) and is_on_axis(second) else search.gap.slack + NEARLY)


cdef bint do_ends_count(
    SlantedSearch* search, const EdgePart* parts, const double* places, double distance, double limit
) noexcept nogil:
    """For parts that come close only at their ends. Two square corners are left to axis_pairs.pxi."""
    if is_square_corner(parts[0].edge, neighbour_at(search.edges[0], parts[0].edge, places[0])):
        if is_square_corner(parts[1].edge, neighbour_at(search.edges[1], parts[1].edge, places[1])):
            return False
    return distance <= NEARLY or see_each_other(search.edges, parts, places, limit)


cdef int mark_if_close(SlantedSearch* search, const MaskEdge* first, const MaskEdge* second) except -1 nogil:
    cdef EdgePart parts[2]
    cdef EdgePart near[2]
    cdef double places[2]
    cdef bint is_parallel = fabs(cross_of(first.direction, second.direction)) <= PARALLEL
    cdef double limit = limit_for(search, first, second)
    parts[0], parts[1] = part_before(first, second), part_before(second, first)
    if not (has_length(parts[0]) and has_length(parts[1])):
        return 0
    cdef double distance = closest_places(parts, places)
    if distance >= limit or (search.gap.may_abut and distance <= NEARLY):
        return 0
    if is_parallel and mark_stretch(search, parts, 0, limit):
        return 0
    if search.gap.projected:
        if search.gap.run < 0:  # each must lie straight out from the other
            if not has_length(part_over(parts[0], parts[1], limit)) & has_length(part_over(parts[1], parts[0], limit)):
                return 0
        mark_stretch(search, parts, 0, limit)
        return mark_stretch(search, parts, 1, limit)
    if not (has_length(part_over(parts[0], parts[1], limit)) or has_length(part_over(parts[1], parts[0], limit))):
        if not do_ends_count(search, parts, places, distance, limit):
            return 0
    near[0], near[1] = part_within(parts[0], parts[1], limit), part_within(parts[1], parts[0], limit)
    if near[0].low > near[0].high or near[1].low > near[1].high:
        return 0
    return mark_parts(search, near, distance, marker_between(near))


cdef int mark_tip(const SlantedSearch* search, int which, const MaskEdge* edge, const MaskEdge* other) except -1 nogil:
    """Mark the line from the corner at which an edge of one mask starts to an edge of the other, if it is a gap."""
    cdef EdgePart parts[2]
    cdef Marker marker
    if edge.previous < 0 or other == edge:
        return 0
    cdef const MaskEdge* previous = &search.edges[which][edge.previous]
    cdef bint is_tip = dot_of(previous.direction, edge.direction) < search.tip_cosine
    cdef double limit = search.gap.limit - search.gap.slack - NEARLY if is_tip else NEARLY
    if other == previous or fabs(height_over(other, edge.a)) >= limit:
        return 0
    if cross_of(previous.direction, edge.direction) <= 0:
        return 0
    cdef EdgePart whole = whole_edge(other)
    cdef double place = nearest_on(whole, edge.a), distance = distance_between(edge.a, point_on(whole, place))
    cdef const MaskEdge* others = search.edges[1 - which]
    cdef Turn turn = turn_at(others, other, place)
    cdef Point offset = offset_between(edge.a, point_on(whole, place))
    if distance >= limit or (search.gap.may_abut and distance <= NEARLY):
        return 0
    if not point_at_each_other(Turn(previous.direction, edge.direction), turn, offset):
        return 0
    # These are found as pairs of edges, which say more.
    if NEARLY < place < whole.high - NEARLY:
        if are_opposed(search, edge, other) or are_opposed(search, previous, other):
            return 0
    if is_square_corner(edge, previous) and is_square_corner(other, neighbour_at(others, other, place)):
        return 0
    parts[which] = EdgePart(edge, 0, min(whole_edge(edge).high, <double>search.gap.limit))
    parts[1 - which] = EdgePart(other, max(place - search.gap.limit, 0.0), min(place + search.gap.limit, whole.high))
    marker.corners[0] = marker.corners[1] = edge.a
    marker.corners[2] = marker.corners[3] = point_on(whole, place)
    marker.slanted = True
    return mark_parts(search, parts, distance, marker)


cdef int take_slanted_pairs(void* context, const Pair* pairs, size_t count) except -1 nogil:
    cdef SlantedSearch* search = <SlantedSearch*>context
    cdef const MaskEdge* first
    cdef const MaskEdge* second
    cdef size_t index
    for index in range(count):
        first, second = &search.edges[0][pairs[index].first], &search.edges[1][pairs[index].second]
        if are_opposed(search, first, second):
            # Edges that face each other never run the same way, so this takes each pair of one mask once.
            if not (search.gap.within_one and point_before(first.direction, second.direction)):
                mark_if_close(search, first, second)
        if not search.gap.projected:
            mark_tip(search, 0, first, second)
            if not search.gap.within_one:
                mark_tip(search, 1, second, first)
    return refuse_crowd() if search.faults.markers.size() > search.allowance else 0


cdef int mark_slanted_gaps(
    FacingSweep* sweep, const vector[MaskEdge]* first, const vector[MaskEdge]* second, GapLimit gap, Box window,
    FaultSet* faults
) except -1 nogil:
    """The edges are those of the complement where the gap asks for it, so the gap is on their right."""
    cdef SlantedSearch search
    search.edges[0] = first.data()
    search.edges[1] = second.data()
    search.gap, search.window, search.faults = gap, window, faults
    search.allowance = 8 * MOST_PAIRS_PER_EDGE * (first.size() + second.size()) + PAIRS_ALLOWED_FREELY
    # What a blunter corner points at is faced by one of its edges: it turns by under twice the angle limit.
    search.tip_cosine = max(2 * gap.cosine * gap.cosine - 1 + PARALLEL, -PARALLEL)
    return stream_near_edges(sweep, first, second, gap.limit, take_slanted_pairs, &search)
