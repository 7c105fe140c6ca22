"""Finds the lowest copy of a cell that holds all the shapes at a place, for many places at once.

A shape of another cell does not count where one of the copy's, on the same layer, covers it. So the rail that two rows
of cells share is either row's.

Places go down the hierarchy together, and each cell is read once against a tree of those that reach it. All is in half
units. A place is widened by one, so that a shape which only touches it shares some area with it.
"""

cdef enum:
    MOST_SIGHTS = 256  # of one place
    MOST_SEEN = 8  # shapes of one sight
    NO_LAYER = -1  # of the one seen shape that stands for all those past these limits. Nothing covers it.
    FOR_PLACEMENTS = 1  # kinds of the tree's nodes
    FOR_SHAPES = 2  # cleared once every sight under the node has seen MOST_SEEN shapes

# One place, in one copy of a cell.
cdef struct PlaceSight:
    Placement placement  # in the top cell's coordinates
    int32_t parent  # a sight; -1 for the top cell
    int32_t place
    int32_t seen_count

cdef struct SeenShape:
    int32_t sight
    int32_t layer
    int32_t previous  # of the same place, or -1
    Box box  # around its part of the place, in the top cell's coordinates
    const Point* points  # NULL for a box
    size_t point_count

cdef struct SoughtPlace:
    Box box
    int32_t sight_count
    int32_t last_seen


cdef inline Box box_in_copy(Placement placement, Box box) noexcept nogil:
    cdef Orientation back = placement.orientation if placement.orientation & MIRRORED else -placement.orientation & 3
    return oriented_box(back, moved(box, -placement.x, -placement.y))


cdef bint is_in_outline(const Point* points, size_t count, double x, double y) noexcept nogil:
    cdef int winding = 0
    cdef size_t index
    for index in range(count):
        winding += winding_step(points[index - 1 if index else count - 1], points[index], make_point(x, y))
    return winding != 0


cdef Box edges_within(const Point* points, size_t count, Box box) noexcept nogil:
    """Around the edges that pass through the inside of a box. It is `no_box` if none does."""
    cdef Point[2] edge
    cdef Box found = no_box()
    cdef size_t index
    for index in range(count):
        edge[0], edge[1] = points[index - 1 if index else count - 1], points[index]
        if enters(edge[0], edge[1], box):
            found = enclosing(found, clipped(outline_bounds(edge, 2), box))
    return found


cdef Box outline_within(const Point* points, size_t count, Box box) noexcept nogil:
    """Around the part of an outline that lies in a box."""
    cdef Box found = edges_within(points, count, box)
    cdef Coord x, y
    cdef int corner
    for corner in range(4):
        x, y = box.x2 - 1 if corner & 1 else box.x1, box.y2 - 1 if corner & 2 else box.y1
        if is_in_outline(points, count, x + 0.5, y + 0.5):
            found = enclosing(found, make_box(x, y, x + 1, y + 1))
    return found


