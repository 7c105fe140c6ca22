"""Takes the wiring through the tiles, and pins each wire to the terminals that it touches."""

from maskarea.base.errors import LimitError

from maskarea.base.growing cimport thread_buffers
from maskarea.tiling._native cimport Half, PieceTotals, PlacedSummary, Task

cdef enum:
    MOST_SOUGHT = 1_000_000


cdef inline Box piece_box(PieceTotals piece, Box window) noexcept nogil:
    cdef const double* sides = piece.bounds
    cdef Box box = Box(<Coord>floor(sides[0]), <Coord>floor(sides[1]), <Coord>ceil(sides[2]), <Coord>ceil(sides[3]))
    return moved(box, window.x1, window.y1)


@cython.final
cdef class WiringSolver(NetSolver):
    cdef Terminals terminals
    cdef bytes wanted  # by terminal, if only some are to be pinned and their nets drawn
    cdef bint seeks

    def __init__(self, circuit, tuning, Terminals terminals, bytes wanted=None):
        super().__init__(circuit, tuning, wanted is not None)
        self.terminals, self.wanted = terminals, wanted
        self.seeks = wanted is None and any([traits & SOUGHT for traits in terminals.plane_traits])

    @property
    def can_pack(self):
        return False

    cdef int is_reusable(self, Box window) except -1 nogil:
        return not self.terminals.reaches(window) and NetSolver.is_reusable(self, window)

    cdef int reduce_leaf(self, TileGraph* graph, PlacedSummary* out) except -1 nogil:
        cdef size_t index
        if self.terminals.reaches(out.window):
            self.pin_terminals(graph, out.window)
        for index in range(graph.nodes.size() if self.seeks else 0):
            graph.traits.push_back(self.terminals.plane_traits[graph.nodes[index].plane])
        return NetSolver.reduce_leaf(self, graph, out)

    cdef int reduce_join(self, TileGraph* graph, const Half* halves, PlacedSummary* out) except -1 nogil:
        cdef size_t index, which, planes = self.plan.programs.size()
        cdef const Nets* half
        for which in range(2 if self.seeks else 0):
            half = <const Nets*>halves[which].summary
            for index in range(0 if half == NULL else half.open_count):
                graph.traits.push_back(traits_of(&half.open_nets.areas[index * planes], &self.terminals.plane_traits))
            if half != NULL and half.named.pieces.size() > half.pins.size() + MOST_SOUGHT:
                raise LimitError(f"over {MOST_SOUGHT:,} nets are at fault. Check a lower cell with --cell.")
        return NetSolver.reduce_join(self, graph, halves, out)

    cdef int pin_terminals(self, TileGraph* graph, Box window) except -1 nogil:
        cdef vector[int32_t] touched
        cdef vector[Touch] inner_touches
        cdef const PlaneBoxes* plane
        cdef const uint8_t* wanted = NULL
        cdef size_t number, index
        cdef int32_t terminal
        if self.plan.drawing:
            with gil:
                wanted = self.wanted
        for number in range(self.plan.programs.size()):
            plane = &thread_buffers[GraphSweeps]().planes[number]
            if not self.terminals.related[number] & self.terminals.tree[0].kinds:
                continue
            for index in range(plane.nodes.size()):
                is_rough = is_rough_box(plane, index, window)
                self.terminals.touch(number, plane.boxes[0][index], is_rough, &touched, &inner_touches)
                for terminal in touched:
                    if wanted == NULL or wanted[terminal]:
                        graph.pins.push_back(Pin(terminal, plane.nodes[index]))
        if wanted == NULL and not inner_touches.empty():
            with gil:
                self.terminals.add_inner_touches(&inner_touches)
        return 0

    def wired(self, Task task):
        cdef PlacedSummary whole
        cdef WiredNets result = WiredNets(self.terminals)
        self.close(task, &whole)
        cdef const Nets* nets = <const Nets*>whole.summary.get()
        cdef size_t index, planes = self.plan.programs.size()
        for index in range(0 if nets == NULL else nets.named.pieces.size()):
            result.bounds.push_back(piece_box(nets.named.pieces[index], whole.window))
            result.traits.push_back(traits_of(&nets.named.areas[index * planes], &self.terminals.plane_traits))
        for index in range(0 if nets == NULL else nets.pins.size()):
            result.pins.push_back(Pin(nets.pins[index].mark, closed_owner(nets.pins[index].owner)))
        return result
