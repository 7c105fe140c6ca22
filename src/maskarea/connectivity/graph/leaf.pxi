"""Builds the graph of a flat tile."""

from maskarea.sweep.boxes._native cimport Coverage, Pair, PairSweep, stream_pairs_between, sweep_area, sweep_components
from maskarea.sweep.slanted._native cimport (
    ALONG_EDGE, APART, IN_AREA, IN_POINT, Meeting, first_shared_point, trapezoid_meeting,
)
from maskarea.sweep.slanted.predicates cimport on_grid
from maskarea.tiling._native cimport evaluate_boxes, find_runs, fixed, has_outlines, keep_boxes, no_piece
from maskarea.trees.ranges.counting_sort cimport KeyOrder, counting_sort
from maskarea.trees.union_find cimport separate

cdef struct Spoke:
    int32_t node
    int32_t link

# Buffers that one tile leaves for the next.
cdef cppclass GraphSweeps:
    TileGraph graph
    PairSweep pairs
    vector[PlaneBoxes] planes
    vector[PlaneMark] marks
    vector[int32_t] table
    KeyOrder order
    vector[Box] by_node
    vector[Box] spoke_boxes  # of all the planes that a star's hub is linked to
    vector[Spoke] spokes  # for each of those boxes
    vector[vector[Pair]] overlaps  # by link: the lower and the upper node of each shared area
    vector[size_t] thinned_sizes

cdef enum:
    VACANT = -1

# For `link_pairs`.
cdef struct StarSweep:
    GraphSweeps* own
    const Plan* plan
    int hub
    Box window

# For `link_slanted_pairs`.
cdef struct LinkedPlanes:
    GraphSweeps* own
    int lower
    int upper
    bint corner
    bint is_loose
    Box window


cdef int add_nodes(Sweeps* sweeps, TileGraph* graph, PlaneBoxes* plane, int number, Box window) except -1 nogil:
    cdef const vector[Box]* boxes = plane.boxes
    cdef size_t index, first = graph.nodes.size()
    cdef GraphNode* node
    cdef Box box
    sweep_components(&sweeps.components, boxes.data(), boxes.size(), False)
    plane.nodes.swap(sweeps.components.labels)
    plane.may_share_corners = sweeps.components.may_share_corners
    graph.nodes.resize(first + sweeps.components.areas.size(), GraphNode(no_piece(), 0, 0, number))
    for index in range(sweeps.components.areas.size()):
        graph.nodes[first + index].piece.area = fixed(sweeps.components.areas[index])
    for index in range(boxes.size()):
        plane.nodes[index] += first
        node, box = &graph.nodes[plane.nodes[index]], moved(boxes[0][index], -window.x1, -window.y1)
        if box.x1 < node.piece.bounds[0] or (box.x1 == node.piece.bounds[0] and box.y1 < node.anchor):
            node.piece.bounds[0], node.anchor = box.x1, box.y1
        node.piece.bounds[1] = min(node.piece.bounds[1], <double>box.y1)
        node.piece.bounds[2] = max(node.piece.bounds[2], <double>box.x2)
        node.piece.bounds[3] = max(node.piece.bounds[3], <double>box.y2)
    return find_runs(boxes, plane.nodes.data(), window, &graph.runs[4 * number])


cdef int find_perimeters(Sweeps* sweeps, GraphSweeps* own, const PlaneBoxes* plane, size_t first) except -1 nogil:
    """Set the perimeters of the plane's nodes, which are the graph's last. Each piece is swept alone."""
    cdef size_t index, node, count
    cdef Coverage coverage
    cdef const Box* boxes
    counting_sort(plane.nodes.data(), plane.nodes.size(), own.graph.nodes.size(), &own.order)
    own.by_node.resize(plane.nodes.size())
    for index in range(plane.nodes.size()):
        own.by_node[index] = plane.boxes[0][own.order.indices[index]]
    for node in range(first, own.graph.nodes.size()):
        boxes, count = &own.by_node[own.order.starts[node]], own.order.starts[node + 1] - own.order.starts[node]
        if count == 1:
            own.graph.nodes[node].perimeter = 2 * (boxes.x2 - boxes.x1 + boxes.y2 - boxes.y1)
        else:
            sweep_area(&sweeps.area, boxes, count, True, &coverage)
            own.graph.nodes[node].perimeter = <double>coverage.perimeter
    return 0


