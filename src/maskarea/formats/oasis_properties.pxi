"""Reads OASIS properties, and keeps those that name a placement.

A property's name and its strings may be reference numbers whose records come later. So a placement gets an empty
string for each property that could name it, which is filled in at the end if the property does.
"""

from maskarea.layout._native cimport Cell, PlacementCounts, Store, name_placements, naming_rank

GDSII_PROPERTY = b"S_GDS_PROPERTY"
NAMING_PROPERTIES = frozenset([b"name", b"instance", b"instance_name", b"inst_name"])

cdef enum:
    NO_ATTRIBUTE = -1


@cython.final
cdef class PropertyReader:
    cdef Store store
    cdef Cursor cursor
    cdef dict names, strings  # by reference number
    cdef list candidates  # (a string of the store, the property's name, its text, whether it has a GDSII attribute)
    # The modal variables. A name or a text is bytes, or a reference number.
    cdef object name, text
    cdef int64_t attribute

    def __init__(self, Store store, Cursor cursor):
        self.store, self.cursor = store, cursor
        self.names, self.strings, self.candidates = {}, {}, []

    cdef int read_entry(self, dict table, bint is_numbered) except -1:
        text = self.cursor.string()
        table[read_unsigned(self.cursor) if is_numbered else len(table)] = text
        return 0

    cdef int read(self) except -1:
        """Its flags are UUUUVCNS."""
        cdef int info = read_byte(self.cursor)
        cdef uint64_t count = info >> 4
        if info & 0x04:
            self.name = <object>read_unsigned(self.cursor) if info & 0x02 else self.cursor.string()
        if not info & 0x08:
            self.read_values(read_unsigned(self.cursor) if count == 15 else count)
        return 0

    cdef int read_values(self, uint64_t count) except -1:
        """A name is one string, or a GDSII attribute and a string."""
        cdef uint64_t index, kind
        self.text, self.attribute = None, NO_ATTRIBUTE
        for index in range(count):
            kind = read_unsigned(self.cursor)
            if count == 2 and index == 0 and kind in (0, 8):
                self.attribute = self.cursor.small_unsigned()
            elif index == count - 1 == (self.attribute != NO_ATTRIBUTE) and 10 <= kind < 16:
                self.text = self.cursor.string() if kind < 13 else <object>read_unsigned(self.cursor)
            else:
                self.cursor.skip_property_value(kind)
        return 0

    cdef int attach(self, Cell* cell, PlacementCounts before) except -1:
        """Offer the last property as the name of what the cell has placed since `before`."""
        cdef int rank = 1 if self.attribute == NO_ATTRIBUTE else naming_rank(self.attribute)
        cdef int32_t string
        if self.text is None or rank == 0:
            return 0
        string = self.store.add_string("", 0)
        self.candidates.append((string, self.name, self.text, self.attribute != NO_ATTRIBUTE))
        return name_placements(cell, before, string, rank)

    cdef int resolve(self) except -1:
        """A reference that leads nowhere costs a name and no geometry, so it is no error."""
        cdef size_t string
        cdef bytes text
        for string, name, key, has_attribute in self.candidates:
            name = self.names.get(name, name)
            if name == GDSII_PROPERTY if has_attribute else type(name) is bytes and name.lower() in NAMING_PROPERTIES:
                text = (key if type(key) is bytes else self.strings.get(key, b"")).rstrip(b"\0")
                self.store.strings[string].append(<const char*>text, len(text))
        return 0
