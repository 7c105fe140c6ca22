"""Walks a hierarchy for its drawn shapes, without recursion.

All coordinates are in half units. A window is closed and may be a line or a point. A shape meets it if the shape's
bounds do, so a caller that needs more tests the outlines itself.
"""

from maskarea.base.errors import LimitError
from maskarea.layout import limits

cdef enum:
    VISITS_PER_SHAPE = 4  # that a count may make, for each shape that it may find
    SPARE_VISITS = 1 << 16
    STEPS_PER_SIGNAL_CHECK = 1 << 16

cdef double MOST_COPIES = limits.DRAWN_SHAPES

ctypedef pair[int32_t, pair[int32_t, int32_t]] ShapeKey  # a cell, a layer and an index

# The state of one walk. `instances` is also its queue.
cdef cppclass Walk:
    Box window
    const Vicinity* vicinity  # if not NULL, what is listed must meet it too
    bint counts_only
    double count
    double most
    double visits
    double most_visits
    size_t steps
    vector[CellCopy] instances
    vector[double] weights  # when counting: how many copies each instance stands for
    vector[Array] blocks
    vector[Box] bounds
    vector[Origin] origins


cdef inline int take_step(Walk* walk) except -1 nogil:
    walk.steps += 1
    if walk.steps % STEPS_PER_SIGNAL_CHECK == 0:
        with gil:
            PyErr_CheckSignals()
    return 0


cdef inline bint is_sought(const Walk* walk, Box box) noexcept nogil:
    return touching(box, walk.window) and (walk.vicinity == NULL or is_in_vicinity(walk.vicinity, box))


cdef inline int add_shape(Walk* walk, Box box, Origin origin, double weight) except -1 nogil:
    if is_sought(walk, box):
        walk.count += weight
        if not walk.counts_only:
            walk.bounds.push_back(box)
            walk.origins.push_back(origin)
    return 0


cdef int halve(Array block, bint by_columns, vector[Array]* blocks) except -1 nogil:
    cdef Array rest = block
    if by_columns:
        block.columns //= 2
        rest.columns -= block.columns
        rest.first.x += block.columns * block.column_x
        rest.first.y += block.columns * block.column_y
    else:
        block.rows //= 2
        rest.rows -= block.rows
        rest.first.x += block.rows * block.row_x
        rest.first.y += block.rows * block.row_y
    blocks.push_back(rest)
    blocks.push_back(block)
    return 0


cdef int add_copies(Walk* walk, const Array* block, int32_t parent) except -1 nogil:
    cdef CellCopy copy = CellCopy(block.first, parent)
    cdef int64_t column, row
    for row in range(block.rows):
        for column in range(block.columns):
            copy.placement.x = block.first.x + column * block.column_x + row * block.row_x
            copy.placement.y = block.first.y + column * block.column_y + row * block.row_y
            walk.instances.push_back(copy)
    return 0


cdef int walk_array(Walker walker, Walk* walk, Array block, int32_t parent, double weight) except -1 nogil:
    """Queue the copies that meet the window. A block of copies is halved until the window cuts them all alike."""
    cdef Box window = walk.window, box
    cdef bint out_in_x, out_in_y
    cdef Coord column_reach, row_reach
    cdef double copies
    while walk.count <= walk.most and walk.visits <= walk.most_visits:
        take_step(walk)
        box = array_box(&block, walker.cell_bounds[block.first.cell])
        if is_sought(walk, box):
            out_in_x = box.x1 < window.x1 or box.x2 > window.x2 or walk.vicinity != NULL
            out_in_y = box.y1 < window.y1 or box.y2 > window.y2 or walk.vicinity != NULL
            column_reach = (block.columns - 1) * (out_in_x * llabs(block.column_x) + out_in_y * llabs(block.column_y))
            row_reach = (block.rows - 1) * (out_in_x * llabs(block.row_x) + out_in_y * llabs(block.row_y))
            copies = weight * block.columns * block.rows
            if column_reach or row_reach:
                walk.visits += 1
                halve(block, column_reach > row_reach, &walk.blocks)
            elif not walk.counts_only:
                walk.visits += copies
                if walk.visits <= walk.most_visits:
                    add_copies(walk, &block, parent)
            elif out_in_x or out_in_y:
                walk.visits += 1
                walk.instances.push_back(CellCopy(block.first, parent))
                walk.weights.push_back(copies)
            else:
                walk.count += copies * walker.cell_sizes[block.first.cell]
        if walk.blocks.empty():
            break
        block = walk.blocks.back()
        walk.blocks.pop_back()
    return 0


