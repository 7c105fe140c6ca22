# The sweep over slanted edges: from outlines and an expression to the boundary of their mask in a window.
#
# It is Bentley and Ottmann's sweep, on chains in place of edges. The strands on the sweep line and the gaps between
# them are one column of the window's trapezoidal map. The line stops only where a chain starts, ends or meets another,
# and takes all the strands through that point at once, so ties need no special case and no tolerance. A vertex in the
# course of a curve costs one or two tests in lookahead.pxi.
#
# With n vertices, c chains and k meetings it takes O(n + (c + k) log c) time, as long as few strands lie on one line
# and an outline's next strand is near. Its memory is that of the outlines and the boundary: buried crossings take none.

from maskarea.sweep.slanted.predicates cimport turn_between

cdef enum:
    ON_LEFT = 1
    ON_BOTTOM = 2
    ON_RIGHT = 4
    ON_TOP = 8


cdef inline const Vertex* start_vertex(const ChainStart* start, Vertex* room) noexcept nogil:
    if start.cut != NULL:
        return start.cut
    set_vertex(room, start.at)
    return room


cdef inline int compare_start(const ChainStart* start, const Vertex* vertex) noexcept nogil:
    return compare_vertices(start.cut, vertex) if start.cut != NULL else compare_to_vertex(start.at, vertex)


cdef inline bint starts_before(const ChainStart& a, const ChainStart& b) noexcept nogil:
    cdef Vertex room
    if a.cut == NULL and b.cut == NULL:
        return point_before(a.at, b.at)
    return compare_start(&a, start_vertex(&b, &room)) < 0


cdef int list_starts(SlantedSweep* sweep) except -1 nogil:
    cdef const Chain* chain
    cdef size_t index
    sweep.starts.clear()
    reserve(&sweep.starts, sweep.chains.size() + 4)
    for index in range(sweep.chains.size()):
        chain = &sweep.chains[index]
        if chain.entry < 0:
            sweep.starts.push_back(ChainStart(sweep.points[chain.first], NULL, index))
        else:
            sweep.starts.push_back(ChainStart(sweep.cuts[chain.entry].at, &sweep.cuts[chain.entry], index))
    for index in range(1, 5):
        sweep.starts.push_back(ChainStart(sweep.frame[index], NULL, -1))
    sort(sweep.starts.begin(), sweep.starts.end(), starts_before)
    return 0


cdef int start_line(SlantedSweep* sweep) except -1 nogil:
    """Put the floor and the ceiling on an empty sweep line."""
    cdef Point far = make_point(sweep.window.x2, sweep.window.y2)
    cdef Point* frame = sweep.frame
    cdef int level
    frame[0], frame[1], frame[2] = make_point(0, 0), make_point(far.x, 0), far
    frame[3], frame[4], frame[5] = make_point(0, 0), make_point(0, far.y), far
    sweep.strands.clear()
    sweep.depths.clear()
    sweep.spare.clear()
    sweep.queue.clear()
    sweep.strands.reserve(sweep.chains.size() + 2)
    sweep.depths.reserve((sweep.chains.size() + 2) * sweep.operands)
    sweep.floor, sweep.ceiling = vacant_strand(sweep), vacant_strand(sweep)
    sweep.floor.edge, sweep.floor.last, sweep.ceiling.edge, sweep.ceiling.last = frame, frame + 1, frame + 3, frame + 4
    sweep.floor.shape = sweep.ceiling.shape = -1
    sweep.floor.levels = sweep.ceiling.levels = STRAND_LEVELS
    for level in range(STRAND_LEVELS):
        sweep.floor.up[level], sweep.ceiling.down[level] = sweep.ceiling, sweep.floor
    return start_coverage(sweep)


cdef inline int sides_at(const SlantedSweep* sweep, const Vertex* event) noexcept nogil:
    """An event on a side has that coordinate exactly, since it is the start or the end of a chain."""
    cdef int sides = 0
    if event.error_x == 0:
        sides |= ON_LEFT if event.at.x == 0 else ON_RIGHT if event.at.x == sweep.window.x2 else 0
    if event.error_y == 0:
        sides |= ON_BOTTOM if event.at.y == 0 else ON_TOP if event.at.y == sweep.window.y2 else 0
    return sides


cdef Strand* gather_arriving(SlantedSweep* sweep, const Vertex* event, Strand* due) except NULL nogil:
    """List the strands through the event, of which `due` is one or NULL. Return the strand below them."""
    cdef Strand* below = due.down[0] if due != NULL else strand_below(sweep, event)
    cdef Strand* surely = due  # up to here they need no test
    if due != NULL and due.kind == MEETS_NEXT:
        surely = due.up[0]
    while due != NULL and below != sweep.floor and (below.tied or side_of_strand(below, event) == 0):
        below = below.down[0]
    cdef Strand* strand = below.up[0]
    sweep.arriving.clear()
    while strand != sweep.ceiling and (surely != NULL or strand.down[0].tied or side_of_strand(strand, event) == 0):
        catch_up(strand, event)
        sweep.arriving.push_back(strand)
        if strand == surely:
            surely = NULL
        strand = strand.up[0]
    return below


cdef inline int turn_to(const Strand* lower, const Strand* upper) noexcept nogil:
    return turn_between(lower.edge[0], lower.edge[1], upper.edge[0], upper.edge[1])


cdef bint leaves_below(const Strand* a, const Strand* b) noexcept nogil:
    cdef int turn = turn_to(a, b)
    return turn > 0 if turn else a.chain < b.chain


