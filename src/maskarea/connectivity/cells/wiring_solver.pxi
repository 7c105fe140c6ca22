"""Takes the wiring through the tiles, and pins each wire to the terminals that it touches."""

from maskarea.base.errors import LimitError

from maskarea.base.growing cimport thread_buffers
from maskarea.base.packing cimport Archive
from maskarea.tiling._native cimport Half, PieceTotals, PlacedSummary, Task

cdef enum:
    MOST_SOUGHT = 1_000_000

cdef cppclass WiredSummary(Nets):
    Remarks remarks
    Box home  # the window whose terminals and instances it names. An equal tile has others

# One plane of a leaf and the instances that it may touch, for `touch_instances`.
cdef cppclass WiredPlane:
    void* terminals
    const PlaneBoxes* plane
    int number
    Box window
    vector[int32_t] instances
    Contacts found


cdef inline Remarks* remarks_of(const Summary* summary) noexcept nogil:
    return &(<WiredSummary*>summary).remarks


cdef inline bint has_moved(const PlacedSummary* part) noexcept nogil:
    cdef const WiredSummary* wired = <const WiredSummary*>part.summary.get()
    return wired != NULL and (wired.home.x1 != part.window.x1 or wired.home.y1 != part.window.y1)


cdef int touch_instances(void* context, const Pair* pairs, size_t count) except -1 nogil:
    cdef WiredPlane* wired = <WiredPlane*>context
    cdef size_t index, box
    for index in range(count):
        box = pairs[index].first
        (<Terminals>wired.terminals).touch(
            wired.instances[pairs[index].second], wired.number, wired.plane.boxes[0][box],
            is_rough_box(wired.plane, box, wired.window), wired.plane.nodes[box], &wired.found,
        )
    return 0


cdef inline Box piece_box(PieceTotals piece, Box window) noexcept nogil:
    cdef const double* sides = piece.bounds
    cdef Box box = Box(<Coord>floor(sides[0]), <Coord>floor(sides[1]), <Coord>ceil(sides[2]), <Coord>ceil(sides[3]))
    return moved(box, window.x1, window.y1)


