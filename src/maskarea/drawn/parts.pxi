"""Cuts drawn shapes into parts, takes stencils from them, and finds the parts that meet.

A part always knows its shape: after `diff - poly`, each source and drain still names the rectangle that it came from.
Parts are easy to test: boxes, and trapezoids where an edge is slanted. Lengths are in half units.
"""

from maskarea.base.errors import LimitError
from maskarea.layout import limits

from maskarea.base.expression cimport AND, NOT, OR, XOR
from maskarea.layout._native cimport DrawnShapes, Placement, is_outline, placed_box
from maskarea.sweep.boxes._native cimport BooleanSweep, Pair, add_boxes, add_outline, resolve, stream_pairs_in_strips
from maskarea.sweep.slanted._native cimport (
    APART, IN_AREA, IN_POINT, Meeting, SlantedSweep, Trapezoid, box_meeting, clip_trapezoids, fills_bounds,
    find_corners, find_trapezoids, move_trapezoid, set_upright, sweep_outline, trapezoid_bounds, trapezoid_meeting,
)
from maskarea.sweep.slanted.predicates cimport Edge, Vertex, on_grid, set_vertex

# A `Trapezoid` in a third of its size. Nearly all sides lie at an x of the grid, and need no crossing edges.
cdef struct PackedTrapezoid:
    Edge lower
    Edge upper
    double left
    double right
    int64_t sides  # an index into `sides`, where the exact left one and then the right one are; or -1

# Each part has area. A shape's parts come one after another, and share none.
cdef cppclass PartList:
    vector[Box] bounds  # rounded outwards
    vector[int32_t] shapes  # an index into the DrawnShapes
    vector[int32_t] slants  # an index into `trapezoids`; -1 if the part is its bounds
    vector[PackedTrapezoid] trapezoids
    vector[Vertex] sides

# Cuts a few parts with a few others.
cdef cppclass Clipper:
    vector[Box] boxes[2]  # by operand
    vector[Trapezoid] trapezoids[2]
    BooleanSweep box_sweep
    vector[Trapezoid] result


cdef inline Trapezoid upright(double x1, double y1, double x2, double y2) noexcept nogil:
    """A rectangle, which may be a line or a point."""
    cdef Point low = on_grid(make_point(x1, y1)), high = on_grid(make_point(x2, y2))
    cdef Trapezoid made
    set_upright(&made, low.x, low.y, high.x, high.y)
    return made


cdef inline Trapezoid as_trapezoid(const PartList* parts, size_t part) noexcept nogil:
    cdef Box box = parts.bounds[part]
    if parts.slants[part] < 0:
        return upright(box.x1, box.y1, box.x2, box.y2)
    cdef PackedTrapezoid packed = parts.trapezoids[parts.slants[part]]
    cdef Trapezoid made
    made.lower, made.upper = packed.lower, packed.upper
    if packed.sides < 0:
        set_vertex(&made.left, make_point(packed.left, 0))
        set_vertex(&made.right, make_point(packed.right, 0))
    else:
        made.left, made.right = parts.sides[packed.sides], parts.sides[packed.sides + 1]
    return made


cdef int slant_last(PartList* parts, const Trapezoid* whole) except -1 nogil:
    """Make the last part a trapezoid within its bounds."""
    cdef PackedTrapezoid packed = PackedTrapezoid(whole.lower, whole.upper, whole.left.at.x, whole.right.at.x, -1)
    if whole.left.error_x or whole.right.error_x:
        packed.sides = parts.sides.size()
        parts.sides.push_back(whole.left)
        parts.sides.push_back(whole.right)
    parts.slants[parts.slants.size() - 1] = parts.trapezoids.size()
    parts.trapezoids.push_back(packed)
    return 0


cdef double MOST_PAIRS = limits.TOUCHING_PAIRS, MOST_PAIRS_PER_PART = limits.TOUCHING_PAIRS_PER_SHAPE

ctypedef pair[size_t, size_t] PartRange

# Cuts outlines. A rectilinear one is cut once, however often its cell is placed.
cdef cppclass PartCutter:
    BooleanSweep box_sweep
    SlantedSweep slanted_sweep
    vector[Point] points
    vector[Box] boxes
    unordered_map[size_t, PartRange] spans  # of `boxes`, by the address of the outline's first vertex

