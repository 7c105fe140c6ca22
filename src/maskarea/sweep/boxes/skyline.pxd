# An edge across one axis, as long as it goes straight.
cdef struct AxisEdge:
    Coord at
    Coord low
    Coord high

# The same in rows. It is void if `x` is negative.
cdef struct BareSide:
    int32_t x
    int32_t low
    int32_t high

# The buffers of skyline.pxi, which one sweep leaves for the next.
cdef cppclass RowSweep:
    vector[int32_t] sides  # four for each box
    vector[uint64_t] keys
    vector[uint64_t] spare
    vector[uint64_t] marks
    vector[int32_t] counts
    vector[int32_t] heights
    vector[int32_t] reaches
    vector[int32_t] owners
    vector[int32_t] parents
    vector[int64_t] shares
    # By box: in how many separate places it met the boxes before it. If corners join, each box adds one less that
    # to its piece's Euler number, since all that it meets reaches its left side and so has no hole.
    vector[int32_t] runs
    vector[int32_t] cornered  # pairs of boxes that may share just a corner
    vector[Coord] bottoms  # by row
    vector[BareSide] bare
    vector[Box] stretches  # with rows for y


cdef int edges_in_rows(
    RowSweep* skyline, const Box* boxes, size_t count, int axis, vector[AxisEdge]* near, vector[AxisEdge]* far
) except -1 nogil
cdef int shorten_in_rows(RowSweep* skyline, vector[Box]* boxes, Coord length, size_t most) except -1 nogil
