# The strands on the sweep line: their order from the bottom up, and the queue of their next events.
#
# The order is a skip list. An event's strands lie side by side in it, so only the start of a chain needs a search.

from maskarea.sweep.slanted.predicates cimport (
    ROUNDING_BOUND, compare_to_vertex, compare_vertices, is_grid_point, side_of_vertex,
)


cdef inline void catch_up(Strand* strand, const Vertex* event) noexcept nogil:
    """Move on to the edge that goes on from the event, or to the last."""
    cdef const Point* edge = strand.edge
    cdef double surely_before = event.at.x - 2 * event.error_x
    while edge < strand.last and edge[1].x < surely_before:
        edge += 1
    while edge < strand.last and compare_to_vertex(edge[1], event) <= 0:
        edge += 1
    strand.edge = edge


cdef inline int side_of_strand(Strand* strand, const Vertex* event) noexcept nogil:
    """1 if the event is above the strand, -1 if it is below, and 0 if it is on it."""
    if event.at.y - strand.top > event.error_y:
        return 1
    if strand.bottom - event.at.y > event.error_y:
        return -1
    catch_up(strand, event)
    return side_of_vertex(strand.edge[0], strand.edge[1], event)


cdef Strand* strand_below(SlantedSweep* sweep, const Vertex* event) noexcept nogil:
    """The highest that passes under the event, or the floor."""
    cdef Strand* strand = sweep.floor
    cdef Strand* too_high = sweep.ceiling
    cdef int level
    for level in range(STRAND_LEVELS - 1, -1, -1):
        while strand.up[level] != too_high and side_of_strand(strand.up[level], event) > 0:
            strand = strand.up[level]
        too_high = strand.up[level]
    return strand


cdef inline void link_above(Strand* below, Strand* strand) noexcept nogil:
    cdef int level
    for level in range(strand.levels):
        while below.levels <= level:
            below = below.down[level - 1]
        strand.up[level], strand.down[level] = below.up[level], below
        below.up[level].down[level] = strand
        below.up[level] = strand


cdef inline void unlink(Strand* strand) noexcept nogil:
    cdef int level
    for level in range(strand.levels):
        strand.up[level].down[level] = strand.down[level]
        strand.down[level].up[level] = strand.up[level]


cdef Strand* vacant_strand(SlantedSweep* sweep) except NULL nogil:
    """The sweep has reserved room for all, so none moves."""
    cdef Strand* strand
    if not sweep.spare.empty():
        strand = sweep.spare.back()
        sweep.spare.pop_back()
        return strand
    sweep.strands.resize(sweep.strands.size() + 1)
    sweep.depths.resize(sweep.depths.size() + sweep.operands)
    strand = &sweep.strands.back()
    strand.depths = sweep.depths.data() + sweep.depths.size() - sweep.operands
    strand.stretch = -1
    return strand


cdef Strand* start_strand(SlantedSweep* sweep, int32_t number) except NULL nogil:
    cdef const Chain* chain = &sweep.chains[number]
    cdef Strand* strand = vacant_strand(sweep)
    strand.edge, strand.last = &sweep.points[chain.first], &sweep.points[chain.last]
    strand.exit = &sweep.cuts[chain.exit] if chain.exit >= 0 else NULL
    strand.bottom, strand.top = chain.bottom, chain.top
    strand.chain, strand.shape, strand.direction = number, chain.shape, chain.direction
    strand.stretch = strand.place = -1
    sweep.chance = sweep.chance * 6364136223846793005ULL + 1442695040888963407ULL
    strand.levels = 1
    while strand.levels < STRAND_LEVELS and sweep.chance >> (64 - 2 * strand.levels) == 0:
        strand.levels += 1
    return strand


cdef inline int compare_to_end(const Strand* strand, const Vertex* vertex) noexcept nogil:
    """1 if the strand's chain ends after the vertex, 0 if it ends there, and -1 if it ends before."""
    return compare_vertices(strand.exit, vertex) if strand.exit != NULL else compare_to_vertex(strand.last[1], vertex)


cdef inline bint is_due_before(QueuedStrand a, QueuedStrand b, double rounding) noexcept nogil:
    if fabs(a.at.x - b.at.x) > rounding:
        return a.at.x < b.at.x
    if a.is_exact & b.is_exact:
        return (a.at.x < b.at.x) | ((a.at.x == b.at.x) & (a.at.y < b.at.y))
    return compare_vertices(&a.strand.event, &b.strand.event) < 0


cdef void sift(SlantedSweep* sweep, QueuedStrand entry, size_t place) noexcept nogil:
    """Fill a vacant place of the queue, which is a binary heap."""
    cdef QueuedStrand* queue = sweep.queue.data()
    cdef size_t size = sweep.queue.size(), other
    cdef double rounding = 8 * ROUNDING_BOUND * sweep.reach  # of two crossings
    while place and is_due_before(entry, queue[(place - 1) >> 1], rounding):
        other = (place - 1) >> 1
        queue[place] = queue[other]
        queue[place].strand.place = place
        place = other
    while 2 * place + 1 < size:
        other = 2 * place + 1
        other += other + 1 < size and is_due_before(queue[other + 1], queue[other], rounding)
        if not is_due_before(queue[other], entry, rounding):
            break
        queue[place] = queue[other]
        queue[place].strand.place = place
        place = other
    queue[place] = entry
    entry.strand.place = place


cdef inline int enqueue(SlantedSweep* sweep, Strand* strand) except -1 nogil:
    """Give a strand whose event has changed its place."""
    cdef QueuedStrand entry = QueuedStrand(strand.event.at, is_grid_point(&strand.event), strand)
    if strand.place < 0:
        strand.place = sweep.queue.size()
        sweep.queue.push_back(entry)
    sift(sweep, entry, strand.place)
    return 0


cdef inline void dequeue(SlantedSweep* sweep, Strand* strand) noexcept nogil:
    cdef QueuedStrand last = sweep.queue.back()
    sweep.queue.pop_back()
    if last.strand != strand:
        sift(sweep, last, strand.place)
