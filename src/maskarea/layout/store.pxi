"""The compiled container of a layout's cells."""

from maskarea.base.errors import LimitError
from maskarea.layout import limits

from maskarea.base.growing cimport drain, push

cdef size_t MAX_CELLS = limits.CELLS


cdef class Store:
    def __cinit__(self):
        self.layer_keys = []
        self.layer_indices = {}

    def __len__(self):
        return self.cells.size()

    def name(self, size_t cell):
        return decoded(self.cells.at(cell).name)

    def role(self, size_t cell):
        return <int>self.cells.at(cell).role

    def new_cell(self, str name, Role role):
        cdef int32_t cell = self.add_cell(role)
        self.cells[cell].name = <bytes>name.encode(errors="surrogateescape")
        return cell

    def drop(self, size_t index):
        """Empty a cell and take it out of the layout."""
        cdef Cell dropped
        dropped.name, dropped.role = self.cells.at(index).name, DROPPED
        swap[Cell](self.cells[index], dropped)

    cdef int32_t add_cell(self, Role role) except -1 nogil:
        if self.cells.size() >= MAX_CELLS:
            with gil:
                raise LimitError(f"the layout has over {MAX_CELLS:,} cells and repetitions. Split it.")
        self.cells.resize(self.cells.size() + 1)
        self.cells.back().role = role
        return self.cells.size() - 1

    cdef int32_t add_string(self, const char* start, size_t size) except -1 nogil:
        self.strings.resize(self.strings.size() + 1)
        self.strings.back().append(start, size)
        return self.strings.size() - 1

    cdef int32_t numbered_layer(self, uint64_t layer, uint64_t datatype) except -1 nogil:
        cdef LayerNumbers numbers = LayerNumbers(layer, datatype)
        found = self.numbered_layers.find(numbers)
        if found == self.numbered_layers.end():
            with gil:
                index = self.layer_index(f"{layer}/{datatype}")
            found = self.numbered_layers.insert(pair[LayerNumbers, int32_t](numbers, index)).first
        return dereference(found).second

    cpdef int32_t layer_index(self, str key) except -1:
        """The index of a layer, which is added if it is new."""
        if key not in self.layer_indices:
            if len(self.layer_keys) >= limits.LAYERS:
                raise LimitError(f"the layout has over {limits.LAYERS:,} layers. Check that the file is sound.")
            self.layer_indices[key] = len(self.layer_keys)
            self.layer_keys.append(key)
        return self.layer_indices[key]


cdef Shapes* shapes_on(Cell* cell, int32_t layer) except NULL nogil:
    cdef pair[int32_t, Shapes] entry
    found = cell.shapes.find(layer)
    if found == cell.shapes.end():
        entry.first = layer
        found = cell.shapes.insert(entry).first
    return &dereference(found).second


cdef vector[LayerShapes] layers_of(Cell* cell) except *:
    """In the order of their indices. Some may have no shapes."""
    cdef vector[LayerShapes] layers
    entry = cell.shapes.begin()
    while entry != cell.shapes.end():
        layers.push_back(LayerShapes(dereference(entry).first, &dereference(entry).second))
        preincrement(entry)
    return layers


cdef int move_shapes(Shapes* source, Shapes* target) except -1 nogil:
    cdef Shapes spent
    cdef size_t end, start = target.outlines.points.size()
    if shape_count(target) == 0:
        swap[Shapes](source[0], target[0])
        return 0
    drain(&source.boxes, &target.boxes)
    drain(&source.outlines.points, &target.outlines.points)
    for end in source.outlines.ends:
        target.outlines.ends.push_back(start + end)
    drain(&source.shelved, &target.shelved)
    swap[Shapes](source[0], spent)
    return 0


cdef inline size_t held_weight(const Shapes* shapes) noexcept nogil:
    """About how many boxes they make."""
    return shapes.boxes.size() + shapes.outlines.points.size() // 2


cdef inline bint is_whole(Point point) noexcept nogil:
    return floor(point.x / 2) * 2 == point.x and floor(point.y / 2) * 2 == point.y