cdef struct Sieve:
    const PartList* parts
    const PartList* others
    Meeting least
    double allowance
    vector[Pair]* pairs


cdef inline int add_box(PartList* parts, Box box, int32_t shape) except -1 nogil:
    parts.bounds.push_back(box)
    parts.shapes.push_back(shape)
    parts.slants.push_back(-1)
    return 0


cdef int add_slanted(PartList* parts, const Trapezoid* trapezoid, int32_t shape) except -1 nogil:
    cdef Box bounds = trapezoid_bounds(trapezoid)
    add_box(parts, bounds, shape)
    if not fills_bounds(trapezoid, bounds):
        slant_last(parts, trapezoid)
    return 0


cdef inline int copy_part(PartList* parts, const PartList* source, size_t part) except -1 nogil:
    if source.slants[part] < 0:
        return add_box(parts, source.bounds[part], source.shapes[part])
    cdef Trapezoid trapezoid = as_trapezoid(source, part)
    return add_slanted(parts, &trapezoid, source.shapes[part])


cdef int add_swept(PartList* parts, SlantedSweep* sweep, Box window, int32_t shape) except -1 nogil:
    """Add what a sweep of a window has found."""
    cdef vector[Trapezoid] trapezoids
    cdef size_t index
    find_trapezoids(sweep, &trapezoids, NULL)
    for index in range(trapezoids.size()):
        move_trapezoid(&trapezoids[index], window.x1, window.y1)
        add_slanted(parts, &trapezoids[index], shape)
    return 0


cdef int cut_outline(PartCutter* cutter, DrawnShapes drawn, size_t shape, PartList* parts) except -1 nogil:
    cdef Outline outline = outline_at(drawn.outlines_of(shape), ~drawn.origins[shape].index)
    cdef size_t index
    cdef Placement placement = drawn.instances[drawn.origins[shape].instance].placement
    cdef Box window
    cdef PartRange span
    known = cutter.spans.find(<size_t>outline.points)
    if known != cutter.spans.end():
        span = dereference(known).second
    elif is_rectilinear(outline.points, outline.count):
        add_outline(&cutter.box_sweep, outline.points, outline.count)
        resolve(&cutter.box_sweep, OR, SIZE_MAX)
        span = PartRange(cutter.boxes.size(), cutter.boxes.size() + cutter.box_sweep.boxes.size())
        cutter.boxes.insert(cutter.boxes.end(), cutter.box_sweep.boxes.begin(), cutter.box_sweep.boxes.end())
        cutter.spans[<size_t>outline.points] = span
    else:
        drawn.place_outline(shape, &cutter.points)
        window = widened(outline_bounds(cutter.points.data(), cutter.points.size()), 1)
        sweep_outline(&cutter.slanted_sweep, cutter.points.data(), cutter.points.size(), window, True)
        return add_swept(parts, &cutter.slanted_sweep, window, shape)
    for index in range(span.first, span.second):
        add_box(parts, placed_box(placement, cutter.boxes[index]), shape)
    return 0


cdef int sift(void* context, const Pair* pairs, size_t count) except -1 nogil:
    cdef Sieve* sieve = <Sieve*>context
    cdef bint all_boxes = sieve.parts.trapezoids.empty() and sieve.others.trapezoids.empty()
    cdef Trapezoid other
    cdef Meeting meeting
    cdef size_t index
    cdef Pair both
    for index in range(count):
        both = pairs[index]
        if all_boxes or (sieve.parts.slants[both.first] < 0 and sieve.others.slants[both.second] < 0):
            meeting = box_meeting(sieve.parts.bounds[both.first], sieve.others.bounds[both.second])
        else:
            other = as_trapezoid(sieve.others, both.second)
            meeting = probe_meeting(sieve.parts, both.first, &other)
        if meeting >= sieve.least:
            sieve.pairs.push_back(both)
    sieve.allowance -= count
    return sieve.allowance < 0


