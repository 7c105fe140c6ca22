"""The contacts between the parts of a stack's levels, and what they join to two ends."""

from maskarea.sweep.boxes._native cimport Pair
from maskarea.sweep.slanted._native cimport ALONG_EDGE, IN_POINT
from maskarea.trees.union_find cimport find, separate, unite

cpdef enum Side:
    OF_START = 1
    OF_END = 2


@cython.final
cdef class Network:
    """Parts are numbered through all the levels, and an end is a list of (level, part)."""

    cdef list levels
    cdef vector[int32_t] offsets  # the number of each level's first part, and the total
    cdef vector[int32_t] shapes  # by part
    cdef vector[vector[Pair]] contacts  # for each of `joins`
    cdef list joins
    cdef bint corners_join

    def __init__(self, levels, joins, bint corners_join):
        """`joins` are pairs of levels, with (n, n) for a level's own contacts. Call `find_contacts` for each."""
        cdef Parts parts
        self.levels, self.joins, self.corners_join = list(levels), list(joins), corners_join
        if sum(map(len, self.levels)) > INT32_MAX // 2:
            raise MemoryError
        for parts in self.levels:
            self.offsets.push_back(self.shapes.size())
            self.shapes.insert(self.shapes.end(), parts.list.shapes.begin(), parts.list.shapes.end())
        self.offsets.push_back(self.shapes.size())
        self.contacts.resize(len(self.joins))

    def find_contacts(self, size_t join):
        """Several threads may do this at once, for different joins."""
        cdef size_t lower = self.joins[join][0], upper = self.joins[join][1], index
        cdef const PartList* parts = &(<Parts>self.levels[lower]).list
        cdef const PartList* others = NULL
        cdef vector[Pair]* pairs = &self.contacts[join]
        if upper != lower:
            others = &(<Parts>self.levels[upper]).list
        with nogil:
            meeting_pairs(parts, others, IN_POINT if self.corners_join else ALONG_EDGE, pairs)
            for index in range(pairs.size()):
                pairs[0][index].first += self.offsets[lower]
                pairs[0][index].second += self.offsets[upper]
            pairs.shrink_to_fit()

    cdef vector[int32_t] numbered(self, end) except *:
        return [self.offsets[level] + part for level, part in end]

    def sides(self, start, end, removed=()):
        """For each level, a byte for each part: the `Side` flags of the ends that it is joined to without `removed`."""
        cdef vector[int32_t] start_parts = self.numbered(start), end_parts = self.numbered(end)
        cdef vector[int32_t] parents
        cdef vector[char] gone = flags_for(self.shapes, removed), flags
        cdef size_t join, part
        cdef Pair contact
        with nogil:
            separate(&parents, self.shapes.size())
            for join in range(self.contacts.size()):
                for contact in self.contacts[join]:
                    if not (gone[contact.first] or gone[contact.second]):
                        unite(parents.data(), contact.first, contact.second)
            flags.resize(self.shapes.size() + 1)
            for part in start_parts:
                flags[find(parents.data(), part)] |= OF_START
            for part in end_parts:
                flags[find(parents.data(), part)] |= OF_END
            for part in range(self.shapes.size()):
                flags[part] = flags[parents[part]]  # a parent comes before its children
        return [flags.data()[self.offsets[level]:self.offsets[level + 1]] for level in range(len(self.levels))]

    def graph(self, start, end, sides):
        """The nets that `sides` shows to hold both ends. Parts of one shape that touch are one vertex."""
        cdef bytes all_flags = b"".join(sides)
        cdef const char* flags = all_flags
        cdef vector[int32_t] start_parts = self.numbered(start), end_parts = self.numbered(end), vertices
        cdef ContactGraph graph = ContactGraph()
        cdef size_t join, part
        cdef Pair contact
        cdef char both = OF_START | OF_END
        if <size_t>len(all_flags) != self.shapes.size():
            raise ValueError("the sides are not of this network")
        with nogil:
            separate(&vertices, self.shapes.size())
            for join in range(self.contacts.size()):
                for contact in self.contacts[join]:
                    if flags[contact.first] == both and self.shapes[contact.first] == self.shapes[contact.second]:
                        unite(vertices.data(), contact.first, contact.second)
            graph.shapes.resize(2, FIXED)
            for part in range(self.shapes.size()):
                if flags[part] != both:
                    continue
                if <size_t>vertices[part] == part:
                    vertices[part] = graph.shapes.size()
                    graph.shapes.push_back(self.shapes[part])
                else:
                    vertices[part] = vertices[vertices[part]]
            for join in range(self.contacts.size()):
                for contact in self.contacts[join]:
                    if flags[contact.first] == both and vertices[contact.first] != vertices[contact.second]:
                        graph.edges.push_back(Pair(vertices[contact.first], vertices[contact.second]))
            for part in start_parts:
                if flags[part] == both:
                    graph.edges.push_back(Pair(START, vertices[part]))
            for part in end_parts:
                if flags[part] == both:
                    graph.edges.push_back(Pair(END, vertices[part]))
        return graph
