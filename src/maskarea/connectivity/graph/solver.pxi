"""A solver for several planes. It cuts and reuses tiles like any other, and leaves their graphs to a subclass."""

from maskarea.base.growing cimport thread_buffers
from maskarea.base.packing cimport Archive
from maskarea.tiling._native cimport Half, PlacedSummary, Solver, Workspace, half_of


cdef int transfer_graph_summary(Archive* archive, GraphSummary* summary) except -1:
    cdef size_t side
    archive.transfer(&summary.slanted)
    archive.transfer(&summary.open_count)
    archive.transfer_size(&summary.runs)
    for side in range(summary.runs.size()):
        archive.transfer_all(&summary.runs[side])
    return 0


cdef class GraphSolver(Solver):
    cdef Plan plan

    def __init__(self, plane_stack, tuning):
        super().__init__(plane_stack.union, tuning)
        self.plan.programs.resize(len(plane_stack.planes))
        for index, mask in enumerate(plane_stack.planes):
            self.load_unsized(&self.plan.programs[index], mask)
        self.plan.links = plane_stack.links
        for hub, links in plane_stack.stars():
            self.plan.stars.resize(self.plan.stars.size() + 1)
            self.plan.stars.back().hub, self.plan.stars.back().links = hub, links
        self.plan.corner = plane_stack.contact == "corner"
        self.plan.outlined.resize(len(plane_stack.planes))
        for x, y, plane, index in sorted([(*mark[1:], mark.plane, at) for at, mark in enumerate(plane_stack.marks)]):
            self.plan.marks.push_back(PlaneMark(2 * x, 2 * y, plane, index))

    @property
    def can_pack(self):
        return not self.plan.drawing

    cdef int reduce_leaf(self, TileGraph* graph, PlacedSummary* out) except -1 nogil:
        raise NotImplementedError

    cdef int reduce_join(self, TileGraph* graph, const Half* halves, PlacedSummary* out) except -1 nogil:
        raise NotImplementedError

    cdef int is_reusable(self, Box window) except -1 nogil:
        """Each mark is in one place only, so a tile that has one equals no other."""
        return self.reuse and not marks_in(&self.plan, window, NULL)

    cdef int sweep_flat(self, Workspace space, Box window, size_t most, PlacedSummary* out) except -1 nogil:
        cdef GraphSweeps* own = thread_buffers[GraphSweeps]()
        if not graph_of_leaf(&space.sweeps, own, &self.plan, space.flat.data(), window, most):
            return 0
        out.window = window
        self.reduce_leaf(&own.graph, out)
        return 1

    cdef int join_halves(
        self, const PlacedSummary* low, const PlacedSummary* high, Box window, PlacedSummary* out
    ) except -1 nogil:
        cdef Half halves[2]
        cdef TileGraph graph
        halves[0], halves[1] = half_of(low, window), half_of(high, window)
        if halves[0].summary == NULL and halves[1].summary == NULL:
            out.summary.reset()
            return 0
        join_graphs(&self.plan, halves, window, &graph)
        out.window = window
        return self.reduce_join(&graph, halves, out)