cdef int visit(Walker walker, Walk* walk, int32_t instance) except -1 nogil:
    cdef Placement placement = walk.instances[instance].placement
    cdef Cell* cell = &walker.store.cells[placement.cell]
    cdef double weight = walk.weights[instance] if walk.counts_only else 1
    cdef size_t index
    cdef Box box
    cdef Array array
    take_step(walk)
    for own in walker.cell_shapes[placement.cell]:
        for index in range(own.shapes.boxes.size()):
            box = placed_box(placement, own.shapes.boxes[index])
            add_shape(walk, box, Origin(instance, own.layer, index), weight)
        for index in range(own.shapes.outlines.ends.size()):
            box = placed_box(placement, outline_box(&own.shapes.outlines, index))
            add_shape(walk, box, Origin(instance, own.layer, ~index), weight)
    for index in range(child_count(cell)):
        array = rigid_child(cell, index)
        if walker.cell_sizes[array.first.cell]:
            walk_array(walker, walk, placed_array(placement, array), instance, weight)
    return 0


cdef int walk_window(
    Walker walker, Walk* walk, Box window, bint counts_only, double most, const Vicinity* vicinity=NULL
) except -1 nogil:
    """Walk until done, or until the count is past `most`. Too many instances make the count infinite."""
    cdef size_t instance = 0
    walk.window, walk.counts_only, walk.vicinity = window, counts_only, vicinity
    walk.count = walk.visits = walk.steps = 0
    walk.most = most
    walk.most_visits = min(VISITS_PER_SHAPE * most + SPARE_VISITS, MOST_COPIES) if counts_only else MOST_COPIES
    if walker.cell_sizes[walker.top]:
        walk_array(walker, walk, single(Placement(walker.top, 0, 0, 0)), -1, 1)
    while instance < walk.instances.size() and walk.count <= most:
        visit(walker, walk, instance)
        instance += 1
        if walk.visits > walk.most_visits:
            walk.count = INFINITY
    return 0


cdef DrawnShapes list_shapes(Walker walker, Box window, double count, double limit, const Vicinity* vicinity=NULL):
    """`count` is how many there are, or 0 if that is not known."""
    cdef Walk walk
    if count <= limit:
        with nogil:
            walk.bounds.reserve(<size_t>count)
            walk.origins.reserve(<size_t>count)
            walk_window(walker, &walk, window, False, limit, vicinity)
    if count > limit or walk.count > limit:
        raise LimitError(
            f"over {int(limit):,} drawn shapes, or {int(MOST_COPIES):,} copies of cells, "
            "would have to be listed one by one. Choose a smaller cell or fewer layers, or a region if you can."
        )
    cdef DrawnShapes found = DrawnShapes.__new__(DrawnShapes)
    found.store = walker.store
    found.bounds.swap(walk.bounds)
    found.origins.swap(walk.origins)
    found.instances.swap(walk.instances)
    return found


cdef Box window_of(object window) except *:
    if window is None:
        return make_box(-COORD_LIMIT, -COORD_LIMIT, COORD_LIMIT, COORD_LIMIT)
    x1, y1, x2, y2 = [min(max(side, -COORD_LIMIT), COORD_LIMIT) for side in window]
    return make_box(x1, y1, x2, y2)


