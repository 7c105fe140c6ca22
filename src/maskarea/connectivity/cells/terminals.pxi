"""Finds the placed abstracts that a wire or a label touches.

A terminal is an inner net of one placed abstract, or one of the plane stack's marks. The marks come first.
An instance is entangled if its abstract does not tell the truth there, as under a marker that cuts its metal.
"""

from maskarea.base.errors import LimitError

from maskarea.base.growing cimport extend
from maskarea.base.packing cimport Archive, start_reading, start_writing
from maskarea.trees.ranges.bounds_tree cimport BoundedPart, BoundsNode, build_bounds, next_touching
from maskarea.trees.union_find cimport separate

# A pin's mark holds its terminal in the low bits, and its Relation less JOINING in the high ones.
cdef enum:
    TERMINAL_BITS = 29
    TERMINAL_MASK = (1 << 29) - 1

cdef struct PlacedAbstract:
    int32_t cell  # NO_NET if the instance goes through the tiles whole
    Orientation orientation
    Coord x
    Coord y
    int32_t first_terminal

# Where something touches a box of an abstract, in the cell's coordinates.
cdef struct Touch:
    int32_t instance
    int32_t box
    Coord x
    Coord y

# The boxes of an abstract that one plane has a relation to.
cdef struct RelatedBoxes:
    Box bounds
    int32_t start  # of their trees, among the abstract's nodes. Others may lie between them
    int32_t end

# What is learnt of the instances besides their pins.
cdef cppclass Remarks:
    vector[Touch] inner_touches
    vector[int32_t] entangled

cdef cppclass Contacts:
    vector[Pin] pins
    Remarks remarks


cdef inline Orientation inverse(Orientation orientation) noexcept nogil:
    return orientation if orientation & MIRRORED else -orientation & 3


cdef inline Box into_cell(const PlacedAbstract* placed, Box box) noexcept nogil:
    return oriented_box(inverse(placed.orientation), moved(box, -placed.x, -placed.y))


cdef inline Box out_of_cell(const PlacedAbstract* placed, Box box) noexcept nogil:
    return moved(oriented_box(placed.orientation, box), placed.x, placed.y)


cdef inline const BoundsNode* tree_end(const vector[BoundsNode]* tree) noexcept nogil:
    return tree.data() + tree.size()


cdef int32_t net_under(const Abstract* abstract, const PlacedAbstract* placed, int plane, Box point) noexcept nogil:
    """The inner net that has a plane at a point of the top cell, or NO_NET."""
    cdef const BoundsNode* end = tree_end(&abstract.tree)
    cdef const BoundsNode* leaf = next_touching(abstract.tree.data(), end, into_cell(placed, point), plane_bit(plane))
    return abstract.boxes[leaf.part].net if leaf != end and abstract.boxes[leaf.part].plane == plane else NO_NET


cdef inline Touch touch_of(int32_t instance, const BoundsNode* leaf, Box other) noexcept nogil:
    cdef Box shared = clipped(leaf.box, other)
    return Touch(instance, leaf.part, (shared.x1 + shared.x2) >> 1, (shared.y1 + shared.y2) >> 1)


cdef inline int add_entangled(Remarks* remarks, int32_t instance) except -1 nogil:
    if remarks.entangled.empty() or remarks.entangled.back() != instance:
        remarks.entangled.push_back(instance)
    return 0


cdef int add_remarks(Remarks* whole, const Remarks* part) except -1 nogil:
    extend(&whole.inner_touches, part.inner_touches.data(), part.inner_touches.size())
    extend(&whole.entangled, part.entangled.data(), part.entangled.size())
    return 0


