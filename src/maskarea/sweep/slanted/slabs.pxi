"""The area alone of a tile with slanted edges, without shapely, which takes longer to load than most chips to measure.

Between two neighbouring vertices or crossings in x, the covered length of a vertical line is linear, so its value in
the middle gives the area. No contact is decided, so rounding only moves the area by as much. The cost can be cubic:
past a budget it gives up, and faces.py measures the tile.
"""

from maskarea.base.expression cimport is_covered

cdef enum:
    STEPS_PER_EDGE = 1000  # about what shapely takes

# Of the coordinates' size. Two edges on one line come out this far apart, and enclose nothing.
cdef double HEIGHT_ROUNDING = 1e-15
cdef double SUM_ROUNDING = 1e-13


cdef inline int add_edge(Slabs* slabs, Point a, Point b, int32_t winding) except -1 nogil:
    if a.x < b.x:
        slabs.slopes.push_back(Slope(a.x, a.y, b.x, b.y, slabs.operands.size() - 1, winding))
    elif b.x < a.x:
        slabs.slopes.push_back(Slope(b.x, b.y, a.x, a.y, slabs.operands.size() - 1, -winding))
    return 0


cdef int add_operand(Slabs* slabs, const vector[Box]* boxes, const Outlines* outlines) except -1 nogil:
    """Coordinates count from the tile's lower left corner. The boxes are one shape, as they all wind one way."""
    cdef size_t outline, index, previous
    cdef Box box
    slabs.operands.push_back(slabs.depths.size())
    for index in range(boxes.size()):
        box = boxes[0][index]
        add_edge(slabs, Point(box.x1, box.y1), Point(box.x2, box.y1), 1)
        add_edge(slabs, Point(box.x2, box.y2), Point(box.x1, box.y2), 1)
    for outline in range(outlines.ends.size()):
        slabs.operands.push_back(slabs.depths.size())
        previous = outlines.ends[outline] - 1
        for index in range(outline_start(outlines, outline), outlines.ends[outline]):
            add_edge(slabs, outlines.points[previous], outlines.points[index], 1)
            previous = index
    slabs.depths.push_back(0)
    return 0


cdef bint starts_before(const Slope& a, const Slope& b) noexcept nogil:
    return a.x1 < b.x1


cdef inline double slope_height(const Slope* slope, double x) noexcept nogil:
    return slope.y2 if x == slope.x2 else slope.y1 + (slope.y2 - slope.y1) * (x - slope.x1) / (slope.x2 - slope.x1)


cdef int put_in_order(Slabs* slabs, double share, bint note_crossings) except -1 nogil:
    """Sort the edges at a share of the slab's width, by insertion: from left to right, each swap is a crossing."""
    cdef Passing* edges = slabs.passing.data()
    cdef Passing edge
    cdef size_t index, place
    cdef double before, after
    for index in range(slabs.passing.size()):
        edge, place = edges[index], index
        edge.y = edge.at_right if share == 1 else edge.at_left + (edge.at_right - edge.at_left) * share
        while place and edges[place - 1].y > edge.y:
            before, after = edge.at_left - edges[place - 1].at_left, edges[place - 1].y - edge.y
            if note_crossings and before > 0:
                slabs.crossings.push_back(before / (before + after))
            edges[place] = edges[place - 1]
            place -= 1
        edges[place] = edge
        slabs.steps += 1 + index - place
    return 0


cdef double covered_length(Slabs* slabs, const Program* program, double height) except -1 nogil:
    cdef double length = 0, low = 0, high, low_error = 0, high_error
    cdef const Slope* slope
    cdef size_t index
    cdef int32_t before
    cdef bint covered = False
    for index in range(slabs.passing.size()):
        slope, high = slabs.passing[index].slope, min(max(slabs.passing[index].y, 0.0), height)
        high_error = 0 if slope.y1 == slope.y2 else HEIGHT_ROUNDING * (fabs(slope.y1) + fabs(slope.y2))
        if covered and high - low > low_error + high_error:
            length += high - low
        before, low, low_error = slabs.windings[slope.shape], high, high_error
        slabs.windings[slope.shape] = before + slope.winding
        slabs.depths[slabs.operands[slope.shape]] += (before + slope.winding != 0) - (before != 0)
        covered = is_covered(program, slabs.depths.data(), slabs.stack.data())
    return length


cdef double enter_slab(Slabs* slabs, size_t* started, double left, double width) except -1 nogil:
    """Bring the passing edges up to date, and return the slab's right side."""
    cdef size_t index, kept = 0
    cdef double right = width
    cdef Passing* edge
    while started[0] < slabs.slopes.size() and slabs.slopes[started[0]].x1 <= left:
        slabs.passing.push_back(Passing(0, 0, 0, &slabs.slopes[started[0]]))
        started[0] += 1
    if started[0] < slabs.slopes.size():
        right = min(right, slabs.slopes[started[0]].x1)
    for index in range(slabs.passing.size()):
        if slabs.passing[index].slope.x2 > left:
            right = min(right, slabs.passing[index].slope.x2)
            slabs.passing[kept] = slabs.passing[index]
            kept += 1
    slabs.passing.resize(kept)
    for index in range(kept):
        edge = &slabs.passing[index]
        edge.at_left, edge.at_right = slope_height(edge.slope, left), slope_height(edge.slope, right)
    return right


cdef int slab_area(Slabs* slabs, const Program* program, double width, double height, double* area) except -1 nogil:
    """Return 1 with `area` set, or 0 if there are too many crossings."""
    cdef size_t started = 0, index, budget = STEPS_PER_EDGE * slabs.slopes.size()
    cdef double left = 0, right, start, end
    # The tile's bottom and top wind round nothing, but the covered length bends where an edge crosses them.
    add_edge(slabs, Point(0, 0), Point(width, 0), 0)
    add_edge(slabs, Point(0, height), Point(width, height), 0)
    sort(slabs.slopes.begin(), slabs.slopes.end(), starts_before)
    slabs.windings.resize(slabs.operands.size())
    slabs.stack.resize(program.size())
    slabs.steps, area[0] = 0, 0
    while left < width:
        right = enter_slab(slabs, &started, left, width)
        if slabs.passing.size() > STEPS_PER_EDGE:  # sorting them once could take more than the whole budget
            return 0
        slabs.crossings.assign(1, 1.0)
        put_in_order(slabs, 0, False)
        put_in_order(slabs, 1, True)
        if slabs.steps + slabs.crossings.size() * slabs.passing.size() > budget:
            return 0
        sort(slabs.crossings.begin(), slabs.crossings.end())
        end = 0
        for index in range(slabs.crossings.size()):
            start, end = end, slabs.crossings[index]
            if start < end:
                put_in_order(slabs, (start + end) / 2, False)
                area[0] += covered_length(slabs, program, height) * (end - start) * (right - left)
        left = right
    # An outline with its vertices on the grid has a whole number of halves, which the sum should not miss by rounding.
    if fabs(area[0] - rint(2 * area[0]) / 2) <= SUM_ROUNDING * area[0]:
        area[0] = rint(2 * area[0]) / 2
    return 1
