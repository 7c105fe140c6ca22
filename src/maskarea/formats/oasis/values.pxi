"""Reads the values of an OASIS file, through its compressed blocks.

Lengths come out in half units, checked against the coordinate limit.
"""

from maskarea.base.errors import ReadError
from maskarea.formats.streams.compression import check_inflation
from maskarea.layout import limits

from maskarea.base.growing cimport push

cdef extern from *:
    int trailing_zeros "__builtin_ctz"(unsigned int) nogil

# A grid of columns and rows, or else a list of offsets, the first of them zero.
cdef cppclass Repetition:
    int64_t columns
    int64_t rows
    Point column_step
    Point row_step
    vector[Point] offsets


cdef inline int read_byte(Cursor cursor) except -1 nogil:
    if cursor.next == cursor.end:
        return cursor.take(1)[0]
    cursor.next += 1
    return (cursor.next - 1)[0]


cdef inline uint64_t read_unsigned(Cursor cursor) except? 0xFFFFFFFF nogil:
    """Seven bits to a byte, the lowest first. Lengths cannot be predicted, so up to four bytes take no branch."""
    cdef const uint8_t* p = cursor.next
    cdef uint32_t word, lasts
    if cursor.end - p >= 4:
        word = <uint32_t>p[0] | <uint32_t>p[1] << 8 | <uint32_t>p[2] << 16 | <uint32_t>p[3] << 24
        if lasts := ~word & <uint32_t>0x80808080:
            word &= lasts ^ (lasts - 1)
            cursor.next = p + (trailing_zeros(lasts) >> 3) + 1
            return (word & 0x7F) | (word >> 1 & 0x7F << 7) | (word >> 2 & 0x7F << 14) | (word >> 3 & 0x7F << 21)
    return cursor.long_unsigned(read_byte(cursor))


cdef inline Coord in_half_units(Cursor cursor, uint64_t units) except -1 nogil:
    if units >= <uint64_t>COORD_LIMIT // 2:
        cursor.too_far()
    return 2 * units


cdef inline Coord read_length(Cursor cursor) except -1 nogil:
    return in_half_units(cursor, read_unsigned(cursor))


cdef inline Coord signed_by(uint64_t lowest_bit, Coord size) noexcept nogil:
    return size * (1 - 2 * <Coord>(lowest_bit & 1))


cdef inline Coord read_offset(Cursor cursor) except -1 nogil:
    """A signed length. It is even, so never -1."""
    cdef uint64_t value = read_unsigned(cursor)
    return signed_by(value, in_half_units(cursor, value >> 1))


cdef int[8] EAST = [1, 0, -1, 0, 1, -1, -1, 1]
cdef int[8] NORTH = [0, 1, 0, -1, 1, 1, -1, -1]
cdef uint64_t MOST_COPIES = <uint64_t>1 << 50  # along one side of a repetition


cdef inline Point towards(uint64_t direction, Coord length) noexcept nogil:
    return make_point(EAST[direction] * length, NORTH[direction] * length)


cdef inline int read_delta(Cursor cursor, Point* delta) except -1 nogil:
    """A g-delta: one of eight directions and a length, or any two offsets."""
    cdef uint64_t value = read_unsigned(cursor)
    if value & 1:
        delta.x = signed_by(value >> 1, in_half_units(cursor, value >> 2))
        delta.y = read_offset(cursor)
    else:
        delta[0] = towards(value >> 1 & 7, in_half_units(cursor, value >> 4))
    return 0


cdef inline int add_steps(Cursor cursor, Point* point, Point step, double times) except -1 nogil:
    point.x, point.y = point.x + times * step.x, point.y + times * step.y
    return 0 if (fabs(point.x) < COORD_LIMIT) & (fabs(point.y) < COORD_LIMIT) else cursor.too_far()


cdef inline int64_t read_copies(Cursor cursor) except -1 nogil:
    cdef uint64_t count = read_unsigned(cursor)
    if count >= MOST_COPIES:
        cursor.fail("a repetition has {:,} copies, past the limit of 2^50", count)
    return count + 2