cdef int meeting_pairs(
    const PartList* parts, const PartList* others, Meeting least, vector[Pair]* pairs
) except -1 nogil:
    """Append the pairs of a part and another that share at least so much. If `others` is NULL, both are of `parts`."""
    cdef size_t count = parts.bounds.size(), other_count = others.bounds.size() if others else 0
    cdef double most = MOST_PAIRS + MOST_PAIRS_PER_PART * (count + other_count)
    cdef Sieve sieve
    sieve.parts, sieve.others = parts, others if others else parts
    sieve.least, sieve.allowance, sieve.pairs = least, most, pairs
    if others == NULL:
        stream_pairs_in_strips(parts.bounds.data(), count, NULL, 0, sift, &sieve)
    elif other_count:
        stream_pairs_in_strips(parts.bounds.data(), count, others.bounds.data(), other_count, sift, &sieve)
    if sieve.allowance < 0:
        with gil:
            raise LimitError(
                f"so many shapes lie on each other that over {int(most):,} pairs touch, which is the limit. "
                "Look for a cell that is placed many times in one spot, or ask about a smaller part of the layout."
            )
    return 0


cdef Meeting probe_meeting(const PartList* parts, size_t part, const Trapezoid* probe) noexcept nogil:
    cdef Trapezoid own = as_trapezoid(parts, part)
    return trapezoid_meeting(&own, probe)


cdef int add_operand(Clipper* clipper, const PartList* parts, size_t part, int operand) except -1 nogil:
    if parts.slants[part] < 0:
        clipper.boxes[operand].push_back(parts.bounds[part])
    else:
        clipper.trapezoids[operand].push_back(as_trapezoid(parts, part))
    return 0


cdef int clip_slanted(Clipper* clipper, int operator) except -1 nogil:
    """Fill `clipper.result`. The operator is AND, NOT or XOR, and no two parts of the first operand overlap."""
    cdef vector[Trapezoid]* operands = clipper.trapezoids
    cdef int operand
    cdef Box box
    for operand in range(2):
        for box in clipper.boxes[operand]:
            operands[operand].push_back(upright(box.x1, box.y1, box.x2, box.y2))
    clipper.result.clear()
    if operator == AND:
        return clip_trapezoids(&operands[0], &operands[1], &clipper.result, NULL)
    if operator == XOR:
        clip_trapezoids(&operands[1], &operands[0], NULL, &clipper.result)
    return clip_trapezoids(&operands[0], &operands[1], NULL, &clipper.result)


cdef int clip(Clipper* clipper, int operator, int32_t shape, PartList* result) except -1 nogil:
    """Append the result as parts of `shape`, and forget the operands."""
    cdef size_t index
    cdef int operand
    cdef Box box
    if clipper.trapezoids[0].empty() and clipper.trapezoids[1].empty():
        for operand in range(2):
            add_boxes(&clipper.box_sweep, clipper.boxes[operand].data(), clipper.boxes[operand].size(), operand)
        resolve(&clipper.box_sweep, operator, SIZE_MAX)
        for box in clipper.box_sweep.boxes:
            add_box(result, box, shape)
    else:
        clip_slanted(clipper, operator)
        for index in range(clipper.result.size()):
            add_slanted(result, &clipper.result[index], shape)
    for operand in range(2):
        clipper.boxes[operand].clear()
        clipper.trapezoids[operand].clear()
    return 0


cdef bint pair_before(const Pair& a, const Pair& b) noexcept nogil:
    return a.first < b.first or (a.first == b.first and a.second < b.second)


