"""Parses an OASIS file (SEMI P39) into a store: its frame, its name tables and the order of its records.

Names may be given after their use, so cells and strings are known by their reference numbers until the end.
"""

from fractions import Fraction

from maskarea.base.errors import LimitError, ReadError
from maskarea.layout.linking import Draft

from maskarea.layout._native cimport DEFINED, LayerSkipper, PlacementCounts, Store, decoded, placement_counts

MAGIC = b"%SEMI-OASIS\r\n"

cdef enum:
    PAD, START, END
    CELLNAME, NUMBERED_CELLNAME, TEXTSTRING, NUMBERED_TEXTSTRING
    PROPNAME, NUMBERED_PROPNAME, PROPSTRING, NUMBERED_PROPSTRING, LAYERNAME, TEXT_LAYERNAME
    CELL_BY_NUMBER, CELL_BY_NAME, XYABSOLUTE, XYRELATIVE, PLACEMENT, SCALED_PLACEMENT, TEXT
    RECTANGLE, POLYGON, PATH, TRAPEZOID, TRAPEZOID_A, TRAPEZOID_B, CTRAPEZOID, CIRCLE
    PROPERTY, REPEATED_PROPERTY, XNAME, NUMBERED_XNAME, XELEMENT, XGEOMETRY, CBLOCK

cdef enum:
    TABLE_OFFSET_FIELDS = 12
    # A long run of records is read without the GIL. After a short one, getting it back would take longer.
    FEWEST_IN_LONG_RUN = 512
    MOST_IN_LONG_RUN = 16384  # then Ctrl-C is looked for
    CRC32 = 1
    BYTE_SUM = 2


@cython.final
cdef class NameTable:
    cdef str record
    cdef dict names
    cdef bint is_numbered

    def __init__(self, str record):
        self.record, self.names = record, {}

    cdef read(self, Cursor cursor, bint is_numbered):
        if self.names and is_numbered != self.is_numbered:
            cursor.refuse(f"some {self.record} records have reference numbers and some have none")
        self.is_numbered = is_numbered
        name = cursor.string()
        number = read_unsigned(cursor) if is_numbered else len(self.names)
        if self.names.setdefault(number, name) != name:
            cursor.refuse(f"two {self.record} records have the reference number {number}")

    cdef bytes resolve(self, Cursor cursor, key):
        if not isinstance(key, bytes) and key not in self.names:
            cursor.refuse(f"no {self.record} record has the reference number {key}, which is in use")
        return self.names.get(key, key)


