"""Joins the wiring's nets and the instances' terminals, and numbers the result."""

from array import array as typed_array

from cpython.buffer cimport PyBUF_READ
from cpython.memoryview cimport PyMemoryView_FromMemory

from maskarea.base.growing cimport extend
from maskarea.trees.union_find cimport find, number_sets, separate, unite


cdef object int32_array(const vector[int32_t]* values):
    made = typed_array("i")
    if values.size():
        made.frombytes(PyMemoryView_FromMemory(<char*>values.data(), 4 * values.size(), PyBUF_READ))
    return made


@cython.final
cdef class WiredNets:
    """The nets of the wiring. `join` adds the instances, by strong contacts, and `united` goes on to loose ones.

    Nets are numbered as they are asked for.
    """

    cdef readonly bint has_weak  # if not, the nets are the same without their weak contacts
    cdef Terminals terminals
    cdef vector[Pin] pins
    cdef vector[Box] wire_bounds  # by net of the wiring
    cdef vector[Traits] wire_traits
    cdef vector[int32_t] sets  # by terminal, then by net of the wiring; the last is the substrate
    cdef vector[LoosePair] loose  # of those, and after `join` of sets
    cdef vector[Traits] traits  # by set
    cdef vector[Box] bounds  # by number, once one is asked for
    cdef vector[int32_t] numbers  # by set, or NO_NET
    cdef vector[int32_t] numbered  # the set of each number

    def __init__(self, Terminals terminals):
        self.terminals = terminals

    def __len__(self):
        return self.numbered.size()

    def join(self):
        with nogil:
            self.join_terminals(self.terminals)

    cdef int join_terminals(self, Terminals terminals) except -1 nogil:
        cdef size_t index
        cdef int32_t wire, first
        cdef Relation relation
        self.sets.swap(terminals.parents)
        for index in range(self.wire_traits.size() + 1):
            self.sets.push_back(self.sets.size())
        extend(&self.loose, terminals.loose.data(), terminals.loose.size())
        for pin in self.pins:
            wire, relation = terminals.count + pin.owner, <Relation>(JOINING + (pin.mark >> TERMINAL_BITS))
            if relation != JOINING:
                self.loose.push_back(LoosePair(pin.mark & TERMINAL_MASK, wire, relation))
            elif pin.mark < terminals.mark_count:
                terminals.marks_on.push_back(Pin(pin.mark, wire))
            else:
                unite(self.sets.data(), pin.mark, wire)
        for index in range(terminals.instances.size()):
            first = terminals.instances[index].first_terminal
            for pair in (<Abstract*>terminals.abstract_of(index)).loose:
                self.loose.push_back(LoosePair(first + pair.first, first + pair.second, pair.relation))
        for pair in self.loose:  # before the marks, since one that lies on a corner joins both sides
            if pair.relation == WEAKLY_JOINING:
                self.has_weak |= find(self.sets.data(), pair.first) != find(self.sets.data(), pair.second)
        for pin in terminals.marks_on:
            unite(self.sets.data(), pin.mark, pin.owner)
        self.traits.resize(number_sets(&self.sets))
        self.gather_traits()
        return self.renumber_loose(&self.sets)

    cdef int gather_traits(self) except -1 nogil:
        cdef const vector[InnerNet]* inner
        cdef size_t index, net
        self.traits[self.sets.back()] = CONDUCTS
        for index in range(self.wire_traits.size()):
            self.traits[self.sets[self.terminals.count + index]] |= self.wire_traits[index]
        for index in range(self.terminals.instances.size()):
            inner = &self.terminals.abstract_of(index).nets
            for net in range(inner.size()):
                self.traits[self.inner_set(index, net)] |= inner[0][net].traits
        return 0

    cdef int renumber_loose(self, const vector[int32_t]* sets) except -1 nogil:
        cdef vector[LoosePair] apart
        for pair in self.loose:
            if sets[0][pair.first] != sets[0][pair.second]:
                apart.push_back(LoosePair(sets[0][pair.first], sets[0][pair.second], pair.relation))
        self.loose.swap(apart)
        return 0

    def united(self, relations):
        """The nets if the loose contacts with some relations join too."""
        cdef WiredNets nets = WiredNets(self.terminals)
        cdef int joining = sum([1 << relation for relation in relations])
        cdef vector[int32_t] unions
        cdef size_t index
        with nogil:
            separate(&unions, self.traits.size())
            for pair in self.loose:
                if joining >> <int>pair.relation & 1:
                    unite(unions.data(), pair.first, pair.second)
            nets.numbers.assign(number_sets(&unions), NO_NET)
            nets.traits.resize(nets.numbers.size())
            for index in range(self.traits.size()):
                nets.traits[unions[index]] |= self.traits[index]
            nets.sets.resize(self.sets.size())
            for index in range(nets.sets.size()):
                nets.sets[index] = unions[self.sets[index]]
            nets.wire_bounds = self.wire_bounds
            nets.loose = self.loose
            nets.renumber_loose(&unions)
        return nets

    def substrate(self):
        return self.number(self.sets.back())

    def taps(self, Traits wells):
        """(well, wire) for each two nets that a tap joins. `wells` are the traits that only wells have."""
        cdef size_t own_set
        taps = set()
        for pair in self.loose:
            if pair.relation == TAPPING:
                first, second = self.number(pair.first), self.number(pair.second)
                taps.add((first, second) if self.traits[pair.first] & wells else (second, first))
        for own_set in range(self.traits.size()):
            if self.traits[own_set] & TAPS_SUBSTRATE:
                taps.add((self.substrate(), self.number(own_set)))
        return sorted(taps)

    cdef int find_bounds(self) except -1:
        cdef const PlacedAbstract* placed
        cdef const vector[InnerNet]* inner
        cdef size_t index, net
        self.bounds.assign(self.numbered.size(), no_box())
        for index in range(self.wire_bounds.size()):
            self.enclose(self.terminals.count + index, self.wire_bounds[index])
        for index in range(self.terminals.instances.size()):
            placed, inner = &self.terminals.instances[index], &self.terminals.abstract_of(index).nets
            for net in range(inner.size()):
                self.enclose(placed.first_terminal + net, out_of_cell(placed, inner[0][net].bounds))
        return 0

    cdef inline void enclose(self, int32_t terminal, Box box) noexcept:
        cdef int32_t net = self.numbers[self.sets[terminal]]
        if net != NO_NET:
            self.bounds[net] = enclosing(self.bounds[net], box)

    cdef inline int32_t number(self, int32_t own_set) except -1 nogil:
        if self.numbers[own_set] == NO_NET:
            self.numbers[own_set] = self.numbered.size()
            self.numbered.push_back(own_set)
        return self.numbers[own_set]

    cdef inline int32_t inner_set(self, size_t instance, size_t net) noexcept nogil:
        return self.sets[self.terminals.instances[instance].first_terminal + net]

    cdef inline int32_t label_set(self, size_t instance, size_t label) noexcept nogil:
        """Without an abstract, each label is a terminal of its own."""
        cdef const Abstract* abstract = self.terminals.abstract_of(instance)
        return self.inner_set(instance, label if abstract.label_nets.empty() else abstract.label_nets[label])

    def pin_nets(self, const int32_t[:] kinds, list label_ends):
        """A pin's labels follow each other; `label_ends` has where each pin's end, for each kind of cell.

        Return where each instance's pins start, each pin's net, the label that gave it, and
        (instance, pin, label, net) for the labels that are on other nets.
        """
        cdef vector[vector[int32_t]] ends = label_ends
        cdef vector[int32_t] starts, nets, chosen, votes
        cdef const vector[int32_t]* own_ends
        cdef size_t instance, pin, count = 0
        cdef int32_t label, first, best, own_set
        splits = {}
        with nogil:
            votes.resize(self.numbers.size())
            for instance in range(self.terminals.instances.size()):
                own_ends = &ends[kinds[instance]]
                count += own_ends.size()
                for label in range(0 if own_ends.empty() else own_ends.back()):
                    own_set = self.label_set(instance, label)
                    votes[own_set] += self.traits[own_set] & CONDUCTS
            nets.reserve(count)
            chosen.reserve(count)
            starts.push_back(0)
            for instance in range(self.terminals.instances.size()):
                own_ends, first = &ends[kinds[instance]], 0
                for pin in range(own_ends.size()):
                    best = first
                    for label in range(first + 1, own_ends[0][pin]):
                        if votes[self.label_set(instance, label)] > votes[self.label_set(instance, best)]:
                            best = label
                    nets.push_back(self.number(self.label_set(instance, best)))
                    chosen.push_back(best - first)
                    for label in range(first, own_ends[0][pin]):
                        own_set = self.label_set(instance, label)
                        if votes[own_set] and self.number(own_set) != nets.back():
                            with gil:
                                splits.setdefault((instance, pin, self.number(own_set)), label - first)
                    first = own_ends[0][pin]
                starts.push_back(nets.size())
        others = [(*key[:2], number, key[2]) for key, number in splits.items()]
        return int32_array(&starts), int32_array(&nets), int32_array(&chosen), others

    cdef inline int32_t conducting(self, int32_t own_set) except -2:
        return self.number(own_set) if self.traits[own_set] & CONDUCTS else NO_NET

    def mark_net(self, int32_t mark):
        """-1 if the mark lies on nothing."""
        return self.conducting(self.sets.at(mark))

    def mark_nets(self, int32_t start, int32_t stop):
        cdef vector[int32_t] nets
        cdef int32_t mark
        for mark in range(start, stop):
            nets.push_back(self.conducting(self.sets.at(mark)))
        return int32_array(&nets)

    def label_nets(self, const int32_t[:] instances, size_t label):
        """For instances of one cell; -1 where the label lies on nothing."""
        cdef vector[int32_t] nets
        cdef Py_ssize_t index
        for index in range(instances.shape[0]):
            nets.push_back(self.conducting(self.label_set(instances[index], label)))
        return int32_array(&nets)

    def inner_contacts(self):
        """(instance, net, plane, x, y) for each inner net without a label that is touched, at its least contact."""
        least = {}
        for touch in self.terminals.inner_touches:
            abstract = self.terminals.abstract_of(touch.instance)
            net = abstract.boxes[touch.box].net
            key = tuple([touch.instance, abstract.nets[net].group, self.inner_set(touch.instance, net)])
            place = touch.x, touch.y, touch.box
            least[key] = min(least.get(key, place), place)
        return [self.inner_place(Touch(key[0], box, x, y)) for key, (x, y, box) in sorted(least.items())]

    cdef tuple inner_place(self, Touch touch):
        """The point is in the cell's whole units, and on the box even if a side of that lies on a half."""
        cdef const AbstractBox* item = &self.terminals.abstract_of(touch.instance).boxes[touch.box]
        cdef int32_t net = self.number(self.inner_set(touch.instance, item.net))
        return touch.instance, net, item.plane, max(touch.x, item.box.x1 + 1) >> 1, max(touch.y, item.box.y1 + 1) >> 1

    def sought(self):
        """The sought nets, and a place as in `inner_contacts` for each inner net without a label that makes one so."""
        cdef const Abstract* abstract
        cdef const InnerNet* inner
        cdef Box box
        cdef size_t index, net
        nets = [self.number(index) for index in range(self.traits.size()) if is_sought(self.traits[index])]
        places = []
        for index in range(self.terminals.instances.size() if nets else 0):
            abstract = self.terminals.abstract_of(index)
            for net in range(abstract.nets.size()):
                inner = &abstract.nets[net]
                if inner.traits & (SOUGHT | LABELLED) == SOUGHT and is_sought(self.traits[self.inner_set(index, net)]):
                    box = abstract.boxes[inner.box].box
                    places.append(self.inner_place(Touch(index, inner.box, box.x1, box.y1)))
        return nets, places

    def under(self, int plane, Coord x, Coord y):
        """The instance whose abstract has a plane at a point in half units, and the net there, which may be -1."""
        cdef Box point = make_box(x, y, x, y)
        cdef vector[int32_t] instances
        self.terminals.instances_in(point, &instances)
        for instance in instances:
            net = net_under(self.terminals.abstract_of(instance), &self.terminals.instances[instance], plane, point)
            if net != NO_NET:
                return instance, self.numbers[self.inner_set(instance, net)]
        return None

    def net_traits(self, size_t net):
        return self.traits[self.numbered.at(net)]

    def bbox(self, size_t net):
        """In half units; None if the net is a label of a large cell that lies on nothing."""
        if self.bounds.size() != self.numbered.size():
            self.find_bounds()
        cdef Box box = self.bounds.at(net)
        return (box.x1, box.y1, box.x2, box.y2) if box.x1 <= box.x2 else None

    def terminal_net(self, size_t terminal):
        return self.numbers[self.sets.at(terminal)]

    def select(self, nets):
        """A byte for each terminal, true if it is on one of the nets; and their abstracts' boxes, each with its plane
        and net, as rows of six 64-bit integers.
        """
        cdef vector[char] is_wanted, terminals
        cdef vector[int64_t] rows
        cdef const PlacedAbstract* placed
        cdef const Abstract* abstract
        cdef const AbstractBox* item
        cdef size_t index, number
        cdef Box box
        is_wanted.resize(self.numbers.size())
        for number in nets:
            is_wanted[self.numbered.at(number)] = True
        for index in range(<size_t>self.terminals.count):
            terminals.push_back(is_wanted[self.sets[index]])
        wanted = terminals.data()[:terminals.size()] if terminals.size() else b""
        for index in range(self.terminals.instances.size()):
            placed, abstract = &self.terminals.instances[index], self.terminals.abstract_of(index)
            if wanted.find(1, placed.first_terminal, placed.first_terminal + abstract.nets.size()) < 0:
                continue
            for number in range(abstract.boxes.size()):
                item = &abstract.boxes[number]
                if item.net == NO_NET or item.is_rough or item.box.x1 == item.box.x2:
                    continue
                if terminals[placed.first_terminal + item.net]:
                    box = out_of_cell(placed, item.box)
                    for value in (box.x1, box.y1, box.x2, box.y2, item.plane):
                        rows.push_back(value)
                    rows.push_back(self.numbers[self.inner_set(index, item.net)])
        return wanted, (<const char*>rows.data())[:8 * rows.size()] if rows.size() else b""
