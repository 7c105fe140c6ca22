# The cells of a layout as they were drawn: nothing is merged, flattened or expanded.


# Some shapes in the file of shelf.py.
cdef struct ShelvedBatch:
    uint64_t start
    uint64_t size
    size_t count
    size_t weight
    Box bounds

# One cell's own shapes on one layer. Each box has area, and each box or outline is one drawn shape.
# For a cluster, only the last few are *held* in memory, so code that a cluster's job may run must use shelf.pxi.
cdef cppclass Shapes:
    vector[Box] boxes
    Outlines outlines
    vector[ShelvedBatch] shelved

# An entry of a cell's `shapes`. A loop over the map itself would copy each layer.
cdef struct LayerShapes:
    int32_t layer
    Shapes* shapes

cdef struct Placement:
    int32_t cell
    Orientation orientation
    Coord x
    Coord y

# Copy (i, j) is `first` moved by i column steps and j row steps, which are in the parent's coordinates.
cdef struct Array:
    Placement first
    int64_t columns
    int64_t rows
    Coord column_x
    Coord column_y
    Coord row_x
    Coord row_y

# A placement or array that may be magnified, turned by any angle or off the grid. See variants.pxi.
cdef struct FreeArray:
    int32_t cell
    bint mirrored
    double magnification
    double degrees
    Point origin
    int64_t columns
    int64_t rows
    Point column_step
    Point row_step

cdef struct StoredText:
    int32_t layer
    int32_t string  # an index into Store.strings
    Coord x
    Coord y

cdef enum PathEnds:
    EXTENDED_ENDS  # by the style's two lengths, which are zero for flush ends
    SQUARE_ENDS
    ROUND_ENDS

cdef struct PathStyle:
    Coord half_width
    PathEnds ends
    Coord start_extension
    Coord end_extension

# A path whose width no magnification scales. It is among the cell's shapes too, as box or outline `index`.
cdef cppclass UnscaledPath:
    int32_t layer
    bint is_box
    size_t index
    PathStyle style
    vector[Point] spine

# How long a cell's three lists of placements are.
cdef struct PlacementCounts:
    uint32_t sizes[3]

# An instance name, from a property. It belongs to the placements that one record of the file became.
cdef struct Naming:
    PlacementCounts start
    PlacementCounts end
    int32_t string  # an index into Store.strings; an empty one is no name
    int32_t rank  # of several names, the highest counts

cdef enum:
    NAMELESS = -1

cpdef enum Role:
    MISSING  # placed but not defined, so empty
    DEFINED
    GROUP  # nameless: what an OASIS repetition repeats. Its shapes count as its parent's own.
    VARIANT  # a transformed copy, under the original's name
    DROPPED  # nothing refers to it any more

cdef cppclass Cell:
    string name
    Role role
    map[int32_t, Shapes] shapes  # by layer index; an entry may be empty
    vector[Placement] placements
    vector[Array] arrays
    vector[FreeArray] free_arrays
    vector[Naming] names
    vector[StoredText] texts
    vector[UnscaledPath] unscaled_paths

ctypedef pair[uint64_t, uint64_t] LayerNumbers


cdef class Store:
    cdef deque[Cell] cells  # a deque, so that pointers to cells stay good while it grows
    cdef deque[string] strings
    cdef map[LayerNumbers, int32_t] numbered_layers
    cdef readonly list layer_keys  # by layer index
    cdef dict layer_indices
    cdef object shelf  # or None

    cdef int32_t add_cell(self, Role role) except -1 nogil
    cdef int32_t add_string(self, const char* start, size_t size) except -1 nogil
    cdef int32_t numbered_layer(self, uint64_t layer, uint64_t datatype) except -1 nogil
    cpdef int32_t layer_index(self, str key) except -1


cdef Shapes* shapes_on(Cell* cell, int32_t layer) except NULL nogil
cdef int place(Cell* parent, const FreeArray* array) except -1 nogil
cdef int place_points(const Outlines* outlines, size_t index, Placement at, vector[Point]* points) except -1 nogil
cdef str decoded(const string& name)


cdef inline size_t held_count(const Shapes* shapes) noexcept nogil:
    return shapes.boxes.size() + shapes.outlines.ends.size()


cdef inline void clear_held(Shapes* shapes) noexcept nogil:
    shapes.boxes.clear()
    shapes.outlines.points.clear()
    shapes.outlines.ends.clear()


cdef inline size_t shape_count(const Shapes* shapes) noexcept nogil:
    cdef size_t index, count = held_count(shapes)
    for index in range(shapes.shelved.size()):
        count += shapes.shelved[index].count
    return count


cdef inline Array single(Placement placement) noexcept nogil:
    cdef Array array
    array.first = placement
    array.columns = array.rows = 1
    array.column_x = array.column_y = array.row_x = array.row_y = 0
    return array


cdef inline Box placed_box(Placement placement, Box box) noexcept nogil:
    return moved(oriented_box(placement.orientation, box), placement.x, placement.y)


cdef inline Box array_box(const Array* array, Box box) noexcept nogil:
    box = placed_box(array.first, box)
    box = enclosing(box, moved(box, (array.columns - 1) * array.column_x, (array.columns - 1) * array.column_y))
    return enclosing(box, moved(box, (array.rows - 1) * array.row_x, (array.rows - 1) * array.row_y))


cdef inline PlacementCounts placement_counts(const Cell* cell) noexcept nogil:
    cdef PlacementCounts counts
    counts.sizes[0], counts.sizes[1] = cell.placements.size(), cell.arrays.size()
    counts.sizes[2] = cell.free_arrays.size()
    return counts


cdef inline int name_placements(Cell* cell, PlacementCounts before, int32_t string, int32_t rank) except -1 nogil:
    """Name what the cell has placed since `before`."""
    if string != NAMELESS:
        cell.names.push_back(Naming(before, placement_counts(cell), string, rank))
    return 0


cdef inline int naming_rank(int64_t attribute) noexcept nogil:
    """Above 0 for the GDSII attributes that layout tools put instance names in. 61 is the usual one."""
    return 2 if attribute == 61 else attribute == 1 or attribute == 98


cdef inline size_t child_count(const Cell* cell) noexcept nogil:
    return cell.placements.size() + cell.arrays.size() + cell.free_arrays.size()


cdef inline Array rigid_child(const Cell* cell, size_t index) noexcept nogil:
    if index < cell.placements.size():
        return single(cell.placements[index])
    return cell.arrays[index - cell.placements.size()]


cdef inline Placement array_copy(const Array* array, int64_t number, Placement outer) noexcept nogil:
    """One copy, counted row by row, in the coordinates in which `outer` places the array's parent."""
    cdef Placement copy = array.first
    cdef int64_t column = number % array.columns, row = number // array.columns
    copy.x += column * array.column_x + row * array.row_x
    copy.y += column * array.column_y + row * array.row_y
    orient(outer.orientation, &copy.x, &copy.y)
    return Placement(copy.cell, composed(outer.orientation, copy.orientation), copy.x + outer.x, copy.y + outer.y)
