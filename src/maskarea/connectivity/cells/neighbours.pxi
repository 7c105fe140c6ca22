"""Joins the terminals of instances that touch each other. Rows repeat few pairs of neighbours, so each is kept."""

from maskarea.tiling._native cimport mixed
from maskarea.trees.ranges.bounds_tree cimport BoundsNode, next_touching
from maskarea.trees.union_find cimport unite

cdef enum:
    MOST_NEIGHBOURS = 256  # of an instance, on average; instances in a pile go through the tiles instead
    MOST_KNOWN = 1 << 15

# One cell as another sees it, and the touches between the two, which are found once.
cdef struct Neighbourhood:
    PlacedAbstract other
    int32_t cell
    bint entangles
    size_t start  # in the list of touches, where the first cell's and the other's take turns
    size_t end


@cython.final
cdef class NeighbourJoiner:
    cdef Terminals terminals
    cdef vector[Neighbourhood] known
    cdef vector[int32_t] table  # a hash table of `known`
    cdef vector[Touch] touches
    cdef vector[Relation] relations  # for each two touches
    cdef Remarks remarks
    cdef bint is_cancelled

    def __init__(self, Terminals terminals):
        self.terminals = terminals
        self.table.assign(4 * MOST_KNOWN, VACANT)

    def cancel(self):
        self.is_cancelled = True

    def join(self):
        cdef const BoundsNode* node = self.terminals.tree.data()
        cdef const BoundsNode* end = tree_end(&self.terminals.tree)
        cdef const BoundsNode* stop
        cdef double pairs_left = <double>MOST_NEIGHBOURS * (self.terminals.instances.size() + 1024)
        while node != end and pairs_left >= 0 and not self.is_cancelled:
            stop = node + min(end - node, 1 << 14)
            with nogil:
                while node != stop and pairs_left >= 0:
                    pairs_left -= self.join_later(node, end) if node.size == 1 else 0
                    node += 1
            PyErr_CheckSignals()
        if pairs_left < 0:
            self.terminals.is_entangled.assign(self.terminals.instances.size(), True)
        self.terminals.take_note(&self.remarks)

    cdef int join_later(self, const BoundsNode* leaf, const BoundsNode* end) except -1 nogil:
        """Join an instance to those after it in the tree, and count them."""
        cdef const BoundsNode* other = next_touching(leaf + 1, end, leaf.box, <uint64_t>-1)
        cdef int count = 0
        while other != end:
            if self.terminals.instances[leaf.part].cell <= self.terminals.instances[other.part].cell:
                self.join_pair(leaf.part, other.part)
            else:
                self.join_pair(other.part, leaf.part)
            other = next_touching(other + 1, end, leaf.box, <uint64_t>-1)
            count += 1
        return count

    cdef int join_pair(self, int32_t first, int32_t second) except -1 nogil:
        cdef const PlacedAbstract* own = &self.terminals.instances[first]
        cdef PlacedAbstract other = self.terminals.instances[second]
        cdef const Abstract* abstract
        cdef int32_t ends[2]
        cdef int32_t net
        cdef size_t index
        cdef Touch touch
        cdef Relation relation
        other.x, other.y = other.x - own.x, other.y - own.y
        orient(inverse(own.orientation), &other.x, &other.y)
        other.orientation = composed(inverse(own.orientation), other.orientation)
        cdef const Neighbourhood* found = self.neighbourhood(own.cell, other)
        if found.entangles:
            add_entangled(&self.remarks, first)
            add_entangled(&self.remarks, second)
        for index in range(found.start, found.end):
            touch = self.touches[index]
            touch.instance = second if index & 1 else first
            abstract = &self.terminals.abstracts.cells[other.cell if index & 1 else own.cell]
            net = abstract.boxes[touch.box].net
            ends[index & 1] = self.terminals.instances[touch.instance].first_terminal + net
            relation = self.relations[index // 2]
            if relation < BRIDGING and not abstract.nets[net].traits & PUBLIC:
                self.remarks.inner_touches.push_back(touch)
            if index & 1 and relation != JOINING:
                self.terminals.loose.push_back(LoosePair(ends[0], ends[1], relation))
            elif index & 1:
                unite(self.terminals.parents.data(), ends[0], ends[1])
        return 0

    cdef int32_t* slot(self, int32_t cell, PlacedAbstract other) noexcept nogil:
        cdef size_t mask = self.table.size() - 1
        cdef size_t at = mixed(mixed(other.x, other.y), (<uint64_t>cell << 35) ^ (other.cell << 3) ^ other.orientation)
        cdef const Neighbourhood* known
        while self.table[at & mask] != VACANT:
            known = &self.known[self.table[at & mask]]
            if (
                known.other.x == other.x and known.other.y == other.y and known.cell == cell
                and known.other.cell == other.cell and known.other.orientation == other.orientation
            ):
                break
            at += 1
        return &self.table[at & mask]

    cdef const Neighbourhood* neighbourhood(self, int32_t cell, PlacedAbstract other) except NULL nogil:
        if self.known.size() == MOST_KNOWN:  # the common ones are soon found again
            self.table.assign(self.table.size(), VACANT)
            self.known.clear()
            self.touches.clear()
            self.relations.clear()
        cdef int32_t* slot = self.slot(cell, other)
        if slot[0] == VACANT:
            slot[0] = self.known.size()
            self.known.push_back(Neighbourhood(other, cell, False, self.touches.size(), 0))
            self.find_touches(&self.known.back())
            self.known.back().end = self.touches.size()
        return &self.known[slot[0]]

    cdef int find_touches(self, Neighbourhood* pair) except -1 nogil:
        cdef const Abstract* own = &self.terminals.abstracts.cells[pair.cell]
        cdef const Abstract* other = &self.terminals.abstracts.cells[pair.other.cell]
        cdef uint64_t wanted = self.terminals.related_to(other.kinds)
        cdef Box reach = out_of_cell(&pair.other, other.bounds), local
        cdef const BoundsNode* mine = next_touching(own.tree.data(), tree_end(&own.tree), reach, wanted)
        cdef const BoundsNode* theirs
        cdef const BoundsNode* end
        cdef const RelatedBoxes* near
        cdef const AbstractBox* item
        cdef Relation relation
        cdef uint64_t kinds
        cdef int32_t net
        while mine != tree_end(&own.tree):
            item = &own.boxes[mine.part]
            local, kinds = into_cell(&pair.other, item.box), self.terminals.related[item.plane]
            near = self.terminals.reach_in(pair.other.cell, item.plane)
            end = other.tree.data() + (near.end if touching(near.bounds, local) else near.start)
            theirs = next_touching(other.tree.data() + near.start, end, local, kinds)
            while theirs != end:
                relation = self.terminals.relation(item.plane, local, item.is_rough, &other.boxes[theirs.part])
                net = other.boxes[theirs.part].net
                if relation == ENTANGLING:
                    pair.entangles = True
                elif relation != UNRELATED and not self.is_listed(pair, item.net, net, relation):
                    self.relations.push_back(relation)
                    self.touches.push_back(touch_of(0, mine, out_of_cell(&pair.other, theirs.box)))
                    self.touches.push_back(touch_of(0, theirs, local))
                theirs = next_touching(theirs + 1, end, local, kinds)
            mine = next_touching(mine + 1, tree_end(&own.tree), reach, wanted)
        return 0

    cdef bint is_listed(
        self, const Neighbourhood* pair, int32_t net, int32_t other_net, Relation relation
    ) noexcept nogil:
        """Among the last few, and no weaker. A pair that is listed twice does no harm."""
        cdef const Abstract* own = &self.terminals.abstracts.cells[pair.cell]
        cdef const Abstract* other = &self.terminals.abstracts.cells[pair.other.cell]
        cdef size_t index = self.touches.size()
        while index > pair.start and index + 16 > self.touches.size():
            index -= 2
            listed = &self.touches[index]
            if own.boxes[listed[0].box].net == net and other.boxes[listed[1].box].net == other_net:
                if self.relations[index // 2] <= relation:
                    return True
        return False
