"""For a cluster: sorts one cell's shapes and placements into parcels, one for each share of the plane.

The shares are the leaves of a complete tree of cuts. Node 1 is the root, and node n has the halves 2n and 2n + 1.
An item is at home in the share that has its box's lower left corner, and is a guest in the others that it reaches.
"""

cdef enum:
    # Shapes in a batch, for each share. A batch is a message to every worker, so more workers get larger batches.
    BATCH_PER_SHARE = 1 << 11


def sketch_cell(Store store, size_t index):
    """A copy of the store in which a cell has the same layers, children and box, but only a few items."""
    cdef Store sketch = Store()
    cdef Cell* cell = &store.cells.at(index)
    cdef Cell* copy
    cdef vector[Box] origins  # by child and orientation
    cdef Box box, point = make_box(0, 0, 0, 0)
    cdef size_t at, kind
    cdef Array array
    for at in range(store.cells.size()):
        sketch.new_cell(store.name(at), store.cells[at].role)
    copy = &sketch.cells[index]
    for own in layers_of(cell):
        if shape_count(own.shapes):
            shapes_on(copy, own.layer).boxes.push_back(shapes_bounds(own.shapes))
    origins.assign(8 * store.cells.size(), no_box())
    for at in range(cell.placements.size() + cell.arrays.size()):
        array = rigid_child(cell, at)
        kind = 8 * <size_t>array.first.cell + array.first.orientation
        origins[kind] = enclosing(origins[kind], array_box(&array, point))
    for kind in range(origins.size()):
        box = origins[kind]
        if box.x1 <= box.x2:
            copy.placements.push_back(Placement(kind // 8, kind % 8, box.x1, box.y1))
            copy.placements.push_back(Placement(kind // 8, kind % 8, box.x2, box.y2))
    return sketch


def child_counts(Store store, size_t index):
    """How often a cell places each of the store's. An array counts as one."""
    cdef vector[size_t] counts = vector[size_t](store.cells.size())
    cdef Cell* cell = &store.cells.at(index)
    cdef size_t at
    for at in range(cell.placements.size() + cell.arrays.size()):
        counts[child(cell, at)] += 1
    return counts


cdef inline Box held_box(const Shapes* shapes, size_t index) noexcept:
    cdef size_t boxes = shapes.boxes.size()
    return shapes.boxes[index] if index < boxes else outline_box(&shapes.outlines, index - boxes)


def sample_points(Store store, int32_t top, double count, vector[double] sizes):
    """About `count` points that lie as densely as the shapes under a cell, in half units.

    `sizes` has the shapes under each cell. An array counts as its first copy, and an empty cell as one shape.
    """
    cdef Cell* cell
    cdef const Shapes* shapes
    cdef Shapes room
    cdef Placement outer
    cdef Array array
    cdef Box box
    cdef size_t at, placed, part
    cdef double due = 0.5, total, each
    points, pending = [], [(Placement(top, 0, 0, 0), count)]
    while pending:
        outer, count = pending.pop()
        cell = &store.cells.at(outer.cell)
        placed, total = cell.placements.size() + cell.arrays.size(), shapes_total(layers_of(cell))
        for at in range(placed):
            total += max(1.0, sizes.at(child(cell, at)))
        if not total:
            points += [(outer.x, outer.y)] * <size_t>count
            continue
        each = count / total
        for at in range(placed):
            array = rigid_child(cell, at)
            due += each * max(1.0, sizes[array.first.cell])
            if due >= 1:
                pending.append((array_copy(&array, 0, outer), floor(due)))
                due -= floor(due)
        for own in layers_of(cell):
            for part in range(part_count(own.shapes)):
                shapes = shapes_part(store, own.shapes, part, &room)
                for at in range(held_count(shapes)):
                    due += each
                    if due >= 1:
                        box = placed_box(outer, held_box(shapes, at))
                        points += [(box.x1, box.y1)] * <size_t>due
                        due -= floor(due)
    return points


@cython.final
cdef class ShareRouter:
    """`cuts` has the axis and the place of each node from 1 on. `boxes` has the box of each cell that is placed.

    The cells in `lone` are placed only once. One that reaches several shares is opened, and its items are routed.
    `deliver` gets a parcel for each share, with the cells that it places, whenever enough items have gathered.
    """

    cdef object deliver
    cdef vector[int] axes
    cdef vector[Coord] places
    cdef vector[Box] boxes
    cdef vector[char] is_lone
    cdef Coord halo
    cdef vector[size_t] found  # twice the share, plus 1 for a guest
    cdef vector[Cell] parts  # indexed by the numbers in `found`: the items that are not yet packed
    cdef size_t unpacked, batch
    cdef vector[Placement] opened

    def __init__(self, cuts, dict boxes, lone, Coord halo, deliver):
        self.deliver = deliver
        self.axes, self.places, self.halo = [0, *[cut[0] for cut in cuts]], [0, *[cut[1] for cut in cuts]], halo
        self.boxes.assign(max(boxes, default=0) + 1, no_box())
        self.is_lone.resize(self.boxes.size())
        for cell, box in boxes.items():
            self.boxes[cell] = make_box(box[0], box[1], box[2], box[3])
            self.is_lone[cell] = cell in lone
        self.parts.resize(2 * self.axes.size())
        self.batch = BATCH_PER_SHARE * self.axes.size()

    def add(self, Store store, int32_t top, vector[int32_t] cells, vector[int32_t] layers):
        """Route a cell's items. `cells` and `layers` give new indices; if they are empty, the old ones hold."""
        cdef Placement outer
        cdef Cell* cell
        cdef const Shapes* shapes
        cdef Shapes room
        cdef int32_t layer
        cdef size_t part, first
        self.opened.push_back(Placement(top, 0, 0, 0))
        while not self.opened.empty():
            outer = self.opened.back()
            self.opened.pop_back()
            cell = &store.cells.at(outer.cell)
            for own in layers_of(cell):
                layer = own.layer if layers.empty() else layers.at(own.layer)
                for part in range(part_count(own.shapes)):
                    shapes = shapes_part(store, own.shapes, part, &room)
                    for first in range(0, held_count(shapes), self.batch):
                        with nogil:
                            self.route_shapes(shapes, first, layer, outer)
                        if self.unpacked >= self.batch:
                            self.pack()
            with nogil:
                self.route_placements(cell, &cells, outer)
        self.pack()

    cdef int pack(self) except -1:
        cdef Archive archive
        cdef Cell* home
        cdef size_t share, at
        parcels = []
        for share in range(self.axes.size()):
            home, archive.data, archive.used = &self.parts[2 * share], <char*>NULL, 0
            transfer_parcel(&archive, home, home + 1)
            placed = {child(home, at) for at in range(child_count(home))}
            placed |= {child(home + 1, at) for at in range(child_count(home + 1))}
            parcels.append((start_writing(&archive), placed))
            transfer_parcel(&archive, home, home + 1)
        self.parts.clear()
        self.parts.resize(2 * self.axes.size())
        self.unpacked = 0
        self.deliver(parcels)
        return 0

    cdef int find_shares(self, Box box) except -1 nogil:
        """Fill `found`, and return its size."""
        self.found.clear()
        self.find(box, 1, False)
        return self.found.size()

    cdef int find(self, Box box, size_t node, bint is_guest) except -1 nogil:
        cdef Coord low, high, at
        while node < self.axes.size():
            low, high = box.y1 if self.axes[node] else box.x1, box.y2 if self.axes[node] else box.x2
            at = self.places[node]
            if low - self.halo <= at <= high + self.halo:
                self.find(box, 2 * node + (low < at), True)
            node = 2 * node + (low >= at)
        self.found.push_back(2 * (node - self.axes.size()) + is_guest)
        return 0

    cdef int route_shapes(self, const Shapes* shapes, size_t first, int32_t layer, Placement outer) except -1 nogil:
        """At most a batch, from `first` on. The boxes count before the outlines."""
        cdef vector[Shapes*] targets
        cdef vector[Point] points
        cdef Box box
        cdef size_t index, part, boxes = shapes.boxes.size(), end = min(first + self.batch, held_count(shapes))
        for part in range(self.parts.size()):
            targets.push_back(shapes_on(&self.parts[part], layer))
        for index in range(first, min(end, boxes)):
            box = placed_box(outer, shapes.boxes[index])
            self.find_shares(box)
            for part in self.found:
                targets[part].boxes.push_back(box)
        for index in range(max(first, boxes) - boxes, max(end, boxes) - boxes):
            place_points(&shapes.outlines, index, outer, &points)
            self.find_shares(outline_bounds(points.data(), points.size()))
            for part in self.found:
                append_outline(&targets[part].outlines, points.data(), points.size())
        self.unpacked += end - first
        return 0

    cdef int route_placements(self, Cell* cell, const vector[int32_t]* cells, Placement outer) except -1 nogil:
        cdef size_t index, part, placed
        cdef Array array
        for index in range(cell.placements.size() + cell.arrays.size()):
            array = rigid_child(cell, index)
            placed = array.first.cell if cells.empty() else cells[0][array.first.cell]
            if placed >= self.boxes.size() or not has_area(self.boxes[placed]):
                continue
            array = placed_array(outer, array)
            array.first.cell = placed
            if self.find_shares(array_box(&array, self.boxes[placed])) > 1 and self.is_lone[placed]:
                self.opened.push_back(array.first)
                continue
            for part in self.found:
                if index < cell.placements.size():
                    self.parts[part].placements.push_back(array.first)
                else:
                    self.parts[part].arrays.push_back(array)
        return 0


cdef int transfer_parcel(Archive* archive, Cell* home, Cell* guests) except -1:
    transfer_cell(archive, home)
    return transfer_cell(archive, guests)


cdef int add_part(Archive* archive, Cell* target) except -1:
    cdef Cell part
    transfer_cell(archive, &part)
    for own in layers_of(&part):
        move_shapes(own.shapes, shapes_on(target, own.layer))
    extend(&target.placements, part.placements.data(), part.placements.size())
    extend(&target.arrays, part.arrays.data(), part.arrays.size())
    return 0


def add_parcel(Store store, bytes parcel, size_t cell, size_t guests):
    """Add all of a parcel's items to `cell`, and its guests to `guests` as well."""
    cdef Archive archive
    start_reading(&archive, parcel)
    add_part(&archive, &store.cells.at(cell))
    cdef size_t first_guest = archive.used
    add_part(&archive, &store.cells.at(cell))
    archive.used = first_guest
    add_part(&archive, &store.cells.at(guests))


def place_once(Store store, size_t parent, int32_t cell):
    store.cells.at(parent).placements.push_back(Placement(cell, 0, 0, 0))
