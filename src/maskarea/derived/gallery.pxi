"""Lays each kind of placed cell out once, with all that its neighbours bring near any of its copies."""

from libcpp.algorithm cimport upper_bound
from libc.stdint cimport SIZE_MAX

from maskarea.base.expression cimport NOT, OR
from maskarea.base.geometry cimport MIRRORED, Orientation, composed, is_rectilinear, orient
from maskarea.layout._native cimport array_copy, child_count, place_points, placed_box, rigid_child
from maskarea.sweep.boxes._native cimport (
    BooleanSweep, Receiver, add_boxes, add_outline, resolve, stream_pairs_in_strips,
)
from maskarea.tiling._native cimport mixed

cdef enum:
    RECENT_SLOTS = 1 << 16

# A kind of cell in the gallery.
cdef cppclass Exhibit:
    int32_t cell
    Box bounds
    Coord x  # by which it is moved
    vector[Placement] neighbours  # by exhibit, as seen from this one
    # These are of the layer that was added last.
    vector[Box] own
    vector[Box] covers  # the same, and a box for each slanted outline
    vector[Box] foreign

# What a cell of the source is, unless it is a kind and has the number of its exhibit.
cdef enum:
    WITHOUT_KINDS = -1
    HOLDING_KINDS = -2

cdef cppclass Surroundings:
    vector[Exhibit] exhibits
    vector[int32_t] numbers  # by cell
    vector[Box] bounds  # by cell, with half the margin
    vector[Placement] copies  # in the cell in hand
    vector[char] is_met  # by copy
    vector[int32_t] recent  # by a hash of an exhibit and a neighbour, where that may be in its list


cdef inline Placement seen_from(Placement own, Placement other) noexcept nogil:
    cdef Orientation back = own.orientation if own.orientation & MIRRORED else -own.orientation & 3
    other = Placement(other.cell, composed(back, other.orientation), other.x - own.x, other.y - own.y)
    orient(back, &other.x, &other.y)
    return other


cdef bint placement_before(const Placement& a, const Placement& b) noexcept nogil:
    if a.cell != b.cell or a.orientation != b.orientation:
        return a.cell < b.cell if a.cell != b.cell else a.orientation < b.orientation
    return a.x < b.x if a.x != b.x else a.y < b.y


cdef bint is_same_placement(const Placement& a, const Placement& b) noexcept nogil:
    return a.cell == b.cell and a.orientation == b.orientation and a.x == b.x and a.y == b.y


cdef void drop_repeated(vector[Placement]* placements) noexcept nogil:
    sort(placements.begin(), placements.end(), placement_before)
    placements.erase(unique(placements.begin(), placements.end(), &is_same_placement), placements.end())


cdef int note_neighbours(void* context, const Pair* pairs, size_t count) except -1 nogil:
    cdef Surroundings* hood = <Surroundings*>context
    cdef vector[Placement]* neighbours
    cdef Placement a, b
    cdef int32_t* slot
    cdef size_t index
    for index in range(2 * count):
        a, b = hood.copies[pairs[index >> 1].first], hood.copies[pairs[index >> 1].second]
        if index & 1:
            a, b = b, a
        a.cell, b.cell = hood.numbers[a.cell], hood.numbers[b.cell]
        neighbours, b = &hood.exhibits[a.cell].neighbours, seen_from(a, b)
        slot = &hood.recent[mixed(mixed(b.x, b.y), mixed(a.cell, 8 * b.cell + b.orientation)) % RECENT_SLOTS]
        if <size_t>slot[0] < neighbours.size() and is_same_placement(neighbours[0][slot[0]], b):
            continue
        if neighbours.size() == neighbours.capacity():
            drop_repeated(neighbours)
            neighbours.reserve(max(2 * neighbours.size(), <size_t>256))
        slot[0] = neighbours.size()
        neighbours.push_back(b)
    return 0


cdef int note_met(void* context, const Pair* pairs, size_t count) except -1 nogil:
    cdef char* is_met = (<Surroundings*>context).is_met.data()
    cdef size_t index
    for index in range(count):
        is_met[pairs[index].first] = is_met[pairs[index].second] = True
    return 0


cdef int pair_copies(Surroundings* hood, Receiver receiver) except -1 nogil:
    cdef vector[Box] reaches
    for copy in hood.copies:
        reaches.push_back(placed_box(copy, hood.bounds[copy.cell]))
    return stream_pairs_in_strips(reaches.data(), reaches.size(), NULL, 0, receiver, hood)


cdef int list_copies(Surroundings* hood, Cell* cell, Placement at, vector[Placement]* holders) except -1:
    """Add a cell's placements of kinds to `hood.copies`, and those of cells with kinds below them to `holders`."""
    cdef size_t index
    cdef int64_t number
    cdef Array array
    cdef vector[Placement]* listed
    for index in range(child_count(cell)):
        array = rigid_child(cell, index)
        listed = &hood.copies if hood.numbers[array.first.cell] >= 0 else holders
        for number in range(array.columns * array.rows if hood.numbers[array.first.cell] != WITHOUT_KINDS else 0):
            listed.push_back(array_copy(&array, number, at))
    return 0


