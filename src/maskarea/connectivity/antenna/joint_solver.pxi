"""Finds nets and antenna ratios in one pass, for two plane stacks that have most of their planes in common.

Sweeping a leaf is most of the work, so it is swept once with the planes and links of both. Each of the two solvers
is handed its own part of that graph, and keeps its own summary from there on up.
"""

cdef enum:
    SOLVERS = 2

cdef cppclass JointSummary(Summary):
    shared_ptr[Summary] parts[SOLVERS]

# Where one plane stack is in the joint one.
cdef cppclass Projection:
    vector[int] planes  # by joint plane: its own plane, or NONE
    vector[char] linked  # by joint lower plane times their count, plus upper plane
    int32_t first_mark
    int32_t mark_count

cdef cppclass ProjectionBuffers:
    TileGraph graph
    vector[int32_t] nodes  # by joint node: its own node


cdef inline bint own_link(const Projection* projection, const int32_t* nodes, Link* link) noexcept nogil:
    """Renumber a link, if the plane stack has it."""
    if not projection.linked[link.lower * projection.planes.size() + link.upper]:
        return False
    link.first, link.second = nodes[link.first], nodes[link.second]
    link.lower, link.upper = projection.planes[link.lower], projection.planes[link.upper]
    return True


cdef int project(
    const TileGraph* joint, const Projection* projection, const Plan* plan, ProjectionBuffers* own
) except -1 nogil:
    """Fill `own.graph` as `graph_of_leaf` would have, for the one plane stack."""
    cdef TileGraph* graph = &own.graph
    cdef size_t index, side
    cdef int plane
    cdef Link link
    cdef vector[Run]* runs
    start_graph(plan, graph)
    graph.slanted = joint.slanted
    own.nodes.resize(joint.nodes.size())
    cdef int32_t* nodes = own.nodes.data()
    for index in range(joint.nodes.size()):
        plane, nodes[index] = projection.planes[joint.nodes[index].plane], graph.nodes.size()
        if plane != NONE:
            graph.nodes.push_back(joint.nodes[index])
            graph.nodes.back().plane = plane
    for side in range(joint.runs.size()):
        if (plane := projection.planes[side // 4]) != NONE:
            runs = &graph.runs[4 * plane + side % 4]
            runs[0] = joint.runs[side]
            for index in range(runs.size()):
                runs[0][index].piece = nodes[runs[0][index].piece]
    for index in range(joint.pins.size()):
        if 0 <= joint.pins[index].mark - projection.first_mark < projection.mark_count:
            graph.pins.push_back(Pin(joint.pins[index].mark - projection.first_mark, nodes[joint.pins[index].owner]))
    separate(&graph.parents, graph.nodes.size())
    # The weak ones first: a strong contact on a later stage must not make one on an earlier stage look needless.
    for index in range(joint.weak.size()):
        link = joint.weak[index]
        if own_link(projection, nodes, &link):
            add_weak(graph, link)
    for index in range(joint.strong.size()):
        link = joint.strong[index]
        if own_link(projection, nodes, &link):
            add_strong(graph, link.first, link.second, link.lower, link.upper)
    return 0


cdef inline PlacedSummary part_of(const PlacedSummary* joint, int which) noexcept nogil:
    cdef PlacedSummary part
    part.window = joint.window
    if joint.summary.get() != NULL:
        part.summary = (<const JointSummary*>joint.summary.get()).parts[which]
    return part


cdef int unite_parts(const PlacedSummary* parts, PlacedSummary* out) except -1 nogil:
    cdef shared_ptr[JointSummary] joint = make_shared[JointSummary]()
    cdef int which
    for which in range(SOLVERS):
        joint.get().parts[which] = parts[which].summary
        if parts[which].summary.get() != NULL:
            joint.get().extra_bytes += parts[which].summary.get().extra_bytes
    out.summary = static_pointer_cast[Summary, JointSummary](joint)
    return 0


@cython.final
cdef class JointSolver(GraphSolver):
    cdef NetSolver net_solver
    cdef AntennaSolver antenna_solver
    cdef Projection projections[SOLVERS]

    def __init__(self, plane_stack, tuning, parts, places, stages, exposures):
        """`parts` are the stacks of the nets and of the antennas. `places` has their planes in `plane_stack`."""
        super().__init__(plane_stack, tuning)
        self.net_solver = NetSolver(parts[0], tuning, False)
        self.antenna_solver = AntennaSolver(parts[1], tuning, stages, exposures)
        self.plan.links_apart = True
        for plane, joint_plane in enumerate(places[1]):
            self.plan.outlined[joint_plane] = self.antenna_solver.plan.outlined[plane]
        count = len(plane_stack.planes)
        for which, (part, place) in enumerate(zip(parts, places)):
            self.projections[which].planes = [place.index(plane) if plane in place else NONE for plane in range(count)]
            self.projections[which].linked.resize(count * count)
            for lower, upper in [*part.links, *[(plane, plane) for plane in range(len(place))]]:
                self.projections[which].linked[place[lower] * count + place[upper]] = True
            self.projections[which].first_mark = len(parts[0].marks) if which else 0
            self.projections[which].mark_count = len(part.marks)

    cdef int reduce_leaf(self, TileGraph* graph, PlacedSummary* out) except -1 nogil:
        cdef ProjectionBuffers* own = thread_buffers[ProjectionBuffers]()
        cdef PlacedSummary parts[SOLVERS]
        project(graph, &self.projections[0], &self.net_solver.plan, own)
        self.net_solver.reduce_leaf(&own.graph, &parts[0])
        project(graph, &self.projections[1], &self.antenna_solver.plan, own)
        self.antenna_solver.reduce_leaf(&own.graph, &parts[1])
        return unite_parts(parts, out)

    cdef int join_halves(
        self, const PlacedSummary* low, const PlacedSummary* high, Box window, PlacedSummary* out
    ) except -1 nogil:
        cdef PlacedSummary parts[SOLVERS]
        cdef PlacedSummary own_low = part_of(low, 0), own_high = part_of(high, 0)
        if low.summary.get() == NULL and high.summary.get() == NULL:
            out.summary.reset()
            return 0
        self.net_solver.join_halves(&own_low, &own_high, window, &parts[0])
        own_low, own_high = part_of(low, 1), part_of(high, 1)
        self.antenna_solver.join_halves(&own_low, &own_high, window, &parts[1])
        out.window = window
        return unite_parts(parts, out)

    cdef int transfer_summary(self, Archive* archive, PlacedSummary* part) except -1:
        cdef PlacedSummary parts[SOLVERS]
        parts[0], parts[1] = part_of(part, 0), part_of(part, 1)
        self.net_solver.transfer(archive, &parts[0])
        self.antenna_solver.transfer(archive, &parts[1])
        return unite_parts(parts, part) if archive.reading else 0

    def nets_and_exposures(self, Task task):
        cdef PlacedSummary whole
        self.close(task, &whole)
        cdef PlacedSummary nets = part_of(&whole, 0), antennas = part_of(&whole, 1)
        return self.net_solver.closed_nets(&nets), self.antenna_solver.closed_exposures(&antennas)