@cython.final
cdef class Parts:
    """The boxes and trapezoids that some drawn shapes are cut into. Each operation makes a new set."""

    cdef PartList list

    @staticmethod
    def of(DrawnShapes drawn not None, layers):
        """The parts of the shapes on some layers, given by their indices in the store."""
        cdef Parts made = Parts()
        cdef PartCutter cutter
        cdef vector[char] is_wanted = vector[char](len(drawn.store.layer_keys))
        cdef size_t shape
        for layer in layers:
            is_wanted[layer] = True
        with nogil:
            for shape in range(drawn.origins.size()):
                if not is_wanted[drawn.origins[shape].layer]:
                    continue
                if is_outline(drawn.origins[shape]):
                    cut_outline(&cutter, drawn, shape, &made.list)
                else:
                    add_box(&made.list, drawn.bounds[shape], shape)
        return made

    @staticmethod
    def from_rows(const int64_t[:, ::1] boxes, const double[:, ::1] trapezoids):
        """Make parts of boxes (x1, y1, x2, y2) and of rows that are each a `Trapezoid`. Their shape is -1."""
        cdef Parts made = Parts()
        cdef Py_ssize_t row
        with nogil:
            for row in range(boxes.shape[0]):
                add_box(&made.list, make_box(boxes[row, 0], boxes[row, 1], boxes[row, 2], boxes[row, 3]), -1)
            for row in range(trapezoids.shape[0]):
                add_slanted(&made.list, <const Trapezoid*>&trapezoids[row, 0], -1)
        return made

    def __len__(self):
        return self.list.bounds.size()

    @staticmethod
    def joined(lists):
        cdef Parts made = Parts(), each
        cdef size_t part
        if len(lists) == 1:
            return lists[0]
        for each in lists:
            with nogil:
                for part in range(each.list.bounds.size()):
                    copy_part(&made.list, &each.list, part)
        return made

    def without(self, Parts mask not None):
        cdef Parts made = Parts()
        cdef vector[Pair] pairs
        cdef Clipper clipper
        cdef size_t part, position = 0
        with nogil:
            meeting_pairs(&self.list, &mask.list, IN_AREA, &pairs)
            sort(pairs.begin(), pairs.end(), pair_before)
        if pairs.empty():
            return self
        with nogil:
            for part in range(self.list.bounds.size()):
                if position < pairs.size() and <size_t>pairs[position].first == part:
                    add_operand(&clipper, &self.list, part, 0)
                    while position < pairs.size() and <size_t>pairs[position].first == part:
                        add_operand(&clipper, &mask.list, pairs[position].second, 1)
                        position += 1
                    clip(&clipper, NOT, self.list.shapes[part], &made.list)
                else:
                    copy_part(&made.list, &self.list, part)
        return made

    def grown(self, Coord length):
        """None if some parts are slanted."""
        cdef Parts made = Parts()
        cdef size_t part
        for part in range(self.list.bounds.size()):
            add_box(&made.list, widened(self.list.bounds[part], length), self.list.shapes[part])
        return made if self.list.trapezoids.empty() else None

    def chosen(self, const unsigned char[::1] flags, unsigned char flag):
        """The parts that have a flag."""
        cdef Parts made = Parts()
        cdef size_t part
        with nogil:
            for part in range(min(self.list.bounds.size(), <size_t>flags.shape[0])):
                if flags[part] & flag:
                    copy_part(&made.list, &self.list, part)
        return made

    def touching(self, double x1, double y1, double x2, double y2):
        """The parts that share a point with a box, which may be a line or a point and may lie off the grid."""
        cdef Trapezoid probe = upright(x1, y1, x2, y2)
        cdef const Box* bounds = self.list.bounds.data()
        cdef size_t part
        found = []
        for part in range(self.list.bounds.size()):
            if bounds[part].x1 <= x2 and x1 <= bounds[part].x2 and bounds[part].y1 <= y2 and y1 <= bounds[part].y2:
                if probe_meeting(&self.list, part, &probe) != APART:
                    found.append(part)
        return found

    def under(self, points):
        """(point, part) for each of the points (x, y) and each part that it lies in or on."""
        cdef vector[pair[double, double]] places = points
        cdef PartList dots
        cdef vector[Pair] pairs
        cdef Trapezoid dot
        cdef Coord x, y
        cdef size_t index
        with nogil:
            for index in range(places.size()):
                dot = upright(places[index].first, places[index].second, places[index].first, places[index].second)
                x, y = <Coord>floor(places[index].first), <Coord>floor(places[index].second)
                add_box(&dots, make_box(x, y, x + 1, y + 1), index)  # the sweep needs area
                slant_last(&dots, &dot)
            meeting_pairs(&dots, &self.list, IN_POINT, &pairs)
        return [(pairs[index].first, pairs[index].second) for index in range(pairs.size())]

    def shape(self, size_t part):
        return self.list.shapes.at(part)

    def corners(self, size_t part):
        """Four vertices (x, y), anticlockwise from the lower left. Two may be the same."""
        cdef Point[4] corners
        self.list.bounds.at(part)
        cdef Trapezoid trapezoid = as_trapezoid(&self.list, part)
        find_corners(&trapezoid, corners)
        return [(corner.x, corner.y) for corner in corners]
