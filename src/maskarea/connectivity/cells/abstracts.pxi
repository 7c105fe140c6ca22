"""Finds what each cell joins inside itself. The result is the cell's abstract: its boxes, each with its inner net.

All the cells are placed in one row, apart, and go through the tiles together.
"""

from maskarea.base.growing cimport thread_buffers
from maskarea.base.packing cimport Archive
from maskarea.tiling._native cimport PlacedSummary, Task
from maskarea.trees.ranges.bounds_tree cimport BoundedPart, BoundsNode, build_bounds
from maskarea.trees.union_find cimport find, separate, unite

cdef enum:
    NO_NET = -1

# The plane of a label that lies on nothing is its own plus the number of planes, and its box is a point.
cdef struct AbstractBox:
    Box box
    int32_t plane
    int32_t net  # NO_NET on a guard
    bint is_rough  # it only bounds a trapezoid

cdef struct InnerNet:
    Box bounds
    int32_t box  # one of its boxes
    Traits traits
    int32_t group  # the same for the nets of a cell that weak contacts join

# Two nets, or two terminals, that only a loose contact would join.
cdef struct LoosePair:
    int32_t first
    int32_t second
    Relation relation

cdef cppclass Abstract:
    vector[AbstractBox] boxes
    vector[BoundsNode] tree  # one after another, a tree for each plane
    Box bounds
    uint64_t kinds
    vector[InnerNet] nets
    vector[int32_t] label_nets
    vector[LoosePair] loose


cdef inline uint64_t plane_bit(int plane) noexcept nogil:
    """Planes 64 apart share a bit, so whoever finds a box by its bit must still check its plane."""
    return <uint64_t>1 << (plane & 63)


cdef inline bint is_rough_box(const PlaneBoxes* plane, size_t index, Box window) noexcept nogil:
    cdef Box box = moved(plane.boxes[0][index], -window.x1, -window.y1)
    return plane.slanted and not fills_bounds(plane.trapezoids.data() + index, box)


cdef int add_abstract_box(Abstract* abstract, AbstractBox item, Traits traits) except -1:
    cdef InnerNet* net
    if item.net == <int32_t>abstract.nets.size():
        abstract.nets.push_back(InnerNet(no_box(), abstract.boxes.size(), 0, 0))
    if item.net != NO_NET:
        net = &abstract.nets[item.net]
        net.bounds, net.traits = enclosing(net.bounds, item.box), net.traits | traits
    abstract.boxes.push_back(item)
    return 0


cdef int add_inner_pair(Abstract* abstract, LoosePair pair) except -1:
    """A bridge to an excused net can only excuse the other, so that is done here once for all instances."""
    cdef InnerNet* first = &abstract.nets[pair.first]
    cdef InnerNet* second = &abstract.nets[pair.second]
    if pair.relation == BRIDGING and (first.traits | second.traits) & EXCUSED:
        first.traits, second.traits = first.traits | EXCUSED, second.traits | EXCUSED
    else:
        abstract.loose.push_back(pair)
    return 0


cdef int group_weakly_joined(Abstract* abstract) except -1:
    """What hangs on a pin by weak contacts is part of the pin."""
    cdef vector[int32_t] sets
    cdef size_t net
    separate(&sets, abstract.nets.size())
    for pair in abstract.loose:
        if pair.relation == WEAKLY_JOINING:
            unite(sets.data(), pair.first, pair.second)
    for net in range(sets.size()):
        abstract.nets[net].group = find(sets.data(), net)
        abstract.nets[abstract.nets[net].group].traits |= abstract.nets[net].traits & PUBLIC
    for net in range(sets.size()):
        abstract.nets[net].traits |= abstract.nets[abstract.nets[net].group].traits & PUBLIC
    return 0


cdef bint kinds_before(const BoundedPart& a, const BoundedPart& b) noexcept nogil:
    return a.kinds < b.kinds if a.kinds != b.kinds else a.part < b.part


cdef int index_abstract(Abstract* abstract) except -1:
    cdef vector[BoundedPart] items
    cdef size_t index, start = 0, root
    abstract.bounds, abstract.kinds = no_box(), 0
    for index in range(abstract.boxes.size()):
        items.push_back(BoundedPart(abstract.boxes[index].box, index, plane_bit(abstract.boxes[index].plane)))
        abstract.bounds = enclosing(abstract.bounds, items[index].box)
        abstract.kinds |= items[index].kinds
    sort(items.begin(), items.end(), kinds_before)
    for index in range(1, items.size() + 1):
        if index == items.size() or items[index].kinds != items[start].kinds:
            root = abstract.tree.size()
            abstract.tree.resize(root + 2 * (index - start) - 1)
            build_bounds(&abstract.tree[root], &items[start], index - start)
            start = index
    return 0


cdef int transfer_abstract(Archive* archive, Abstract* abstract) except -1:
    archive.transfer_all(&abstract.boxes)
    archive.transfer_all(&abstract.tree)
    archive.transfer(&abstract.bounds)
    archive.transfer(&abstract.kinds)
    archive.transfer_all(&abstract.nets)
    archive.transfer_all(&abstract.label_nets)
    return 0


