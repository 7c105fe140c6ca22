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
        cdef Cell* cell = &self.cells.at(index)
        cell.role = DROPPED
        cell.shapes.clear()
        cell.placements.clear()
        cell.arrays.clear()
        cell.free_arrays.clear()
        cell.names.clear()
        cell.texts.clear()
        cell.unscaled_paths.clear()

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
        cdef pair[LayerNumbers, int32_t] entry
        entry.first.first, entry.first.second = layer, datatype
        found = self.numbered_layers.find(entry.first)
        if found != self.numbered_layers.end():
            return dereference(found).second
        with gil:
            entry.second = self.layer_index(f"{layer}/{datatype}")
        self.numbered_layers.insert(entry)
        return entry.second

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


cdef void clear_held(Shapes* shapes) noexcept nogil:
    shapes.boxes.clear()
    shapes.outlines.points.clear()
    shapes.outlines.ends.clear()


cdef void swap_shapes(Shapes* a, Shapes* b) noexcept nogil:
    a.boxes.swap(b.boxes)
    a.outlines.points.swap(b.outlines.points)
    a.outlines.ends.swap(b.outlines.ends)
    a.shelved.swap(b.shelved)


cdef int move_shapes(Shapes* source, Shapes* target) except -1 nogil:
    cdef Shapes spent
    cdef size_t index, start = target.outlines.points.size()
    if shape_count(target) == 0:
        swap_shapes(source, target)
        return 0
    drain(&source.boxes, &target.boxes)
    drain(&source.outlines.points, &target.outlines.points)
    for index in range(source.outlines.ends.size()):
        target.outlines.ends.push_back(start + source.outlines.ends[index])
    drain(&source.shelved, &target.shelved)
    swap_shapes(source, &spent)
    return 0


cdef inline size_t held_weight(const Shapes* shapes) noexcept nogil:
    """About how many boxes they make."""
    return shapes.boxes.size() + shapes.outlines.points.size() // 2


cdef inline bint is_whole(Point point) noexcept nogil:
    return floor(point.x / 2) * 2 == point.x and floor(point.y / 2) * 2 == point.y


cdef int place(Cell* parent, const FreeArray* free) except -1 nogil:
    """Add a placement or an array in the simplest form that holds it."""
    cdef Array array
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
    array.first.cell = free.cell
    array.first.orientation = (<int>fmod(turns, 4) & 3) | (MIRRORED if free.mirrored else 0)
    array.first.x, array.first.y = <Coord>free.origin.x, <Coord>free.origin.y
    if free.columns == 1 and free.rows == 1:
        push(&parent.placements, array.first)
        return 0
    array.columns, array.column_x, array.column_y = free.columns, <Coord>column_step.x, <Coord>column_step.y
    array.rows, array.row_x, array.row_y = free.rows, <Coord>row_step.x, <Coord>row_step.y
    parent.arrays.push_back(array)
    return 0


cdef int placement_names(Store store, const Cell* cell, vector[int32_t]* names) except -1:
    """The string of each of a cell's placements, then arrays, then free arrays; or NAMELESS."""
    cdef PlacementCounts counts = placement_counts(cell)
    cdef size_t number, first, index, which
    cdef vector[char] ranks
    cdef Naming naming
    names.assign(<size_t>counts.sizes[0] + counts.sizes[1] + counts.sizes[2], NAMELESS)
    ranks.resize(0 if cell.names.empty() else names.size())
    for number in range(cell.names.size()):
        naming, first = cell.names[number], 0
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


cdef FreeArray as_free(const Array* array) noexcept nogil:
    cdef FreeArray free
    free.cell = array.first.cell
    free.mirrored = (array.first.orientation & MIRRORED) != 0
    free.magnification, free.degrees = 1, 90 * (array.first.orientation & 3)
    free.origin = make_point(array.first.x, array.first.y)
    free.columns, free.column_step = array.columns, make_point(array.column_x, array.column_y)
    free.rows, free.row_step = array.rows, make_point(array.row_x, array.row_y)
    return free


cdef str decoded(const string& name):
    """Bytes that are not UTF-8 are kept, as names.py describes."""
    return name.data()[:name.size()].decode("utf-8", "surrogateescape")
