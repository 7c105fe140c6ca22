# Reads decimal numbers exactly, with no binary floating point on the way.

from libc.stdint cimport int64_t

cdef struct Field:
    const char* start
    const char* end

# The value is mantissa times ten to the exponent.
cdef struct Decimal:
    int64_t mantissa
    int exponent
    int digits  # as written, without leading zeros
    bint has_mark
    bint is_grouped

cdef enum:
    MOST_DIGITS = 18  # that are kept

cdef bint parse_decimal(Field field, char mark, Decimal* number) noexcept nogil
