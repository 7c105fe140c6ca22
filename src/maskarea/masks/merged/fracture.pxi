# Takes one polygon apart: into parts with few enough vertices, into one ring, or into trapezoids.

from maskarea.sweep.slanted._native cimport (
    Rings, SlantedSweep, Trapezoid, add_slanted_outline, add_slanted_ring, find_corners, find_rings,
    find_slanted_pieces, find_trapezoids, start_slanted, sweep_slanted,
)
from maskarea.sweep.slanted.predicates cimport side_of

cdef enum:
    VERTICES_PER_LINK = 3

# A polygon is an outer ring, and then its holes. Both lists hold where each starts, and where the last one ends.
cdef cppclass PolygonList:
    vector[Point] points
    vector[int64_t] rings
    vector[int64_t] polygons

cdef struct LinkedHole:
    Point leftmost
    size_t ring
    size_t first  # the index of that point

cdef cppclass Fracturer:
    size_t most_vertices
    SlantedSweep sweep
    vector[Point] outline
    vector[Point] detour
    vector[LinkedHole] holes
    vector[Trapezoid] trapezoids

ctypedef int (*Fracturing)(Fracturer*, const PolygonList*, size_t, PolygonList*) except -1 nogil


cdef int start_polygons(PolygonList* made) except -1 nogil:
    made.points.clear()
    made.rings.assign(1, 0)
    made.polygons.assign(1, 0)
    return 0


cdef int add_ring(PolygonList* made, const Point* points, size_t count, bint is_hole) except -1 nogil:
    """A hole goes to the last polygon, and any other ring starts one."""
    made.points.insert(made.points.end(), points, points + count)
    made.rings.push_back(made.points.size())
    if is_hole:
        made.polygons.pop_back()
    made.polygons.push_back(made.rings.size() - 1)
    return 0


cdef int copy_polygon(const PolygonList* given, size_t polygon, PolygonList* made) except -1 nogil:
    cdef int64_t ring, first = given.polygons[polygon]
    for ring in range(first, given.polygons[polygon + 1]):
        add_ring(made, &given.points[given.rings[ring]], given.rings[ring + 1] - given.rings[ring], ring > first)
    return 0


cdef inline Box polygon_bounds(const PolygonList* given, size_t polygon) noexcept nogil:
    cdef const int64_t* rings = &given.rings[given.polygons[polygon]]
    return outline_bounds(&given.points[rings[0]], rings[1] - rings[0])


cdef int sweep_polygon(
    Fracturer* fracturer, const PolygonList* given, size_t polygon, Box window, bint sideways
) except -1 nogil:
    """`sideways` swaps x and y, and keeps the slabs. Crossings move to the sweep's grid, by under 1/2,000 unit."""
    cdef int64_t ring, index
    cdef Point point
    start_slanted(&fracturer.sweep, window, 1)
    add_slanted_outline(&fracturer.sweep, NULL, 0, 0)
    for ring in range(given.polygons[polygon], given.polygons[polygon + 1]):
        fracturer.outline.clear()
        for index in range(given.rings[ring], given.rings[ring + 1]):
            point = on_grid(given.points[index])
            fracturer.outline.push_back(make_point(point.y, point.x) if sideways else point)
        add_slanted_ring(&fracturer.sweep, fracturer.outline.data(), fracturer.outline.size())
    return sweep_slanted(&fracturer.sweep, NULL, SIZE_MAX, sideways)


cdef int clip_polygon(
    Fracturer* fracturer, const PolygonList* given, size_t polygon, Box window, PolygonList* made
) except -1 nogil:
    cdef Rings found
    cdef size_t index, start = 0
    sweep_polygon(fracturer, given, polygon, window, False)
    find_slanted_pieces(&fracturer.sweep, False)
    find_rings(&fracturer.sweep, &found)
    for ring in found.rings:
        fracturer.outline.clear()
        for index in range(start, ring.end):
            fracturer.outline.push_back(shifted_point(found.edges[index].tail, make_point(window.x1, window.y1)))
        add_ring(made, fracturer.outline.data(), fracturer.outline.size(), ring.is_hole)
        start = ring.end
    return 0


