"""Where two sets of parts come closest, by descending a tree of boxes around each. Lengths are in half units."""

from maskarea.sweep.slanted._native cimport APART, Trapezoid, find_corners, trapezoid_meeting
from maskarea.sweep.slanted.predicates cimport height_at
from maskarea.trees.ranges.bounds_tree cimport BoundedPart, BoundsNode, build_bounds

cdef struct ClosestPair:
    double distance
    int32_t parts[2]
    Point points[2]


cdef inline double box_distance(Box a, Box b) noexcept nogil:
    return hypot(max(0, a.x1 - b.x2, b.x1 - a.x2), max(0, a.y1 - b.y2, b.y1 - a.y2))


cdef Point nearest_on(Point a, Point b, Point point) noexcept nogil:
    cdef double across = b.x - a.x, up = b.y - a.y, square = across * across + up * up
    cdef double along = min(max((point.x - a.x) * across + (point.y - a.y) * up, 0.0), square)
    return make_point(a.x + across * along / square, a.y + up * along / square) if square else a


cdef Point shared_point(const Trapezoid* a, const Trapezoid* b) noexcept nogil:
    """A point common to two trapezoids that meet: where each one's top is equally far above the other's floor."""
    cdef double left = max(a.left.at.x, b.left.at.x), right = min(a.right.at.x, b.right.at.x), x = left
    cdef double a_left = height_at(a.upper, left) - height_at(b.lower, left)
    cdef double b_left = height_at(b.upper, left) - height_at(a.lower, left)
    cdef double a_right = height_at(a.upper, right) - height_at(b.lower, right)
    cdef double b_right = height_at(b.upper, right) - height_at(a.lower, right)
    if (a_left < b_left) != (a_right < b_right):
        x += (right - left) * (a_left - b_left) / (a_left - b_left - a_right + b_right)
    elif min(a_right, b_right) > min(a_left, b_left):
        x = right
    cdef double low = max(height_at(a.lower, x), height_at(b.lower, x))
    return make_point(x, (low + min(height_at(a.upper, x), height_at(b.upper, x))) / 2)


cdef inline void face(double low_a, double high_a, double low_b, double high_b, double* a, double* b) noexcept nogil:
    """The nearest places in two ranges: the middle of what they share, if anything."""
    cdef double middle = (max(low_a, low_b) + min(high_a, high_b)) / 2
    a[0], b[0] = min(max(middle, low_a), high_a), min(max(middle, low_b), high_b)


cdef ClosestPair approach(const PartList* parts, int32_t part, const PartList* others, int32_t other) noexcept nogil:
    cdef ClosestPair found
    cdef Box a = parts.bounds[part], b = others.bounds[other]
    found.parts[0], found.parts[1] = part, other
    if parts.slants[part] < 0 and others.slants[other] < 0:
        face(a.x1, a.x2, b.x1, b.x2, &found.points[0].x, &found.points[1].x)
        face(a.y1, a.y2, b.y1, b.y2, &found.points[0].y, &found.points[1].y)
        found.distance = box_distance(a, b)
        return found
    cdef Trapezoid first = as_trapezoid(parts, part), second = as_trapezoid(others, other)
    if trapezoid_meeting(&first, &second) != APART:
        found.distance = 0
        found.points[0] = found.points[1] = shared_point(&first, &second)
        return found
    cdef Point[2][4] corners
    cdef Point vertex, foot
    cdef int side, corner, edge
    find_corners(&first, corners[0])
    find_corners(&second, corners[1])
    found.distance = INFINITY
    for side in range(2):
        for corner in range(4):
            for edge in range(4):
                vertex = corners[side][corner]
                foot = nearest_on(corners[1 - side][edge], corners[1 - side][(edge + 1) % 4], vertex)
                if hypot(foot.x - vertex.x, foot.y - vertex.y) < found.distance:
                    found.distance = hypot(foot.x - vertex.x, foot.y - vertex.y)
                    found.points[side], found.points[1 - side] = vertex, foot
    return found


cdef void descend(
    const PartList* parts, const BoundsNode* a, const PartList* others, const BoundsNode* b, ClosestPair* best
) noexcept nogil:
    if box_distance(a.box, b.box) >= best.distance:
        return
    cdef ClosestPair found
    if a.size == 1 and b.size == 1:
        found = approach(parts, a.part, others, b.part)
        if found.distance < best.distance:
            best[0] = found
        return
    cdef bint splits_a = b.size == 1 or (a.size > 1 and girth(a.box) > girth(b.box))
    cdef const BoundsNode* whole = b if splits_a else a
    cdef const BoundsNode* near = (a if splits_a else b) + 1
    cdef const BoundsNode* far = near + 2 * near.size - 1
    if box_distance(far.box, whole.box) < box_distance(near.box, whole.box):
        near, far = far, near
    descend(parts, near if splits_a else a, others, b if splits_a else near, best)
    descend(parts, far if splits_a else a, others, b if splits_a else far, best)


cdef inline double girth(Box box) noexcept nogil:
    return box.x2 - box.x1 + box.y2 - box.y1


@cython.final
cdef class BoxTree:
    """Build the tree over some parts. There must be at least one."""

    cdef Parts parts
    cdef vector[BoundsNode] nodes

    def __init__(self, Parts parts not None):
        cdef vector[BoundedPart] items
        cdef size_t part
        self.parts = parts
        self.nodes.resize(2 * len(parts) - 1)
        with nogil:
            for part in range(parts.list.bounds.size()):
                items.push_back(BoundedPart(parts.list.bounds[part], part, 1))
            build_bounds(self.nodes.data(), items.data(), items.size())

    def closest(self, BoxTree other not None):
        """The least distance, the two shapes that have it, and the point (x, y) on each."""
        cdef ClosestPair best
        best.distance = INFINITY
        with nogil:
            descend(&self.parts.list, self.nodes.data(), &other.parts.list, other.nodes.data(), &best)
        shapes = self.parts.shape(best.parts[0]), other.parts.shape(best.parts[1])
        return best.distance, shapes, tuple([(point.x, point.y) for point in best.points])