@cython.final
cdef class OasisParser:
    cdef Store store
    cdef Cursor cursor
    cdef Elements elements
    cdef LayerSkipper skipper
    cdef PropertyReader properties
    cdef bint is_placed  # whether a property would belong to a placement
    cdef PlacementCounts before_placement
    cdef NameTable cell_names, text_strings
    cdef list layer_names  # (name, layer interval, datatype interval)
    cdef list redefinitions  # (a cell's index, that of a later cell with its name)
    cdef int32_t cell
    cdef bint offsets_are_at_end
    cdef size_t extension_shapes, record_count
    cdef list landmarks  # see `oasis_landmarks`; None unless they are wanted
    cdef bint is_in_cell
    cdef object on_long_run

    def __init__(self, bytes file, asked, int threads):
        self.store, self.cursor = Store(), Cursor(file, threads)
        self.skipper = asked and LayerSkipper(self.store, asked)
        self.elements = Elements(self.store, self.cursor)
        self.properties = PropertyReader(self.store, self.cursor)
        self.cell_names, self.text_strings = NameTable("CELLNAME"), NameTable("TEXTSTRING")
        self.layer_names, self.redefinitions, self.cell = [], [], -1

    cdef str where(self):
        for key, index in self.elements.cells.items():
            name = self.cell_names.names.get(key, key)
            if index == self.cell and isinstance(name, bytes):
                return f"{self.cursor.where()}, in cell {decoded(name)}"
        return self.cursor.where()

    cdef read(self):
        draft = Draft(self.store, self.start())
        self.records()
        self.cell = -1
        self.end()
        self.resolve_names()
        self.properties.resolve()
        draft.layer_names = named_layers(self.store.layer_keys, self.layer_names)
        draft.empty_shapes = self.elements.empty_shapes.listed(self.store)
        if self.extension_shapes:
            draft.warnings.append(
                f"{self.extension_shapes:,} XGEOMETRY record(s) hold shapes in their writer's own format, "
                "and are not measured. Export them as polygons."
            )
        if self.cursor.file[self.cursor.file_position():].strip(b"\0"):
            draft.unread.append(f"data follows the END record ({self.cursor.where()})")
        return draft

    cdef start(self):
        """Returns the database unit in µm."""
        cdef Cursor cursor = self.cursor
        if cursor.take(len(MAGIC))[:len(MAGIC)] != MAGIC:
            raise ReadError("the line end in the OASIS signature was changed. Copy the file again, as binary.")
        if read_unsigned(cursor) != START:
            cursor.fail("the first record is not START")
        if (version := cursor.string()) != b"1.0":
            raise ReadError(f"this is OASIS version {decoded(version[:20])}. Export it as version 1.0.")
        per_micron = cursor.real(read_unsigned(cursor))
        if not 1e-12 < per_micron < 1e24:
            cursor.refuse(f"the START record gives {per_micron} database units to a µm")
        self.offsets_are_at_end = read_unsigned(cursor) != 0
        if not self.offsets_are_at_end:
            self.skip_table_offsets()
        # Of a number and its reciprocal, the one with fewer digits is the one that somebody chose.
        return min(1 / Fraction(f"{per_micron:.12g}"), Fraction(f"{1 / per_micron:.12g}"), key=digit_weight)

    cdef skip_table_offsets(self):
        for _ in range(TABLE_OFFSET_FIELDS):
            read_unsigned(self.cursor)

    cdef int records(self) except -1:
        cdef Cursor cursor = self.cursor
        cdef uint64_t kind, in_a_row = 0
        cdef bint is_taken
        while True:
            if in_a_row < FEWEST_IN_LONG_RUN or self.landmarks is not None:
                kind = read_unsigned(cursor) if self.landmarks is None else self.read_landmark()
                is_taken = self.body_record(kind)
            else:
                if self.on_long_run is not None and self.cell >= 0:
                    self.on_long_run()
                with nogil:
                    is_taken = self.long_run(&kind)
            PyErr_CheckSignals()
            in_a_row = in_a_row + 1 if is_taken else 0
            if is_taken:
                continue
            if kind == END:
                return 0
            elif kind in (CELL_BY_NUMBER, CELL_BY_NAME):
                self.begin_cell(self.elements.read_cell(kind == CELL_BY_NUMBER))
            elif kind in (CELLNAME, NUMBERED_CELLNAME):
                self.cell_names.read(cursor, kind == NUMBERED_CELLNAME)
            elif kind in (TEXTSTRING, NUMBERED_TEXTSTRING):
                self.text_strings.read(cursor, kind == NUMBERED_TEXTSTRING)
            elif kind in (LAYERNAME, TEXT_LAYERNAME):
                self.layer_names.append((decoded(cursor.string()), cursor.interval(), cursor.interval()))
            elif kind == CBLOCK:
                cursor.enter_block()
            elif XNAME <= kind <= XELEMENT:
                read_unsigned(cursor)
                cursor.take(read_unsigned(cursor))
                if kind == NUMBERED_XNAME:
                    read_unsigned(cursor)
            else:
                cursor.fail("a record of type {} has no place here", kind)

    cdef int long_run(self, uint64_t* kind) except -1 nogil:
        """Take many records as `body_record` does. If it returns 0, `kind` is that of the one left over."""
        cdef int _record
        for _record in range(MOST_IN_LONG_RUN):
            kind[0] = read_unsigned(self.cursor)
            if not self.body_record(kind[0]):
                return 0
        return 1

    cdef inline int body_record(self, uint64_t kind) except -1 nogil:
        """Take a record of the kinds that a file has many of. Return 0 for any other."""
        self.is_placed &= kind in (PROPERTY, REPEATED_PROPERTY, PAD, CBLOCK)
        self.record_count += 1
        if self.record_count % 1024 == 0 and self.skipper is not None and self.cell >= 0:
            self.skipper.skip_in(self.elements.repeater.cell)
        if XYABSOLUTE <= kind <= CIRCLE or kind == XGEOMETRY:
            self.element(kind)
        elif kind in (PROPERTY, REPEATED_PROPERTY):
            self.read_property(kind == REPEATED_PROPERTY)
        elif kind in (PROPNAME, NUMBERED_PROPNAME):
            self.properties.read_entry(&self.properties.names, kind == NUMBERED_PROPNAME)
        elif kind in (PROPSTRING, NUMBERED_PROPSTRING):
            self.properties.read_entry(&self.properties.strings, kind == NUMBERED_PROPSTRING)
        elif kind != PAD:
            return 0
        return 1

    cdef uint64_t read_landmark(self) except? 0xFFFFFFFF:
        """Read the type of the next record, and note where the record starts unless it is part of a cell's body."""
        cdef Cursor cursor = self.cursor
        if cursor.block is not None and cursor.next == cursor.end:
            cursor.leave_block()
        cdef bytes buffer = cursor.file if cursor.block is None else cursor.block
        cdef size_t start = cursor.next - <const uint8_t*>buffer
        cdef uint64_t kind = read_unsigned(cursor)
        cdef bint ends_cell = END <= kind <= CELL_BY_NAME or kind in (XNAME, NUMBERED_XNAME)
        if ends_cell or not self.is_in_cell:
            block = None if cursor.block is None else (cursor.block_start, cursor.block_end)
            self.landmarks.append((kind, block, buffer, start))
        if ends_cell:
            self.is_in_cell = kind in (CELL_BY_NUMBER, CELL_BY_NAME)
        return kind

    cdef int begin_cell(self, int32_t index) except -1:
        self.cell = index
        if self.store.cells[index].role == DEFINED:  # unify_names compares the two
            index = self.store.add_cell(DEFINED)
            self.redefinitions.append((self.cell, index))
        self.store.cells[index].role = DEFINED
        self.elements.begin_cell(index)
        return 0

    cdef inline int element(self, uint64_t kind) except -1 nogil:
        if kind in (XYABSOLUTE, XYRELATIVE):
            self.elements.is_relative = kind == XYRELATIVE
        elif self.cell < 0:
            self.cursor.fail("a record of type {} stands outside any cell", kind)
        elif kind == RECTANGLE:
            self.elements.rectangle()
        elif kind in (PLACEMENT, SCALED_PLACEMENT):
            self.is_placed, self.before_placement = True, placement_counts(self.elements.repeater.cell)
            self.elements.placement(kind == SCALED_PLACEMENT)
        elif kind == TEXT:
            self.elements.text()
        elif kind == POLYGON:
            self.elements.polygon()
        elif kind == PATH:
            self.elements.path()
        elif kind == CTRAPEZOID:
            self.elements.compact_trapezoid()
        elif kind == CIRCLE:
            self.elements.circle()
        elif kind == XGEOMETRY:
            self.extension_shapes += 1
            self.elements.skip_extension_geometry()
        else:
            self.elements.trapezoid(kind != TRAPEZOID_B, kind != TRAPEZOID_A)
        return 0

    cdef int read_property(self, bint is_repeated) except -1 nogil:
        if not is_repeated:
            self.properties.read()
        return self.properties.attach(self.elements.repeater.cell, self.before_placement) if self.is_placed else 0

    cdef end(self):
        cdef Cursor cursor = self.cursor
        if cursor.block is not None:
            cursor.fail("the END record is inside a compressed block")
        cdef size_t record_start = cursor.file_position() - 1
        if self.offsets_are_at_end:
            self.skip_table_offsets()
        cursor.string()
        cdef uint64_t scheme = read_unsigned(cursor)
        if scheme > BYTE_SUM:
            cursor.fail("the END record has the unknown validation scheme {}", scheme)
        if scheme:
            covered = cursor.file[:cursor.file_position()]
            signature = int.from_bytes(cursor.take(4)[:4], "little")
            # Writers differ on whether the bytes before START count.
            if all([checksum(covered[start:], scheme) != signature for start in (0, len(MAGIC))]):
                raise ReadError("the checksum does not match, so the file was damaged. Fetch or export it again.")
        # A damaged byte can look like END. The true one is the file's last record, or at least of the right size.
        if cursor.file_position() - record_start != 256 and cursor.file_position() != <size_t>len(cursor.file):
            cursor.fail("an END record of the wrong size stands before the end of the file")

    cdef resolve_names(self):
        cdef size_t index, first
        cdef bytes name
        for key, index in self.elements.cells.items():
            name = self.cell_names.resolve(self.cursor, key)
            self.store.cells[index].name.append(<const char*>name, len(name))
        for first, index in self.redefinitions:
            self.store.cells[index].name.append(self.store.cells[first].name)
        for key, index in (<dict>self.elements.numbered_strings).items():
            name = self.text_strings.resolve(self.cursor, key)
            self.store.strings[index].append(<const char*>name, len(name))