@cython.final
cdef class Terminals:
    cdef Abstracts abstracts
    cdef Abstract no_abstract  # stays empty
    cdef vector[PlacedAbstract] instances
    cdef vector[BoundsNode] tree  # of the instances that have an abstract
    cdef vector[uint8_t] relations  # a square table; the planes of labels follow the others
    cdef vector[uint64_t] related  # by plane, the bits of the planes that it has a relation to
    cdef vector[RelatedBoxes] reaches_of  # by abstract, then by plane
    cdef vector[Traits] plane_traits
    cdef vector[uint8_t] attachments
    cdef bint corner
    cdef int32_t count, mark_count

    cdef vector[int32_t] parents  # the sets of terminals that touch without a wire
    cdef vector[LoosePair] loose  # of terminals, which `parents` leaves apart
    cdef vector[Pin] marks_on  # each mark, with a terminal that it lies on
    cdef vector[Touch] inner_touches  # of the inner nets that are not public
    cdef vector[uint8_t] is_entangled

    def __init__(self, Abstracts abstracts, plane_stack, list traits, list relations, instances, cells, first_marks):
        """`cells` has each instance's abstract, or -1; then its labels are marks, from that in `first_marks` on.

        `traits` are the planes'. The plane stack's points only ask for a net, so none counts as an inner contact.
        """
        cdef const int32_t[:] kinds = cells, orientations = instances.orientations
        cdef const Coord[:] xs = instances.x, ys = instances.y
        cdef vector[BoundedPart] items
        cdef PlacedAbstract placed
        cdef const Abstract* abstract
        cdef vector[PlaneMark] marks = marks_of(plane_stack)
        cdef Py_ssize_t index, labels = len(plane_stack.marks)
        self.abstracts, self.plane_traits, self.corner = abstracts, traits, plane_stack.contact == "corner"
        self.attachments = plane_stack.attachments
        self.relate(relations)
        self.find_reaches()
        self.count = self.mark_count = marks.size()
        with nogil:
            self.instances.reserve(kinds.shape[0])
            items.reserve(kinds.shape[0])
            for index in range(kinds.shape[0]):
                placed = PlacedAbstract(kinds[index], orientations[index], xs[index], ys[index], self.count)
                if placed.cell == NO_NET:
                    with gil:
                        placed.first_terminal = first_marks[index]
                else:
                    abstract = &abstracts.cells[placed.cell]
                    if <size_t>self.count + abstract.nets.size() > TERMINAL_MASK:
                        raise LimitError("the instances hold over 2^29 inner nets. Choose a lower cell with --cell.")
                    self.count += abstract.nets.size()
                    if not abstract.tree.empty():
                        items.push_back(BoundedPart(out_of_cell(&placed, abstract.bounds), index, abstract.kinds))
                self.instances.push_back(placed)
            if not items.empty():
                self.tree.resize(2 * items.size() - 1)
                build_bounds(self.tree.data(), items.data(), items.size())
            separate(&self.parents, self.count)
        self.is_entangled.resize(self.instances.size())
        for mark in marks:
            if mark.plane >= 0:
                box = Box(<Coord>mark.x, <Coord>mark.y, <Coord>mark.x, <Coord>mark.y)
                self.attach_mark(mark.index, mark.plane, box, mark.index >= labels)

    cdef int relate(self, list relations) except -1:
        cdef int first, second, planes = self.plane_traits.size()
        self.relations.resize(4 * planes * planes)
        self.related.resize(2 * planes)
        own = [(plane, plane + shift, NAMING if shift else JOINING) for plane in range(planes) for shift in (0, planes)]
        for first, second, relation in [each for each in own if self.plane_traits[each[0]] & CONDUCTS] + relations:
            self.relations[2 * planes * first + second] = self.relations[2 * planes * second + first] = relation
            self.related[first] |= plane_bit(second)
            self.related[second] |= plane_bit(first)
        return 0

    cdef int find_reaches(self) except -1:
        cdef const vector[BoundsNode]* tree
        cdef size_t cell, root
        cdef RelatedBoxes reach
        for cell in range(self.abstracts.cells.size()):
            tree = &self.abstracts.cells[cell].tree
            for kinds in self.related:
                reach, root = RelatedBoxes(no_box(), 0, 0), 0
                while root < tree.size():
                    if tree[0][root].kinds & kinds:
                        reach.start = reach.start if reach.end else root
                        reach.bounds = enclosing(reach.bounds, tree[0][root].box)
                        reach.end = root + 2 * tree[0][root].size - 1
                    root += 2 * tree[0][root].size - 1
                self.reaches_of.push_back(reach)
        return 0

    cdef inline const Abstract* abstract_of(self, size_t instance) noexcept nogil:
        cdef int32_t cell = self.instances[instance].cell
        return &self.no_abstract if cell == NO_NET else &self.abstracts.cells[cell]

    cdef inline const RelatedBoxes* reach_in(self, int32_t cell, int plane) noexcept nogil:
        return &self.reaches_of[cell * self.related.size() + plane]

    cdef inline Relation relation(self, int plane, Box box, bint is_rough, const AbstractBox* other) noexcept nogil:
        """Of two boxes that touch. If one is rough, the shapes may or may not."""
        cdef Relation relation = <Relation>self.relations[self.related.size() * plane + other.plane]
        cdef Box shared = clipped(box, other.box)
        cdef int dimensions = (shared.x1 < shared.x2) + (shared.y1 < shared.y2)
        if relation == ENTANGLING:
            return relation if dimensions == 2 else UNRELATED
        if relation != UNRELATED and (is_rough or other.is_rough):
            return ENTANGLING
        if relation != JOINING:
            return JOINING if relation == NAMING else relation
        relation = loose_relation(&self.attachments, plane, other.plane)
        if relation == WEAKLY_JOINING and dimensions + (plane == other.plane) >= 2:
            return JOINING
        return relation if dimensions or self.corner else UNRELATED

    cdef int touch(
        self, int32_t instance, int plane, Box box, bint is_rough, int32_t node, Contacts* found
    ) except -1 nogil:
        """Pin a node to each terminal of an instance that a box of it touches."""
        cdef const PlacedAbstract* placed = &self.instances[instance]
        cdef const Abstract* abstract = &self.abstracts.cells[placed.cell]
        cdef const RelatedBoxes* reach = self.reach_in(placed.cell, plane)
        cdef const BoundsNode* end = abstract.tree.data() + reach.end
        cdef Box local = into_cell(placed, box)
        cdef const BoundsNode* leaf = next_touching(abstract.tree.data() + reach.start, end, local, self.related[plane])
        cdef const AbstractBox* item
        cdef Relation relation
        cdef int32_t mark, last_mark = NO_NET
        while leaf != end:
            item = &abstract.boxes[leaf.part]
            relation = self.relation(plane, local, is_rough, item)
            mark = placed.first_terminal + item.net + (max(<int>relation - JOINING, 0) << TERMINAL_BITS)
            if relation == ENTANGLING:
                add_entangled(&found.remarks, instance)
            elif relation != UNRELATED and mark != last_mark:
                last_mark = mark
                found.pins.push_back(Pin(mark, node))
                if relation < BRIDGING and not abstract.nets[item.net].traits & PUBLIC:
                    found.remarks.inner_touches.push_back(touch_of(instance, leaf, local))
            leaf = next_touching(leaf + 1, end, local, self.related[plane])
        return 0

    cdef int instances_in(self, Box window, vector[int32_t]* found) except -1 nogil:
        cdef const BoundsNode* leaf = next_touching(self.tree.data(), tree_end(&self.tree), window, <uint64_t>-1)
        while leaf != tree_end(&self.tree):
            found.push_back(leaf.part)
            leaf = next_touching(leaf + 1, tree_end(&self.tree), window, <uint64_t>-1)
        sort(found.begin(), found.end())  # so that equal tiles list theirs alike
        return 0

    cdef Box reach(self, int32_t instance, int plane) noexcept nogil:
        """Around the boxes of an instance that a plane has a relation to. It has area if there are any."""
        cdef const PlacedAbstract* placed = &self.instances[instance]
        cdef Box box = self.reach_in(placed.cell, plane).bounds
        return out_of_cell(placed, widened(box, 1)) if box.x1 <= box.x2 else box

    cdef int attach_mark(self, int32_t mark, int plane, Box point, bint is_point) except -1:
        cdef vector[int32_t] instances
        cdef Contacts found
        self.instances_in(point, &instances)
        for instance in instances:
            self.touch(instance, self.plane_traits.size() + plane, point, False, mark, &found)
        for pin in found.pins:
            self.marks_on.push_back(Pin(mark, pin.mark))
        if is_point:
            found.remarks.inner_touches.clear()
        return self.take_note(&found.remarks)

    cdef uint64_t related_to(self, uint64_t kinds) noexcept nogil:
        cdef uint64_t related = 0
        cdef size_t plane
        for plane in range(self.related.size()):
            related |= self.related[plane] if kinds & plane_bit(plane) else 0
        return related

    cdef bint reaches(self, Box window) noexcept nogil:
        return next_touching(self.tree.data(), tree_end(&self.tree), window, <uint64_t>-1) != tree_end(&self.tree)

    cdef int take_note(self, const Remarks* remarks) except -1:
        """It needs the GIL, which serves as the lock."""
        cdef size_t index
        extend(&self.inner_touches, remarks.inner_touches.data(), remarks.inner_touches.size())
        for index in range(remarks.entangled.size()):
            self.is_entangled[remarks.entangled[index]] = True
        return 0

    def labels_under(self, size_t instance, size_t cell, int plane, Coord x, Coord y):
        """The labels on the net at a point of an instance, by its cell's abstract. None if the plane is not there."""
        cdef const Abstract* abstract = &self.abstracts.cells.at(cell)
        cdef int32_t net = net_under(abstract, &self.instances.at(instance), plane, make_box(x, y, x, y))
        if net == NO_NET:
            return None
        return [label for label in range(abstract.label_nets.size()) if abstract.label_nets[label] == net]

    def entangled(self):
        return [index for index in range(self.is_entangled.size()) if self.is_entangled[index]]

    cdef int transfer(self, Archive* archive) except -1:
        """What a leaf reads. None of it changes after `__init__`."""
        cdef size_t cell
        archive.transfer_size(&self.abstracts.cells)
        for cell in range(self.abstracts.cells.size()):
            transfer_abstract(archive, &self.abstracts.cells[cell])
        archive.transfer_all(&self.instances)
        archive.transfer_all(&self.tree)
        archive.transfer_all(&self.relations)
        archive.transfer_all(&self.related)
        archive.transfer_all(&self.reaches_of)
        archive.transfer_all(&self.plane_traits)
        archive.transfer_all(&self.attachments)
        archive.transfer(&self.corner)
        return 0

    def __reduce__(self):
        cdef Archive archive
        self.transfer(&archive)
        packed = start_writing(&archive)
        self.transfer(&archive)
        return unpack_terminals, (packed,)


def unpack_terminals(bytes packed):
    cdef Archive archive
    cdef Terminals terminals = Terminals.__new__(Terminals)
    terminals.abstracts = Abstracts()
    start_reading(&archive, packed)
    terminals.transfer(&archive)
    return terminals
