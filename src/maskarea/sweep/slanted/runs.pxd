# Exact places along a tile's side. Two tiles get the same fraction for an edge that crosses their seam.

from libc.stdint cimport int32_t, int64_t

from maskarea.base.geometry cimport Coord, int128
from maskarea.sweep.slanted.predicates cimport GRID_STEPS

# steps + remainder / divisor grid steps, where 0 <= remainder < divisor.
cdef struct Position:
    int64_t steps
    int64_t remainder
    int64_t divisor

# A maximal stretch of a side that the mask touches. Under `corner` it is closed and may be one point.
cdef struct Run:
    Position low
    Position high
    int32_t piece


cdef inline Position whole_position(Coord coordinate) noexcept nogil:
    return Position(coordinate * <int64_t>GRID_STEPS, 0, 1)


cdef inline Position moved_position(Position position, Coord shift) noexcept nogil:
    position.steps += shift * <int64_t>GRID_STEPS
    return position


cdef inline int compare_positions(Position a, Position b) noexcept nogil:
    if a.steps != b.steps:
        return 1 if a.steps > b.steps else -1
    cdef int128 gap = <int128>a.remainder * b.divisor - <int128>b.remainder * a.divisor
    return (gap > 0) - (gap < 0)


cdef inline double distance_between(Position low, Position high) noexcept nogil:
    """In half units. It is exact between whole positions."""
    cdef double steps = high.steps - low.steps
    if low.remainder | high.remainder:
        steps += <double>high.remainder / high.divisor - <double>low.remainder / low.divisor
    return steps / <double>GRID_STEPS


cdef inline double position_value(Position position) noexcept nogil:
    return distance_between(whole_position(0), position)


cdef inline Run make_run(Position low, Position high, int32_t piece) noexcept nogil:
    cdef Run run
    run.low, run.high, run.piece = low, high, piece
    return run


cdef inline Run moved_run(Run run, Coord shift) noexcept nogil:
    return make_run(moved_position(run.low, shift), moved_position(run.high, shift), run.piece)


cdef inline bint run_before(const Run& a, const Run& b) noexcept nogil:
    cdef int order = compare_positions(a.low, b.low)
    return (order if order else compare_positions(b.high, a.high)) < 0
