"""Gathers markers into faults, in a leaf and in a join alike.

A marker is the place between two edges that are too close. Markers that touch are one fault, which keeps the closest
of their edge pairs. A tile sees every marker that touches its window, so a fault that crosses a seam has markers in
both halves, and they touch.
"""

from maskarea.base.growing cimport push
from maskarea.sweep.boxes._native cimport Pair, PairSweep, Receiver, stream_pairs_among
from maskarea.tiling._native cimport offset_between, widen
from maskarea.trees.union_find cimport number_sets, separate, unite

# Lengths closer than this are equal. Crossings of slanted edges are rounded, and tiles see different ends of an edge.
cdef double NEARLY = 1.0 / 128
cdef double OVERLAP = -1  # the distance of masks that overlap where they must not

# Each edge runs from its lower end, by x and then by y.
cdef struct EdgePair:
    double distance
    double angle  # of the first edge
    Point edges[2][2]

cdef struct EdgeFault:
    double bounds[4]  # by side
    EdgePair closest

# A convex quadrilateral, edges included. It may have no area.
cdef struct Marker:
    Point corners[4]
    bint slanted  # otherwise it fills its bounds
    int32_t fault

# What one rule has found in a tile.
cdef cppclass FaultSet:
    vector[Marker] markers  # of the open faults, where they reach a side
    vector[EdgeFault] open
    int128 closed
    vector[EdgeFault] worst  # of the closed


cdef void clear_faults(FaultSet* faults) noexcept nogil:
    faults.markers.clear()
    faults.open.clear()
    faults.worst.clear()
    faults.closed = 0


cdef inline Marker box_marker(Box box) noexcept nogil:
    cdef Marker marker
    box_corners(box, marker.corners)
    marker.slanted, marker.fault = False, 0
    return marker


cdef inline void bound_marker(const Marker* marker, double* bounds) noexcept nogil:
    cdef Point a = marker.corners[0], b = marker.corners[1], c = marker.corners[2], d = marker.corners[3]
    bounds[0], bounds[2] = min(a.x, b.x, c.x, d.x), max(a.x, b.x, c.x, d.x)
    bounds[1], bounds[3] = min(a.y, b.y, c.y, d.y), max(a.y, b.y, c.y, d.y)


cdef inline Box marker_box(const Marker* marker) noexcept nogil:
    return outline_bounds(marker.corners, 4)


cdef int add_marker(FaultSet* faults, Marker marker, const EdgePair* pair, Box window) except -1 nogil:
    """As a fault of its own. One that misses the window is left to other tiles, which see all around it."""
    cdef EdgeFault fault
    if touching(marker_box(&marker), window):
        bound_marker(&marker, fault.bounds)
        fault.closest, marker.fault = pair[0], faults.open.size()
        push(&faults.markers, marker)
        push(&faults.open, fault)
    return 0


cdef int add_overlap(FaultSet* faults, Marker marker, Box window) except -1 nogil:
    cdef EdgePair pair
    pair.distance, pair.angle = OVERLAP, 0
    pair.edges[0][0] = pair.edges[0][1] = pair.edges[1][0] = pair.edges[1][1] = marker.corners[0]
    return add_marker(faults, marker, &pair, window)


cdef bint are_parted(const Marker* a, const Marker* b, double x, double y) noexcept nogil:
    """Whether their shadows on a direction lie apart."""
    cdef double a_low = 1e300, a_high = -1e300, b_low = 1e300, b_high = -1e300, shadow
    cdef int corner
    for corner in range(4):
        shadow = x * (a.corners[corner].x - a.corners[0].x) + y * (a.corners[corner].y - a.corners[0].y)
        a_low, a_high = min(a_low, shadow), max(a_high, shadow)
        shadow = x * (b.corners[corner].x - a.corners[0].x) + y * (b.corners[corner].y - a.corners[0].y)
        b_low, b_high = min(b_low, shadow), max(b_high, shadow)
    return max(a_low - b_high, b_low - a_high) > NEARLY * (fabs(x) + fabs(y))