cdef int meet_within(Surroundings* hood, Store store, int32_t cell, vector[char]* is_due) except -1:
    """Note the neighbours in a cell that nothing comes near. A block in it that is alike becomes due, once for all."""
    cdef vector[Placement] holders, opened
    cdef size_t index, first
    hood.copies.clear()
    list_copies(hood, &store.cells[cell], Placement(cell, 0, 0, 0), &holders)
    if not holders.empty():
        first = hood.copies.size()
        hood.copies.insert(hood.copies.end(), holders.begin(), holders.end())
        hood.is_met.assign(hood.copies.size(), False)
        pair_copies(hood, note_met)
        hood.copies.resize(first)
        for index in range(holders.size()):
            if hood.is_met[first + index]:
                opened.push_back(holders[index])
            else:
                is_due[0][holders[index].cell] = True
    while not opened.empty():
        holder = opened.back()
        opened.pop_back()
        list_copies(hood, &store.cells[holder.cell], holder, &opened)
    return pair_copies(hood, note_neighbours)


cdef int add_flattened(Store store, Placement at, int32_t layer, BooleanSweep* sweep, Shapes* out) except -1:
    """Only outlines with a slanted edge stay outlines."""
    cdef Cell* cell = &store.cells[at.cell]
    cdef Shapes room
    cdef const Shapes* shapes = whole_shapes(store, &cell.shapes.at(layer), &room) if cell.shapes.count(layer) else NULL
    cdef vector[Point] points
    cdef size_t index
    cdef int64_t number
    cdef Array array
    for index in range(shapes.boxes.size() if shapes else 0):
        out.boxes.push_back(placed_box(at, shapes.boxes[index]))
    for index in range(shapes.outlines.ends.size() if shapes else 0):
        place_points(&shapes.outlines, index, at, &points)
        if points.size() >= 3 and is_rectilinear(points.data(), points.size()):
            add_outline(sweep, points.data(), points.size())
            resolve(sweep, OR, SIZE_MAX)
            out.boxes.insert(out.boxes.end(), sweep.boxes.begin(), sweep.boxes.end())
        elif points.size() >= 3:
            append_outline(&out.outlines, points.data(), points.size())
    for index in range(child_count(cell)):
        array = rigid_child(cell, index)
        for number in range(array.columns * array.rows):
            add_flattened(store, array_copy(&array, number, at), layer, sweep, out)
    return 0