@cython.final
cdef class WiringSolver(NetSolver):
    cdef Terminals terminals  # None in a cluster's joins, which neither sweep a tile nor look one up
    cdef vector[Traits] column_traits  # planes with the same traits share a column
    cdef string wanted  # by terminal, if only some are to be pinned and their nets drawn
    cdef object release

    def __init__(self, plane_stack, tuning, list traits, Terminals terminals, release, bytes wanted=None):
        """`traits` are the planes'. `release` is called if the tiles copy the shapes."""
        super().__init__(plane_stack, tuning, wanted is not None)
        self.terminals, self.release, self.wanted = terminals, release, wanted or b""
        kinds = [SOUGHT, EXCUSED, *set(traits) - {0}]  # as loose.pxi needs them
        self.column_traits, self.column_count = kinds, len(kinds)
        self.columns = [kinds.index(own) for own in traits if own]

    def start(self, *arguments):
        task, censuses = super().start(*arguments)
        if self.release and (<Task>task).stored.empty():  # or else the tiles read long lists of boxes where they are
            self.release()
        return task, censuses

    cdef int allocate(self, PlacedSummary* out) except -1 nogil:
        out.summary = static_pointer_cast[Summary, WiredSummary](make_shared[WiredSummary]())
        (<WiredSummary*>out.summary.get()).home = out.window
        return 0

    cdef int transfer_summary(self, Archive* archive, PlacedSummary* part) except -1:
        cdef PlacedSummary shared = part[0], nothing
        if not archive.reading and has_moved(part):
            self.join_halves(&shared, &nothing, shared.window, part)
        NetSolver.transfer_summary(self, archive, part)
        archive.transfer_all(&remarks_of(part.summary.get()).inner_touches)
        archive.transfer_all(&remarks_of(part.summary.get()).entangled)
        return 0

    cdef int is_reusable(self, Box window) except -1 nogil:
        if self.plan.drawing:
            return not self.terminals.reaches(window) and NetSolver.is_reusable(self, window)
        return self.reuse

    cdef int add_to_key(self, Box window, string* key) except -1 nogil:
        return 0 if self.plan.drawing else write_terminals(self.terminals, &self.plan, window, key)

    cdef bint needs_guards(self, Box window) noexcept nogil:
        return self.terminals.reaches(window)

    cdef int reduce_leaf(self, TileGraph* graph, PlacedSummary* out) except -1 nogil:
        cdef size_t index
        cdef Remarks remarks
        if self.terminals.reaches(out.window):
            self.pin_terminals(graph, out.window, &remarks)
        for index in range(0 if self.plan.drawing else graph.nodes.size()):
            graph.traits.push_back(self.terminals.plane_traits[graph.nodes[index].plane])
        NetSolver.reduce_leaf(self, graph, out)
        return add_remarks(remarks_of(out.summary.get()), &remarks)

    cdef int join_halves(
        self, const PlacedSummary* low, const PlacedSummary* high, Box window, PlacedSummary* out
    ) except -1 nogil:
        cdef const PlacedSummary* part
        cdef const WiredSummary* given
        cdef WiredSummary* whole
        cdef Renumbering renumbering
        cdef size_t which, first_pin = 0
        NetSolver.join_halves(self, low, high, window, out)
        whole = <WiredSummary*>out.summary.get()
        for which in range(2):
            part = high if which else low
            if (given := <const WiredSummary*>part.summary.get()) == NULL:
                continue
            if has_moved(part) and not self.plan.drawing:
                match_windows(self.terminals, &self.plan, given.home, part.window, &renumbering)
                renumber_pins(&renumbering, whole.pins.data() + first_pin, given.pins.size())
                add_renumbered_remarks(&renumbering, &whole.remarks, &given.remarks)
            else:
                add_remarks(&whole.remarks, &given.remarks)
            first_pin += given.pins.size()
        return 0

    cdef int reduce_join(self, TileGraph* graph, const Half* halves, PlacedSummary* out) except -1 nogil:
        cdef size_t index, which, width = self.column_count
        cdef const Nets* half
        for which in range(0 if self.plan.drawing else 2):
            half = <const Nets*>halves[which].summary
            for index in range(0 if half == NULL else half.open_count):
                graph.traits.push_back(traits_of(&half.open_nets.areas[index * width], &self.column_traits))
            if half != NULL and half.named.pieces.size() > half.pins.size() + MOST_SOUGHT:
                raise LimitError(
                    f"over {MOST_SOUGHT:,} nets are at fault, or hang on a weak contact or a well. "
                    "Check a lower cell with --cell."
                )
        return NetSolver.reduce_join(self, graph, halves, out)

    cdef int close_nets(self, TileGraph* graph, Nets* nets, vector[int32_t]* owners) except -1 nogil:
        cdef size_t node
        if self.plan.drawing:
            return NetSolver.close_nets(self, graph, nets, owners)
        keep_loose(graph, nets)
        if nets.waiting.empty():
            return number_nets(graph, nets, self.column_count, owners)
        fold_loose(graph, nets, &self.plan, &self.column_traits)
        number_nets(graph, nets, self.column_count, owners)
        for node in range(graph.traits.size()):  # what came over a bridge has no area to show it
            if owners[0][node] != UNWANTED and graph.traits[node] & SEARCHED:
                note_searched(add_to(nets, owners[0][node], no_piece(), self.column_count), graph.traits[node])
        return 0

    cdef int pin_terminals(self, TileGraph* graph, Box window, Remarks* remarks) except -1 nogil:
        cdef GraphSweeps* own = thread_buffers[GraphSweeps]()
        cdef vector[int32_t] instances
        cdef vector[Box] reaches
        cdef WiredPlane wired
        cdef size_t index
        cdef Box reach
        cdef Pin pin
        self.terminals.instances_in(window, &instances)
        wired.terminals, wired.window = <void*>self.terminals, window
        for wired.number in range(<int>own.planes.size()):
            wired.plane = &own.planes[wired.number]
            if wired.plane.nodes.empty() or not self.terminals.related[wired.number] & self.terminals.tree[0].kinds:
                continue
            reaches.clear()
            wired.instances.clear()
            for index in range(instances.size()):
                reach = clipped(self.terminals.reach(instances[index], wired.number), widened(window, 1))
                if has_area(reach) and self.is_wanted(instances[index]):
                    reaches.push_back(reach)
                    wired.instances.push_back(instances[index])
            stream_pairs_between(
                &own.pairs, wired.plane.boxes.data(), wired.plane.nodes.size(), reaches.data(), reaches.size(),
                touch_instances, &wired,
            )
        for index in range(wired.found.pins.size()):
            pin = wired.found.pins[index]
            if self.wanted.empty():
                graph.pins.push_back(pin)
            elif self.wanted[pin.mark & TERMINAL_MASK] and pin.mark >> TERMINAL_BITS <= <int>self.weak_joins:
                graph.pins.push_back(Pin(pin.mark & TERMINAL_MASK, pin.owner))
        return add_remarks(remarks, &wired.found.remarks) if self.wanted.empty() else 0

    cdef bint is_wanted(self, int32_t instance) noexcept nogil:
        cdef const PlacedAbstract* placed = &self.terminals.instances[instance]
        cdef size_t count = self.terminals.abstracts.cells[placed.cell].nets.size()
        return self.wanted.empty() or memchr(self.wanted.data() + placed.first_terminal, 1, count) != NULL

    def wired(self, Task task):
        cdef PlacedSummary whole
        cdef WiredNets result = WiredNets(self.terminals)
        self.close(task, &whole)
        cdef const Nets* nets = <const Nets*>whole.summary.get()
        cdef size_t index, width = self.column_count
        if nets == NULL:
            return result
        self.terminals.take_note(remarks_of(nets))
        result.has_weak = nets.weak_count > 0
        for index in range(nets.named.pieces.size()):
            result.wire_bounds.push_back(piece_box(nets.named.pieces[index], whole.window))
            result.wire_traits.push_back(traits_of(&nets.named.areas[index * width], &self.column_traits))
        for index in range(nets.pins.size()):
            result.pins.push_back(Pin(nets.pins[index].mark, closed_owner(nets.pins[index].owner)))
        for index in range(nets.waiting.size()):
            link = nets.waiting[index]
            first = self.terminals.count + closed_owner(link.first)
            second = self.terminals.count + closed_owner(link.second)
            relation = loose_relation(&self.plan.attachments, link.lower, link.upper)
            result.has_weak |= relation == WEAKLY_JOINING
            result.loose.push_back(LoosePair(first, second, relation))
        return result
