"""Reads decimal numbers as people and spreadsheets write them, with no binary floating point on the way."""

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


cdef inline bint is_digit(const char* p, const char* end) noexcept nogil:
    return p < end and c"0" <= p[0] <= c"9"


cdef inline bint starts_with(const char* p, const char* end, const char* text, int size) noexcept nogil:
    return end - p >= size and memcmp(p, text, size) == 0


cdef inline int group_separator(const char* p, const char* end, char mark) noexcept nogil:
    """The size of the thousands separator at p, if exactly three digits follow it."""
    cdef int size = 0
    if p[0] == c" " or p[0] == c"'" or p[0] == (c"," if mark == c"." else c"."):
        size = 1
    elif starts_with(p, end, b"\xc2\xa0", 2):  # no-break space
        size = 2
    elif starts_with(p, end, b"\xe2\x80\xaf", 3) or starts_with(p, end, b"\xe2\x80\x99", 3):  # its narrow form; ’
        size = 3
    p += size
    if size and end - p >= 3 and is_digit(p, end) and is_digit(p + 1, end) and is_digit(p + 2, end):
        return 0 if is_digit(p + 3, end) else size
    return 0


cdef inline const char* take_digits(const char* p, const char* end, Decimal* number, int shift) noexcept nogil:
    """`shift` is 0 before the mark and -1 after it."""
    while is_digit(p, end):
        if number.digits < MOST_DIGITS:
            number.mantissa = number.mantissa * 10 + (p[0] - c"0")
            number.exponent += shift
        else:
            number.exponent += shift + 1
        number.digits += number.mantissa != 0
        p += 1
    return p


cdef bint parse_decimal(Field field, char mark, Decimal* result) noexcept nogil:
    """Whether the field is one number with this decimal mark. A comment may follow it."""
    cdef const char* p = field.start
    cdef const char* end = field.end
    cdef const char* first
    cdef Decimal number = Decimal(0, 0, 0, False, False)
    cdef bint is_negative = False, has_digits
    cdef int size, power = 0, power_sign = 1
    if p < end and (p[0] == c"-" or p[0] == c"+"):
        is_negative = p[0] == c"-"
        p += 1
    elif starts_with(p, end, b"\xe2\x88\x92", 3):  # the typographic minus
        is_negative = True
        p += 3
    first = p
    p = take_digits(p, end, &number, 0)
    has_digits = p > first
    if p < end and p[0] != mark and 1 <= p - first <= 3 and first[0] != c"0":
        while p < end and (size := group_separator(p, end, mark)):
            number.is_grouped = True
            p = take_digits(p + size, end, &number, 0)
    if p < end and p[0] == mark:
        number.has_mark = True
        has_digits |= is_digit(p + 1, end)
        p = take_digits(p + 1, end, &number, -1)
    if p < end and (p[0] == c"e" or p[0] == c"E"):
        p += 1
        if p < end and (p[0] == c"-" or p[0] == c"+"):
            power_sign = -1 if p[0] == c"-" else 1
            p += 1
        has_digits &= is_digit(p, end)
        while is_digit(p, end):
            power = min(power * 10 + (p[0] - c"0"), 100_000_000)
            p += 1
        number.exponent += power_sign * power
    if is_negative:
        number.mantissa = -number.mantissa
    result[0] = number
    first = p
    while p < end and (p[0] == c" " or p[0] == c"\t"):
        p += 1
    return has_digits and (p == end or (p > first and p[0] == c"#"))