cdef inline int32_t* slot_of(vector[int32_t]* table, const Box* boxes, Coord x, Coord y, bint top) noexcept nogil:
    """In a hash table of boxes by their upper or lower left corner, the slot that has that corner or would."""
    cdef uint64_t key = (<uint64_t>x * 0x9E3779B97F4A7C15ULL + <uint64_t>y) * 0xBF58476D1CE4E5B9ULL
    cdef size_t mask = table.size() - 1, slot = key >> 32 & mask
    cdef int32_t* slots = table.data()
    while slots[slot] != VACANT:
        if boxes[slots[slot]].x1 == x and (boxes[slots[slot]].y2 if top else boxes[slots[slot]].y1) == y:
            break
        slot = (slot + 1) & mask
    return slots + slot


cdef int link_corners(GraphSweeps* own, int number, Box window) except -1 nogil:
    """Link the pieces of a plane that meet in a point. Boxes with the same corner overlap, so one stands for all."""
    cdef const PlaneBoxes* plane = &own.planes[number]
    cdef const Box* boxes = plane.boxes.data()
    cdef size_t index, size = 1, count = plane.nodes.size()
    cdef int32_t other
    cdef Coord x, y
    cdef int top
    if plane.slanted:
        for index in range(plane.corners.size()):
            add_weak(&own.graph, plane.corners[index])
    if plane.slanted or not plane.may_share_corners:
        return 0
    while size < 8 * count:  # so sparse that a miss, the usual case, takes one look
        size *= 2
    for top in range(2):
        own.table.assign(size, VACANT)
        for index in range(count):
            slot_of(&own.table, boxes, boxes[index].x1, boxes[index].y2 if top else boxes[index].y1, top)[0] = index
        for index in range(count):
            x, y = boxes[index].x2, boxes[index].y1 if top else boxes[index].y2
            other = slot_of(&own.table, boxes, x, y, top)[0]
            if other != VACANT:
                add_weak(
                    &own.graph,
                    Link(plane.nodes[index], plane.nodes[other], number, number, x - window.x1, y - window.y1),
                )
    return 0


cdef int thin_overlaps(GraphSweeps* own, int link) except -1 nogil:
    """Keep those that join something. Two planes of crossing wires overlap n² times."""
    cdef vector[Pair]* overlaps = &own.overlaps[link]
    cdef size_t index, kept = 0
    cdef int32_t a, b
    separate(&own.table, own.graph.nodes.size())
    for index in range(overlaps.size()):
        a, b = find(own.table.data(), overlaps[0][index].first), find(own.table.data(), overlaps[0][index].second)
        own.table[max(a, b)] = min(a, b)
        overlaps[0][kept] = overlaps[0][index]
        kept += a != b
    overlaps.resize(kept)
    own.thinned_sizes[link] = kept
    return 0


cdef int link_pairs(void* context, const Pair* pairs, size_t count) except -1 nogil:
    cdef const StarSweep* star = <StarSweep*>context
    cdef GraphSweeps* own = star.own
    cdef const PlaneBoxes* hub = &own.planes[star.hub]
    cdef size_t index
    cdef int32_t lower, upper
    cdef int dimensions
    cdef pair[int, int] link
    cdef Spoke spoke
    cdef Box shared
    for index in range(count):
        shared = clipped(hub.boxes[0][pairs[index].first], own.spoke_boxes[pairs[index].second])
        spoke = own.spokes[pairs[index].second]
        # Nodes are numbered plane by plane.
        lower, upper = min(spoke.node, hub.nodes[pairs[index].first]), max(spoke.node, hub.nodes[pairs[index].first])
        dimensions = (shared.x1 < shared.x2) + (shared.y1 < shared.y2)
        if dimensions == 2:
            own.overlaps[spoke.link].push_back(Pair(lower, upper))
        elif dimensions or star.plan.corner:
            link, shared = star.plan.links[spoke.link], moved(shared, -star.window.x1, -star.window.y1)
            add_weak(&own.graph, Link(lower, upper, link.first, link.second, shared.x1, shared.y1))
    for index in range(own.overlaps.size()):
        if own.overlaps[index].size() > 2 * own.thinned_sizes[index] + FEWEST_THINNED:
            thin_overlaps(own, index)
    return 0