cdef int place(Cell* parent, const FreeArray* free) except -1 nogil:
    """Add a placement or an array in the simplest form that holds it."""
    cdef double turns = round(free.degrees / 90)
    cdef Point column_step = free.column_step if free.columns > 1 else make_point(0, 0)
    cdef Point row_step = free.row_step if free.rows > 1 else make_point(0, 0)
    cdef double columns = free.columns - 1, rows = free.rows - 1
    if not (
        fabs(free.origin.x) + columns * fabs(column_step.x) + rows * fabs(row_step.x) < COORD_LIMIT
        and fabs(free.origin.y) + columns * fabs(column_step.y) + rows * fabs(row_step.y) < COORD_LIMIT
    ):
        with gil:
            raise limits.too_far("a placement")
    if not (
        fabs(free.magnification - 1) < 1e-12 and fabs(free.degrees - 90 * turns) < 1e-10
        and is_whole(free.origin) and is_whole(column_step) and is_whole(row_step)
    ):
        parent.free_arrays.push_back(free[0])
        return 0
    cdef Orientation orientation = (<int>fmod(turns, 4) & 3) | (MIRRORED if free.mirrored else 0)
    cdef Placement first = Placement(free.cell, orientation, <Coord>free.origin.x, <Coord>free.origin.y)
    if free.columns == 1 and free.rows == 1:
        push(&parent.placements, first)
        return 0
    parent.arrays.push_back(Array(
        first, free.columns, free.rows, <Coord>column_step.x, <Coord>column_step.y, <Coord>row_step.x, <Coord>row_step.y
    ))
    return 0


cdef int placement_names(Store store, Cell* cell, vector[int32_t]* names) except -1:
    """The string of each of a cell's placements, then arrays, then free arrays; or NAMELESS."""
    cdef PlacementCounts counts = placement_counts(cell)
    cdef size_t first, index, which
    cdef vector[char] ranks
    names.assign(child_count(cell), NAMELESS)
    ranks.resize(0 if cell.names.empty() else names.size())
    for naming in cell.names:
        first = 0
        for which in range(0 if store.strings[naming.string].empty() else 3):
            for index in range(first + naming.start.sizes[which], first + naming.end.sizes[which]):
                if naming.rank > ranks[index]:
                    names[0][index], ranks[index] = naming.string, naming.rank
            first += counts.sizes[which]
    return 0


cdef inline Array placed_array(Placement outer, Array array) noexcept nogil:
    orient(outer.orientation, &array.first.x, &array.first.y)
    orient(outer.orientation, &array.column_x, &array.column_y)
    orient(outer.orientation, &array.row_x, &array.row_y)
    array.first.x += outer.x
    array.first.y += outer.y
    array.first.orientation = composed(outer.orientation, array.first.orientation)
    return array


cdef int place_points(const Outlines* outlines, size_t index, Placement at, vector[Point]* points) except -1 nogil:
    """Fill `points` with the vertices of one outline of a placed cell."""
    cdef size_t vertex
    points.clear()
    for vertex in range(outline_start(outlines, index), outlines.ends[index]):
        point = oriented_point(at.orientation, outlines.points[vertex])
        points.push_back(make_point(point.x + at.x, point.y + at.y))
    return 0


cdef inline int held_points(const Shapes* shapes, size_t index, vector[Point]* points) except -1:
    """Fill `points` with the vertices of one held shape. The boxes count before the outlines."""
    if index < shapes.boxes.size():
        points.resize(4)
        box_corners(shapes.boxes[index], points.data())
    else:
        outline = outline_at(&shapes.outlines, index - shapes.boxes.size())
        points.assign(outline.points, outline.points + outline.count)
    return 0


cdef FreeArray free_child(const Cell* cell, size_t index) noexcept:
    """Any of `child_count` placements, in the most general form."""
    cdef size_t rigid = cell.placements.size() + cell.arrays.size()
    if index >= rigid:
        return cell.free_arrays[index - rigid]
    cdef Array array = rigid_child(cell, index)
    cdef Placement first = array.first
    return FreeArray(
        first.cell, (first.orientation & MIRRORED) != 0, 1, 90 * (first.orientation & 3), make_point(first.x, first.y),
        array.columns, array.rows, make_point(array.column_x, array.column_y), make_point(array.row_x, array.row_y),
    )


cdef str decoded(const string& name):
    """Bytes that are not UTF-8 are kept, as names.py describes."""
    return name.data()[:name.size()].decode("utf-8", "surrogateescape")
