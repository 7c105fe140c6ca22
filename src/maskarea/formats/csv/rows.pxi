"""Turns the rows of a CSV file into boxes, once header.py has found its columns."""

from maskarea.base.errors import LimitError, ReadError
from maskarea.layout import limits

from maskarea.base.growing cimport push, reserve
from maskarea.layout._native cimport Shapes, Store, shapes_on

cdef enum:
    ABSENT = -1
    PRINTED_DOUBLE_DIGITS = 15  # a number with this many may end in noise
    TRUSTED_DIGITS = 12
    SAFE_DIGITS = 11  # so many are within the coordinate limit in any unit
    LARGEST_POWER = 30
    SHORT_ROW_BYTES = 24
    RECENT_LAYERS = 256
    FEWEST_NUMBERS_IN_ROW = 2

cdef int FINEST = limits.CSV_DECIMALS
cdef int128[LARGEST_POWER + 1] POWERS_OF_TEN
cdef int _power
POWERS_OF_TEN[0] = 1
for _power in range(LARGEST_POWER):
    POWERS_OF_TEN[_power + 1] = POWERS_OF_TEN[_power] * 10

cdef struct CsvRow:
    int64_t line
    int64_t layer
    Box box

cdef struct RecentLayer:
    Field layer
    Field datatype
    int32_t number  # one more than its index, so that zero is none

cdef struct NumberColumn:
    size_t index
    int64_t unit_mantissa  # the unit is this many µm, times ten to the exponent
    int unit_exponent


def mark_evidence(Splitter splitter, columns):
    """The first (line, value) that needs a decimal "." or ",", and that reads two ways with one ("?." and "?,")."""
    cdef vector[size_t] indices = columns.numbers
    cdef Decimal point, comma
    cdef bint as_point, as_comma
    cdef int kind
    cdef bint[4] seen = [False, False, False, False]
    cdef size_t index
    evidence = {}
    while splitter.next_row():
        for index in indices:
            if index >= splitter.fields.size():
                continue
            as_point = parse_decimal(splitter.fields[index], c".", &point)
            as_comma = parse_decimal(splitter.fields[index], c",", &comma)
            if as_point != as_comma:
                kind = as_comma
            elif as_point and (point.has_mark or comma.has_mark):
                kind = 2 + comma.has_mark
            else:
                continue
            if not seen[kind]:
                seen[kind] = True
                evidence[(".", ",", "?.", "?,")[kind]] = (splitter.line, field_text(splitter.fields[index]))
    return evidence


cdef inline size_t field_hash(Field field) noexcept:
    cdef size_t value = 0
    while field.start < field.end:
        value = 31 * value + field.start[0]
        field.start += 1
    return value


cdef inline bint same_text(Field a, Field b) noexcept:
    if a.end - a.start != b.end - b.start:
        return False
    while a.start < a.end and a.start[0] == b.start[0]:
        a.start, b.start = a.start + 1, b.start + 1
    return a.start == a.end


cdef inline int128 magnitude(int128 value) noexcept:
    return -value if value < 0 else value


cdef int128 without_places(int128 value, int places) noexcept:
    """Drop the last decimal places, rounding half away from zero."""
    if places > LARGEST_POWER:
        return 0
    cdef int128 size = (magnitude(value) + POWERS_OF_TEN[places] / 2) / POWERS_OF_TEN[places]
    return -size if value < 0 else size


cdef int digit_count(int128 value) noexcept:
    cdef int count = 0
    while count < LARGEST_POWER and POWERS_OF_TEN[count] <= magnitude(value):
        count += 1
    return count


