"""The records inside an OASIS cell. Each starts with a byte of flags for the fields that it has; a field that
it leaves out keeps its last value, the modal variable. Docstrings give the flags as the standard names them.
"""

from maskarea.layout._native cimport (
    EXTENDED_ENDS, MISSING, Cell, FreeArray, PathStyle, Shapes, Store, StoredText, add_box, add_circle, add_path,
    add_polygon, clear_held, shape_count,
)

# The modal variables that may be undefined; MODAL_NAMES has them in this order.
cdef enum Modal:
    LAYER
    DATATYPE
    TEXT_LAYER
    TEXT_TYPE
    WIDTH
    HEIGHT
    HALF_WIDTH
    START_EXTENSION
    END_EXTENSION
    RADIUS
    TRAPEZOID_TYPE
    PLACED_CELL
    TEXT_STRING
    POLYGON_POINTS
    PATH_POINTS
    MODAL_COUNT

MODAL_NAMES = (
    "layer", "datatype", "text layer", "text type", "width", "height", "path width", "start extension",
    "end extension", "radius", "trapezoid type", "cell to place", "text string", "polygon point list",
    "path point list",
)

cdef enum:
    HAS_LAYER = 0x01
    HAS_DATATYPE = 0x02
    HAS_REPETITION = 0x04
    HAS_Y = 0x08
    HAS_X = 0x10
    HAS_HEIGHT = 0x20
    HAS_WIDTH = 0x40

# Types 0 to 7 of CTRAPEZOID: which of the corners (lower left, upper left, upper right, lower right) are moved
# inwards by the height. Types 8 to 15 are the same, transposed.
cdef int[8] MOVED_CORNERS = [0b0010, 0b0001, 0b0100, 0b1000, 0b0110, 0b1001, 0b0101, 0b1010]
# Types 16 to 23 are triangles: x and y of each corner, in halves of the width and the height.
cdef int[8][6] TRIANGLES = [
    [0, 0, 0, 2, 2, 0], [0, 0, 0, 2, 2, 2], [0, 0, 2, 2, 2, 0], [0, 2, 2, 2, 2, 0],
    [0, 0, 1, 2, 2, 0], [0, 2, 2, 2, 1, 0], [0, 0, 0, 2, 2, 1], [2, 0, 0, 1, 2, 2],
]


cdef int add_trapezoid(Shapes* shape, Coord length, Coord height, Coord* insets, bint is_transposed) except -1 nogil:
    cdef Point[4] corners
    cdef int index
    corners[0], corners[1] = make_point(insets[0], 0), make_point(insets[1], height)
    corners[2], corners[3] = make_point(length - insets[2], height), make_point(length - insets[3], 0)
    if is_transposed:
        for index in range(4):
            corners[index] = make_point(corners[index].y, corners[index].x)
    return add_polygon(shape, corners, 4)


