from maskarea.base.expression cimport Program

# An edge that is not vertical, from left to right.
cdef struct Slope:
    double x1
    double y1
    double x2
    double y2
    int32_t shape
    int32_t winding  # what passing it upwards adds to its shape's

# An edge in the present slab.
cdef struct Passing:
    double y  # where the edges were last put in order
    double at_left
    double at_right
    const Slope* slope

# Add each operand in turn, then measure once.
cdef cppclass Slabs:
    vector[Slope] slopes
    vector[int32_t] operands  # of each shape
    vector[int32_t] windings  # of each shape
    vector[int32_t] depths  # for each operand, how many of its shapes are wound round the scan
    vector[Passing] passing
    vector[double] crossings  # as shares of the slab's width
    vector[char] stack
    size_t steps


cdef int add_operand(Slabs* slabs, const vector[Box]* boxes, const Outlines* outlines) except -1 nogil
cdef int slab_area(Slabs* slabs, const Program* program, double width, double height, double* area) except -1 nogil