cdef int sweep_star(GraphSweeps* own, const Plan* plan, const Star* star, Box window) except -1 nogil:
    """Find the contacts of the links between planes of boxes. Cuts are most of a layout, so each is sorted once."""
    cdef StarSweep context = StarSweep(own, plan, star.hub, window)
    cdef const vector[Box]* hub = own.planes[star.hub].boxes
    cdef const PlaneBoxes* plane
    cdef size_t number, index
    cdef int link
    own.spoke_boxes.clear()
    own.spokes.clear()
    for number in range(0 if own.planes[star.hub].slanted or hub.empty() else star.links.size()):
        link = star.links[number]
        plane = &own.planes[plan.links[link].first + plan.links[link].second - star.hub]
        if not plane.slanted:
            own.spoke_boxes.insert(own.spoke_boxes.end(), plane.boxes.data(), plane.boxes.data() + plane.boxes.size())
            for index in range(plane.nodes.size()):
                own.spokes.push_back(Spoke(plane.nodes[index], link))
    return stream_pairs_between(
        &own.pairs, hub.data(), hub.size(), own.spoke_boxes.data(), own.spoke_boxes.size(), link_pairs, &context
    )


cdef int link_slanted_pairs(void* context, const Pair* pairs, size_t count) except -1 nogil:
    cdef const LinkedPlanes* linked = <LinkedPlanes*>context
    cdef TileGraph* graph = &linked.own.graph
    cdef const PlaneBoxes* lower = &linked.own.planes[linked.lower]
    cdef const PlaneBoxes* upper = &linked.own.planes[linked.upper]
    cdef const Trapezoid* below
    cdef const Trapezoid* above
    cdef Trapezoid room[2]
    cdef size_t index
    cdef int32_t first, second
    cdef Meeting meeting
    cdef Point at
    for index in range(count):
        first, second = lower.nodes[pairs[index].first], upper.nodes[pairs[index].second]
        if find(graph.parents.data(), first) == find(graph.parents.data(), second):
            continue
        below = trapezoid_of(lower, pairs[index].first, linked.window, &room[0])
        above = trapezoid_of(upper, pairs[index].second, linked.window, &room[1])
        meeting = trapezoid_meeting(below, above)
        if meeting == IN_AREA and linked.is_loose:
            add_weak(graph, Link(first, second, linked.lower, linked.upper, 0, 0))
        elif meeting == IN_AREA:
            add_strong(graph, first, second, linked.lower, linked.upper)
        elif meeting == ALONG_EDGE or (meeting == IN_POINT and linked.corner):
            at = first_shared_point(below, above)
            add_weak(graph, Link(first, second, linked.lower, linked.upper, at.x, at.y))
    return 0


cdef inline bint holds_mark(const PlaneBoxes* plane, size_t index, const PlaneMark* mark, Box window) noexcept nogil:
    """For a mark that lies in the box."""
    if not plane.slanted:
        return True
    cdef Point at = on_grid(make_point(mark.x - window.x1, mark.y - window.y1))
    cdef Trapezoid dot
    set_upright(&dot, at.x, at.y, at.x, at.y)
    return trapezoid_meeting(plane.trapezoids.data() + index, &dot) != APART


cdef int pin_marks(GraphSweeps* own, int number, Box window) except -1 nogil:
    cdef const PlaneBoxes* plane = &own.planes[number]
    cdef vector[PlaneMark] marks
    cdef vector[int32_t] last_nodes
    cdef const PlaneMark* mark
    cdef size_t index
    cdef Box box
    for each in own.marks:
        if each.plane == number:
            marks.push_back(each)
    last_nodes.assign(marks.size(), VACANT)
    for index in range(0 if marks.empty() else plane.nodes.size()):
        box = plane.boxes[0][index]
        mark = first_mark_from(&marks, box.x1)
        while mark != marks.data() + marks.size() and mark.x <= box.x2:
            if box.y1 <= mark.y <= box.y2 and last_nodes[mark - marks.data()] != plane.nodes[index]:
                if holds_mark(plane, index, mark, window):
                    last_nodes[mark - marks.data()] = plane.nodes[index]
                    own.graph.pins.push_back(Pin(mark.index, plane.nodes[index]))
            mark += 1
    return 0


cdef int evaluate_plane(
    Sweeps* sweeps, const Program* program, const LayerCell* operands, size_t most, PlaneBoxes* plane
) except -1 nogil:
    plane.boxes = evaluate_boxes(sweeps, program, operands, most)
    if plane.boxes != NULL and program.size() > 1:
        plane.evaluated.swap(sweeps.stack[0])
        plane.boxes = &plane.evaluated
    return plane.boxes != NULL