cdef inline void order_leaving(SlantedSweep* sweep) noexcept nogil:
    cdef Strand** leaving = sweep.leaving.data()
    cdef size_t index, count = sweep.leaving.size()
    if count > 2:
        sort(leaving, leaving + count, leaves_below)
    elif count == 2 and leaves_below(leaving[1], leaving[0]):
        leaving[0], leaving[1] = leaving[1], leaving[0]
    for index in range(count):
        leaving[index].tied = index + 1 < count and turn_to(leaving[index], leaving[index + 1]) == 0


cdef int follow_mask(SlantedSweep* sweep, const Vertex* event, Strand* below, Strand* above) except -1 nogil:
    """Find what is covered after the event, and carry the boundary through it."""
    cdef int sides = sides_at(sweep, event)
    cdef bint on_floor = sides & (ON_BOTTOM | ON_RIGHT), on_ceiling = sides & (ON_LEFT | ON_TOP)
    cdef bint is_first = sides == ON_LEFT | ON_BOTTOM, is_last = sides == ON_RIGHT | ON_TOP
    cdef bint covered_under = below.covered and not on_floor, covered_over = above.down[0].covered and not on_ceiling
    sweep.ending.clear()
    sweep.bounding.clear()
    if on_floor and below.stretch >= 0:
        sweep.ending.push_back(below)
    for strand in sweep.arriving:
        if strand.stretch >= 0:
            sweep.ending.push_back(strand)
    if on_ceiling and above.stretch >= 0:
        sweep.ending.push_back(above)

    find_windings(sweep, below, above)
    if on_floor:
        catch_up(below, event)
        if not is_first:
            cover_floor(sweep)
        if below.covered and not is_last:
            sweep.bounding.push_back(below)
    cover_gaps(sweep, below)
    if on_ceiling:
        catch_up(above, event)
        if (below if sweep.leaving.empty() else sweep.leaving.back()).covered and not is_last:
            sweep.bounding.push_back(above)

    # A stretch goes on through an event that leaves it alone, but not round a corner of the window.
    if sweep.ending.size() + sweep.bounding.size() == 0:
        return 0
    if sweep.ending.size() == sweep.bounding.size() == 1 and sweep.ending[0] == sweep.bounding[0]:
        if sides & (sides - 1) == 0:
            return 0
    if sweep.with_slabs:
        end_slabs(sweep, below if covered_under else NULL, above if covered_over else NULL)
    return turn_boundary(sweep, event, sides, below)


cdef int pass_event(SlantedSweep* sweep, const Vertex* event, Strand* due, const ChainStart** start) except -1 nogil:
    """Take the sweep line past a point, and `start` past the chains that start there."""
    cdef Strand* below = gather_arriving(sweep, event, due)
    cdef Strand* above = (below if sweep.arriving.empty() else sweep.arriving.back()).up[0]
    cdef const ChainStart* end = sweep.starts.data() + sweep.starts.size()
    cdef Strand* lower = below
    sweep.leaving.clear()
    while start[0] != end and compare_start(start[0], event) == 0:
        if start[0].chain >= 0:
            sweep.leaving.push_back(start_strand(sweep, start[0].chain))
        start[0] += 1
    for strand in sweep.arriving:
        if strand.edge < strand.last or compare_to_end(strand, event) > 0:
            sweep.leaving.push_back(strand)
        else:
            dequeue(sweep, strand)
            sweep.spare.push_back(strand)
    order_leaving(sweep)
    follow_mask(sweep, event, below, above)

    for strand in sweep.arriving:
        unlink(strand)
    if below.stretch >= 0:
        below.face = below.stretch
    for strand in sweep.leaving:
        link_above(lower, strand)
        strand.face = strand.stretch if strand.stretch >= 0 else lower.face
        lower = strand
    if below != sweep.floor:
        schedule(sweep, below, event)
    for strand in sweep.leaving:
        schedule(sweep, strand, event)
    sweep.events += 1
    sweep.work += sweep.arriving.size()
    return 0


cdef int sweep_slanted(SlantedSweep* sweep, const Program* program, size_t most_work, bint with_slabs) except -1 nogil:
    """Find the boundary of the program's mask, or with no program that of all the shapes' union, and return 1.

    Return 0 as soon as it looks as if strands will arrive at events over `most_work` times: a crossing counts two.
    Trapezoids can be asked for afterwards only `with_slabs`.
    """
    cdef Vertex event, room
    cdef Strand* due
    cdef double work_in_advance = most_work // 8, work_per_unit = <double>most_work / sweep.window.x2
    sweep.program, sweep.with_slabs = program, with_slabs
    sweep.work = sweep.events = sweep.chance = 0
    sweep.vertices.clear()
    sweep.stretches.clear()
    sweep.faces.clear()
    sweep.contacts.clear()
    sweep.slabs.clear()
    start_line(sweep)
    list_starts(sweep)
    cdef const ChainStart* start = sweep.starts.data()
    while start != sweep.starts.data() + sweep.starts.size():  # the last is the window's far corner
        due = <Strand*>NULL if sweep.queue.empty() else sweep.queue[0].strand
        if due == NULL or compare_start(start, &due.event) < 0:
            pass_event(sweep, start_vertex(start, &room), NULL, &start)
        elif due.kind == LOOK_FURTHER:
            look_ahead(sweep, due)
        else:
            event = due.event
            pass_event(sweep, &event, due, &start)
            if sweep.work > work_in_advance + work_per_unit * event.at.x:
                return 0
    return 1
