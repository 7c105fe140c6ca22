"""Keeps the loose contacts of a tile apart, so that one pass serves every way of joining them.

Both nets of a loose contact get a record. A memory has millions of small nets between resistors, and fill may touch
at millions of corners, so a net that nothing asks for is first folded into a neighbour.
"""

from maskarea.trees.union_find cimport find, separate, unite

cdef enum:
    SEARCHED = 6  # the traits SOUGHT and EXCUSED, which alone pass over a bridge
    NEEDED = 1  # among a net's relations: it is open or has a pin


cdef int keep_loose(TileGraph* graph, Nets* nets) except -1 nogil:
    """Move the graph's loose contacts to the summary. Their ends become roots, unless they are named nets."""
    cdef Link link
    for link in graph.weak:
        link.first = find(graph.parents.data(), link.first) if link.first >= 0 else link.first
        link.second = find(graph.parents.data(), link.second) if link.second >= 0 else link.second
        if link.first != link.second:
            link.first, link.second = min(link.first, link.second), max(link.first, link.second)
            nets.waiting.push_back(link)
    graph.weak.clear()
    return 0


# A summary's records keep areas, in a column for each set of traits. The first two are for SOUGHT and EXCUSED alone.
cdef cppclass Folding:
    TileGraph* graph
    Nets* nets
    const vector[Traits]* column_traits
    vector[int32_t] into  # by root: the net that took its place, or itself
    vector[uint8_t] relations  # by root: NEEDED, and a bit for each Relation that it has


cdef inline Traits traits_of(const int128* areas, const vector[Traits]* column_traits) noexcept nogil:
    cdef Traits traits = 0
    cdef size_t column
    for column in range(column_traits.size()):
        if areas[column]:
            traits |= column_traits[0][column]
    return traits


cdef inline void note_searched(int128* areas, Traits traits) noexcept nogil:
    areas[0] |= (traits & SOUGHT) != 0
    areas[1] |= (traits & EXCUSED) != 0


cdef inline int128* named_areas(Folding* folding, int32_t owner) noexcept nogil:
    return &folding.nets.named.areas[closed_owner(owner) * folding.column_traits.size()]


cdef inline Traits end_traits(Folding* folding, int32_t end) noexcept nogil:
    return folding.graph.traits[end] if end >= 0 else traits_of(named_areas(folding, end), folding.column_traits)


cdef inline void pass_on(Folding* folding, int32_t end, Traits traits) noexcept nogil:
    if end >= 0:
        folding.graph.traits[end] |= traits
    else:
        note_searched(named_areas(folding, end), traits)


cdef inline int32_t folded(Folding* folding, int32_t end) noexcept nogil:
    cdef int32_t last = end, after
    while last >= 0 and folding.into[last] != last:
        last = folding.into[last]
    while end != last:
        after = folding.into[end]
        folding.into[end] = last
        end = after
    return last


cdef inline bint only_has(Folding* folding, int32_t end, Relation relation) noexcept nogil:
    return end >= 0 and folding.relations[end] == 1 << <int>relation


cdef bint fold(Folding* folding, int32_t net, int32_t other, Relation relation) noexcept nogil:
    """Fold a net into the other end of one of its contacts, if no view of the nets can tell."""
    cdef Traits* traits = folding.graph.traits.data()
    if not only_has(folding, net, relation) or relation == TAPPING:
        return False
    if relation == WEAKLY_JOINING and (other < 0 or traits[net] != CONDUCTS):
        return False
    pass_on(folding, other, traits[net] & SEARCHED)
    traits[net], folding.into[net] = 0, other
    if relation == WEAKLY_JOINING or only_has(folding, other, relation):  # else a wire would gain a resistor's shapes
        unite(folding.graph.parents.data(), net, other)
    folding.nets.weak_count += relation == WEAKLY_JOINING
    return True


cdef int start_folding(Folding* folding, const Plan* plan) except -1 nogil:
    cdef TileGraph* graph = folding.graph
    cdef int32_t* parents = graph.parents.data()
    cdef size_t side, index
    cdef int32_t node, root
    cdef uint8_t bit
    separate(&folding.into, graph.parents.size())
    folding.relations.resize(graph.parents.size())
    for node in range(<int32_t>graph.parents.size()):
        if (root := find(parents, node)) != node:
            graph.traits[root] |= graph.traits[node]
            graph.traits[node] = 0
    for side in range(graph.runs.size()):
        for index in range(graph.runs[side].size()):
            folding.relations[find(parents, graph.runs[side][index].piece)] = NEEDED
    for pin in folding.nets.pins:
        if pin.owner >= 0:
            folding.relations[find(parents, pin.owner)] = NEEDED
    for link in folding.nets.waiting:
        bit = 1 << <int>loose_relation(&plan.attachments, link.lower, link.upper)
        if link.first >= 0:
            folding.relations[link.first] |= bit
        if link.second >= 0:
            folding.relations[link.second] |= bit
    return 0


cdef int fold_loose(TileGraph* graph, Nets* nets, const Plan* plan, const vector[Traits]* columns) except -1 nogil:
    """Drop the waiting contacts that no view needs."""
    cdef Folding folding
    cdef Relation relation
    cdef Link link
    cdef int32_t a, b
    folding.graph, folding.nets, folding.column_traits = graph, nets, columns
    start_folding(&folding, plan)
    for link in nets.waiting:
        a, b = folded(&folding, link.first), folded(&folding, link.second)
        relation = loose_relation(&plan.attachments, link.lower, link.upper)
        if a == b:
            continue
        if relation == BRIDGING and (end_traits(&folding, a) | end_traits(&folding, b)) & EXCUSED:
            pass_on(&folding, a, EXCUSED)
            pass_on(&folding, b, EXCUSED)
        elif not (fold(&folding, a, b, relation) or fold(&folding, b, a, relation)):
            graph.weak.push_back(link)
    for index in range(graph.weak.size()):
        graph.weak[index].first = folded(&folding, graph.weak[index].first)
        graph.weak[index].second = folded(&folding, graph.weak[index].second)
    nets.waiting.clear()
    return keep_loose(graph, nets)
