"""Parses a GDSII stream chunk by chunk, straight into a store.

A record is a 16-bit length, a type, a data type and big-endian data. An element's records are gathered until
its ENDEL. A record out of its place is an error, since that is how a damaged file shows.
"""

from fractions import Fraction

from maskarea.base.errors import ReadError
from maskarea.layout._native import move_store
from maskarea.layout.linking import Draft

from maskarea.base.growing cimport push
from maskarea.formats.gdsii cimport records as gds
from maskarea.layout._native cimport (
    DEFINED, EXTENDED_ENDS, MISSING, NAMELESS, ROUND_ENDS, SQUARE_ENDS, Cell, FreeArray, LayerSkipper, PathStyle,
    PlacementCounts, Shapes, Store, StoredText, UnscaledPath, add_box, add_path, add_polygon, name_placements,
    naming_rank, place, placement_counts, shape_count, shapes_on,
)

cdef const char* AFTER_ENDLIB = "data follows the ENDLIB record"

cdef enum:
    REFLECTED = 0x8000
    ABSOLUTE_FLAGS = 0x0006
    RECTANGLE_BYTES = 64  # BOUNDARY, LAYER, DATATYPE, an XY of five points, ENDEL
    CACHED_LAYERS = 64
    READ_BYTES = 256 << 10  # they stay in the CPU's cache between the read and the parser
    READS_PER_SIGNAL_CHECK = 64

cdef struct Element:
    int kind  # its first record, or 0 between elements
    uint64_t seen  # a bit for each type of record
    uint32_t layer
    uint32_t datatype
    int path_type
    Coord width
    Coord start_extension
    Coord end_extension
    FreeArray array
    int property_rank  # of the last PROPATTR
    int name_rank
    int32_t name

cdef struct CachedLayer:
    uint32_t numbers
    Shapes* shapes


cdef inline uint32_t u16(const uint8_t* p) noexcept nogil:
    return p[0] << 8 | p[1]


cdef inline uint32_t u32(const uint8_t* p) noexcept nogil:
    return <uint32_t>p[0] << 24 | <uint32_t>p[1] << 16 | <uint32_t>p[2] << 8 | <uint32_t>p[3]


cdef inline Coord half_units(const uint8_t* p) noexcept nogil:
    return 2 * <Coord><int32_t>u32(p)


cdef inline double real(const uint8_t* p) noexcept nogil:
    """A sign, a power of 16 in excess 64, and a 56-bit fraction."""
    cdef double size = ldexp(<uint64_t>(u32(p) & 0xFFFFFF) << 32 | u32(p + 4), 4 * ((p[0] & 0x7F) - 64) - 56)
    return -size if p[0] & 0x80 else size


cdef inline size_t unpadded(const uint8_t* text, size_t size) noexcept nogil:
    while size and text[size - 1] == 0:
        size -= 1
    return size


cdef inline bint is_rectangle(const uint8_t* p) noexcept nogil:
    """Whether the next 64 bytes are a whole BOUNDARY element with four axis-parallel sides and an area."""
    if (
        memcmp(p, b"\x00\x04\x08\x00\x00\x06\x0d\x02", 8) or memcmp(p + 10, b"\x00\x06\x0e\x02", 4)
        or memcmp(p + 16, b"\x00\x2c\x10\x03", 4) or memcmp(p + 60, b"\x00\x04\x11\x00", 4)
        or memcmp(p + 20, p + 52, 8)
    ):
        return False
    cdef uint32_t x0 = u32(p + 20), y0 = u32(p + 24), x1 = u32(p + 28), y1 = u32(p + 32)
    cdef uint32_t x2 = u32(p + 36), y2 = u32(p + 40), x3 = u32(p + 44), y3 = u32(p + 48)
    if x0 == x2 or y0 == y2:
        return False
    return ((x0 == x1) & (y1 == y2) & (x2 == x3) & (y3 == y0)) | ((y0 == y1) & (x1 == x2) & (y2 == y3) & (x3 == x0))


