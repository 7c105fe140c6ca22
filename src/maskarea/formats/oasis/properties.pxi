"""Reads OASIS properties, and keeps those that name a placement.

A property's name and its strings may be reference numbers whose records come later. So a placement gets an empty
string for each property that could name it, which is filled in at the end if the property does.
"""

from maskarea.base.growing cimport push
from maskarea.layout._native cimport Cell, PlacementCounts, Store, name_placements, naming_rank

GDSII_PROPERTY = b"S_GDS_PROPERTY"
NAMING_PROPERTIES = frozenset([b"name", b"instance", b"instance_name", b"inst_name"])

cdef enum:
    NO_ATTRIBUTE = -1

# A name or a string as a property gives it.
cdef struct Mention:
    char is_given
    char is_reference
    char is_kept  # in `letters`; until then an inline one is in the reader's buffer for it
    uint64_t number  # its reference number, or else where it starts in the reader's `letters`
    size_t size

# The PROPNAME or the PROPSTRING records. A layout can have one for each instance, so none is a Python object.
cdef cppclass MentionTable:
    vector[Mention] in_order  # those whose numbers count up from 0
    unordered_map[uint64_t, Mention] others

cdef struct PossibleName:
    int32_t string  # of the store
    bint has_attribute
    Mention name
    Mention text


cdef Mention spelt(MentionTable* table, Mention mention) noexcept nogil:
    """The table's entry for a reference, which is empty if there is none. Any other mention stays as it is."""
    if not mention.is_reference:
        return mention
    if mention.number < table.in_order.size():
        return table.in_order[mention.number]
    return table.others[mention.number] if table.others.count(mention.number) else Mention(False, False, True, 0, 0)


@cython.final
cdef class PropertyReader:
    cdef Store store
    cdef Cursor cursor
    cdef string letters
    cdef MentionTable names, strings
    cdef vector[PossibleName] candidates
    # The modal variables.
    cdef Mention name, text
    cdef string inline_name, inline_text
    cdef int64_t attribute

    def __init__(self, Store store, Cursor cursor):
        self.store, self.cursor = store, cursor

    cdef int read_mention(self, Mention* mention, string* spelling, bint is_reference) except -1 nogil:
        cdef uint64_t number = read_unsigned(self.cursor)
        mention[0] = Mention(True, is_reference, is_reference, number, 0)
        if not is_reference:
            spelling.assign(<const char*>self.cursor.take(number), number)
        return 0

    cdef int keep(self, Mention* mention, const string* spelling) except -1 nogil:
        """Copy an inline spelling to `letters`. That is put off until here, as most properties name no placement."""
        if not mention.is_kept:
            mention.is_kept, mention.number, mention.size = True, self.letters.size(), spelling.size()
            self.letters.append(spelling[0])
        return 0

    cdef int read_entry(self, MentionTable* table, bint is_numbered) except -1 nogil:
        cdef uint64_t size = read_unsigned(self.cursor)
        cdef Mention entry = Mention(True, False, True, self.letters.size(), size)
        self.letters.append(<const char*>self.cursor.take(size), size)
        cdef uint64_t number = table.in_order.size() + table.others.size()
        if is_numbered:
            number = read_unsigned(self.cursor)
        if number < table.in_order.size():
            table.in_order[number] = entry
        elif number == table.in_order.size() and table.others.empty():
            push(&table.in_order, entry)
        else:
            table.others[number] = entry
        return 0

    cdef int read(self) except -1 nogil:
        """Its flags are UUUUVCNS."""
        cdef int info = read_byte(self.cursor)
        cdef uint64_t count = info >> 4
        if info & 0x04:
            self.read_mention(&self.name, &self.inline_name, info & 0x02)
        if not info & 0x08:
            self.read_values(read_unsigned(self.cursor) if count == 15 else count)
        return 0

    cdef int read_values(self, uint64_t count) except -1 nogil:
        """A name is one string, or a GDSII attribute and a string."""
        cdef uint64_t index, kind
        self.text.is_given, self.attribute = False, NO_ATTRIBUTE
        for index in range(count):
            kind = read_unsigned(self.cursor)
            if count == 2 and index == 0 and kind in (0, 8):
                self.attribute = self.cursor.small_unsigned()
            elif index == count - 1 == (self.attribute != NO_ATTRIBUTE) and 10 <= kind < 16:
                self.read_mention(&self.text, &self.inline_text, kind >= 13)
            else:
                self.cursor.skip_property_value(kind)
        return 0

    cdef int attach(self, Cell* cell, PlacementCounts before) except -1 nogil:
        """Offer the last property as the name of what the cell has placed since `before`."""
        cdef int rank = 1 if self.attribute == NO_ATTRIBUTE else naming_rank(self.attribute)
        cdef int32_t string
        if not self.text.is_given or rank == 0:
            return 0
        string = self.store.add_string("", 0)
        self.keep(&self.name, &self.inline_name)
        self.keep(&self.text, &self.inline_text)
        push(&self.candidates, PossibleName(string, self.attribute != NO_ATTRIBUTE, self.name, self.text))
        return name_placements(cell, before, string, rank)

    cdef int resolve(self) except -1:
        """A reference that leads nowhere costs a name and no geometry, so it is no error."""
        cdef const char* letters = self.letters.data()
        cdef PossibleName each
        cdef Mention name, text
        cdef bint is_gdsii = False, is_naming = False
        cdef Mention judged = Mention(False, False, True, 0, 0)  # most have the name of the one before
        for each in self.candidates:
            name, text = spelt(&self.names, each.name), spelt(&self.strings, each.text)
            if name.number != judged.number or name.size != judged.size:
                judged, key = name, letters[name.number:name.number + name.size]
                is_gdsii, is_naming = key == GDSII_PROPERTY, key.lower() in NAMING_PROPERTIES
            if is_gdsii if each.has_attribute else is_naming:
                while text.size and letters[text.number + text.size - 1] == 0:
                    text.size -= 1
                self.store.strings[each.string].append(letters + text.number, text.size)
        return 0