cdef bint markers_touch(const Marker* a, const Marker* b) noexcept nogil:
    cdef const Marker* each
    cdef int corner
    cdef Point start, end
    if are_parted(a, b, 1, 0) or are_parted(a, b, 0, 1):
        return False
    for corner in range(8 if a.slanted or b.slanted else 0):
        each = a if corner < 4 else b
        start, end = each.corners[corner & 3], each.corners[(corner + 1) & 3]
        if are_parted(a, b, end.y - start.y, start.x - end.x):
            return False
    return True


cdef inline double along(const EdgePair* pair, Point point) noexcept nogil:
    """How far a point lies from the start of the first edge, in that edge's direction."""
    return cos(pair.angle) * (point.x - pair.edges[0][0].x) + sin(pair.angle) * (point.y - pair.edges[0][0].y)


cdef inline double beside(const EdgePair* pair, Point point) noexcept nogil:
    return cos(pair.angle) * (point.y - pair.edges[0][0].y) - sin(pair.angle) * (point.x - pair.edges[0][0].x)


cdef void keep_closer(EdgePair* kept, const EdgePair* other) noexcept nogil:
    """Ties go by the edges' lines before their ends, so the parts of one long pair win in every tile and add up."""
    cdef double lead = other.distance - kept.distance
    cdef int edge
    if fabs(lead) <= (0 if kept.angle == 0 or kept.angle == M_PI_2 else NEARLY):
        lead = other.angle - kept.angle
    for edge in range(2):
        if lead == 0:
            lead = beside(kept, other.edges[edge][0]) - beside(kept, kept.edges[edge][0])
            lead = lead if fabs(lead) > NEARLY else 0
    if lead == 0 and along(kept, other.edges[0][1]) < -NEARLY:
        lead = -1
    if lead < 0:
        kept[0] = other[0]
    elif lead == 0 and along(kept, other.edges[0][0]) <= along(kept, kept.edges[0][1]) + NEARLY:
        for edge in range(2):
            if along(kept, other.edges[edge][1]) > along(kept, kept.edges[edge][1]):
                kept.edges[edge][1] = other.edges[edge][1]
            if along(kept, other.edges[edge][0]) < along(kept, kept.edges[edge][0]):
                kept.edges[edge][0] = other.edges[edge][0]


cdef void absorb_fault(EdgeFault* whole, const EdgeFault* part) noexcept nogil:
    widen(whole.bounds, part.bounds)
    keep_closer(&whole.closest, &part.closest)


cdef bint is_worse(const EdgeFault& a, const EdgeFault& b) noexcept nogil:
    cdef int side
    if a.closest.distance != b.closest.distance:
        return a.closest.distance < b.closest.distance
    for side in range(4):
        if a.bounds[side] != b.bounds[side]:
            return a.bounds[side] < b.bounds[side]
    return False


cdef struct Gathering:
    const Marker* markers
    const EdgeFault* faults
    int32_t* parents  # of the faults


cdef int unite_touching(void* context, const Pair* pairs, size_t count) except -1 nogil:
    cdef Gathering* gathering = <Gathering*>context
    cdef const Marker* a
    cdef const Marker* b
    cdef size_t index
    for index in range(count):
        a, b = &gathering.markers[pairs[index].first], &gathering.markers[pairs[index].second]
        if gathering.parents[a.fault] != gathering.parents[b.fault] and markers_touch(a, b):
            unite(gathering.parents, a.fault, b.fault)
    return 0