cdef int cut_to_size(Fracturer* fracturer, const PolygonList* given, size_t polygon, PolygonList* made) except -1 nogil:
    """Halve it on whole units until the parts fit. They abut, so they read back as one piece."""
    cdef int64_t first = given.polygons[polygon], end = given.polygons[polygon + 1]
    cdef size_t part, vertices = given.rings[end] - given.rings[first] + VERTICES_PER_LINK * (end - first - 1)
    if vertices <= fracturer.most_vertices:
        return copy_polygon(given, polygon, made)
    cdef Box low = polygon_bounds(given, polygon), high = low
    cdef Coord width = low.x2 - low.x1, height = low.y2 - low.y1
    cdef PolygonList parts
    if max(width, height) < 2:
        return cut_to_trapezoids(fracturer, given, polygon, made)
    if width > height:
        low.x2 = high.x1 = (low.x1 + width // 2) & ~<Coord>(width > 3)
    else:
        low.y2 = high.y1 = (low.y1 + height // 2) & ~<Coord>(height > 3)
    start_polygons(&parts)
    clip_polygon(fracturer, given, polygon, low, &parts)
    clip_polygon(fracturer, given, polygon, high, &parts)
    for part in range(parts.polygons.size() - 1):
        cut_to_size(fracturer, &parts, part, made)
    return 0


cdef int cut_to_trapezoids(
    Fracturer* fracturer, const PolygonList* given, size_t polygon, PolygonList* made
) except -1 nogil:
    """From each vertex, a cut runs left and right as far as the next edge."""
    cdef Box bounds = polygon_bounds(given, polygon)
    cdef Point corners[4]
    cdef int side
    fracturer.trapezoids.clear()
    sweep_polygon(fracturer, given, polygon, transposed(bounds), True)
    find_trapezoids(&fracturer.sweep, &fracturer.trapezoids, NULL)
    for trapezoid in fracturer.trapezoids:
        find_corners(&trapezoid, corners)
        fracturer.outline.clear()
        for side in range(3, -1, -1):
            if side & 1 or not same_point(corners[side], corners[(side - 1) & 3]):
                fracturer.outline.push_back(make_point(bounds.x1 + corners[side].y, bounds.y1 + corners[side].x))
        add_ring(made, fracturer.outline.data(), fracturer.outline.size(), False)
    return 0


cdef inline void drop_repeats(vector[Point]* outline) noexcept nogil:
    outline.resize(unique(outline.begin(), outline.end(), &same_point) - outline.begin())


cdef bint hole_before(const LinkedHole& a, const LinkedHole& b) noexcept nogil:
    return point_before(a.leftmost, b.leftmost)


cdef size_t edge_on_left(const vector[Point]* outline, Point point, Point* hit) noexcept nogil:
    """The index of the tail of the first edge that a ray to the left meets, from inside. Such an edge runs down."""
    cdef size_t index, nearest = 0
    cdef double x, least = INFINITY
    cdef Point tail, head
    hit[0] = outline[0][0]
    for index in range(outline.size() - 1):
        tail, head = outline[0][index], outline[0][index + 1]
        if head.y <= point.y <= tail.y and head.y < tail.y:
            x = tail.x + (head.x - tail.x) * (point.y - tail.y) / (head.y - tail.y)
            if point.x - x < least and side_of(on_grid(tail), on_grid(head), on_grid(point)) >= 0:
                nearest, least, hit[0] = index, point.x - x, make_point(x, point.y)
    return nearest


cdef bint opens_towards(const vector[Point]* outline, size_t index, Point point) noexcept nogil:
    """Whether the point lies in the inner angle at a vertex. A linked ring passes some places twice."""
    cdef Point before = on_grid(outline[0][index - 1 if index else outline.size() - 2])
    cdef Point here = on_grid(outline[0][index]), after = on_grid(outline[0][index + 1])
    cdef bint first = side_of(before, here, point) >= 0, second = side_of(here, after, point) >= 0
    return first and second if side_of(before, here, after) > 0 else first or second


cdef size_t visible_vertex(const vector[Point]* outline, size_t edge, Point point) noexcept nogil:
    """The left end of the edge that the ray meets; or, of the vertices that hide it, the one nearest the ray."""
    cdef Point tail = on_grid(outline[0][edge]), head = on_grid(outline[0][edge + 1]), vertex
    cdef size_t index, best = edge + (head.y == point.y or (tail.y != point.y and head.x < tail.x))
    cdef Point seen = tail if best == edge else head
    cdef int upwards = 1 if seen.y > point.y else -1, side
    for index in range(outline.size() - 1 if seen.y != point.y else 0):
        vertex = on_grid(outline[0][index])
        if vertex.x <= point.x and upwards * (vertex.y - point.y) >= 0 and side_of(tail, head, vertex) >= 0:
            side = upwards * side_of(point, seen, vertex)
            if (side > 0 or (side == 0 and vertex.x >= seen.x)) and opens_towards(outline, index, point):
                best, seen = index, vertex
                if same_point(seen, point):  # the hole touches here
                    break
    return best % (outline.size() - 1)


cdef int link_holes(Fracturer* fracturer, const PolygonList* given, size_t polygon, PolygonList* made) except -1 nogil:
    """Join each hole to what is on its left by a cut line of no width.

    It meets a slanted edge only at a vertex, since a new one would have to be rounded, which moves the edge.
    """
    cdef int64_t ring, first = given.polygons[polygon]
    cdef const Point* points = given.points.const_data()
    cdef const int64_t* rings = given.rings.const_data()
    cdef vector[Point]* outline = &fracturer.outline
    cdef vector[Point]* detour = &fracturer.detour
    cdef size_t index, split
    cdef Point anchor
    fracturer.holes.clear()
    for ring in range(first + 1, given.polygons[polygon + 1]):
        index = min_element(points + rings[ring], points + rings[ring + 1], &point_before) - points
        fracturer.holes.push_back(LinkedHole(points[index], ring, index))
    sort(fracturer.holes.begin(), fracturer.holes.end(), hole_before)
    outline.assign(points + rings[first], points + rings[first + 1])
    outline.push_back(points[rings[first]])
    drop_repeats(outline)
    for hole in fracturer.holes:
        split = edge_on_left(outline, hole.leftmost, &anchor)
        if outline[0][split].x != outline[0][split + 1].x:
            split = visible_vertex(outline, split, on_grid(hole.leftmost))
            anchor = outline[0][split]
        detour.assign(1, anchor)
        detour.insert(detour.end(), points + hole.first, points + rings[hole.ring + 1])
        detour.insert(detour.end(), points + rings[hole.ring], points + hole.first + 1)
        detour.push_back(anchor)
        outline.insert(outline.begin() + split + 1, detour.begin(), detour.end())
        drop_repeats(outline)
    return add_ring(made, outline.data(), outline.size() - 1, False)