@cython.final
cdef class Walker:
    """Finds the shapes of some layers, given by key, under a `Selection`. Absent layers have none.

    Making one reads each cell once. A walk then reads only the cells that reach into its window.
    """

    def __init__(self, selection, layer_keys):
        cdef size_t index
        layers = {selection.layers[key] for key in layer_keys if key in selection.layers}
        order = bottom_up(selection.store, [selection.cell])
        self.store, self.top = with_whole_layers(selection.store, order, layers), selection.cell
        self.cell_shapes.resize(self.store.cells.size())
        self.cell_bounds.resize(self.store.cells.size())
        self.cell_sizes.resize(self.store.cells.size())
        for index in order:
            cell = &self.store.cells[index]
            for own in layers_of(cell):
                if own.layer in layers:
                    self.cell_shapes[index].push_back(own)
            self.cell_bounds[index] = cell_box(cell, self.cell_shapes[index], self.cell_bounds.data())
            self.cell_sizes[index] = shapes_total(self.cell_shapes[index])
            self.cell_sizes[index] += children_total(cell, self.cell_sizes.data())

    @property
    def bounds(self):
        """The box around all the shapes; None if there are none."""
        cdef Box box = self.cell_bounds[self.top]
        return (box.x1, box.y1, box.x2, box.y2) if self.cell_sizes[self.top] else None

    def count(self, window=None, *, double most=limits.DRAWN_SHAPES):
        """How many shapes meet the window, without listing them. Past `most`, any larger number."""
        cdef Box box = window_of(window)
        cdef Walk walk
        with nogil:
            walk_window(self, &walk, box, True, most)
        return walk.count

    def shapes(self, window=None, *, double limit=limits.DRAWN_SHAPES):
        """The shapes that meet the window, those nearest the top cell first. More than `limit` is a LimitError."""
        cdef Box box = window_of(window)
        counts_first = self.cell_sizes[self.top] > limit or contains(box, self.cell_bounds[self.top])
        return list_shapes(self, box, self.count(window, most=limit) if counts_first else 0, limit)

    def shapes_near(self, const double[:, ::1] boxes):
        """The shapes that meet any of the rows of x1, y1, x2, y2, and some others close by."""
        cdef Vicinity vicinity
        with nogil:
            mark_vicinity(&vicinity, &boxes[0, 0] if boxes.shape[0] else NULL, boxes.shape[0])
        return list_shapes(self, vicinity.bounds, 0, limits.DRAWN_SHAPES, &vicinity)


cdef inline ShapeKey source_of(DrawnShapes drawn, size_t shape) noexcept:
    cdef Origin origin = drawn.origins[shape]
    return ShapeKey(drawn.instances[origin.instance].placement.cell, pair[int32_t, int32_t](origin.layer, origin.index))


@cython.final
cdef class DrawnShapes:
    """The shapes that a walk found. Each is known by its index."""

    def __len__(self):
        return self.bounds.size()

    cdef const Outlines* outlines_of(self, size_t shape) noexcept nogil:
        """The outlines of the cell and layer that draw a shape, in that cell's coordinates."""
        cdef Origin origin = self.origins[shape]
        cdef Cell* cell = &self.store.cells[self.instances[origin.instance].placement.cell]
        return &dereference(cell.shapes.find(origin.layer)).second.outlines

    cdef int place_outline(self, size_t shape, vector[Point]* points) except -1 nogil:
        """Fill `points` with the vertices of a shape that is an outline."""
        cdef Origin origin = self.origins[shape]
        return place_points(self.outlines_of(shape), ~origin.index, self.instances[origin.instance].placement, points)

    def box(self, size_t shape):
        cdef Box box = self.bounds.at(shape)
        return box.x1, box.y1, box.x2, box.y2

    def layer(self, size_t shape):
        """The key of a shape's layer."""
        return self.store.layer_keys[self.origins.at(shape).layer]

    def outline(self, size_t shape):
        """A shape's vertices as (x, y); None for a box."""
        cdef vector[Point] points
        if not is_outline(self.origins.at(shape)):
            return None
        self.place_outline(shape, &points)
        return [(point.x, point.y) for point in points]

    def copies(self, shapes):
        """For every copy of these shapes that the same cell draws, the first of them that it is a copy of."""
        cdef map[ShapeKey, int32_t] firsts
        cdef size_t shape
        for shape in reversed(shapes):
            self.origins.at(shape)
            if self.store.cells[source_of(self, shape).first].role != GROUP:  # several cells may share a group
                firsts[source_of(self, shape)] = shape
        found = {}
        for shape in range(self.origins.size()):
            first = firsts.find(source_of(self, shape))
            if first != firsts.end():
                found[shape] = dereference(first).second
        return found

    def depth(self, size_t shape):
        """How many placements lie between the top cell and a shape."""
        cdef int32_t instance = self.origins.at(shape).instance, depth = -1
        while instance >= 0:
            depth += self.store.cells[self.instances[instance].placement.cell].role != GROUP
            instance = self.instances[instance].parent
        return depth

    def path(self, size_t shape):
        """The copies of cells from the top cell down to the one that draws a shape, as (name, x, y, orientation)."""
        cdef int32_t instance = self.origins.at(shape).instance
        cdef Placement placement
        path = []
        while instance >= 0:
            placement = self.instances[instance].placement
            if self.store.cells[placement.cell].role != GROUP:
                path.append((self.store.name(placement.cell), placement.x, placement.y, placement.orientation))
            instance = self.instances[instance].parent
        return path[::-1]
