"""The graph of the shapes that touch, between two ends: its shortest chain, and the graph shrunk to a few shapes."""

from maskarea.sweep.boxes._native cimport Pair
from maskarea.trees.ranges.counting_sort cimport KeyOrder, counting_sort
from maskarea.trees.union_find cimport find, separate, unite

cdef enum:
    START = 0  # the vertices of the two ends
    END = 1
    FIXED = -1  # the shape of a vertex that cannot be removed


cdef vector[char] flags_for(vector[int32_t]& shapes, chosen) except *:
    """For each of the shapes, whether it is among the chosen."""
    cdef vector[int32_t] wanted = sorted(chosen)
    cdef vector[char] flags = vector[char](shapes.size())
    cdef size_t index
    with nogil:
        for index in range(shapes.size()):
            flags[index] = binary_search(wanted.begin(), wanted.end(), shapes[index])
    return flags


cdef ContactGraph contract(ContactGraph graph, const vector[char]& stays):
    """Merge the vertices that touch and do not stay. None if that joins the two ends."""
    cdef ContactGraph made = ContactGraph()
    cdef vector[int32_t] parents, numbers
    cdef vector[pair[int32_t, int32_t]] links
    cdef int32_t a, b, vertex
    cdef size_t index
    cdef Pair edge
    with nogil:
        separate(&parents, graph.shapes.size())
        for edge in graph.edges:
            if not (stays[edge.first] or stays[edge.second]):
                unite(parents.data(), edge.first, edge.second)
    if find(parents.data(), END) == START:
        return None
    with nogil:
        numbers.resize(graph.shapes.size(), -1)
        numbers[START] = numbers[END] = 0
        for edge in graph.edges:
            a, b = find(parents.data(), edge.first), find(parents.data(), edge.second)
            if a != b:
                links.push_back(pair[int32_t, int32_t](min(a, b), max(a, b)))
                numbers[a] = numbers[b] = 0
        for vertex in range(<int32_t>numbers.size()):
            if numbers[vertex] == 0:
                numbers[vertex] = made.shapes.size()
                made.shapes.push_back(graph.shapes[vertex] if stays[vertex] else FIXED)
        sort(links.begin(), links.end())
        links.erase(unique(links.begin(), links.end()), links.end())
        for index in range(links.size()):
            made.edges.push_back(Pair(numbers[links[index].first], numbers[links[index].second]))
    return made


@cython.final
cdef class ContactGraph:
    """Made by `Network.graph`. It never changes: each operation makes a new one."""

    cdef vector[int32_t] shapes  # by vertex. A shape that is cut in pieces has a vertex for each.
    cdef vector[Pair] edges

    def chain(self):
        """The shapes on a shortest way from the start to the end; None if there is no way."""
        cdef const int32_t* ends = <int32_t*>self.edges.data()  # end i and end i ^ 1 are those of one edge
        cdef vector[int32_t] before, queue
        cdef KeyOrder by_vertex
        cdef size_t slot, head = 0
        cdef int32_t vertex, neighbour
        with nogil:
            counting_sort(ends, 2 * self.edges.size(), self.shapes.size(), &by_vertex)
            before.resize(self.shapes.size(), -1)
            before[END] = END
            queue.push_back(END)
            while head < queue.size() and before[START] < 0:
                vertex = queue[head]
                head += 1
                for slot in range(by_vertex.starts[vertex], by_vertex.starts[vertex + 1]):
                    neighbour = ends[by_vertex.indices[slot] ^ 1]
                    if before[neighbour] < 0:
                        before[neighbour] = vertex
                        queue.push_back(neighbour)
        if before[START] < 0:
            return None
        chain, vertex = [], before[START]
        while vertex != END:
            chain.append(self.shapes[vertex])
            vertex = before[vertex]
        return chain

    def keeping(self, shapes):
        """The graph in which only these shapes can be removed. The others merge into one vertex wherever they touch.

        None if the others alone join the ends.
        """
        return contract(self, flags_for(self.shapes, shapes))

    def fixing(self, shapes):
        """As `keeping` all but these."""
        cdef vector[char] flags = flags_for(self.shapes, shapes)
        cdef size_t vertex
        for vertex in range(flags.size()):
            flags[vertex] = not flags[vertex] and self.shapes[vertex] != FIXED
        return contract(self, flags)

    def renamed(self, dict shapes):
        """The graph in which each key of `shapes` counts as its value."""
        cdef ContactGraph made = ContactGraph()
        made.shapes = [shapes.get(shape, shape) for shape in self.shapes]
        made.edges.assign(self.edges.begin(), self.edges.end())
        return made

    def without(self, shapes):
        cdef vector[char] gone = flags_for(self.shapes, shapes)
        cdef ContactGraph made = ContactGraph()
        cdef Pair edge
        made.shapes.assign(self.shapes.begin(), self.shapes.end())
        for edge in self.edges:
            if not (gone[edge.first] or gone[edge.second]):
                made.edges.push_back(edge)
        return made

    def stranded_share(self):
        """The share of the vertices that are joined to neither end."""
        cdef vector[int32_t] parents
        cdef size_t stranded = 0
        cdef int32_t vertex
        cdef Pair edge
        with nogil:
            separate(&parents, self.shapes.size())
            unite(parents.data(), START, END)
            for edge in self.edges:
                unite(parents.data(), edge.first, edge.second)
            for vertex in range(<int32_t>parents.size()):
                stranded += find(parents.data(), vertex) != START
        return <double>stranded / parents.size()

    def neighbours(self, shapes):
        """For each of the shapes, the set of other shapes that it touches."""
        cdef vector[char] wanted = flags_for(self.shapes, shapes)
        cdef Pair edge
        found = {shape: set() for shape in shapes}
        for edge in self.edges:
            if wanted[edge.first] and self.shapes[edge.second] != FIXED:
                found[self.shapes[edge.first]].add(self.shapes[edge.second])
            if wanted[edge.second] and self.shapes[edge.first] != FIXED:
                found[self.shapes[edge.second]].add(self.shapes[edge.first])
        return found