@cython.final
cdef class CsvRows:
    """The rectangles of a file, in its order. The unit is refined, and earlier rows scaled, as digits need it."""

    cdef Store store
    cdef object columns
    cdef char mark
    cdef NumberColumn[4] numbers
    cdef Py_ssize_t layer_column, datatype_column, unit_column
    cdef size_t column_count
    cdef size_t first_spare  # the columns from here on are not used
    cdef size_t spare_number  # one of those that holds a number in some row, or 0
    cdef int64_t short_line  # the first with too few values, or 0
    cdef bint by_size, from_centre, is_guessed
    cdef unordered_map[string, int32_t] layers  # by the text of the layer and datatype fields
    cdef RecentLayer[RECENT_LAYERS] recent_layers  # by a hash of the fields
    cdef string unit_text
    cdef vector[CsvRow] rows
    cdef vector[size_t] row_counts  # by layer
    cdef Coord[4] values  # of the current row, in half units
    cdef Coord largest
    cdef readonly int decimals  # the database unit is ten to the minus this, in µm
    cdef readonly dict doubts  # warning -> the first line that earned it

    def __init__(self, Store store, columns, str mark):
        self.store, self.columns, self.mark = store, columns, ord(mark)
        self.decimals, self.doubts = 3, {}
        for role in range(4):
            self.numbers[role].index = columns.numbers[role]
            self.numbers[role].unit_mantissa, self.numbers[role].unit_exponent = columns.units[role]
        self.layer_column = ABSENT if columns.layer is None else columns.layer
        self.datatype_column = ABSENT if columns.datatype is None else columns.datatype
        self.unit_column = ABSENT if columns.unit is None else columns.unit
        self.column_count, self.first_spare = len(columns.names), 1 + max(columns.used)
        self.by_size, self.from_centre = columns.form != "corners", columns.form == "centre"
        self.is_guessed = columns.is_guessed

    def __len__(self):
        return self.rows.size()

    def packed(self):
        """Six 64-bit integers a row: its line, its layer's index, and its box in half units."""
        return (<const char*>self.rows.data())[:self.rows.size() * sizeof(CsvRow)] if self.rows.size() else b""

    def draw(self, size_t cell):
        cdef vector[Shapes*] by_layer
        cdef size_t index
        cdef const CsvRow* row
        for index in range(self.row_counts.size()):
            by_layer.push_back(shapes_on(&self.store.cells.at(cell), index))
            reserve(&by_layer.back().boxes, self.row_counts[index])
        for index in range(self.rows.size()):
            row = &self.rows[index]
            if has_area(row.box):
                by_layer[row.layer].boxes.push_back(row.box)

    def scan(self, Splitter splitter):
        reserve(&self.rows, len(splitter.text) // SHORT_ROW_BYTES)  # pages that are never written cost nothing
        while splitter.next_row():
            if splitter.comment.start and self.hides_row(splitter):
                raise ReadError(
                    f"line {splitter.line} starts with #, and may be a comment or a row. "
                    "For a comment, put a space after the #. For a row, take the # out of its first value."
                )
            if splitter.fields.size() and not self.add_row(splitter):
                self.skip_or_refuse(splitter)
        if self.short_line and self.spare_number:
            raise ReadError(
                f"line {self.short_line} has fewer values than the {self.column_count} columns, so a number of the "
                f"column {self.columns.names[self.spare_number]} may have moved into the place of another. "
                "Fill in what is missing, or give each empty value its separator."
            )

    cdef bint hides_row(self, Splitter splitter) except -1:
        """Whether a comment may be a row: its name may start with #, or a spreadsheet may show ### for a number."""
        cdef bytes line = splitter.comment.start[:splitter.comment.end - splitter.comment.start]
        cdef Decimal number
        cdef size_t index
        cdef int found = 0
        if self.columns.is_surely_comment(line):
            return False
        cdef Splitter row = Splitter(line.replace(b"#", b"_") + b"\n", chr(splitter.delimiter))
        try:
            row.next_row()
        except ReadError:  # a remark may have any quotes
            return False
        for index in self.columns.numbers:
            found += index < row.fields.size() and parse_decimal(row.fields[index], self.mark, &number)
        return found >= FEWEST_NUMBERS_IN_ROW

    cdef doubt(self, Splitter splitter, str warning):
        self.doubts.setdefault(warning, splitter.line)

    cdef str place(self, Splitter splitter, size_t column):
        return f"line {splitter.line}, column {self.columns.names[column]}"

    cdef bint add_row(self, Splitter splitter) except -1:
        """Returns false if one of the four numbers is not there."""
        cdef Decimal[4] parsed
        cdef Field* fields = splitter.fields.data()
        cdef size_t index, count = splitter.fields.size()
        cdef Coord* v = self.values
        cdef CsvRow row
        for index in range(4):
            if self.numbers[index].index >= count:
                return False
            if not parse_decimal(fields[self.numbers[index].index], self.mark, &parsed[index]):
                return False
        if count != self.column_count:
            self.check_length(splitter)
        if not self.spare_number:
            self.find_spare_number(splitter)
        if self.unit_column != ABSENT:
            self.check_unit(splitter)
        row.line, row.layer = splitter.line, self.layer(splitter)
        for index in range(4):
            v[index] = self.half_units(splitter, &self.numbers[index], &parsed[index])
        if self.is_guessed and (v[2] < v[0] or v[3] < v[1] or v[2] == v[0] != 0 or v[3] == v[1] != 0):
            raise ReadError(
                f"line {splitter.line}: no header says whether the numbers are two corners, or a corner and a size, "
                "and as corners they do not run from the lower left to the upper right. Add a header such as "
                "x1,y1,x2,y2 or x,y,width,height, or give it with --columns."
            )
        if not self.by_size:
            row.box = make_box(min(v[0], v[2]), min(v[1], v[3]), max(v[0], v[2]), max(v[1], v[3]))
        elif v[2] < 0 or v[3] < 0:
            place = self.place(splitter, self.numbers[2 if v[2] < 0 else 3].index)
            raise ReadError(f"{place}: a size cannot be negative. Correct it, or give two corners.")
        elif self.from_centre:
            row.box = make_box(v[0] - v[2] // 2, v[1] - v[3] // 2, v[0] + v[2] // 2, v[1] + v[3] // 2)
        else:
            row.box = make_box(v[0], v[1], v[0] + v[2], v[1] + v[3])
        push(&self.rows, row)
        if <size_t>row.layer >= self.row_counts.size():
            self.row_counts.resize(row.layer + 1)
        self.row_counts[row.layer] += 1
        return True

    cdef skip_or_refuse(self, Splitter splitter):
        cdef Decimal number
        cdef Py_ssize_t index
        texts = [field_text(field) for field in splitter.fields]
        if not any(texts) or self.columns.is_header(texts):
            return
        if not any([texts[index] for index in self.columns.used if index < len(texts)]):
            return self.doubt(splitter, "A row with neither a layer nor coordinates is skipped")
        for index in sorted(self.columns.numbers):
            if index >= len(texts) or not texts[index]:
                raise ReadError(
                    f"{self.place(splitter, index)}: the value is missing. Fill it in, or start the line with #."
                )
            if not parse_decimal(splitter.fields[index], self.mark, &number):
                raise ReadError(
                    f"{self.place(splitter, index)}: {texts[index][:40]!r} is not a finite number. "
                    "Correct it, or start the line with #."
                )

    cdef inline void find_spare_number(self, Splitter splitter) noexcept:
        cdef Decimal number
        cdef size_t index
        for index in range(self.first_spare, splitter.fields.size()):
            if parse_decimal(splitter.fields[index], self.mark, &number):
                self.spare_number = index

    cdef check_length(self, Splitter splitter):
        cdef size_t index
        if splitter.fields.size() < self.column_count:
            self.short_line = self.short_line or splitter.line
            self.doubt(splitter, "A row has fewer values than there are columns; the last are taken to be empty")
        for index in range(self.column_count, splitter.fields.size()):
            if splitter.fields[index].start != splitter.fields[index].end:
                raise ReadError(
                    f"line {splitter.line} has {splitter.fields.size()} values, but there are {self.column_count} "
                    "columns. Quote the values that hold the separator, or name all columns with --columns."
                )

    cdef inline Field required(self, Splitter splitter, size_t column) except *:
        if column >= splitter.fields.size() or splitter.fields[column].start == splitter.fields[column].end:
            raise ReadError(f"{self.place(splitter, column)}: the value is missing. Fill it in.")
        return splitter.fields[column]

    cdef check_unit(self, Splitter splitter):
        cdef Field field = self.required(splitter, self.unit_column)
        cdef size_t size = field.end - field.start
        if self.rows.empty():
            self.unit_text.assign(field.start, size)
        if size != self.unit_text.size() or memcmp(field.start, self.unit_text.data(), size):
            place = self.place(splitter, self.unit_column)
            raise ReadError(f"{place}: the unit differs from that of the first row. Give all rows one unit.")

    cdef inline int32_t layer(self, Splitter splitter) except -1:
        cdef Field layer = Field(NULL, NULL), datatype = Field(NULL, NULL)
        if self.layer_column != ABSENT:
            layer = self.required(splitter, self.layer_column)
        if self.datatype_column != ABSENT:
            datatype = self.required(splitter, self.datatype_column)
        cdef RecentLayer* recent = &self.recent_layers[(field_hash(layer) + 67 * field_hash(datatype)) % RECENT_LAYERS]
        if not (recent.number and same_text(layer, recent.layer) and same_text(datatype, recent.datatype)):
            recent[0] = RecentLayer(layer, datatype, 1 + self.look_up_layer(layer, datatype))
        return recent.number - 1

    cdef int32_t look_up_layer(self, Field layer, Field datatype) except -1:
        cdef pair[string, int32_t] entry
        entry.first.append(layer.start, layer.end - layer.start)
        entry.first.push_back(0)
        entry.first.append(datatype.start, datatype.end - datatype.start)
        found = self.layers.find(entry.first)
        if found == self.layers.end():
            entry.second = self.store.layer_index(self.columns.layer_key(
                None if self.layer_column == ABSENT else field_text(layer),
                None if self.datatype_column == ABSENT else field_text(datatype),
            ))
            found = self.layers.insert(entry).first
        return dereference(found).second

    cdef inline Coord half_units(self, Splitter splitter, const NumberColumn* column, const Decimal* number) except -1:
        cdef int power = number.exponent + column.unit_exponent + self.decimals
        cdef Coord value
        if power < 0 or number.digits + power > SAFE_DIGITS or self.largest >= COORD_LIMIT // 2:
            return self.checked_half_units(splitter, column, number)
        value = 2 * number.mantissa * column.unit_mantissa * <int64_t>POWERS_OF_TEN[power]
        self.largest = max(self.largest, max(value, -value))
        return value

    cdef Coord checked_half_units(self, Splitter splitter, const NumberColumn* column, const Decimal* number) except -1:
        cdef int128 value = <int128>number.mantissa * column.unit_mantissa
        cdef int exponent = number.exponent + column.unit_exponent
        if value == 0:
            return 0
        if exponent < -self.decimals:
            self.fit(splitter, &value, &exponent, number.digits)
        value = 2 * value * POWERS_OF_TEN[min(exponent + self.decimals, 16)]  # a larger power is past the limit too
        if magnitude(value) >= COORD_LIMIT // 2 or self.largest >= COORD_LIMIT // 2:
            raise LimitError(
                f"{self.place(splitter, column.index)}: the numbers so far need a database unit of "
                f"1e-{self.decimals} µm, and reach past the limit of 2^48 of them. Check the unit, or round them."
            )
        self.largest = max(self.largest, <Coord>magnitude(value))
        return <Coord>value

    cdef int fit(self, Splitter splitter, int128* value, int* exponent, int digits) except -1:
        """Take the noise off a number that has more decimals than the unit, and refine the unit for the rest."""
        cdef int128 rounded
        cdef int whole_digits = digit_count(value[0]) + exponent[0]
        cdef int places = max(3, min(FINEST, TRUSTED_DIGITS - whole_digits))
        if digits >= PRINTED_DOUBLE_DIGITS and exponent[0] < -places:
            rounded = without_places(value[0], -exponent[0] - places)
            if rounded % 100 == 0 or places == 3:  # a run of zeros or nines stood before the last digits
                value[0], exponent[0] = rounded, -places
        while exponent[0] < -self.decimals and value[0] != 0 and value[0] % 10 == 0:
            value[0], exponent[0] = value[0] / 10, exponent[0] + 1
        if exponent[0] < -FINEST:
            if whole_digits > -TRUSTED_DIGITS:  # anything smaller is what a subtraction left of zero
                self.doubt(splitter, f"A number is rounded to {FINEST} decimals of a µm, the finest database unit")
            value[0], exponent[0] = without_places(value[0], -exponent[0] - FINEST), -FINEST
        while exponent[0] < -self.decimals and value[0] % 10 == 0:
            value[0], exponent[0] = value[0] / 10, exponent[0] + 1
        while exponent[0] < -self.decimals:
            self.refine_unit()
        return 0

    cdef void refine_unit(self) noexcept:
        cdef size_t index
        cdef Box* box
        self.decimals += 1
        if self.largest >= COORD_LIMIT // 2:  # half_units is about to refuse
            return
        self.largest *= 10
        for index in range(4):
            self.values[index] *= 10
        for index in range(self.rows.size()):
            box = &self.rows[index].box
            box[0] = make_box(10 * box.x1, 10 * box.y1, 10 * box.x2, 10 * box.y2)