@cython.final
cdef class _HolderSearch:
    cdef Walker walker
    cdef vector[SoughtPlace] places
    cdef vector[PlaceSight] sights
    cdef vector[SeenShape] seen
    cdef vector[vector[BoundedPart]] waiting  # by cell: its sights, each with the place as the cell has it
    cdef vector[BoundsNode] tree  # of those of the cell that is being read
    cdef vector[Array] blocks

    cdef int add_sight(self, Placement placement, int32_t parent, int32_t place) except -1:
        cdef Box box = box_in_copy(placement, self.places[place].box)
        self.waiting[placement.cell].push_back(BoundedPart(box, self.sights.size(), FOR_PLACEMENTS | FOR_SHAPES))
        self.sights.push_back(PlaceSight(placement, parent, place, 0))
        self.places[place].sight_count += 1
        return 0

    cdef int add_seen(self, int32_t sight, int32_t layer, Box box, const Point* points, size_t count) except -1:
        cdef PlaceSight* own = &self.sights[sight]
        cdef SoughtPlace* place = &self.places[own.place]
        own.seen_count += 1
        layer = layer if own.seen_count <= MOST_SEEN else NO_LAYER
        self.seen.push_back(SeenShape(sight, layer, place.last_seen, placed_box(own.placement, box), points, count))
        place.last_seen = self.seen.size() - 1
        return 0

    cdef int read_shape(self, int32_t layer, Box bounds, const Point* points, size_t count) except -1:
        """Add a shape to the sights that it meets. It goes by the outline, as a long diagonal's box meets most."""
        cdef BoundsNode* node = self.tree.data()
        cdef BoundsNode* end = node + self.tree.size()
        cdef Box part
        while node != end:
            part = no_box()
            if node.kinds & FOR_SHAPES and touching(node.box, bounds):
                part = outline_within(points, count, node.box) if points else clipped(bounds, node.box)
            if not has_area(part):
                node += 2 * node.size - 1
                continue
            if node.size > 1:
                node.kinds = node[1].kinds | node[2 * node[1].size].kinds
            else:
                self.add_seen(node.part, layer, part, points, count)
                node.kinds = node.kinds if self.sights[node.part].seen_count <= MOST_SEEN else FOR_PLACEMENTS
            node += 1
        return 0

    cdef int read_array(self, Array array) except -1:
        if not self.walker.cell_sizes[array.first.cell]:
            return 0
        cdef Box bounds = array_box(&array, self.walker.cell_bounds[array.first.cell])
        cdef const BoundsNode* end = self.tree.data() + self.tree.size()
        cdef const BoundsNode* leaf = next_touching(self.tree.data(), end, bounds, FOR_PLACEMENTS)
        while leaf != end:
            self.enter_copies(leaf.part, placed_array(self.sights[leaf.part].placement, array))
            leaf = next_touching(leaf + 1, end, bounds, FOR_PLACEMENTS)
        return 0

    cdef int enter_copies(self, int32_t sight, Array block) except -1:
        cdef int32_t place = self.sights[sight].place
        cdef Box box = self.places[place].box
        cdef Coord across, up
        self.blocks.assign(1, block)
        while not self.blocks.empty():
            block = self.blocks.back()
            self.blocks.pop_back()
            if not overlapping(array_box(&block, self.walker.cell_bounds[block.first.cell]), box):
                continue
            if self.places[place].sight_count >= MOST_SIGHTS:
                if self.sights[sight].seen_count <= MOST_SEEN:
                    self.sights[sight].seen_count = MOST_SEEN
                    self.add_seen(sight, NO_LAYER, box, NULL, 0)
                break
            if block.columns == 1 and block.rows == 1:
                self.add_sight(block.first, sight, place)
            else:
                across = (block.columns - 1) * (llabs(block.column_x) + llabs(block.column_y) + 1)
                up = (block.rows - 1) * (llabs(block.row_x) + llabs(block.row_y) + 1)
                halve(block, across > up, &self.blocks)
        return 0

    cdef int read_cell(self, int32_t number) except -1:
        cdef Cell* cell = &self.walker.store.cells[number]
        cdef size_t index
        self.tree.resize(2 * self.waiting[number].size() - 1)
        build_bounds(self.tree.data(), self.waiting[number].data(), self.waiting[number].size())
        for own in self.walker.cell_shapes[number]:
            for box in own.shapes.boxes:
                self.read_shape(own.layer, box, NULL, 0)
            outlines = &own.shapes.outlines
            for index in range(outlines.ends.size()):
                PyErr_CheckSignals()
                outline = outline_at(outlines, index)
                self.read_shape(own.layer, outline_box(outlines, index), outline.points, outline.count)
        for index in range(cell.placements.size() + cell.arrays.size()):
            PyErr_CheckSignals()
            self.read_array(rigid_child(cell, index))
        return 0

    cdef bint is_under(self, int32_t sight, int32_t holder) noexcept:
        while sight > holder:  # parents come before their children
            sight = self.sights[sight].parent
        return sight == holder

    cdef bint is_covered(self, const SeenShape* shape, int32_t holder) noexcept:
        cdef int32_t at = self.places[self.sights[holder].place].last_seen
        cdef const SeenShape* cover
        cdef Box box
        while at >= 0 and shape.layer != NO_LAYER:
            cover = &self.seen[at]
            if cover.layer == shape.layer and contains(cover.box, shape.box) and self.is_under(cover.sight, holder):
                if cover.points == NULL:
                    return True
                box = box_in_copy(self.sights[cover.sight].placement, shape.box)
                if edges_within(cover.points, cover.point_count, box).x1 > box.x2:
                    if is_in_outline(cover.points, cover.point_count, box.x1 + 0.5, box.y1 + 0.5):
                        return True
            at = cover.previous
        return False

    cdef bint holds_all(self, int32_t holder) noexcept:
        cdef int32_t at = self.places[self.sights[holder].place].last_seen
        while at >= 0 and (self.is_under(self.seen[at].sight, holder) or self.is_covered(&self.seen[at], holder)):
            at = self.seen[at].previous
        return at < 0

    cdef int32_t holder_of(self, size_t place) noexcept:
        """A sight, or -1. Cells are read from the top down, so of several that would do, the last is lowest."""
        cdef int32_t at = self.places[place].last_seen, best = -1, sight
        while at >= 0:
            sight = self.seen[at].sight
            while sight > best and (
                self.walker.store.cells[self.sights[sight].placement.cell].role == GROUP or not self.holds_all(sight)
            ):
                sight = self.sights[sight].parent
            best, at = max(best, sight), self.seen[at].previous
        return best


def holders(Walker walker, boxes):
    """For each box, the cell in the store and the box in that cell's coordinates; or None if no shape touches it."""
    cdef _HolderSearch search = _HolderSearch()
    cdef size_t place
    cdef int32_t cell, sight
    cdef Box box
    search.walker = walker
    search.waiting.resize(walker.store.cells.size())
    for x1, y1, x2, y2 in boxes:
        search.places.push_back(SoughtPlace(widened(make_box(x1, y1, x2, y2), 1), 0, -1))
        search.add_sight(Placement(walker.top, 0, 0, 0), -1, search.places.size() - 1)
    for cell in reversed(bottom_up(walker.store, [walker.top])):
        if not search.waiting[cell].empty():
            search.read_cell(cell)
    found = [None] * search.places.size()
    for place in range(search.places.size()):
        PyErr_CheckSignals()
        sight = search.holder_of(place)
        if sight >= 0:
            box = box_in_copy(search.sights[sight].placement, widened(search.places[place].box, -1))
            found[place] = search.sights[sight].placement.cell, (box.x1, box.y1, box.x2, box.y2)
    return found


def copy_counts(Store store, int32_t top, closed=()):
    """How often each cell of the store is placed under a top cell, flattened but for the `closed` cells."""
    cdef vector[double] counts = vector[double](store.cells.size())
    cdef int32_t cell
    cdef size_t index
    cdef Array array
    counts[top] = 1
    for cell in reversed(bottom_up(store, [top])):
        for index in range(0 if cell in closed else child_count(&store.cells[cell])):
            array = rigid_child(&store.cells[cell], index)
            counts[array.first.cell] += counts[cell] * array.columns * array.rows
    return counts