cdef int add_box_plane(
    Sweeps* sweeps, GraphSweeps* own, const Plan* plan, int number, const LayerCell* operands, Box window, size_t most
) except -1 nogil:
    cdef PlaneBoxes* plane = &own.planes[number]
    cdef size_t first = own.graph.nodes.size()
    if not evaluate_plane(sweeps, &plan.programs[number], operands, most, plane):
        return 0
    add_nodes(sweeps, &own.graph, plane, number, window)
    if plan.outlined[number]:
        find_perimeters(sweeps, own, plane, first)
    return 1


cdef int link_planes(GraphSweeps* own, const Plan* plan, Box window) except -1 nogil:
    """Nodes are united link by link, from the bottom up, since antenna ratios need the nets of each stage."""
    cdef TileGraph* graph = &own.graph
    cdef size_t index
    cdef pair[int, int] link
    cdef Pair overlap
    cdef LinkedPlanes linked
    cdef bint is_loose
    cdef const vector[Box]* lower
    cdef const vector[Box]* upper
    separate(&graph.parents, graph.nodes.size())
    for index in range(plan.programs.size() if plan.corner else 0):
        link_corners(own, index, window)
    own.overlaps.resize(plan.links.size())
    own.thinned_sizes.assign(plan.links.size(), 0)
    for index in range(plan.links.size()):
        own.overlaps[index].clear()
    for index in range(plan.stars.size()):
        sweep_star(own, plan, &plan.stars[index], window)
    for index in range(plan.links.size()):
        link = plan.links[index]
        is_loose = loose_relation(&plan.attachments, link.first, link.second) != WEAKLY_JOINING
        for overlap in own.overlaps[index]:
            if is_loose:
                add_weak(graph, Link(overlap.first, overlap.second, link.first, link.second, 0, 0))
            else:
                add_strong(graph, overlap.first, overlap.second, link.first, link.second)
        if own.planes[link.first].slanted or own.planes[link.second].slanted:
            linked = LinkedPlanes(own, link.first, link.second, plan.corner, is_loose, window)
            lower, upper = own.planes[link.first].boxes, own.planes[link.second].boxes
            stream_pairs_between(
                &own.pairs, lower.data(), lower.size(), upper.data(), upper.size(), link_slanted_pairs, &linked
            )
    return 0


cdef int graph_of_leaf(
    Sweeps* sweeps, GraphSweeps* own, const Plan* plan, const LayerCell* operands, Box window, size_t most
) except -1 nogil:
    """Fill `own.graph` and return 1, or return 0 if crossings would make over `most` boxes or steps in a plane."""
    cdef int number, planes = plan.programs.size()
    cdef PlaneBoxes* plane
    start_graph(plan, &own.graph)
    own.planes.resize(planes + plan.guards.size())
    own.marks.clear()
    marks_in(plan, window, &own.marks)
    for number in range(planes):
        plane = &own.planes[number]
        plane.slanted = has_outlines(&plan.programs[number], operands)
        if plane.slanted:
            if not add_slanted_plane(sweeps, plan, number, operands, window, most, plane, &own.graph):
                return 0
        elif not add_box_plane(sweeps, own, plan, number, operands, window, most):
            return 0
        pin_marks(own, number, window)
        if plan.drawing and plane.slanted:
            keep_trapezoids(plane, number, window, &own.graph)
        elif plan.drawing:
            keep_boxes(plane.boxes, plane.nodes.data(), number, window, &own.graph.fragments)

    link_planes(own, plan, window)
    return 1


cdef int guards_of_leaf(
    Sweeps* sweeps, GraphSweeps* own, const Plan* plan, const LayerCell* operands, Box window, size_t most
) except -1 nogil:
    """Fill the rest of `own.planes`, as `graph_of_leaf` does. Guards have boxes, but no nodes in the graph."""
    cdef PlaneBoxes* plane
    cdef size_t index
    for index in range(plan.guards.size()):
        plane = &own.planes[plan.programs.size() + index]
        plane.slanted = has_outlines(&plan.guards[index], operands)
        if plane.slanted:
            if not sweep_operands(sweeps, &plan.guards[index], operands, window, most, True):
                return 0
            find_slanted_pieces(&sweeps.slanted, False)
            take_trapezoids(&sweeps.slanted, 0, window, plane)
        elif not evaluate_plane(sweeps, &plan.guards[index], operands, most, plane):
            return 0
        plane.nodes.assign(plane.boxes.size(), VACANT)
    return 1
