# A figure is the union of some shapes and of placed copies of other figures. It stands for one layer of a cell in
# one orientation, and also for whatever reaches into a tile.

from libc.stdint cimport int64_t, uint64_t
from libcpp.vector cimport vector

from maskarea.geometry cimport Box, Coord, Outlines, Point, int128, make_box, moved

cdef enum:
    VERTEX_WEIGHT = 4  # a slanted outline's vertex counts as this many boxes

cdef cppclass Figure

cdef struct Instance:
    Figure* figure
    Coord x
    Coord y

cdef struct Series:
    int64_t count
    Coord x
    Coord y

# Copy (i, j) is `first` moved by i steps of series 0 and j steps of series 1.
cdef struct Grid:
    Instance first
    Series series[2]

cdef cppclass Figure:
    vector[Box] boxes
    Outlines outlines  # only those with a slanted edge
    vector[Instance] instances
    vector[Grid] grids

    # Set by `survey`.
    Box bounds
    double weight  # the boxes it would flatten to, at most
    double lengths[2]  # their total width and height, from which the cost of a cut is estimated
    Coord thickest  # the longest shorter side of its own boxes
    bint slanted

    # Set for the figures of a library, which are the only ones that can be placed.
    int64_t serial
    Figure* turned[8]
    int128 area  # if it is a few boxes and nothing else; otherwise 0


cdef void clear(Figure* figure) noexcept nogil
cdef void discard(Figure* figure) noexcept nogil
cdef void swap_items(Figure* a, Figure* b) noexcept nogil
cdef void survey(Figure* figure) noexcept nogil
# A survey in steps, so that boxes can be counted while they are in the CPU's cache.
cdef void begin_survey(Figure* figure) noexcept nogil
cdef void survey_boxes(Figure* figure, size_t end) noexcept nogil
cdef void finish_survey(Figure* figure) noexcept nogil
cdef void drop_repeats(Figure* figure) noexcept nogil
cdef void put_in_order(Figure* figure) noexcept nogil
cdef uint64_t fingerprint(const Figure* figure, Coord x, Coord y) noexcept nogil
cdef bint same_items(Figure* a, Figure* b) noexcept nogil
cdef Box outline_bounds(const Point* points, size_t count) noexcept nogil


cdef inline size_t item_count(const Figure* figure) noexcept nogil:
    return figure.boxes.size() + figure.outlines.points.size() + figure.instances.size() + figure.grids.size()


cdef inline bint is_flat(const Figure* figure) noexcept nogil:
    return figure.instances.empty() and figure.grids.empty()


cdef inline Box instance_bounds(Instance instance) noexcept nogil:
    return moved(instance.figure.bounds, instance.x, instance.y)


cdef inline Box swept(Box box, Series series) noexcept nogil:
    """The bounds of a series of copies of a box."""
    cdef Coord x = (series.count - 1) * series.x, y = (series.count - 1) * series.y
    return make_box(box.x1 + min(x, 0), box.y1 + min(y, 0), box.x2 + max(x, 0), box.y2 + max(y, 0))


cdef inline Box grid_bounds(const Grid* grid) noexcept nogil:
    return swept(swept(instance_bounds(grid.first), grid.series[0]), grid.series[1])


cdef inline double copies(const Grid* grid) noexcept nogil:
    return <double>grid.series[0].count * grid.series[1].count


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
