"""Reduces a tile's graph to its nets.

Strong contacts join nodes at once. A weak one between two open nets waits, since a strong one may yet be found
beyond the tile. A net that closes is joined along its least weak contact, which is then one that matters. That is
Borůvka's rule, so the contacts reported are a minimum spanning forest, whatever the tiles.
"""

from fractions import Fraction

from maskarea.connectivity.graph.plane_stack import NetRecord, NetSummary, WeakRecord

from maskarea.base.growing cimport extend
from maskarea.base.packing cimport Archive
from maskarea.tiling._native cimport (
    UNWANTED, FragmentTree, Half, PieceTotals, PlacedSummary, Summary, Task, absorb, add_branch, assign_owners,
    closed_owner, drawing_of, moved_piece, no_piece, piece_area,
)
from maskarea.trees.union_find cimport find, unite

cdef enum:
    MOST_WEAK = 1000

# What a net has, as bits. A plane's traits go to each net that has some of it.
cpdef enum Trait:
    CONDUCTS = 1
    SOUGHT = 2
    EXCUSED = 4  # from being sought
    LABELLED = 8
    PUBLIC = 16  # an inner net that may be touched from outside its cell
    TAPS_SUBSTRATE = 32
    FIRST_PROBE = 64  # this bit and the higher ones stand for a probe each

cdef cppclass Records:
    vector[PieceTotals] pieces
    vector[int128] areas  # a row for each piece, by column

# An owner, as in tiling/summary/fragment_tree.pxd, is an open net, or a named one: closed, and marked or sought.
cdef cppclass Nets(GraphSummary):
    Records open_nets
    Records named
    int128 closed_count
    vector[Pin] pins
    vector[Link] waiting  # loose contacts that have not joined their nets
    vector[Link] weak  # the least of those that matter; `first` is the owner
    int128 weak_count


cdef inline bint is_sought(Traits traits) noexcept nogil:
    return traits & (SOUGHT | EXCUSED) == SOUGHT


cdef int settle_weak(TileGraph* graph, Nets* nets) except -1 nogil:
    """Join each set that no run refers to along its least weak contact, until it has none or is part of an open one."""
    cdef int32_t* parents = graph.parents.data()
    cdef vector[char] is_open
    cdef size_t side, index
    cdef int32_t a, b
    cdef Link link
    is_open.resize(graph.parents.size())
    for side in range(graph.runs.size()):
        for index in range(graph.runs[side].size()):
            is_open[find(parents, graph.runs[side][index].piece)] = True
    sort(graph.weak.begin(), graph.weak.end(), link_before)
    for link in graph.weak:
        a, b = find(parents, link.first), find(parents, link.second)
        if a == b:
            continue
        if is_open[a] and is_open[b]:
            nets.waiting.push_back(link)
            continue
        is_open[min(a, b)] = is_open[a] or is_open[b]
        unite(parents, a, b)
        nets.weak.push_back(link)
        nets.weak_count += 1
    return 0


cdef int grow(Records* records, size_t count, size_t width) except -1 nogil:
    records.pieces.resize(count, no_piece())
    records.areas.resize(count * width)
    return 0


cdef inline void name_net(int32_t node, const int32_t* parents, int32_t* owners, size_t* count) noexcept nogil:
    """Give a node's net a record, if it has none. A negative node is a named net already."""
    if node >= 0 and owners[parents[node]] == UNWANTED:
        owners[parents[node]] = closed_owner(count[0])
        count[0] += 1


cdef int find_owners(TileGraph* graph, Nets* nets, size_t width, vector[int32_t]* owners) except -1 nogil:
    """Give each node its owner, and each new owner an empty record."""
    cdef int32_t* parents = graph.parents.data()
    cdef size_t side, index, named_count = nets.named.pieces.size()
    cdef int32_t node
    cdef Run* run
    for node in range(<int32_t>graph.parents.size()):  # a root is the least of its set, so one pass finds them all
        parents[node] = parents[parents[node]]
    for side in range(graph.runs.size()):
        for index in range(graph.runs[side].size()):
            run = &graph.runs[side][index]
            run.piece = parents[run.piece]
    number_open(graph, nets, owners)
    for index in range(nets.pins.size()):
        name_net(nets.pins[index].owner, parents, owners.data(), &named_count)
    for index in range(nets.waiting.size()):
        name_net(nets.waiting[index].first, parents, owners.data(), &named_count)
        name_net(nets.waiting[index].second, parents, owners.data(), &named_count)
    for index in range(graph.traits.size()):
        graph.traits[parents[index]] |= graph.traits[index]
    for node in range(<int32_t>graph.traits.size()):
        if parents[node] == node and is_sought(graph.traits[node]):
            name_net(node, parents, owners.data(), &named_count)
    cdef size_t closed_count = 0
    for node in range(<int32_t>graph.parents.size()):
        owners[0][node] = owners[0][parents[node]]
        closed_count += (parents[node] == node) & (owners[0][node] < 0)
    nets.closed_count += closed_count
    grow(&nets.open_nets, nets.open_count, width)
    return grow(&nets.named, named_count, width)