@cython.final
cdef class Gallery:
    """Cell 0 of `store` has the kinds in a row, in the units of the source. Its layer 0 covers everything."""

    cdef Store source
    cdef readonly Store store
    cdef vector[int32_t] outside
    cdef Surroundings hood
    cdef Coord margin
    cdef Box frame
    cdef vector[Coord] starts  # of each exhibit's part of the frame

    def __init__(self, Store source, outside, kinds, bounds, Coord margin):
        """`outside` has the cells above the kinds, from the bottom up. Neighbours are seen up to `margin` away."""
        cdef vector[char] is_due = vector[char](source.cells.size())
        cdef size_t index
        cdef int32_t cell, child
        self.source, self.store, self.margin, self.frame = source, Store(), margin, make_box(0, 0, 0, 0)
        self.outside = outside
        self.hood.numbers.assign(source.cells.size(), WITHOUT_KINDS)
        self.hood.bounds.resize(source.cells.size())
        self.hood.recent.resize(RECENT_SLOTS)
        for cell, (x1, y1, x2, y2) in bounds.items():
            self.hood.bounds[cell] = widened(make_box(x1, y1, x2, y2), (margin + 1) // 2)
        for cell in self.outside:
            for index in range(child_count(&source.cells[cell])):
                child = rigid_child(&source.cells[cell], index).first.cell
                if self.hood.numbers[child] == WITHOUT_KINDS and child in kinds:
                    self.add_exhibit(child)
                if self.hood.numbers[child] != WITHOUT_KINDS:
                    self.hood.numbers[cell] = HOLDING_KINDS
        is_due[self.outside.back()] = True
        for cell in reversed(outside):
            if is_due[cell]:
                meet_within(&self.hood, source, cell, &is_due)
        for index in range(self.hood.exhibits.size()):
            drop_repeated(&self.hood.exhibits[index].neighbours)
        self.store.add_cell(DEFINED)
        self.new_layer().boxes.push_back(self.frame)

    cdef int add_exhibit(self, int32_t cell) except -1:
        self.hood.numbers[cell] = self.hood.exhibits.size()
        self.hood.exhibits.resize(self.hood.exhibits.size() + 1)
        cdef Exhibit* exhibit = &self.hood.exhibits.back()
        exhibit.cell, exhibit.bounds = cell, widened(self.hood.bounds[cell], -((self.margin + 1) // 2))
        exhibit.x = self.frame.x2 + 2 * self.margin - exhibit.bounds.x1
        self.starts.push_back(self.frame.x2)
        self.frame = enclosing(self.frame, moved(widened(exhibit.bounds, 2 * self.margin), exhibit.x, 0))
        return 0

    cdef Shapes* new_layer(self) except NULL:
        return shapes_on(&self.store.cells[0], self.store.layer_index(str(len(self.store.layer_keys))))

    def add_layer(self, int32_t layer):
        """Return a new layer with the kinds' own shapes."""
        cdef Shapes* shown = self.new_layer()
        cdef Shapes own, nothing
        cdef Exhibit* exhibit
        cdef BooleanSweep sweep
        cdef size_t kind, index
        for kind in range(self.hood.exhibits.size()):
            exhibit, own = &self.hood.exhibits[kind], nothing
            add_flattened(self.source, Placement(exhibit.cell, 0, 0, 0), layer, &sweep, &own)
            add_boxes(&sweep, own.boxes.data(), own.boxes.size(), 0)
            resolve(&sweep, OR, SIZE_MAX)
            if sweep.boxes.size() < own.boxes.size():
                own.boxes = sweep.boxes
            exhibit.own = exhibit.covers = own.boxes
            for index in range(own.outlines.ends.size()):
                exhibit.covers.push_back(outline_box(&own.outlines, index))
            copy_shapes(&own, exhibit.x, shown)
        return len(self.store.layer_keys) - 1

    def find_foreign(self, size_t part, size_t parts):
        """For the layer that was added last, and one part of the kinds. The parts may run at once."""
        cdef BooleanSweep sweep
        with nogil:
            while part < self.hood.exhibits.size():
                self.find_foreign_of(&self.hood.exhibits[part], &sweep)
                part += parts

    def add_foreign_layer(self):
        """Once all parts are found. It shows where the chip can have more than the layer before it."""
        cdef Shapes* shown = self.new_layer()
        cdef size_t kind
        for kind in range(self.hood.exhibits.size()):
            for box in self.hood.exhibits[kind].foreign:
                shown.boxes.push_back(moved(box, self.hood.exhibits[kind].x, 0))

    cdef int find_foreign_of(self, Exhibit* exhibit, BooleanSweep* sweep) except -1 nogil:
        """What the neighbours add to an exhibit's own boxes, and a wall beyond which nothing is known."""
        cdef Box view = widened(exhibit.bounds, self.margin), wall = widened(view, self.margin), box, seen
        cdef vector[Box] near
        cdef Placement neighbour
        for neighbour in exhibit.neighbours:
            seen = placed_box(seen_from(neighbour, Placement(0, 0, 0, 0)), view)
            for box in self.hood.exhibits[neighbour.cell].covers:
                if overlapping(box, seen):
                    near.push_back(clipped(placed_box(neighbour, box), view))
        join_in_rows(&near)
        near.push_back(make_box(wall.x1, wall.y1, view.x1, wall.y2))
        near.push_back(make_box(view.x2, wall.y1, wall.x2, wall.y2))
        near.push_back(make_box(wall.x1, wall.y1, wall.x2, view.y1))
        near.push_back(make_box(wall.x1, view.y2, wall.x2, wall.y2))
        add_boxes(sweep, near.data(), near.size(), 0)
        add_boxes(sweep, exhibit.own.data(), exhibit.own.size(), 1)
        resolve(sweep, NOT, SIZE_MAX)
        exhibit.foreign = sweep.boxes
        return 0

    def placed(self, const double[:, ::1] boxes):
        """A store, its top cell and its layers, with each of the gallery's boxes on all copies of its kind."""
        cdef Storing storing = Storing()
        cdef vector[int32_t] copies = vector[int32_t](self.source.cells.size(), NO_CELL)
        cdef const Exhibit* exhibit
        cdef Py_ssize_t index
        cdef int32_t cell
        cdef Box box
        for index in range(boxes.shape[0]):
            box.x1, box.y1 = <Coord>boxes[index, 0], <Coord>boxes[index, 1]
            box.x2, box.y2 = <Coord>boxes[index, 2], <Coord>boxes[index, 3]
            exhibit = &self.hood.exhibits[
                upper_bound(self.starts.begin(), self.starts.end(), box.x1) - self.starts.begin() - 1
            ]
            storing.shapes(&copies[exhibit.cell], False).boxes.push_back(moved(box, -exhibit.x, 0))
        for cell in self.outside:
            copy_placements(storing, &self.source.cells[cell], &copies[cell], copies.data(), 1)
        return storing.finished(&copies[self.outside.back()])