cdef int number_touching(
    PairSweep* sweep, const FaultSet* faults, Receiver unite_pairs, vector[int32_t]* numbers
) except -1 nogil:
    """Number the sets of faults that `unite_pairs` makes, given the markers that may touch."""
    cdef vector[Point] offsets
    cdef vector[Box] boxes
    cdef size_t index
    for index in range(faults.markers.size()):
        offsets.push_back(offset_between(faults.markers[index].corners[0], faults.markers[index].corners[1]))
    cdef Point axis = best_axis(&offsets)
    for index in range(faults.markers.size()):
        boxes.push_back(turned_box(faults.markers[index].corners, 4, axis, 1))
    separate(numbers, faults.open.size())
    cdef Gathering gathering = Gathering(faults.markers.data(), faults.open.data(), numbers.data())
    stream_pairs_among(sweep, boxes.data(), boxes.size(), unite_pairs, &gathering)
    number_sets(numbers)
    return 0


cdef int merge_touching(PairSweep* sweep, FaultSet* faults) except -1 nogil:
    cdef vector[int32_t] numbers
    cdef size_t index, count = 0
    number_touching(sweep, faults, unite_touching, &numbers)
    for index in range(numbers.size()):
        if <size_t>numbers[index] == count:
            faults.open[count] = faults.open[index]
            count += 1
        else:
            absorb_fault(&faults.open[numbers[index]], &faults.open[index])
    faults.open.resize(count)
    for index in range(faults.markers.size()):
        faults.markers[index].fault = numbers[faults.markers[index].fault]
    return 0


cdef int close_faults(FaultSet* faults, Box window, size_t listed) except -1 nogil:
    """Count the faults that have no marker at a side of the window, and keep the worst of them."""
    cdef vector[int32_t] numbers
    cdef vector[Marker] markers
    cdef vector[EdgeFault] still_open
    cdef Marker marker
    cdef Box box
    cdef size_t index
    numbers.assign(faults.open.size(), -1)
    for marker in faults.markers:
        box = marker_box(&marker)
        if window.x1 < box.x1 and window.y1 < box.y1 and box.x2 < window.x2 and box.y2 < window.y2:
            continue
        if numbers[marker.fault] < 0:
            numbers[marker.fault] = still_open.size()
            still_open.push_back(faults.open[marker.fault])
        marker.fault = numbers[marker.fault]
        markers.push_back(marker)
    for index in range(numbers.size()):
        if numbers[index] < 0:
            faults.closed += 1
            faults.worst.push_back(faults.open[index])
    faults.markers.swap(markers)
    faults.open.swap(still_open)
    listed = min(listed, faults.worst.size())
    partial_sort(faults.worst.begin(), faults.worst.begin() + listed, faults.worst.end(), &is_worse)
    faults.worst.resize(listed)
    faults.worst.shrink_to_fit()
    return 0


cdef int gather_faults(PairSweep* sweep, FaultSet* faults, Box window, size_t listed) except -1 nogil:
    if not faults.markers.empty():
        merge_touching(sweep, faults)
    return close_faults(faults, window, listed)


cdef EdgeFault moved_fault(EdgeFault fault, double x, double y) noexcept nogil:
    cdef int index
    for index in range(4):
        fault.bounds[index] += y if index & 1 else x
        fault.closest.edges[index >> 1][index & 1].x += x
        fault.closest.edges[index >> 1][index & 1].y += y
    return fault


cdef int add_faults(FaultSet* whole, const FaultSet* part, double x, double y) except -1 nogil:
    """Take in the faults of a tile whose corner lies at (x, y)."""
    cdef size_t index
    cdef int corner
    cdef Marker marker
    for index in range(part.markers.size()):
        marker = part.markers[index]
        marker.fault += whole.open.size()
        for corner in range(4):
            marker.corners[corner] = make_point(marker.corners[corner].x + x, marker.corners[corner].y + y)
        whole.markers.push_back(marker)
    for index in range(part.open.size()):
        whole.open.push_back(moved_fault(part.open[index], x, y))
    for index in range(part.worst.size()):
        whole.worst.push_back(moved_fault(part.worst[index], x, y))
    whole.closed += part.closed
    return 0
