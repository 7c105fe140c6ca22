# The state of the sweep over slanted edges, which sweep.pxi explains. Coordinates count from the window's lower left
# corner. An edge is given as a pointer to its first point, which its second follows.

from maskarea.base.expression cimport Program
from maskarea.sweep.slanted.predicates cimport Vertex
from maskarea.sweep.slanted.runs cimport Run

cdef enum:
    STRAND_LEVELS = 8

# Edges of one outline that all run forward, or all backward, inside the window. Its points are stored in forward order.
cdef struct Chain:
    size_t first  # edges, by index into the sweep's points
    size_t last
    double bottom
    double top
    int32_t shape
    int32_t direction  # what its shape's winding gains from below it to above it
    int32_t entry  # where the window's side cuts the first edge, by index into the sweep's cuts; or -1
    int32_t exit

cdef struct ChainStart:
    Point at
    const Vertex* cut  # NULL if it starts at a point of the grid
    int32_t chain  # -1 for a corner of the window

cdef struct SweptShape:
    int32_t operand
    int32_t strands  # that it has on the sweep line
    int32_t winding  # all along the sweep line, while it has no strands; otherwise as the event in hand needs it
    int64_t seen  # the last event that set the winding

cdef enum StrandEvent:
    CHAIN_ENDS
    MEETS_NEXT  # the strand above
    LOOK_FURTHER  # nothing happens up to here, and what comes after is not known yet

# A chain while the sweep line is on it, with what holds in the gap above it.
cdef struct Strand:
    const Point* edge  # it is brought up to the sweep line only when it is needed
    const Point* last
    const Vertex* exit
    double bottom
    double top
    int32_t chain
    int32_t shape
    int32_t direction
    int32_t winding  # of its own shape, below it
    int32_t* depths  # by operand: how many of its shapes cover the gap
    bint covered
    bint tied  # it runs along the strand above, so the gap is empty
    int32_t face  # if the gap is covered, any stretch of the boundary of that part
    int32_t stretch  # of the mask's boundary that it is now, or -1
    int32_t since  # the boundary vertex at which the slab above it began

    StrandEvent kind
    int32_t place  # in the queue
    int32_t stride  # how many vertices to look ahead
    int32_t levels
    const Point* ahead[2]  # its edge and that of the strand above, as far as they have been compared
    Vertex event
    Strand* up[STRAND_LEVELS]
    Strand* down[STRAND_LEVELS]

cdef struct QueuedStrand:
    Point at  # of its event
    bint is_exact
    Strand* strand

cdef struct BoundaryVertex:
    Vertex vertex
    int sides  # of the window that it lies on: bits for the left, bottom, right and top
    bint is_junction  # the boundary passes it more than once

# The part of a chain, or of a side of the window, that bounds the mask from one boundary vertex to the next.
cdef struct BoundaryStretch:
    const Point* first
    const Point* last
    int32_t left
    int32_t right
    int32_t next  # along the boundary, with the mask on the left
    int32_t euler  # what its end adds to the Euler number of its part
    bint is_floor  # the mask lies above it
    bint is_side

# A covered region between two stretches, from one boundary vertex's x to another's.
cdef struct CoveredSlab:
    int32_t lower
    int32_t upper
    int32_t left
    int32_t right

# Two corners of the mask that touch in a point, each given by a stretch. They may be of one part.
cdef struct PointContact:
    int32_t first
    int32_t second
    Point at

cdef struct SlantedPiece:
    double area
    double perimeter  # with what lies along the window's sides
    double bounds[4]  # left, bottom, right, top
    double anchor  # the least y at the least x
    int64_t euler  # one less the number of holes

cdef cppclass SlantedSweep:
    # The results of `find_slanted_pieces`.
    vector[SlantedPiece] pieces  # by their first vertices
    vector[int32_t] stretch_pieces
    double area
    double perimeter
    bint corner

    # The results of `sweep_slanted`.
    vector[BoundaryVertex] vertices
    vector[BoundaryStretch] stretches
    vector[int32_t] faces  # the sets of stretches that bound one part, whose interior is connected
    vector[PointContact] contacts
    vector[CoveredSlab] slabs
    size_t work

    # The shapes.
    Point origin
    Box window
    size_t operands
    double reach  # the largest coordinate
    vector[Point] points
    vector[Point] outline
    vector[Vertex] cuts
    vector[Chain] chains
    vector[SweptShape] shapes

    # The sweep line. The window's bottom and right side are the lowest strand, and its left side and top the highest.
    const Program* program
    vector[char] truths  # of the program, by the operands' bits
    vector[char] stack
    bint with_slabs
    int64_t events
    uint64_t chance
    Point frame[6]
    Strand* floor
    Strand* ceiling
    vector[Strand] strands
    vector[int32_t] depths
    vector[Strand*] spare
    vector[ChainStart] starts
    vector[QueuedStrand] queue
    vector[Strand*] arriving  # at the event in hand, from the lowest up
    vector[Strand*] leaving
    vector[Strand*] ending  # those of the two that bound the mask
    vector[Strand*] bounding
    vector[int32_t] around


cdef int start_slanted(SlantedSweep* sweep, Box window, size_t operands) except -1 nogil
cdef int add_slanted_outline(SlantedSweep* sweep, const Point* points, size_t count, int operand) except -1 nogil
cdef int add_slanted_ring(SlantedSweep* sweep, const Point* points, size_t count) except -1 nogil
cdef int add_slanted_shapes(
    SlantedSweep* sweep, const vector[Box]* boxes, const Outlines* outlines, int operand
) except -1 nogil
cdef int sweep_slanted(SlantedSweep* sweep, const Program* program, size_t most_work, bint with_slabs) except -1 nogil
cdef int find_slanted_pieces(SlantedSweep* sweep, bint corner) except -1 nogil
cdef int find_slanted_runs(SlantedSweep* sweep, bint tips, vector[Run]* sides) except -1 nogil
cdef int gapped_corners(const SlantedSweep* sweep) noexcept nogil
cdef int sweep_outline(
    SlantedSweep* sweep, const Point* points, size_t count, Box window, bint with_slabs
) except -1 nogil
cdef int outline_area(SlantedSweep* sweep, const Point* points, size_t count, double* area) except -1 nogil
