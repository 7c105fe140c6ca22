"""A solver for several planes. It cuts and reuses tiles like any other, and leaves their graphs to a subclass."""

from maskarea.tiling.job import Wants

from maskarea.base.expression cimport load_program, steps_of
from maskarea.base.growing cimport thread_buffers
from maskarea.tiling._native cimport (
    Half, PlacedSummary, PolygonFragment, Solver, Workspace, copy_runs, fixed_from_double, half_of, keep_polygon,
    local_buffers, no_piece,
)
from maskarea.trees.union_find cimport separate


cdef class GraphSolver(Solver):
    cdef Plan plan

    def __init__(self, circuit, tuning):
        union = circuit.union
        super().__init__(union.program(), Wants(), tuning)
        self.plan.programs.resize(len(circuit.planes))
        for index, mask in enumerate(circuit.planes):
            load_program(&self.plan.programs[index], mask.program(union.operands))
        self.plan.links = circuit.links
        self.plan.corner = circuit.contact == "corner"
        self.plan.outlined.resize(len(circuit.planes))
        for x, y, plane, index in sorted([(*mark[1:], mark.plane, at) for at, mark in enumerate(circuit.marks)]):
            self.plan.marks.push_back(PlaneMark(2 * x, 2 * y, plane, index))

    @property
    def can_pack(self):
        return False

    cdef int reduce_leaf(self, TileGraph* graph, PlacedSummary* out) except -1 nogil:
        raise NotImplementedError

    cdef int reduce_join(self, TileGraph* graph, const Half* halves, PlacedSummary* out) except -1 nogil:
        raise NotImplementedError

    cdef int is_reusable(self, Box window) except -1 nogil:
        """Each mark is in one place only, so a tile that has one equals no other."""
        return self.reuse and not marks_in(&self.plan, window, NULL)

    cdef int sweep_flat_boxes(self, Workspace space, Box window, size_t most, PlacedSummary* out) except -1 nogil:
        cdef GraphSweeps* own = thread_buffers[GraphSweeps]()
        if not graph_of_boxes(&space.sweeps, own, &self.plan, space.flat.data(), window, most):
            return 0
        out.window = window
        self.reduce_leaf(&own.graph, out)
        return 1

    cdef int sweep_flat_outlines(self, Workspace space, Box window, PlacedSummary* out) except -1:
        from maskarea.sweep.slanted.graph import slanted_graph  # it imports shapely

        cdef vector[PlaneMark] marks
        cdef PlaneMark mark
        marks_in(&self.plan, window, &marks)
        tile = slanted_graph(
            window.x2 - window.x1,
            window.y2 - window.y1,
            [local_buffers(&space.flat[index], window) for index in range(space.flat.size())],
            [steps_of(&self.plan.programs[index]) for index in range(self.plan.programs.size())],
            self.plan.links,
            [(mark.index, mark.plane, mark.x - window.x1, mark.y - window.y1) for mark in marks],
            corner=self.plan.corner,
            drawing=self.plan.drawing,
        )
        self.copy_slanted(tile, &thread_buffers[GraphSweeps]().graph)
        out.window = window
        return self.reduce_leaf(&thread_buffers[GraphSweeps]().graph, out)

    cdef int copy_slanted(self, object tile, TileGraph* graph) except -1:
        cdef GraphNode node = GraphNode(no_piece(), 0, 0, 0)
        cdef int side
        start_graph(&self.plan, graph)
        graph.slanted = True
        for plane, area, perimeter, anchor, *bounds in tile.nodes.tolist():
            node.plane, node.perimeter, node.anchor = int(plane), perimeter, anchor
            node.piece.area = fixed_from_double(area)
            for side in range(4):
                node.piece.bounds[side] = bounds[side]
            graph.nodes.push_back(node)
        separate(&graph.parents, graph.nodes.size())
        for first, second, x, y in tile.weak.tolist():
            first, second = int(first), int(second)
            add_weak(graph, Link(first, second, graph.nodes[first].plane, graph.nodes[second].plane, x, y))
        for first, second in tile.strong.tolist():
            add_strong(graph, first, second, graph.nodes[first].plane, graph.nodes[second].plane)
        for index, runs in enumerate(tile.runs):
            copy_runs(runs, &graph.runs[index])
        for mark, owner in tile.pins:
            graph.pins.push_back(Pin(mark, owner))
        for polygon, owner in tile.fragments:
            kept = keep_polygon(self.polygons, polygon)
            graph.polygons.push_back(PolygonFragment(kept, graph.nodes[owner].plane, owner))
        return 0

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