@cython.final
cdef class Elements:
    cdef Store store
    cdef Cursor cursor
    cdef Repeater repeater
    cdef dict cells  # store indices, by reference number or by name
    cdef unordered_map[uint64_t, int32_t] numbered_cells  # the same, for use without the GIL
    cdef map[uint64_t, int32_t] numbered_strings
    cdef bint is_relative
    cdef uint32_t defined  # a bit for each modal variable
    cdef uint64_t[<int>MODAL_COUNT] modal
    cdef Point placement_at, text_at, shape_at
    cdef vector[Point] polygon_points, path_points, spine
    cdef int32_t layer  # of the modal layer and datatype, or -1 until it is looked up
    cdef Shapes shape  # the one being read, relative to shape_at
    cdef int32_t cell_index
    cdef EmptyShapeCounter empty_shapes

    def __init__(self, Store store, Cursor cursor):
        self.store, self.cursor, self.repeater = store, cursor, Repeater(store, cursor)
        self.cells, self.empty_shapes = {}, EmptyShapeCounter()

    cdef int32_t read_cell(self, bint is_numbered) except -1 nogil:
        cdef uint64_t number = read_unsigned(self.cursor) if is_numbered else 0
        cdef int32_t index
        if is_numbered and self.numbered_cells.count(number):
            return self.numbered_cells[number]
        with gil:
            index = self.cell_of(<object>number if is_numbered else self.cursor.string())
        if is_numbered:
            self.numbered_cells[number] = index
        return index

    cdef int32_t cell_of(self, key) except -1:
        if key not in self.cells:
            self.cells[key] = self.store.add_cell(MISSING)
        return self.cells[key]

    cdef int32_t read_string(self, bint is_numbered) except -1 nogil:
        """A numbered one stays empty until the end, since its record may come later."""
        cdef uint64_t number = read_unsigned(self.cursor)
        cdef int32_t index
        if not is_numbered:
            return self.store.add_string(<const char*>self.cursor.take(number), number)
        if not self.numbered_strings.count(number):
            index = self.store.add_string("", 0)
            self.numbered_strings[number] = index
        return self.numbered_strings[number]

    cdef void begin_cell(self, int32_t index) noexcept nogil:
        self.cell_index, self.defined = index, 0
        self.is_relative, self.layer = False, -1
        self.placement_at = self.text_at = self.shape_at = make_point(0, 0)
        self.repeater.begin_cell(&self.store.cells[index])

    cdef inline void define(self, Modal variable, uint64_t value) noexcept nogil:
        self.modal[<int>variable] = value
        self.defined |= 1 << <int>variable

    cdef inline uint64_t get(self, Modal variable) except? 0xFFFFFFFF nogil:
        if not self.defined >> <int>variable & 1:
            with gil:
                self.cursor.refuse(f"a record leaves out its {MODAL_NAMES[<int>variable]}, which no earlier one gave")
        return self.modal[<int>variable]

    cdef inline int read_position(self, Point* at, int info) except -1 nogil:
        if info & HAS_X:
            at.x = read_offset(self.cursor) + (at.x if self.is_relative else 0)
        if info & HAS_Y:
            at.y = read_offset(self.cursor) + (at.y if self.is_relative else 0)
        if fabs(at.x) >= COORD_LIMIT or fabs(at.y) >= COORD_LIMIT:
            self.cursor.too_far()
        return self.repeater.read_repetition(info & HAS_REPETITION)

    cdef inline int read_layer(self, int info) except -1 nogil:
        if info & HAS_LAYER:
            self.define(LAYER, read_unsigned(self.cursor))
        if info & HAS_DATATYPE:
            self.define(DATATYPE, read_unsigned(self.cursor))
        if info & (HAS_LAYER | HAS_DATATYPE) or self.layer < 0:
            self.layer = self.store.numbered_layer(self.get(LAYER), self.get(DATATYPE))
        return 0

    cdef inline int read_size(self, int info) except -1 nogil:
        if info & HAS_WIDTH:
            self.define(WIDTH, read_length(self.cursor))
        if info & HAS_HEIGHT:
            self.define(HEIGHT, read_length(self.cursor))
        return 0

    cdef inline int finish_shape(self, int info, bint is_empty=False) except -1 nogil:
        self.read_position(&self.shape_at, info)
        if is_empty or shape_count(&self.shape) == 0:
            self.empty_shapes.add(self.cell_index, self.layer, self.shape_at)
        if self.shape.boxes.empty() or self.repeater.repeats:
            self.repeater.add_shape(self.layer, &self.shape, self.shape_at)
        else:
            self.repeater.add_one_box(self.layer, self.shape.boxes[0], <Coord>self.shape_at.x, <Coord>self.shape_at.y)
        clear_held(&self.shape)
        return 0

    cdef int placement(self, bint is_scaled) except -1 nogil:
        """CNXYRAAF, or CNXYRMAF if scaled."""
        cdef int info = read_byte(self.cursor)
        if info & 0x80:
            self.define(PLACED_CELL, self.read_cell(info & 0x40))
        cdef FreeArray placed = unturned(self.get(PLACED_CELL), make_point(0, 0))
        placed.mirrored = info & 0x01
        placed.magnification = self.cursor.real(read_unsigned(self.cursor)) if is_scaled and info & 0x04 else 1
        if is_scaled:
            placed.degrees = self.cursor.real(read_unsigned(self.cursor)) if info & 0x02 else 0
        else:
            placed.degrees = 90 * (info >> 1 & 3)
        if not (placed.magnification > 0 and isfinite(placed.magnification) and isfinite(placed.degrees)):
            with gil:
                self.cursor.refuse(f"a placement has magnification {placed.magnification} and angle {placed.degrees}")
        self.read_position(&self.placement_at, info >> 1)
        placed.origin = self.placement_at
        return self.repeater.add_placement(placed)

    cdef int text(self) except -1 nogil:
        """0CNXYRTL"""
        cdef int info = read_byte(self.cursor)
        cdef StoredText text
        if info & 0x40:
            self.define(TEXT_STRING, self.read_string(info & 0x20))
        if info & HAS_LAYER:
            self.define(TEXT_LAYER, read_unsigned(self.cursor))
        if info & HAS_DATATYPE:
            self.define(TEXT_TYPE, read_unsigned(self.cursor))
        self.read_position(&self.text_at, info)
        text.string = self.get(TEXT_STRING)
        text.layer = self.store.numbered_layer(self.get(TEXT_LAYER), self.get(TEXT_TYPE))
        text.x, text.y = <Coord>self.text_at.x, <Coord>self.text_at.y
        return self.repeater.add_text(text)

    cdef int rectangle(self) except -1 nogil:
        """SWHXYRDL"""
        cdef int info = read_byte(self.cursor)
        if info & 0x80 and info & HAS_HEIGHT:
            self.cursor.fail("a square has a height of its own")
        self.read_layer(info)
        self.read_size(info)
        if info & 0x80:
            self.define(HEIGHT, self.get(WIDTH))
        add_box(&self.shape, 0, 0, self.get(WIDTH), self.get(HEIGHT))
        return self.finish_shape(info)

    cdef int polygon(self) except -1 nogil:
        """00PXYRDL"""
        cdef int info = read_byte(self.cursor)
        self.read_layer(info)
        if info & 0x20:
            self.define(POLYGON_POINTS, self.cursor.point_list(&self.polygon_points, True))
        self.get(POLYGON_POINTS)
        self.repeater.spend(self.polygon_points.size())
        add_polygon(&self.shape, self.polygon_points.data(), self.polygon_points.size())
        return self.finish_shape(info, encloses_nothing(&self.polygon_points))

    cdef int read_extension(self, Modal variable, int scheme) except -1 nogil:
        if scheme == 3:
            self.define(variable, read_offset(self.cursor))
        elif scheme:
            self.define(variable, self.get(HALF_WIDTH) if scheme == 2 else 0)
        return 0

    cdef int path(self) except -1 nogil:
        """EWPXYRDL"""
        cdef int info = read_byte(self.cursor), schemes
        cdef PathStyle style
        self.read_layer(info)
        if info & HAS_WIDTH:
            self.define(HALF_WIDTH, read_length(self.cursor))
        if info & 0x80:
            schemes = read_unsigned(self.cursor) & 0xF
            self.read_extension(START_EXTENSION, schemes >> 2)
            self.read_extension(END_EXTENSION, schemes & 3)
        if info & 0x20:
            self.define(PATH_POINTS, self.cursor.point_list(&self.path_points, False))
        self.get(PATH_POINTS)
        style.half_width, style.ends = self.get(HALF_WIDTH), EXTENDED_ENDS
        style.start_extension, style.end_extension = self.get(START_EXTENSION), self.get(END_EXTENSION)
        self.repeater.spend(self.path_points.size())
        self.spine.assign(self.path_points.begin(), self.path_points.end())
        add_path(&self.shape, &self.spine, &style)
        return self.finish_shape(info, self.spine.size() < 2)

    cdef int trapezoid(self, bint has_first_delta, bint has_second_delta) except -1 nogil:
        """OWHXYRDL"""
        cdef int info = read_byte(self.cursor)
        self.read_layer(info)
        self.read_size(info)
        cdef bint is_vertical = info & 0x80
        cdef Coord first = read_offset(self.cursor) if has_first_delta else 0
        cdef Coord second = read_offset(self.cursor) if has_second_delta else 0
        cdef Coord width = self.get(WIDTH), height = self.get(HEIGHT)
        if is_vertical:
            width, height, first, second = height, width, -first, -second
        cdef Coord[4] insets
        insets[0], insets[1], insets[2], insets[3] = max(-first, 0), max(first, 0), max(-second, 0), max(second, 0)
        add_trapezoid(&self.shape, width, height, insets, is_vertical)
        return self.finish_shape(info)

    cdef int compact_trapezoid(self) except -1 nogil:
        """TWHXYRDL"""
        cdef int info = read_byte(self.cursor), index
        cdef Coord[4] insets
        cdef Point[3] corners
        self.read_layer(info)
        if info & 0x80:
            self.define(TRAPEZOID_TYPE, read_unsigned(self.cursor))
        self.read_size(info)
        cdef uint64_t kind = self.get(TRAPEZOID_TYPE)
        if kind > 25:
            self.cursor.fail("a trapezoid has the unknown type {}", kind)
        if kind in (16, 17, 18, 19, 25):
            self.define(HEIGHT, self.get(WIDTH))
        elif kind in (20, 21):
            self.define(WIDTH, 2 * self.get(HEIGHT))
        elif kind in (22, 23):
            self.define(HEIGHT, 2 * self.get(WIDTH))
        cdef Coord width = self.get(WIDTH), height = self.get(HEIGHT)
        if max(width, height) >= COORD_LIMIT:
            self.cursor.too_far()
        if kind >= 24:
            add_box(&self.shape, 0, 0, width, height)
        elif kind >= 16:
            for index in range(3):
                corners[index].x = TRIANGLES[kind - 16][2 * index] * width // 2
                corners[index].y = TRIANGLES[kind - 16][2 * index + 1] * height // 2
            add_polygon(&self.shape, corners, 3)
        else:
            if kind >= 8:
                width, height = height, width
            for index in range(4):
                insets[index] = height if MOVED_CORNERS[kind & 7] & (0b1000 >> index) else 0
            add_trapezoid(&self.shape, width, height, insets, kind >= 8)
        return self.finish_shape(info)

    cdef int circle(self) except -1 nogil:
        """00rXYRDL"""
        cdef int info = read_byte(self.cursor)
        self.read_layer(info)
        if info & 0x20:
            self.define(RADIUS, read_length(self.cursor))
        add_circle(&self.shape, make_point(0, 0), self.get(RADIUS))
        return self.finish_shape(info)

    cdef int skip_extension_geometry(self) except -1 nogil:
        """000XYRDL. Only the writer knows what it draws, but it sets modal variables."""
        cdef int info = read_byte(self.cursor)
        read_unsigned(self.cursor)
        self.read_layer(info)
        self.cursor.take(read_unsigned(self.cursor))
        return self.read_position(&self.shape_at, info)