@cython.final
cdef class GdsiiParser:
    cdef Store store
    cdef unordered_map[string, int32_t] cells_by_name
    cdef vector[uint8_t] split_record  # the start of a record that ends in a later chunk
    cdef uint64_t position  # of the current record
    cdef bint ended, in_structure
    cdef double metres_per_unit
    cdef Cell* cell  # NULL until the structure has its name
    cdef CachedLayer[CACHED_LAYERS] cached_layers
    cdef Element element
    cdef vector[Point] points
    cdef string text
    cdef dict doubts  # warning -> the first position that earned it, and the index of its cell
    cdef EmptyShapeCounter empty_shapes
    cdef int32_t cell_index
    cdef uint64_t start
    cdef LayerSkipper skipper
    cdef atomic[int] is_stopped

    def __init__(self, asked=None, uint64_t start=0):
        """With `start`, it reads a part that begins between two elements. Its first cell is the rest of their cell."""
        self.store = Store()
        self.doubts, self.empty_shapes = {}, EmptyShapeCounter()
        self.resume(asked)
        self.start = self.position = start
        if start:
            self.cell_index = self.store.add_cell(DEFINED)
            self.cell, self.in_structure, self.metres_per_unit = &self.store.cells.back(), True, 1

    cdef str where(self):
        return self.place_of(self.position, self.cell_index if self.cell else -1)

    cdef str place_of(self, uint64_t position, int32_t cell):
        return f"byte {position:,}" + (f", in cell {self.store.name(cell)}" if cell >= 0 else "")

    def take(self, const uint8_t[::1] chunk):
        with nogil:
            self.feed(&chunk[0], chunk.shape[0])

    def read(self, int file, uint64_t start, uint64_t end):
        """Take a range of a file, without the GIL. Return how far it got: short after `stop` or a failed read."""
        cdef vector[uint8_t] buffer = vector[uint8_t](READ_BYTES)
        cdef Py_ssize_t count, reads = 0
        with nogil:
            while start < end and not self.is_stopped.load():
                count = pread(file, buffer.data(), min(end - start, <uint64_t>READ_BYTES), start)
                if count > 0:
                    self.feed(buffer.data(), count)
                    start += count
                elif count == 0 or errno != EINTR:
                    break
                reads += 1
                if reads % READS_PER_SIGNAL_CHECK == 0:
                    with gil:
                        PyErr_CheckSignals()
        return start

    def stop(self):
        """From any thread."""
        self.is_stopped.store(1)

    def resume(self, asked):
        """Let `read` go on after `stop`, for these layers."""
        self.skipper = asked and LayerSkipper(self.store, asked)
        self.is_stopped.store(0)

    def append(self, GdsiiParser later):
        """Go on with the next part, as if it had been read here. Return False if it does not begin where this ends."""
        if later.start != self.position or not self.cell or self.element.kind or not self.split_record.empty():
            return False
        homes, cells = [self.cell_index], [self.cell_index]
        for index in range(1, later.store.cells.size()):
            name = <bytes>later.store.cells[index].name
            cells.append(self.cell_named(name, len(name)))
            if later.store.cells[index].role == DEFINED:
                self.begin_cell(name, len(name))
            homes.append(self.cell_index if later.store.cells[index].role == DEFINED else cells[index])
        move_store(later.store, self.store, homes, cells)
        layers = [self.store.layer_index(key) for key in later.store.layer_keys]
        self.empty_shapes.append(later.empty_shapes, homes, layers)
        for warning, (position, cell) in later.doubts.items():
            self.doubts.setdefault(warning, (position, homes[cell] if cell >= 0 else -1))
        self.position, self.ended, self.in_structure = later.position, later.ended, later.in_structure
        self.element.kind = later.element.kind
        self.split_record.swap(later.split_record)
        self.cell_index = homes[later.cell_index]
        self.cell = NULL
        if later.cell:
            self.cell = &self.store.cells[self.cell_index]
        return True

    def between_elements(self):
        """The position, if it is between two elements of a cell. Otherwise None."""
        return self.position if self.cell and not self.element.kind and self.split_record.empty() else None

    def inner_part(self):
        """Of a part that lies within one cell: its store, and the position of each warning. Otherwise None."""
        if self.between_elements() is None or self.cell_index != 0:
            return None
        return self.store, {warning: position for warning, (position, _) in self.doubts.items()}

    def skip(self, uint64_t end, dict warnings):
        """Go on after an inner part that was read elsewhere. Return the index of the cell that it belongs to."""
        for warning, position in warnings.items():
            self.doubts.setdefault(warning, (position, self.cell_index))
        self.position = end
        return self.cell_index

    def draft(self):
        if not self.ended:
            cause = "the file is truncated before its ENDLIB record"
            raise ReadError(f"{self.where()}: {cause}. Fetch or export it again.")
        draft = Draft(self.store, Fraction(f"{self.metres_per_unit:.12g}") * 1_000_000)
        draft.empty_shapes = self.empty_shapes.listed(self.store)
        for warning, (position, cell) in self.doubts.items():
            if warning == AFTER_ENDLIB:
                draft.unread.append(f"{warning.decode()} ({self.place_of(position, cell)})")
            else:
                draft.warnings.append(f"{warning.decode()} (first at {self.place_of(position, cell)}).")
        return draft

    cdef int fail(self, const char* cause, long long number=0) except -1 nogil:
        with gil:
            raise ReadError(f"{self.where()}: {cause.decode().format(number)}. The file is corrupt: export it again.")

    cdef int refuse_raith(self, int kind) except -1 nogil:
        with gil:
            what = "a circle, an ellipse or an arc" if kind == gds.RAITH_CURVE else "a path for a moving stage"
            raise ReadError(
                f"{self.where()}: this is Raith's dialect of GDSII, in which a record of type 0x{kind:02X} is {what}. "
                "Such shapes are not read. Convert them to polygons, and save the file as standard GDSII."
            )

    cdef int doubt(self, const char* warning) except -1 nogil:
        with gil:
            self.doubts.setdefault(warning, (self.position, self.cell_index if self.cell else -1))
        return 0

    cdef int feed(self, const uint8_t* data, size_t size) except -1 nogil:
        cdef size_t used = 0
        while not self.split_record.empty() and used < size:
            self.split_record.push_back(data[used])
            used += 1
            if self.parse(self.split_record.data(), self.split_record.size()):
                self.split_record.clear()
        used += self.parse(data + used, size - used)
        while used < size and not self.ended:
            self.split_record.push_back(data[used])
            used += 1
        while used < size and data[used] == 0:
            used += 1
        if used < size:
            self.doubt(AFTER_ENDLIB)
        return self.skipper.skip_in(self.cell) if self.cell and self.skipper is not None else 0

    cdef Py_ssize_t parse(self, const uint8_t* data, size_t size) except -1 nogil:
        """Take the whole records at the start of `data`, and return their size."""
        cdef const uint8_t* p = data
        cdef const uint8_t* end = data + size
        cdef uint32_t length
        while end - p >= 4 and not self.ended:
            if not self.element.kind and self.cell and end - p >= RECTANGLE_BYTES and is_rectangle(p):
                add_box(
                    self.shapes(u16(p + 8), u16(p + 14)),
                    half_units(p + 20), half_units(p + 24), half_units(p + 36), half_units(p + 40),
                )
                length = RECTANGLE_BYTES
            else:
                length = u16(p)
                if length < 4:
                    self.fail("a record has the impossible length {}", length)
                if length & 1:
                    self.doubt("A record of odd length is read as it is, though GDSII pads each text to an even one")
                if length > end - p:
                    break
                if self.element.kind:
                    self.element_record(p[2], p + 4, length - 4)
                else:
                    self.outer_record(p[2], p + 4, length - 4)
            p += length
            self.position += length
        return p - data

    cdef inline Shapes* shapes(self, uint32_t layer, uint32_t datatype) except NULL nogil:
        cdef CachedLayer* cached = &self.cached_layers[(layer * 5 + datatype) % CACHED_LAYERS]
        if cached.shapes == NULL or cached.numbers != layer << 16 | datatype:
            cached.shapes = shapes_on(self.cell, self.store.numbered_layer(layer, datatype))
            cached.numbers = layer << 16 | datatype
        return cached.shapes

    cdef inline const uint8_t* sized(self, const uint8_t* data, size_t size, size_t expected) except NULL nogil:
        """A record's data, which must have the size that its type prescribes."""
        if size != expected:
            self.fail("a record has {} bytes of data, which its type forbids", size)
        return data

    cdef int32_t cell_named(self, const uint8_t* name, size_t size) except -1 nogil:
        self.text.assign(<const char*>name, unpadded(name, size))
        found = self.cells_by_name.find(self.text)
        if found != self.cells_by_name.end():
            return dereference(found).second
        cdef int32_t index = self.store.add_cell(MISSING)
        self.store.cells[index].name.append(self.text)
        self.cells_by_name.insert(pair[string, int32_t](self.text, index))
        return index

    cdef int begin_cell(self, const uint8_t* name, size_t size) except -1 nogil:
        cdef int32_t index = self.cell_named(name, size)
        if self.store.cells[index].role == DEFINED:  # unify_names compares the two
            index = self.store.add_cell(DEFINED)
            self.store.cells[index].name.append(self.text)
        self.cell, self.cell_index = &self.store.cells[index], index
        self.cell.role = DEFINED
        for index in range(CACHED_LAYERS):
            self.cached_layers[index].shapes = NULL
        return 0

    cdef int outer_record(self, int kind, const uint8_t* data, size_t size) except -1 nogil:
        if self.cell and kind in (gds.BOUNDARY, gds.PATH, gds.SREF, gds.AREF, gds.TEXT, gds.NODE, gds.BOX):
            self.sized(data, size, 0)
            self.element.kind, self.element.seen = kind, 0
            self.element.datatype = self.element.path_type = 0
            self.element.width = self.element.start_extension = self.element.end_extension = 0
            self.element.array.mirrored, self.element.array.magnification, self.element.array.degrees = False, 1, 0
            self.element.property_rank, self.element.name_rank, self.element.name = 0, 0, NAMELESS
            self.points.clear()
        elif self.cell and kind == gds.ENDSTR:
            self.sized(data, size, 0)
            if self.skipper is not None:
                self.skipper.skip_in(self.cell)
            self.cell = NULL
            self.in_structure = False
        elif self.in_structure and kind == gds.STRNAME and not self.cell:
            self.begin_cell(data, size)
        elif kind in (gds.PROPATTR, gds.PROPVALUE) or (self.in_structure and kind in (gds.STRCLASS, gds.STRTYPE)):
            pass
        elif self.cell and gds.is_raith_element(kind):
            self.refuse_raith(kind)
        elif self.in_structure:
            self.fail("a record of type 0x{:02X} stands where an element should start", kind)
        elif kind == gds.UNITS and self.metres_per_unit == 0:
            self.metres_per_unit = real(self.sized(data, size, 16) + 8)
            if not 1e-30 < self.metres_per_unit < 1e6:
                self.fail("the UNITS record gives no usable database unit")
        elif kind in (gds.BGNSTR, gds.ENDLIB):
            if self.metres_per_unit == 0:
                self.fail("the UNITS record is missing")
            self.in_structure, self.ended = kind == gds.BGNSTR, kind == gds.ENDLIB
        elif not gds.is_library_note(kind):
            self.fail("a record of type 0x{:02X} stands outside any cell", kind)
        return 0

    cdef inline int element_record(self, int kind, const uint8_t* data, size_t size) except -1 nogil:
        cdef Element* element = &self.element
        cdef size_t offset
        if kind == gds.XY:
            if size % 8:
                self.fail("an XY record has {} bytes of data, which are not whole points", size)
            for offset in range(0, size, 8):
                push(&self.points, make_point(half_units(data + offset), half_units(data + offset + 4)))
        elif kind == gds.ENDEL:
            self.sized(data, size, 0)
            self.end_element()
            element.kind = 0
        elif kind == gds.LAYER:
            element.layer = u16(self.sized(data, size, 2))
        elif kind in (gds.DATATYPE, gds.TEXTTYPE, gds.BOXTYPE, gds.NODETYPE):
            element.datatype = u16(self.sized(data, size, 2))
        elif kind == gds.PATHTYPE:
            element.path_type = <int16_t>u16(self.sized(data, size, 2))
        elif kind == gds.WIDTH:
            element.width = half_units(self.sized(data, size, 4))
        elif kind == gds.BGNEXTN:
            element.start_extension = half_units(self.sized(data, size, 4))
        elif kind == gds.ENDEXTN:
            element.end_extension = half_units(self.sized(data, size, 4))
        elif kind == gds.SNAME and element.kind in (gds.SREF, gds.AREF):
            element.array.cell = self.cell_named(data, size)
        elif kind == gds.STRANS:
            element.array.mirrored = (u16(self.sized(data, size, 2)) & REFLECTED) != 0
            if u16(data) & ABSOLUTE_FLAGS and element.kind != gds.TEXT:
                self.doubt("An absolute angle or magnification is read as relative, as KLayout reads it")
        elif kind == gds.MAG:
            element.array.magnification = real(self.sized(data, size, 8))
        elif kind == gds.ANGLE:
            element.array.degrees = real(self.sized(data, size, 8))
        elif kind == gds.COLROW and element.kind == gds.AREF:
            element.array.columns, element.array.rows = u16(self.sized(data, size, 4)), u16(data + 2)
        elif kind == gds.STRING and element.kind == gds.TEXT:
            self.text.assign(<const char*>data, unpadded(data, size))
        elif kind == gds.RAITH_PXX_DATA:
            self.refuse_raith(kind)
        elif kind == gds.PROPATTR and element.kind in (gds.SREF, gds.AREF):
            element.property_rank = naming_rank(u16(data)) if size == 2 else 0
        elif kind == gds.PROPVALUE and element.property_rank > element.name_rank and unpadded(data, size):
            element.name = self.store.add_string(<const char*>data, unpadded(data, size))
            element.name_rank = element.property_rank
        elif not gds.is_element_note(kind):
            self.fail("a record of type 0x{:02X} stands inside an element", kind)
        element.seen |= <uint64_t>1 << kind
        return 0

    cdef inline int require(self, int kind, const char* complaint) except -1 nogil:
        return 0 if self.element.seen >> kind & 1 else self.fail(complaint)

    cdef int count_as_empty(self) except -1 nogil:
        cdef int32_t layer = self.store.numbered_layer(self.element.layer, self.element.datatype)
        return self.empty_shapes.add(self.cell_index, layer, self.points[0] if self.points.size() else make_point(0, 0))

    cdef int end_element(self) except -1 nogil:
        cdef Element* element = &self.element
        cdef PlacementCounts before
        if element.kind == gds.NODE:
            return 0
        self.require(gds.XY, "an element has no XY record")
        if element.kind in (gds.SREF, gds.AREF):
            before = placement_counts(self.cell)
            self.end_reference()
            return name_placements(self.cell, before, element.name, element.name_rank)
        self.require(gds.LAYER, "an element has no LAYER record")
        if element.kind == gds.PATH:
            return self.end_path()
        if element.kind != gds.TEXT:
            if encloses_nothing(&self.points):
                self.count_as_empty()
            return add_polygon(self.shapes(element.layer, element.datatype), self.points.data(), self.points.size())
        self.require(gds.STRING, "a text has no STRING record")
        if self.points.empty():
            self.fail("a text's XY record has no point")
        layer = self.store.numbered_layer(element.layer, element.datatype)
        text = self.store.add_string(self.text.data(), self.text.size())
        self.cell.texts.push_back(StoredText(layer, text, <Coord>self.points[0].x, <Coord>self.points[0].y))
        return 0

    cdef int end_path(self) except -1 nogil:
        cdef Element* element = &self.element
        cdef Shapes* shapes = self.shapes(element.layer, element.datatype)
        cdef size_t boxes = shapes.boxes.size(), outlines = shapes.outlines.ends.size()
        cdef PathStyle style = PathStyle(max(element.width, -element.width) // 2, EXTENDED_ENDS, 0, 0)
        cdef UnscaledPath* path
        if element.path_type == 1:
            style.ends = ROUND_ENDS
        elif element.path_type == 2:
            style.ends = SQUARE_ENDS
        elif element.path_type == 4:
            style.start_extension, style.end_extension = element.start_extension, element.end_extension
        elif element.path_type != 0:
            self.doubt("A path of an unknown type is given flush ends")
        add_path(shapes, &self.points, &style)
        if shape_count(shapes) == boxes + outlines or self.points.size() < 2:
            self.count_as_empty()
        if element.width < 0 and shape_count(shapes) > boxes + outlines:
            self.cell.unscaled_paths.resize(self.cell.unscaled_paths.size() + 1)
            path = &self.cell.unscaled_paths.back()
            path.layer, path.style = self.store.numbered_layer(element.layer, element.datatype), style
            path.is_box = shapes.boxes.size() > boxes
            path.index = boxes if path.is_box else outlines
            path.spine.swap(self.points)
        return 0

    cdef int end_reference(self) except -1 nogil:
        cdef FreeArray* array = &self.element.array
        cdef Point* p = self.points.data()
        self.require(gds.SNAME, "a reference has no SNAME record")
        if self.points.size() != (1 if self.element.kind == gds.SREF else 3):
            self.fail("a reference's XY record has {} points", self.points.size())
        if array.magnification <= 0:
            self.fail("a MAG record is zero or negative")
        array.origin = p[0]
        if self.element.kind == gds.SREF:
            array.columns = array.rows = 1
            array.column_step = array.row_step = make_point(0, 0)
            return place(self.cell, array)
        self.require(gds.COLROW, "an array has no COLROW record")
        if array.columns == 0 or array.rows == 0:
            return self.doubt("An array with no columns or no rows places nothing")
        array.column_step = make_point((p[1].x - p[0].x) / array.columns, (p[1].y - p[0].y) / array.columns)
        array.row_step = make_point((p[2].x - p[0].x) / array.rows, (p[2].y - p[0].y) / array.rows)
        return place(self.cell, array)
