"""Counts the pairs of drawn shapes that share area, in one window of a layer. Lengths are in half units."""

from maskarea.base.expression cimport AND, XOR
from maskarea.layout._native cimport DrawnShapes
from maskarea.sweep.boxes._native cimport Pair
from maskarea.sweep.slanted._native cimport IN_AREA, Trapezoid, find_corners

ctypedef pair[int32_t, int32_t] ShapePair
# Pairs are listed in the order of these: whether the shapes differ, then the pair's corner, then the shapes.
ctypedef pair[pair[bint, pair[Coord, Coord]], ShapePair] Ranked

cdef cppclass OverlapCount:
    const PartList* parts
    const Box* bounds  # by shape
    vector[int32_t] starts  # of each shape's parts, and their end
    vector[char] is_copy
    Clipper clipper
    int64_t pairs
    size_t listed
    vector[Ranked] first


cdef int combine(OverlapCount* tally, ShapePair shapes, int operator, PartList* result) except -1 nogil:
    cdef int32_t part
    for part in range(tally.starts[shapes.first], tally.starts[shapes.first + 1]):
        add_operand(&tally.clipper, tally.parts, part, 0)
    for part in range(tally.starts[shapes.second], tally.starts[shapes.second + 1]):
        add_operand(&tally.clipper, tally.parts, part, 1)
    return clip(&tally.clipper, operator, 0, result)


cdef inline bint is_one_part(const OverlapCount* tally, int32_t shape) noexcept nogil:
    return tally.starts[shape + 1] - tally.starts[shape] == 1


cdef inline bint is_box(const OverlapCount* tally, int32_t shape) noexcept nogil:
    return is_one_part(tally, shape) and tally.parts.slants[tally.starts[shape]] < 0


cdef bint cover_the_same(OverlapCount* tally, ShapePair shapes) except -1 nogil:
    cdef Box a = tally.bounds[shapes.first], b = tally.bounds[shapes.second]
    if not (contains(a, b) and contains(b, a)):
        return False
    if is_box(tally, shapes.first) and is_box(tally, shapes.second):
        a, b = tally.parts.bounds[tally.starts[shapes.first]], tally.parts.bounds[tally.starts[shapes.second]]
        return contains(a, b) and contains(b, a)  # a spike of no width can make the shape's bounds larger
    cdef PartList difference
    combine(tally, shapes, XOR, &difference)
    return difference.bounds.empty()


cdef inline pair[Coord, Coord] corner_of(const OverlapCount* tally, ShapePair shapes) noexcept nogil:
    cdef Box a = tally.bounds[shapes.first], b = tally.bounds[shapes.second]
    return pair[Coord, Coord](max(a.x1, b.x1), max(a.y1, b.y1))


cdef int keep_first(OverlapCount* tally) except -1 nogil:
    sort(tally.first.begin(), tally.first.end())
    tally.first.resize(min(tally.first.size(), tally.listed))
    return 0


cdef int count_pair(OverlapCount* tally, ShapePair shapes) except -1 nogil:
    cdef Ranked ranked
    tally.pairs += 1
    ranked.first.first = not cover_the_same(tally, shapes)
    tally.is_copy[shapes.second] |= not ranked.first.first
    if tally.listed:
        ranked.first.second, ranked.second = corner_of(tally, shapes), shapes
        tally.first.push_back(ranked)
        if tally.first.size() > 2 * tally.listed:
            keep_first(tally)
    return 0


cdef tuple shared_bounds(OverlapCount* tally, ShapePair shapes):
    cdef double left = INFINITY, bottom = INFINITY, right = -INFINITY, top = -INFINITY
    cdef Point[4] corners
    cdef Trapezoid trapezoid
    cdef size_t part
    cdef PartList shared
    combine(tally, shapes, AND, &shared)
    for part in range(shared.bounds.size()):
        trapezoid = as_trapezoid(&shared, part)
        find_corners(&trapezoid, corners)
        left, bottom = min(left, corners[0].x), min(bottom, corners[0].y, corners[1].y)
        right, top = max(right, corners[1].x), max(top, corners[2].y, corners[3].y)
    return left, bottom, right, top


def overlaps_in(DrawnShapes drawn not None, Parts parts not None, window, whole, region, size_t listed):
    """Return the number of pairs, the number of shapes that repeat another, and the first `listed` pairs.

    `window` is one of several that tile `whole`. A pair belongs to the window that holds the lower left corner of what
    its bounds share in `whole`. With a `region`, both shapes must reach into that.
    A listed pair is (whether they differ, two shapes, the bounds of their shared area).
    """
    cdef Coord left = whole[0], bottom = whole[1], x, y
    cdef Box own = Box(window[0], window[1], window[2], window[3])
    cdef bint has_region = region is not None
    cdef Trapezoid probe = upright(region[0], region[1], region[2], region[3]) if has_region else upright(0, 0, 0, 0)
    cdef vector[char] is_in_region
    cdef vector[Pair] pairs
    cdef vector[ShapePair] repeated  # shapes of several parts can meet more than once
    cdef ShapePair shapes
    cdef OverlapCount tally
    cdef size_t index
    cdef int64_t copies = 0
    tally.parts, tally.bounds, tally.listed, tally.pairs = &parts.list, drawn.bounds.data(), listed, 0
    with nogil:
        for index in range(parts.list.shapes.size()):  # they come by shape
            tally.starts.resize(parts.list.shapes[index] + 1, <int32_t>index)
        tally.starts.push_back(parts.list.shapes.size())
        tally.is_copy.resize(drawn.bounds.size())
        is_in_region.resize(drawn.bounds.size(), not has_region)
        for index in range(parts.list.shapes.size() if has_region else 0):
            is_in_region[parts.list.shapes[index]] |= probe_meeting(&parts.list, index, &probe) == IN_AREA
        meeting_pairs(&parts.list, NULL, IN_AREA, &pairs)
        for index in range(pairs.size()):
            shapes = ShapePair(parts.list.shapes[pairs[index].first], parts.list.shapes[pairs[index].second])
            if shapes.first == shapes.second or not (is_in_region[shapes.first] and is_in_region[shapes.second]):
                continue
            x, y = max(left, corner_of(&tally, shapes).first), max(bottom, corner_of(&tally, shapes).second)
            if not (own.x1 <= x < own.x2 and own.y1 <= y < own.y2):
                continue
            if is_one_part(&tally, shapes.first) and is_one_part(&tally, shapes.second):
                count_pair(&tally, shapes)
            else:
                repeated.push_back(shapes)
        sort(repeated.begin(), repeated.end())
        repeated.erase(unique(repeated.begin(), repeated.end()), repeated.end())
        for shapes in repeated:
            count_pair(&tally, shapes)
        keep_first(&tally)
        for index in range(tally.is_copy.size()):
            copies += tally.is_copy[index]
    first = [(ranked.first.first, ranked.second, shared_bounds(&tally, ranked.second)) for ranked in tally.first]
    return tally.pairs, copies, first