cdef int number_nets(TileGraph* graph, Nets* nets, size_t width, vector[int32_t]* owners) except -1 nogil:
    """Fill `owners`, by node. The summary's pins and weak contacts go from nodes to owners."""
    cdef size_t index
    cdef Link* link
    find_owners(graph, nets, width, owners)
    for index in range(nets.pins.size()):
        if nets.pins[index].owner >= 0:
            nets.pins[index].owner = owners[0][nets.pins[index].owner]
    for index in range(nets.waiting.size()):
        link = &nets.waiting[index]
        link.first = owners[0][link.first] if link.first >= 0 else link.first
        link.second = owners[0][link.second] if link.second >= 0 else link.second
    thin_links(&nets.waiting)
    sort(nets.weak.begin(), nets.weak.end(), link_before)
    nets.weak.resize(min(nets.weak.size(), <size_t>MOST_WEAK))
    nets.weak.shrink_to_fit()
    for index in range(nets.weak.size()):
        if nets.weak[index].first >= 0:
            nets.weak[index].first = owners[0][nets.weak[index].first]
    nets.extra_bytes += sizeof(Nets) + (nets.waiting.capacity() + nets.weak.capacity()) * sizeof(Link)
    nets.extra_bytes += (nets.open_count + nets.named.pieces.size()) * (sizeof(PieceTotals) + width * sizeof(int128))
    nets.extra_bytes += nets.pins.size() * sizeof(Pin)
    return 0


cdef inline int128* add_to(Nets* nets, int32_t owner, PieceTotals piece, size_t width) noexcept nogil:
    """Add a piece to an open or named net, and return the net's areas."""
    cdef Records* records = &nets.open_nets if owner >= 0 else &nets.named
    cdef size_t index = owner if owner >= 0 else closed_owner(owner)
    absorb(&records.pieces[index], piece)
    return &records.areas[index * width]


cdef int adopt_half(const Half* half, TileGraph* graph, Nets* nets) except -1 nogil:
    cdef const Nets* given = <const Nets*>half.summary
    cdef int32_t first_named = nets.named.pieces.size()
    cdef size_t index
    cdef Link link
    nets.closed_count += given.closed_count
    nets.weak_count += given.weak_count
    for index in range(given.named.pieces.size()):
        nets.named.pieces.push_back(moved_piece(given.named.pieces[index], half.origin[0], half.origin[1]))
    extend(&nets.named.areas, given.named.areas.data(), given.named.areas.size())
    for index in range(given.pins.size()):
        nets.pins.push_back(Pin(given.pins[index].mark, adopted(given.pins[index].owner, half, first_named)))
    for index in range(given.waiting.size() + given.weak.size()):
        link = given.waiting[index] if index < given.waiting.size() else given.weak[index - given.waiting.size()]
        link.first, link.second = adopted(link.first, half, first_named), adopted(link.second, half, first_named)
        link.x, link.y = link.x + half.origin[0], link.y + half.origin[1]
        (&graph.weak if index < given.waiting.size() else &nets.weak).push_back(link)
    return 0


cdef int add_open_nets(const Half* half, const int32_t* owners, Nets* nets, size_t width) except -1 nogil:
    cdef const Records* given = &(<const Nets*>half.summary).open_nets
    cdef size_t index, column
    cdef int128* areas
    cdef PieceTotals piece
    for index in range(given.pieces.size()):
        if owners[index] != UNWANTED:
            piece = moved_piece(given.pieces[index], half.origin[0], half.origin[1])
            areas = add_to(nets, owners[index], piece, width)
            for column in range(width):
                areas[column] += given.areas[index * width + column]
    return 0


cdef int finish_fragments(Nets* nets, const int32_t* owners) except -1 nogil:
    nets.fragments.get().closed_count = nets.named.pieces.size()
    return assign_owners(nets.fragments.get(), owners)


