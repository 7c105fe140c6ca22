"""For a cluster: sorts one cell's shapes and placements into parcels, one for each share of the plane.

The shares are the leaves of a complete tree of cuts. Node 1 is the root, and node n has the halves 2n and 2n + 1.
An item is at home in the share that has its box's lower left corner, and is a guest in the others that it reaches.
"""


def sketch_cell(Store store, size_t index):
    """A copy of the store in which a cell has the same layers, children and box, but only a few items."""
    cdef Store sketch = Store()
    cdef Cell* cell = &store.cells.at(index)
    cdef Cell* copy
    cdef map[int32_t, Shapes].iterator entry = cell.shapes.begin()
    cdef vector[Box] origins  # by child and orientation
    cdef Box box, point = make_box(0, 0, 0, 0)
    cdef size_t at, kind
    cdef Array array
    for at in range(store.cells.size()):
        sketch.new_cell(store.name(at), store.cells[at].role)
    copy = &sketch.cells[index]
    while entry != cell.shapes.end():
        if shape_count(&dereference(entry).second):
            shapes_on(copy, dereference(entry).first).boxes.push_back(shapes_bounds(&dereference(entry).second))
        preincrement(entry)
    origins.assign(8 * store.cells.size(), no_box())
    for at in range(cell.placements.size() + cell.arrays.size()):
        array = rigid_array(cell, at)
        kind = 8 * <size_t>array.first.cell + array.first.orientation
        origins[kind] = enclosing(origins[kind], array_box(&array, point))
    for kind in range(origins.size()):
        box = origins[kind]
        if box.x1 <= box.x2:
            copy.placements.push_back(Placement(kind // 8, kind % 8, box.x1, box.y1))
            copy.placements.push_back(Placement(kind // 8, kind % 8, box.x2, box.y2))
    return sketch


def sample_points(Store store, size_t index, size_t count):
    """A point of about `count` of a cell's items, in half units."""
    cdef Cell* cell = &store.cells.at(index)
    cdef map[int32_t, Shapes].iterator entry = cell.shapes.begin()
    cdef size_t at, placed = cell.placements.size() + cell.arrays.size()
    cdef size_t step = 1 + (own_shape_count(cell) + placed) // count
    cdef Shapes* shapes
    cdef Point point
    points = []
    for at in range(0, placed, step):
        points.append((rigid_array(cell, at).first.x, rigid_array(cell, at).first.y))
    while entry != cell.shapes.end():
        shapes = &dereference(entry).second
        for at in range(0, shapes.boxes.size(), step):
            points.append((shapes.boxes[at].x1, shapes.boxes[at].y1))
        for at in range(0, shapes.outlines.ends.size(), step):
            point = shapes.outlines.points[outline_start(&shapes.outlines, at)]
            points.append((<Coord>point.x, <Coord>point.y))
        preincrement(entry)
    return points


cdef inline Array rigid_array(const Cell* cell, size_t index) noexcept nogil:
    if index < cell.placements.size():
        return single(cell.placements[index])
    return cell.arrays[index - cell.placements.size()]


@cython.final
cdef class ShareRouter:
    """`cuts` has the axis and the place of each node from 1 on. `boxes` has the box of each cell that is placed."""

    cdef vector[int] axes
    cdef vector[Coord] places
    cdef vector[Box] boxes
    cdef Coord halo
    cdef vector[size_t] found  # twice the share, plus 1 for a guest

    def __init__(self, cuts, dict boxes, Coord halo):
        self.axes, self.places, self.halo = [0, *[cut[0] for cut in cuts]], [0, *[cut[1] for cut in cuts]], halo
        self.boxes.assign(max(boxes, default=0) + 1, no_box())
        for cell, box in boxes.items():
            self.boxes[cell] = make_box(box[0], box[1], box[2], box[3])

    def parcels(self, Store store, size_t index, vector[int32_t] cells, vector[int32_t] layers):
        """For each share, its parcel and the cells that this places. `cells` and `layers` give the new indices."""
        cdef vector[Cell] parts
        cdef Archive archive
        cdef Cell* cell = &store.cells.at(index)
        cdef size_t share, at, part
        cdef vector[char] seen
        parts.resize(2 * self.axes.size())
        with nogil:
            self.route_shapes(cell, layers.data(), parts.data())
            self.route_placements(cell, cells.data(), parts.data())
        parcels = []
        for share in range(self.axes.size()):
            archive.data, archive.used = <char*>NULL, 0
            transfer_parcel(&archive, &parts[2 * share], &parts[2 * share + 1])
            packed, placed = start_writing(&archive), []
            transfer_parcel(&archive, &parts[2 * share], &parts[2 * share + 1])
            seen.assign(self.boxes.size(), False)
            for part in range(2 * share, 2 * share + 2):
                for at in range(child_count(&parts[part])):
                    if not seen[child(&parts[part], at)]:
                        seen[child(&parts[part], at)] = True
                        placed.append(child(&parts[part], at))
                parts[part].shapes.clear()
            parcels.append((packed, placed))
        return parcels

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

    cdef int route_shapes(self, Cell* cell, const int32_t* layers, Cell* parts) except -1 nogil:
        cdef map[int32_t, Shapes].iterator entry = cell.shapes.begin()
        cdef vector[Shapes*] targets
        cdef Shapes* shapes
        cdef const Point* points
        cdef size_t index, part, count
        while entry != cell.shapes.end():
            shapes = &dereference(entry).second
            targets.clear()
            for part in range(2 * self.axes.size()):
                targets.push_back(shapes_on(&parts[part], layers[dereference(entry).first]))
            for index in range(shapes.boxes.size()):
                self.found.clear()
                self.find(shapes.boxes[index], 1, False)
                for part in self.found:
                    targets[part].boxes.push_back(shapes.boxes[index])
            for index in range(shapes.outlines.ends.size()):
                points = shapes.outlines.points.data() + outline_start(&shapes.outlines, index)
                count = shapes.outlines.ends[index] - outline_start(&shapes.outlines, index)
                self.found.clear()
                self.find(outline_bounds(points, count), 1, False)
                for part in self.found:
                    extend(&targets[part].outlines.points, points, count)
                    targets[part].outlines.ends.push_back(targets[part].outlines.points.size())
            preincrement(entry)
        return 0

    cdef int route_placements(self, Cell* cell, const int32_t* cells, Cell* parts) except -1 nogil:
        cdef size_t index, part
        cdef Array array
        for index in range(cell.placements.size() + cell.arrays.size()):
            array = rigid_array(cell, index)
            array.first.cell = cells[array.first.cell]
            if <size_t>array.first.cell >= self.boxes.size() or not has_area(self.boxes[array.first.cell]):
                continue
            self.found.clear()
            self.find(array_box(&array, self.boxes[array.first.cell]), 1, False)
            for part in self.found:
                if index < cell.placements.size():
                    parts[part].placements.push_back(array.first)
                else:
                    parts[part].arrays.push_back(array)
        return 0


cdef int transfer_boxes(Archive* archive, vector[Box]* boxes) except -1:
    """At half their size if each side fits 32 bits, as nearly all from GDSII do."""
    cdef vector[int32_t] sides
    cdef bint fits = True
    cdef size_t index
    cdef Box box, allowed = make_box(INT32_MIN, INT32_MIN, INT32_MAX, INT32_MAX)
    sides.resize(4 * boxes.size())
    for index in range(boxes.size()):
        box = boxes[0][index]
        fits &= contains(allowed, box)
        sides[4 * index], sides[4 * index + 1] = box.x1, box.y1
        sides[4 * index + 2], sides[4 * index + 3] = box.x2, box.y2
    archive.transfer(&fits)
    if not fits:
        archive.transfer_all(boxes)
        return 0
    archive.transfer_all(&sides)
    for index in range(0, sides.size() if archive.reading else 0, 4):
        boxes.push_back(make_box(sides[index], sides[index + 1], sides[index + 2], sides[index + 3]))
    return 0


cdef int transfer_part(Archive* archive, Cell* cell) except -1:
    cdef vector[int32_t] layers
    cdef map[int32_t, Shapes].iterator entry = cell.shapes.begin()
    cdef Shapes* shapes
    while entry != cell.shapes.end():
        if shape_count(&dereference(entry).second):
            layers.push_back(dereference(entry).first)
        preincrement(entry)
    archive.transfer_all(&cell.placements)
    archive.transfer_all(&cell.arrays)
    archive.transfer_all(&layers)
    for layer in layers:
        shapes = shapes_on(cell, layer)
        transfer_boxes(archive, &shapes.boxes)
        archive.transfer_all(&shapes.outlines.points)
        archive.transfer_all(&shapes.outlines.ends)
    return 0


cdef int transfer_parcel(Archive* archive, Cell* home, Cell* guests) except -1:
    transfer_part(archive, home)
    return transfer_part(archive, guests)


cdef int add_part(Archive* archive, Cell* target) except -1:
    cdef Cell part
    transfer_part(archive, &part)
    cdef map[int32_t, Shapes].iterator entry = part.shapes.begin()
    while entry != part.shapes.end():
        move_shapes(&dereference(entry).second, shapes_on(target, dereference(entry).first))
        preincrement(entry)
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


def pack_cells(Store store, cells):
    """As `pack_store`, with all other cells empty."""
    cdef Archive archive
    cdef Cell empty
    cdef vector[Cell*] chosen
    cdef size_t index
    empty.role = MISSING
    chosen.assign(store.cells.size(), &empty)
    for index in cells:
        chosen[index] = &store.cells.at(index)
    for is_writing in (False, True):
        packed = start_writing(&archive) if is_writing else None
        archive.transfer_size(&store.cells)
        for index in range(chosen.size()):
            transfer_cell(&archive, chosen[index])
    return packed


def place_once(Store store, size_t parent, int32_t cell):
    store.cells.at(parent).placements.push_back(Placement(cell, 0, 0, 0))
