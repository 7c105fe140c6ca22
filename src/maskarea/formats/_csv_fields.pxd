cimport cython
from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from maskarea.formats._decimals cimport Field


@cython.final
cdef class Splitter:
    cdef bytes text
    cdef const char* next
    cdef const char* end
    cdef char delimiter
    cdef bint[256] ends_field
    cdef readonly int64_t line  # on which the current row starts
    cdef int64_t next_line
    cdef vector[Field] fields  # without padding and quotes
    cdef Field comment  # the last comment line, if the current row is one

    cdef bint next_row(self) except -1
    cdef inline const char* skip_blanks(self, const char* p) noexcept
    cdef const char* quoted(self, const char* p, Field* field) except NULL


cdef inline str field_text(Field field):
    return field.start[:field.end - field.start].decode("utf-8", "surrogateescape").replace('""', '"')
