"""A solver for several planes. It cuts and reuses tiles like any other, and leaves their graphs to a subclass."""

from maskarea.base.growing cimport thread_buffers
from maskarea.base.packing cimport Archive
from maskarea.tiling._native cimport Half, PlacedSummary, Solver, Tile, Workspace, half_of, square_tile


cdef int transfer_graph_summary(Archive* archive, GraphSummary* summary) except -1:
    cdef size_t side
    archive.transfer(&summary.slanted)
    archive.transfer(&summary.open_count)
    archive.transfer_size(&summary.runs)
    for side in range(summary.runs.size()):
        archive.transfer_all(&summary.runs[side])
    return 0


cdef vector[PlaneMark] marks_of(plane_stack) except *:
    """Its marks and then its points, in half units."""
    cdef vector[PlaneMark] marks
    cdef const int64_t[:] rows = memoryview(plane_stack.points).cast("q")
    cdef Py_ssize_t at
    for plane, x, y in plane_stack.marks:
        marks.push_back(PlaneMark(2 * x, 2 * y, plane, marks.size()))
    for at in range(0, len(rows), 3):
        marks.push_back(PlaneMark(2 * rows[at + 1], 2 * rows[at + 2], rows[at], marks.size()))
    return marks


cdef class GraphSolver(Solver):
    cdef Plan plan

    def __init__(self, plane_stack, tuning):
        super().__init__(plane_stack.union, tuning)
        self.plan.programs.resize(len(plane_stack.planes))
        for index, mask in enumerate(plane_stack.planes):
            self.load_unsized(&self.plan.programs[index], mask)
        self.plan.guards.resize(len(plane_stack.guards))
        for index, mask in enumerate(plane_stack.guards):
            self.load_unsized(&self.plan.guards[index], mask)
        self.plan.links = plane_stack.links
        for hub, links in plane_stack.stars():
            self.plan.stars.resize(self.plan.stars.size() + 1)
            self.plan.stars.back().hub, self.plan.stars.back().links = hub, links
        self.plan.corner = plane_stack.contact == "corner"
        self.plan.outlined.resize(len(plane_stack.planes))
        self.plan.marks = marks_of(plane_stack)
        sort(self.plan.marks.begin(), self.plan.marks.end(), mark_before)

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

    cdef bint needs_guards(self, Box window) noexcept nogil:
        return True

    cdef int sweep(self, Workspace space, Tile* tile, PlacedSummary* out) except -1 nogil:
        cdef vector[Program] programs
        if Solver.sweep(self, space, tile, out):
            return 1
        programs = self.plan.programs
        if self.needs_guards(tile.window):
            programs.insert(programs.end(), self.plan.guards.begin(), self.plan.guards.end())
        if not self.sizings.empty() or not square_tile(&space.sweeps, &programs, tile):
            return 0
        return Solver.sweep(self, space, tile, out)

    cdef int sweep_flat(self, Workspace space, Box window, size_t most, PlacedSummary* out) except -1 nogil:
        cdef GraphSweeps* own = thread_buffers[GraphSweeps]()
        if not graph_of_leaf(&space.sweeps, own, &self.plan, space.flat.data(), window, most):
            return 0
        if self.needs_guards(window):
            if not guards_of_leaf(&space.sweeps, own, &self.plan, space.flat.data(), window, most):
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
