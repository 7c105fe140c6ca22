# A mask as polygons with holes, and what a layout file or a mask writer needs of them.


@cython.final
cdef class Polygons:
    """In half units. Outer rings run anticlockwise and holes clockwise, and no ring repeats its first point."""

    cdef PolygonList all

    def __init__(self, const double[::1] points=None, const int64_t[::1] rings=None, const int64_t[::1] polygons=None):
        """From the three arrays of `rows`, or else empty."""
        start_polygons(&self.all)
        if points is not None and len(points):
            self.all.points.assign(<const Point*>&points[0], <const Point*>&points[0] + len(points) // 2)
            self.all.rings.assign(&rings[0], &rings[0] + len(rings))
            self.all.polygons.assign(&polygons[0], &polygons[0] + len(polygons))

    def __len__(self):
        return self.all.polygons.size() - 1

    def rows(self):
        """The points as doubles; and as int64, where each ring and each polygon starts, and the last one ends."""
        return (
            raw(self.all.points.data(), self.all.points.size() * sizeof(Point)),
            raw(self.all.rings.data(), self.all.rings.size() * sizeof(int64_t)),
            raw(self.all.polygons.data(), self.all.polygons.size() * sizeof(int64_t)),
        )

    def cut(self, size_t most_vertices):
        """The same area in polygons that have no more vertices than that, even once their holes are linked."""
        return self.fractured(cut_to_size, most_vertices)

    def linked(self):
        """The same area in polygons of one ring."""
        return self.fractured(link_holes, 0)

    def trapezoids(self):
        """The same area in trapezoids whose parallel sides are horizontal. Some are triangles."""
        return self.fractured(cut_to_trapezoids, 0)

    def count_trapezoids(self):
        """`len(trapezoids())`, without room for them all."""
        cdef PolygonList made
        cdef Fracturer fracturer
        cdef size_t polygon, count = 0
        for polygon in range(len(self)):
            PyErr_CheckSignals()
            start_polygons(&made)
            cut_to_trapezoids(&fracturer, &self.all, polygon, &made)
            count += made.polygons.size() - 1
        return count

    cdef Polygons fractured(self, Fracturing step, size_t most_vertices):
        cdef Polygons made = Polygons()
        cdef Fracturer fracturer
        cdef size_t polygon
        fracturer.most_vertices = most_vertices
        reserve(&made.all.points, self.all.points.size())
        for polygon in range(len(self)):
            PyErr_CheckSignals()
            step(&fracturer, &self.all, polygon, &made.all)
        return made


def piece_polygons(MergedMask mask):
    """The Polygons of a mask with simple rings; and as int64, where each piece's start, and the last one's end."""
    cdef const MergedRings* merged = &mask.merged
    cdef Polygons made = Polygons()
    cdef vector[int64_t] starts = vector[int64_t](1)
    cdef vector[pair[size_t, size_t]] order
    cdef size_t piece, ring, start
    reserve(&made.all.points, merged.points.size())
    for piece in range(merged.pieces.size()):
        order.clear()
        for ring in range(merged.first_rings[piece], merged.first_rings[piece + 1]):
            order.push_back(pair[size_t, size_t](2 * merged.shells[ring] + merged.rings[ring].is_hole, ring))
        sort(order.begin(), order.end())
        for entry in order:
            ring = entry.second
            start = ring_start(merged, ring)
            add_ring(&made.all, &merged.points[start], merged.rings[ring].end - start, merged.rings[ring].is_hole)
        starts.push_back(made.all.polygons.size() - 1)
    return made, raw(starts.data(), starts.size() * sizeof(int64_t))