@cython.final
cdef class Cursor:
    cdef bytes file
    cdef bytes block  # the inflated CBLOCK that is being read, or None
    cdef const uint8_t* next
    cdef const uint8_t* end
    cdef size_t block_start, block_end  # in the file
    cdef size_t file_size, inflated_bytes
    cdef int threads
    cdef object inflater

    def __init__(self, bytes file, int threads):
        self.file, self.file_size, self.threads = file, len(file), threads
        self.next = file
        self.end = self.next + len(file)

    cdef size_t file_position(self) noexcept:
        return self.next - <const uint8_t*>self.file if self.block is None else self.block_end

    cdef str where(self):
        if self.block is None:
            return f"byte {self.file_position():,}"
        return f"byte {self.next - <const uint8_t*>self.block:,} of the compressed block at byte {self.block_start:,}"

    cdef int refuse(self, str cause) except -1:
        raise ReadError(f"{cause}. The file is corrupt: export it again.")

    cdef int fail(self, const char* cause, uint64_t number=0) except -1 nogil:
        with gil:
            return self.refuse(cause.decode().format(number))

    cdef int too_far(self) except -1 nogil:
        with gil:
            raise limits.too_far("a length or position")

    cdef int leave_block(self) except -1 nogil:
        with gil:
            self.block = None
            self.next = <const uint8_t*>self.file + self.block_end
            self.end = <const uint8_t*>self.file + self.file_size
        return 0

    cdef int enter_block(self) except -1:
        """Read the rest of a CBLOCK record, and go on inside it."""
        if self.inflater is None:
            from maskarea.formats.oasis.blocks import BlockInflater

            self.inflater = BlockInflater(self.file, self.threads)
        if self.block is not None:
            self.fail("a compressed block holds another")
        self.block_start = self.file_position() - 1
        if read_unsigned(self) != 0:
            self.fail("a compressed block has an unknown method")
        size = read_unsigned(self)
        packed_size = read_unsigned(self)
        self.take(packed_size)
        check_inflation(len(self.file), size + self.inflated_bytes)
        block = self.inflater.inflated(self.file_position() - packed_size, self.file_position(), size)
        if block is None:
            self.refuse(f"a compressed block does not inflate to the {size:,} bytes that it claims")
        self.inflated_bytes += size
        self.block_end = self.file_position()
        self.block = block
        self.next = self.block
        self.end = self.next + len(self.block)
        return 0

    cdef const uint8_t* take(self, uint64_t size) except NULL nogil:
        if self.block is not None and self.next == self.end and size:
            self.leave_block()
        if size > <uint64_t>(self.end - self.next):
            if self.block is not None:
                self.fail("a record runs past the end of its compressed block")
            with gil:
                raise ReadError("the file is truncated before the end of its END record. Fetch or export it again.")
        self.next += size
        return self.next - size

    cdef uint64_t long_unsigned(self, uint64_t first) except? 0xFFFFFFFF nogil:
        cdef uint64_t value = first & 0x7F, byte = first
        cdef int shift = 0
        while byte & 0x80:
            byte = read_byte(self)
            shift = min(shift + 7, 70)
            if shift < 63 or (shift == 63 and byte & 0x7F <= 1):
                value |= (byte & 0x7F) << shift
            elif byte & 0x7F:
                self.fail("a number has over 64 bits")
        return value

    cdef bytes string(self):
        cdef uint64_t size = read_unsigned(self)
        cdef const uint8_t* start = self.take(size)
        return start[:size]

    cdef double real(self, uint64_t kind) except? -1 nogil:
        cdef double numerator = 1, denominator = 1
        cdef uint64_t bits = 0
        cdef uint32_t low_bits
        cdef float narrow
        cdef int index
        if kind > 7:
            self.fail("a real number has the unknown type {}", kind)
        if kind >= 6:
            for index in range(4 if kind == 6 else 8):
                bits |= <uint64_t>read_byte(self) << 8 * index
            low_bits = <uint32_t>bits
            memcpy(&narrow, &low_bits, 4)
            memcpy(&numerator, &bits, 8)
            return narrow if kind == 6 else numerator
        if kind not in (2, 3):
            numerator = read_unsigned(self)
        if kind >= 2:
            denominator = read_unsigned(self)
        if denominator == 0:
            self.fail("a real number is divided by zero")
        return (-numerator if kind & 1 else numerator) / denominator

    cdef int small_unsigned(self) except -1 nogil:
        """An unsigned value of any length. One above 127 comes out as some other above 127."""
        cdef int first = read_byte(self), byte = first
        while byte & 0x80:
            byte = read_byte(self)
        return first

    cdef int skip_property_value(self, uint64_t kind) except -1 nogil:
        if kind < 8:
            self.real(kind)
        elif kind in (10, 11, 12):
            self.take(read_unsigned(self))
        elif kind < 16:
            self.small_unsigned()
        else:
            self.fail("a property value has the unknown type {}", kind)
        return 0

    cdef tuple interval(self):
        """The lowest and highest number in it."""
        cdef uint64_t kind = read_unsigned(self)
        if kind > 4:
            self.fail("a layer interval has the unknown type {}", kind)
        if kind == 0:
            return 0, 2 ** 64
        bound = read_unsigned(self)
        if kind == 4:
            return bound, read_unsigned(self)
        return (0 if kind == 1 else bound), (2 ** 64 if kind == 2 else bound)

    cdef int point_list(self, vector[Point]* points, bint is_closed) except -1 nogil:
        """The vertices, from a first one at zero."""
        cdef uint64_t kind = read_unsigned(self), count = read_unsigned(self), index, value
        cdef Point point = make_point(0, 0), step = point, change
        if kind > 5:
            self.fail("a point list has the unknown type {}", kind)
        points.clear()
        points.push_back(point)
        for index in range(count):
            if kind <= 1:  # horizontal and vertical by turns
                step = towards((kind + index) & 1, read_offset(self))
            elif kind <= 3:  # the direction is in the low two or three bits
                value = read_unsigned(self)
                step = towards(value & ((1 << kind) - 1), in_half_units(self, value >> kind))
            elif kind == 4:
                read_delta(self, &step)
            else:
                read_delta(self, &change)
                add_steps(self, &step, change, 1)
            add_steps(self, &point, step, 1)
            push(points, point)
        if is_closed and kind <= 1:
            points.push_back(make_point(point.x, 0) if (kind + count) & 1 else make_point(0, point.y))
        return 0

    cdef bint repetition(self, Repetition* repetition) except -1 nogil:
        """Read over the previous repetition. Returns false if the file says to use that one again."""
        cdef uint64_t kind = read_unsigned(self)
        cdef Point zero = make_point(0, 0), offset = zero, step
        cdef double grid = 1
        cdef int64_t _copy
        if kind == 0:
            return False
        if kind > 11:
            self.fail("a repetition has the unknown type {}", kind)
        repetition.offsets.clear()
        repetition.columns = read_copies(self)
        repetition.rows = read_copies(self) if kind in (1, 8) else 1
        repetition.column_step = repetition.row_step = zero
        if kind in (1, 2, 3):
            repetition.column_step = towards(kind == 3, read_length(self))
            if kind == 1:
                repetition.row_step = make_point(0, read_length(self))
        elif kind in (8, 9):
            read_delta(self, &repetition.column_step)
            if kind == 8:
                read_delta(self, &repetition.row_step)
        else:
            if kind in (5, 7, 11):
                grid = read_unsigned(self)
            repetition.offsets.push_back(zero)
            for _copy in range(1, repetition.columns):
                if kind >= 10:
                    read_delta(self, &step)
                else:
                    step = towards(kind >= 6, read_length(self))
                add_steps(self, &offset, step, grid)
                push(&repetition.offsets, offset)
        offset = step = zero
        add_steps(self, &offset, repetition.column_step, repetition.columns - 1)
        add_steps(self, &step, repetition.row_step, repetition.rows - 1)
        return True
