# The steps that subdivision.py makes its edits of. Lengths are half units, and regions and vertices are numbers.
# An edit runs from `begin` to `commit` or `rollback`, and no point may be located in between.

from maskarea.sweep.slanted.predicates cimport exact_cross
from maskarea.trees.ranges.z_order cimport z_order

cdef enum:
    ROUND_BITS = 3  # each round of insertions has eight times the points of the one before


cdef inline int claim(Triangulation* mesh, int32_t triangle, int32_t host, vector[int32_t]* claimed) except -1:
    """Take a triangle from the region that a new one is cut out of, unless it is taken already."""
    if mesh.triangles[triangle].region == host:
        touch(mesh, triangle).region = UNPAINTED
        claimed.push_back(triangle)
    elif mesh.triangles[triangle].region != UNPAINTED:
        raise BorderFault("overlaps", (host, mesh.triangles[triangle].region))
    return 0


@cython.final
cdef class RegionMap:
    cdef Triangulation mesh
    cdef SpanningTrees trees
    cdef vector[int32_t] visited  # the vertices that this edit may have left without a use

    def __init__(self):
        start_triangulation(&self.mesh)
        self.commit()

    cdef int32_t triangle_at(self, Point point) noexcept:
        if max(fabs(point.x), fabs(point.y)) >= COORD_LIMIT // 4:
            return self.trees.top
        return triangle_at(&self.trees, &self.mesh, point)

    def region_at(self, double x, double y):
        return self.mesh.triangles[self.triangle_at(Point(x, y))].region

    def regions_at(self, const double[:, ::1] points, int64_t[::1] regions):
        cdef size_t row
        for row in z_order[double](points):
            PyErr_CheckSignals()
            regions[row] = self.mesh.triangles[self.triangle_at(Point(points[row, 0], points[row, 1]))].region

    def begin(self, double x, double y):
        """Start an edit near a point."""
        self.mesh.recent = self.triangle_at(Point(x, y))

    def commit(self):
        cdef int32_t vertex
        settle(&self.mesh)
        for vertex in self.visited:
            tidy_vertex(&self.mesh, vertex)
            settle(&self.mesh)
        repaint(&self.mesh)
        follow_edit(&self.trees, &self.mesh)
        self.visited.clear()
        end_edit(&self.mesh, True)

    def repaint(self):
        """After borders have been given other sides."""
        settle(&self.mesh)
        repaint(&self.mesh)

    def rollback(self):
        self.visited.clear()
        end_edit(&self.mesh, False)

    def vertices(self, const double[:, ::1] points):
        """The vertex at each point. Many go in along a Z curve, in rounds of growing samples: that keeps flips few."""
        cdef vector[size_t] order = z_order[double](points)
        cdef vector[int32_t] found = vector[int32_t](len(points), ABSENT)
        cdef size_t row
        cdef int bits = 0
        while order.size() >> (bits + 2 * ROUND_BITS):
            bits += ROUND_BITS
        while bits >= 0:
            for row in order:
                if found[row] == ABSENT and (<uint64_t>row * 0x9E3779B97F4A7C15ULL >> 32) >> (32 - bits) == 0:
                    PyErr_CheckSignals()
                    found[row] = vertex_at(&self.mesh, Point(points[row, 0], points[row, 1]))
                    self.visited.push_back(found[row])
            bits -= ROUND_BITS
        return found

    def point(self, int32_t vertex):
        return self.mesh.points[vertex].x, self.mesh.points[vertex].y

    cdef tuple stretch(self, int32_t edge):
        cdef const Triangulation* mesh = &self.mesh
        self.visited.push_back(head_of(mesh, edge))
        return tail_of(mesh, edge), head_of(mesh, edge), named_side(mesh, edge), named_side(mesh, twin_of(mesh, edge))

    def draw(self, int32_t start, int32_t goal):
        """Make a border. Return its stretches as (tail, head, left, right), with the sides that they had before."""
        cdef int32_t edge
        stretches = []
        while start != goal:
            edge = clear_way(&self.mesh, start, goal)
            stretches.append(self.stretch(edge))
            make_border(&self.mesh, edge)
            start = head_of(&self.mesh, edge)
        return stretches

    def follow(self, int32_t start, int32_t goal):
        """The stretches of the border between two vertices, as far as there is one."""
        cdef int32_t edge
        stretches = []
        while start != goal:
            edge = edge_towards(&self.mesh, start, goal)
            if not leads_to(&self.mesh, edge, goal) or named_side(&self.mesh, edge) == ABSENT:
                break
            stretches.append(self.stretch(edge))
            start = head_of(&self.mesh, edge)
        return stretches

    def stretches_from(self, int32_t vertex):
        cdef int32_t edge = self.mesh.leaving[vertex]
        stretches = []
        while True:
            if named_side(&self.mesh, edge) != ABSENT:
                stretches.append(self.stretch(edge))
            edge = turned(&self.mesh, edge)
            if edge == self.mesh.leaving[vertex]:
                return stretches

    def set_sides(self, int32_t tail, int32_t head, int32_t left, int32_t right):
        """With -1 for both, the stretch is no longer a border."""
        set_sides(&self.mesh, edge_between(&self.mesh, tail, head), left, right)

    def region_left_of(self, int32_t tail, int32_t head):
        return region_left_of(&self.mesh, edge_between(&self.mesh, tail, head))

    def paint_left_of(self, int32_t tail, int32_t head, int32_t region):
        paint_face(&self.mesh, edge_between(&self.mesh, tail, head) >> 2, region, True)

    def paint_here(self, int32_t region):
        """Paint the face that the edit began in."""
        paint_face(&self.mesh, self.mesh.recent, region, True)

    def enclose(self, list rings, int32_t region):
        """Draw rings of vertices, and give a region what is on their left. Return the region that had it."""
        cdef Triangulation* mesh = &self.mesh
        cdef vector[VertexPair] stretches
        cdef vector[int32_t] own, inside
        cdef int32_t start, goal, edge, twin, triangle, host
        cdef size_t index = 0
        for ring in rings:
            start = ring[len(ring) - 1]
            for goal in ring:
                while start != goal:
                    edge = clear_way(mesh, start, goal)
                    make_border(mesh, edge)
                    stretches.push_back(VertexPair(start, head_of(mesh, edge)))
                    start = head_of(mesh, edge)
                    if start != goal:
                        self.visited.push_back(start)
        settle(mesh)
        for ends in stretches:
            own.push_back(edge_between(mesh, ends.first, ends.second))
        sort(own.begin(), own.end())
        host = region_left_of(mesh, own[0])
        for edge in own:
            claim(mesh, edge >> 2, host, &inside)
        while index < inside.size():
            for edge in range(4 * inside[index], 4 * inside[index] + 3):
                twin = twin_of(mesh, edge)
                if named_side(mesh, edge) != ABSENT:
                    if binary_search(own.begin(), own.end(), edge):
                        continue
                    if twin == ABSENT or binary_search(own.begin(), own.end(), twin):
                        raise BorderFault("tangled")
                claim(mesh, twin >> 2, host, &inside)
            index += 1
        for triangle in inside:
            mesh.triangles[triangle].region = region
            for edge in range(4 * triangle, 4 * triangle + 3):
                if named_side(mesh, edge) != ABSENT:
                    mesh.triangles[triangle].sides[edge & 3] = region
        return host

    @staticmethod
    def ring_areas(const double[:, ::1] points, const int64_t[::1] bounds):
        """Positive for an anticlockwise ring. Ring i has the points from bounds[i] to bounds[i + 1]."""
        cdef const Point* vertices = <const Point*>&points[0, 0]
        cdef Py_ssize_t ring, index
        cdef int128 area
        cdef Point origin
        areas = []
        for ring in range(len(bounds) - 1):
            area, origin = 0, vertices[bounds[ring]]
            for index in range(bounds[ring] + 2, bounds[ring + 1]):
                area += exact_cross(origin, vertices[index - 1], origin, vertices[index])
            areas.append(<double>area)
        return areas

    def borders(self):
        """Each stretch from its lower left end, as (x1, y1, x2, y2, left, right)."""
        cdef const Triangulation* mesh = &self.mesh
        cdef int32_t edge
        return [
            border_row(mesh, edge)
            for edge in range(<int32_t>(4 * mesh.triangles.size()))
            if edge & 3 != 3 and not is_free(mesh, edge >> 2) and named_side(mesh, edge) != ABSENT
            and twin_of(mesh, edge) != ABSENT and not runs_left(mesh, edge)
        ]

    def fields(self):
        """All that is stored, for an audit: the vertices, the triangles and the nodes of both trees."""
        return self.mesh.points, self.mesh.leaving, self.mesh.triangles, self.trees.primal, self.trees.dual

    @property
    def test_count(self):
        """How many subtrees the queries have tested."""
        return self.trees.tests