def digit_weight(fraction):
    return fraction.numerator * fraction.denominator


cdef checksum(bytes data, uint64_t scheme):
    cdef uint32_t total = 0
    cdef uint8_t byte
    if scheme == CRC32:
        from isal import isal_zlib

        return isal_zlib.crc32(data)
    for byte in data:
        total += byte
    return total


cdef dict named_layers(list keys, list records):
    """Each layer's name: that of the narrowest LAYERNAME record that covers it."""
    exact, ranges = {}, []
    for name, (layer, last_layer), (datatype, last_datatype) in records:
        if name and layer == last_layer and datatype == last_datatype:
            exact.setdefault(f"{layer}/{datatype}", name)
        elif name:
            ranges.append((last_layer - layer, last_datatype - datatype, len(ranges), layer, datatype, name))
    names = {key: exact[key] for key in keys if key in exact}
    ranges.sort()
    for key in keys:
        PyErr_CheckSignals()
        layer, datatype = [int(number) for number in key.split("/")]
        for layer_span, datatype_span, _, first_layer, first_datatype, name in ranges:
            if 0 <= layer - first_layer <= layer_span and 0 <= datatype - first_datatype <= datatype_span:
                names.setdefault(key, name)
                break
    return names


def oasis_landmarks(bytes file):
    """The records of a sound file, other than the contents of its cells, for a writer that edits the file.

    Each is its type, the range of its CBLOCK in the file or None, the bytes of that block or file, and its start there.
    """
    cdef OasisParser parser = OasisParser(file, None, 1)
    parser.landmarks = []
    parser.read()
    return parser.landmarks


def read_oasis(bytes file, asked=None, threads=1, on_long_run=None):
    """`on_long_run` is called before a stretch of a large cell, which needs the GIL only now and then."""
    cdef OasisParser parser = OasisParser(file, asked, threads)
    parser.on_long_run = on_long_run
    try:
        return parser.read()
    except (ReadError, LimitError) as error:
        raise type(error)(f"{parser.where()}: {error}") from None