cdef class NetSolver(GraphSolver):
    # Where each plane's area goes in a record. A subclass may let planes share a column, which saves memory.
    cdef vector[int] columns
    cdef size_t column_count
    cdef bint weak_joins

    def __init__(self, plane_stack, tuning, drawing):
        super().__init__(plane_stack, tuning)
        self.plan.drawing, self.weak_joins = drawing, plane_stack.weak_joins
        self.plan.attachments = plane_stack.attachments
        self.columns, self.column_count = range(len(plane_stack.planes)), len(plane_stack.planes)

    cdef int allocate(self, PlacedSummary* out) except -1 nogil:
        out.summary = static_pointer_cast[Summary, Nets](make_shared[Nets]())
        return 0

    cdef Nets* start_nets(self, PlacedSummary* out) except NULL nogil:
        self.allocate(out)
        if self.plan.drawing:
            out.summary.get().fragments = make_shared[FragmentTree]()
        return <Nets*>out.summary.get()

    cdef int transfer_summary(self, Archive* archive, PlacedSummary* part) except -1:
        cdef Nets* nets = self.start_nets(part) if archive.reading else <Nets*>part.summary.get()
        transfer_graph_summary(archive, nets)
        archive.transfer_all(&nets.open_nets.pieces)
        archive.transfer_all(&nets.open_nets.areas)
        archive.transfer_all(&nets.named.pieces)
        archive.transfer_all(&nets.named.areas)
        archive.transfer(&nets.closed_count)
        archive.transfer_all(&nets.pins)
        archive.transfer_all(&nets.waiting)
        archive.transfer_all(&nets.weak)
        archive.transfer(&nets.weak_count)
        return 0

    cdef int close_nets(self, TileGraph* graph, Nets* nets, vector[int32_t]* owners) except -1 nogil:
        """Weak contacts join, if they are to. The other loose ones never do."""
        cdef size_t index, kept = 0
        cdef Link link
        for index in range(graph.weak.size() if self.weak_joins else 0):
            link = graph.weak[index]
            graph.weak[kept] = link
            kept += loose_relation(&self.plan.attachments, link.lower, link.upper) == WEAKLY_JOINING
        graph.weak.resize(kept)
        if kept:
            settle_weak(graph, nets)
        return number_nets(graph, nets, self.column_count, owners)

    cdef int reduce_leaf(self, TileGraph* graph, PlacedSummary* out) except -1 nogil:
        cdef Nets* nets = self.start_nets(out)
        cdef size_t index, width = self.column_count
        cdef vector[int32_t] owners
        cdef const GraphNode* node
        nets.pins.swap(graph.pins)
        self.close_nets(graph, nets, &owners)
        for index in range(graph.nodes.size()):
            if owners[index] != UNWANTED:
                node = &graph.nodes[index]
                add_to(nets, owners[index], node.piece, width)[self.columns[node.plane]] += node.piece.area
        if self.plan.drawing:
            nets.fragments.get().boxes.swap(graph.fragments)
            nets.fragments.get().trapezoids.swap(graph.trapezoids)
            finish_fragments(nets, owners.data())
        return 0

    cdef int reduce_join(self, TileGraph* graph, const Half* halves, PlacedSummary* out) except -1 nogil:
        cdef Nets* nets = self.start_nets(out)
        cdef size_t open_count, width = self.column_count
        cdef vector[int32_t] owners
        cdef int32_t first_named[2]
        cdef const int32_t* own_owners
        cdef int which
        for which in range(2):
            first_named[which] = nets.named.pieces.size()
            if halves[which].summary != NULL:
                adopt_half(&halves[which], graph, nets)
        self.close_nets(graph, nets, &owners)
        for which in range(2):
            if halves[which].summary != NULL:
                own_owners = owners.data() + halves[which].first_piece
                add_open_nets(&halves[which], own_owners, nets, width)
                if self.plan.drawing:
                    open_count = (<const Nets*>halves[which].summary).open_count
                    add_branch(nets.fragments.get(), &halves[which], which, open_count)
                    nets.fragments.get().branches[which].first_closed = first_named[which]
        if self.plan.drawing:
            finish_fragments(nets, owners.data())
        return 0

    def nets(self, Task task):
        cdef PlacedSummary whole
        self.close(task, &whole)
        cdef const Nets* nets = <const Nets*>whole.summary.get()
        drawing = drawing_of(&whole) if self.plan.drawing else None
        if nets == NULL:
            return NetSummary(0, [], 0, [], True, drawing)
        return NetSummary(
            net_count=int128_to_python(nets.closed_count),
            named=named_records(nets, self.column_count, whole.window.x1, whole.window.y1),
            weak_count=int128_to_python(nets.weak_count),
            weak=[weak_record(nets.weak[index], whole.window.x1, whole.window.y1) for index in range(nets.weak.size())],
            exact=not nets.slanted,
            drawing=drawing,
        )


cdef list named_records(const Nets* nets, size_t width, double x, double y):
    cdef size_t index, column
    cdef PieceTotals piece
    marks = [set() for _ in range(nets.named.pieces.size())]
    for index in range(nets.pins.size()):
        marks[closed_owner(nets.pins[index].owner)].add(nets.pins[index].mark)
    records = []
    for index in range(nets.named.pieces.size()):
        piece = moved_piece(nets.named.pieces[index], x, y)
        areas = [piece_area(nets.named.areas[index * width + column]) for column in range(width)]
        bounds = tuple([Fraction(piece.bounds[side] / 2) for side in range(4)])
        records.append(NetRecord(sorted(marks[index]), areas, bounds))
    return records


cdef object weak_record(Link link, double x, double y):
    net = None if link.first == UNWANTED else closed_owner(link.first)
    return WeakRecord(((link.x + x) / 2, (link.y + y) / 2), (link.lower, link.upper), net)
