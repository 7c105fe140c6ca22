"""Keeps of a rule's markers those where edges run side by side for long enough.

A run goes on over steps and jogs in either edge, for as long as its markers touch. It ends at a right-angled bend.
A tile sees further than the least run beyond its window, so it can tell for each marker there.
"""

cdef struct RunPart:
    int32_t run
    double angle
    size_t marker


cdef bint run_part_before(const RunPart& a, const RunPart& b) noexcept nogil:
    return a.run < b.run if a.run != b.run else a.angle < b.angle


cdef int unite_stretches(void* context, const Pair* pairs, size_t count) except -1 nogil:
    cdef Gathering* gathering = <Gathering*>context
    cdef size_t index
    cdef const EdgeFault* faults = gathering.faults
    for index in range(count):
        if fabs(cos(faults[pairs[index].first].closest.angle - faults[pairs[index].second].closest.angle)) > PARALLEL:
            unite_touching(context, &pairs[index], 1)
    return 0


cdef double run_length(const FaultSet* faults, const RunPart* stretches, size_t count, double angle) noexcept nogil:
    """How far the middle of the gap reaches in one direction."""
    cdef Point direction = make_point(cos(angle), sin(angle))
    cdef double low = 1e300, high = -1e300, a, b, c, d
    cdef const EdgePair* pair
    cdef size_t index
    for index in range(count):
        pair = &faults.open[stretches[index].marker].closest
        a, b = dot_of(direction, pair.edges[0][0]), dot_of(direction, pair.edges[0][1])
        c, d = dot_of(direction, pair.edges[1][0]), dot_of(direction, pair.edges[1][1])
        low, high = min(low, (min(a, b) + min(c, d)) / 2), max(high, (max(a, b) + max(c, d)) / 2)
    return high - low


cdef bint is_long_run(const FaultSet* faults, const RunPart* stretches, size_t count, Coord run) noexcept nogil:
    """Along any of its stretches, which are sorted by angle."""
    cdef size_t index
    for index in range(count):
        if index == 0 or stretches[index].angle != stretches[index - 1].angle:
            if run_length(faults, stretches, count, stretches[index].angle) > run + NEARLY:
                return True
    return False


cdef int keep_long_runs(PairSweep* sweep, FaultSet* faults, Coord run, Box window) except -1 nogil:
    """Each marker must still be a fault of its own."""
    cdef FaultSet found
    cdef vector[int32_t] runs
    cdef vector[RunPart] stretches
    cdef size_t index, end, marker, first = 0
    if faults.markers.empty():
        return 0
    found.markers.swap(faults.markers)
    found.open.swap(faults.open)
    number_touching(sweep, &found, unite_stretches, &runs)
    for index in range(runs.size()):
        stretches.push_back(RunPart(runs[index], found.open[index].closest.angle, index))
    sort(stretches.begin(), stretches.end(), run_part_before)
    for end in range(1, stretches.size() + 1):
        if end < stretches.size() and stretches[end].run == stretches[first].run:
            continue
        if is_long_run(&found, &stretches[first], end - first, run):
            for index in range(first, end):
                marker = stretches[index].marker
                add_marker(faults, found.markers[marker], &found.open[marker].closest, window)
        first = end
    return 0
