# A layer cell is the union of some shapes and of placed copies of other layer cells. It stands for one layer of a
# layout's cell in one orientation, and also for the part of one operand that reaches into a tile.

cdef enum:
    VERTEX_WEIGHT = 4  # a slanted outline's vertex counts as this many boxes

cdef cppclass LayerCell

cdef struct Instance:
    LayerCell* cell
    Coord x
    Coord y

cdef struct Series:
    int64_t count
    Coord x
    Coord y

# Copy (i, j) is `first` moved by i steps of series 0 and j steps of series 1.
cdef struct InstanceArray:
    Instance first
    Series series[2]

cdef cppclass LayerCell:
    vector[Box] boxes
    Outlines outlines  # only those with a slanted edge
    vector[Instance] instances
    vector[InstanceArray] arrays

    # Set by `update_totals`.
    Box bounds
    vector[Box] outline_boxes  # the bounds of each outline
    double weight  # the boxes it would flatten to, at most
    double lengths[2]  # their total width and height, from which the cost of a cut is estimated
    size_t counted  # how many boxes are in the totals so far
    Coord thickest  # the longest shorter side of its own boxes
    bint slanted

    # Set for the cells of a library, which are the only ones that can be placed.
    int64_t serial
    LayerCell* turned[8]
    LayerCell* unturned  # the first cell of the library that this is a turned copy of, or else itself
    void* measured  # the PlacedSummary of this cell alone, once masks/isolated_instances.pxi has needed it
    shared_ptr[void] measured_owner


cdef void clear(LayerCell* cell) noexcept nogil


cdef inline size_t item_count(const LayerCell* cell) noexcept nogil:
    return cell.boxes.size() + cell.outlines.points.size() + cell.instances.size() + cell.arrays.size()


cdef inline bint is_flat(const LayerCell* cell) noexcept nogil:
    return cell.instances.empty() and cell.arrays.empty()


cdef inline bint is_one_box(const LayerCell* cell) noexcept nogil:
    """Then it is its bounds, and an instance of it costs as much as the box."""
    return cell.weight == 1


cdef inline Box instance_bounds(Instance instance) noexcept nogil:
    return moved(instance.cell.bounds, instance.x, instance.y)


cdef inline Box swept(Box box, Series series) noexcept nogil:
    """The bounds of a series of copies of a box."""
    cdef Coord x = (series.count - 1) * series.x, y = (series.count - 1) * series.y
    return make_box(box.x1 + min(x, 0), box.y1 + min(y, 0), box.x2 + max(x, 0), box.y2 + max(y, 0))


cdef inline Box array_bounds(const InstanceArray* array) noexcept nogil:
    return swept(swept(instance_bounds(array.first), array.series[0]), array.series[1])


cdef inline double copies(const InstanceArray* array) noexcept nogil:
    return <double>array.series[0].count * array.series[1].count


cdef inline Coord low_side(Box box, int axis) noexcept nogil:
    return box.y1 if axis else box.x1


cdef inline Coord high_side(Box box, int axis) noexcept nogil:
    return box.y2 if axis else box.x2


cdef inline Coord extent(Box box, int axis) noexcept nogil:
    return high_side(box, axis) - low_side(box, axis)


cdef inline Coord step(Series series, int axis) noexcept nogil:
    return series.y if axis else series.x


cdef inline uint64_t mixed(uint64_t a, uint64_t b) noexcept nogil:
    a = (a + 0x632BE59BD9B4E019ULL) * 0x9E3779B97F4A7C15ULL + b
    a = (a ^ (a >> 29)) * 0xBF58476D1CE4E5B9ULL
    return a ^ (a >> 32)