@cython.final
cdef class Abstracts:
    cdef vector[Abstract] cells

    def label_nets(self, size_t cell):
        """-1 where a label lies on nothing."""
        cdef const Abstract* abstract = &self.cells.at(cell)
        return [net if abstract.nets[net].traits & CONDUCTS else NO_NET for net in list(abstract.label_nets)]


@cython.final
cdef class AbstractSolver(NetSolver):
    """Keeps every box of a row of cells. Each node gets a pin, which leads to its net."""

    cdef vector[AbstractBox] boxes  # `net` is the number of the node's pin
    cdef int32_t pin_count

    def __init__(self, plane_stack, tuning):
        super().__init__(plane_stack, tuning, False)
        self.pin_count = len(plane_stack.marks)

    @property
    def can_pack(self):
        return False

    cdef int is_reusable(self, Box window) except -1 nogil:
        return False

    cdef int reduce_leaf(self, TileGraph* graph, PlacedSummary* out) except -1 nogil:
        cdef const PlaneBoxes* plane
        cdef size_t number, index
        cdef int32_t pin
        with gil:  # it serves as the lock
            for number in range(self.plan.programs.size() + self.plan.guards.size()):
                plane = &thread_buffers[GraphSweeps]().planes[number]
                for index in range(plane.nodes.size()):
                    pin = NO_NET if plane.nodes[index] == VACANT else self.pin_count + plane.nodes[index]
                    is_rough = is_rough_box(plane, index, out.window)
                    self.boxes.push_back(AbstractBox(plane.boxes[0][index], number, pin, is_rough))
            for index in range(graph.nodes.size()):
                graph.pins.push_back(Pin(self.pin_count + index, index))
            self.pin_count += graph.nodes.size()
        return NetSolver.reduce_leaf(self, graph, out)

    cdef int close_nets(self, TileGraph* graph, Nets* nets, vector[int32_t]* owners) except -1 nogil:
        keep_loose(graph, nets)
        return number_nets(graph, nets, self.column_count, owners)

    def abstracts(self, Task task, list traits, list starts, list origins, list labels):
        """Each cell has the x where it starts in the row, that of its origin, and its labels.

        A label is (mark, plane, x, y, whether it names a pin), in the cell's coordinates. Lengths are in half units.
        """
        cdef Abstracts result = Abstracts()
        cdef vector[Traits] plane_traits = traits
        cdef vector[Coord] cell_starts = starts, cell_origins = origins
        cdef vector[int32_t] named_nets  # by pin
        cdef vector[int32_t] inner_nets, named_cells  # by named net
        cdef PlacedSummary whole
        cdef Abstract* abstract
        cdef AbstractBox item
        cdef size_t index, cell
        cdef int32_t named
        self.close(task, &whole)
        cdef const Nets* nets = <const Nets*>whole.summary.get()
        named_nets.assign(self.pin_count, NO_NET)
        inner_nets.assign(self.pin_count, NO_NET)
        for index in range(0 if nets == NULL else nets.pins.size()):
            named_nets[nets.pins[index].mark] = closed_owner(nets.pins[index].owner)
        result.cells.resize(len(starts))
        named_cells.resize(self.pin_count)
        sort(self.boxes.begin(), self.boxes.end(), abstract_box_before)  # threads must not decide the numbers
        for item in self.boxes:
            cell = upper_bound(cell_starts.begin(), cell_starts.end(), item.box.x1) - cell_starts.begin() - 1
            abstract, item.box = &result.cells[cell], moved(item.box, -cell_origins[cell], 0)
            if item.net != NO_NET:
                named = named_nets[item.net]
                if inner_nets[named] == NO_NET:
                    inner_nets[named], named_cells[named] = abstract.nets.size(), cell
                item.net = inner_nets[named]
            add_abstract_box(abstract, item, plane_traits[item.plane])
        for index in range(0 if nets == NULL else nets.waiting.size()):
            link = nets.waiting[index]
            named, other = closed_owner(link.first), closed_owner(link.second)
            relation = loose_relation(&self.plan.attachments, link.lower, link.upper)
            add_inner_pair(&result.cells[named_cells[named]], LoosePair(inner_nets[named], inner_nets[other], relation))
        for cell in range(result.cells.size()):
            abstract = &result.cells[cell]
            for mark, plane, x, y, is_pin in labels[cell]:
                item = AbstractBox(make_box(x, y, x, y), plane_traits.size() + plane, abstract.nets.size(), False)
                if named_nets[mark] != NO_NET:
                    item.net = inner_nets[named_nets[mark]]
                elif plane < 0:
                    abstract.nets.push_back(InnerNet(item.box, 0, 0, 0))
                else:
                    add_abstract_box(abstract, item, 0)
                if is_pin or named_nets[mark] == NO_NET:
                    abstract.nets[item.net].traits |= LABELLED | PUBLIC
                abstract.label_nets.push_back(item.net)
            group_weakly_joined(abstract)
            index_abstract(abstract)
        return result


cdef bint abstract_box_before(const AbstractBox& a, const AbstractBox& b) noexcept nogil:
    if a.box.x1 != b.box.x1:
        return a.box.x1 < b.box.x1
    return a.box.y1 < b.box.y1 if a.box.y1 != b.box.y1 else a.plane < b.plane
