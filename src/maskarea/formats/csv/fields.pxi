"""Splits UTF-8 text with LF line ends into rows and fields, without copying."""

from maskarea.base.errors import LimitError, ReadError
from maskarea.layout import limits


cdef inline str field_text(Field field):
    return field.start[:field.end - field.start].decode("utf-8", "surrogateescape").replace('""', '"')


cdef Py_ssize_t LONGEST_ROW = limits.CSV_ROW_BYTES


cdef bint is_comment(const char* p) noexcept:
    """Spreadsheets write their errors with a #, and such a row must not pass for a comment."""
    if p[0] != c"#":
        return p[0] == c"/" and p[1] == c"/"
    return not (
        strncmp(p, "#N/A", 4) == 0 or strncmp(p, "#REF!", 5) == 0 or strncmp(p, "#VALUE!", 7) == 0
        or strncmp(p, "#DIV/0!", 7) == 0 or strncmp(p, "#NAME?", 6) == 0 or strncmp(p, "#NUM!", 5) == 0
    )


@cython.final
cdef class Splitter:
    """The delimiter " " stands for any run of spaces and tabs. The text must end with a line end."""

    cdef bytes text
    cdef const char* next
    cdef const char* end
    cdef char delimiter
    cdef bint[256] ends_field
    cdef readonly int64_t line  # on which the current row starts
    cdef int64_t next_line
    cdef vector[Field] fields  # without padding and quotes
    cdef Field comment  # the last comment line, if the current row is one

    def __init__(self, bytes text, str delimiter, int64_t first_line=1, int64_t numbered_from=1):
        if not text.endswith(b"\n"):
            raise ValueError("the text has no final line end")
        self.text, self.delimiter, self.next_line = text, ord(delimiter), numbered_from
        self.next = text
        self.end = self.next + len(text)
        self.ends_field[c"\n"] = self.ends_field[<unsigned char>self.delimiter] = True
        if delimiter == " ":
            self.ends_field[c"\t"] = True
        while self.next_line < first_line and self.next < self.end:
            self.next = <const char*>memchr(self.next, c"\n", self.end - self.next) + 1
            self.next_line += 1

    def __iter__(self):
        return self

    def __next__(self):
        """The next row's fields. A comment has none."""
        if not self.next_row():
            raise StopIteration
        return [field_text(field) for field in self.fields]

    cdef inline const char* skip_blanks(self, const char* p) noexcept:
        while True:
            if p[0] == c" " or (p[0] == c"\t" and self.delimiter != c"\t"):
                p += 1
            elif p[0] == <char>0xC2 and p[1] == <char>0xA0:  # a no-break space
                p += 2
            else:
                return p

    cdef const char* quoted(self, const char* p, Field* field) except NULL:
        field.start = p = p + 1
        while p < self.end and (p[0] != c'"' or p[1] == c'"'):
            self.next_line += p[0] == c"\n"
            p += 2 if p[0] == c'"' else 1
        if p >= self.end:
            raise ReadError(f"line {self.line}: a quotation mark is never closed. Close or remove it.")
        field.end = p
        field.start = min(self.skip_blanks(field.start), field.end)
        p = self.skip_blanks(p + 1)
        if not self.ends_field[<unsigned char>p[0]] and (self.delimiter != c" " or p == field.end + 1):
            raise ReadError(f"line {self.line}: text follows a closing quotation mark. Double those inside a value.")
        return p

    cdef bint next_row(self) except -1:
        if self.next == self.end:
            return False
        cdef const char* p = self.skip_blanks(self.next)
        cdef Field field
        self.line = self.next_line
        self.fields.clear()
        self.comment.start = self.comment.end = NULL
        if self.line % 4096 == 0:
            PyErr_CheckSignals()
        if is_comment(p + (p[0] == c'"')):
            self.comment.start = p
            self.comment.end = p = <const char*>memchr(p, c"\n", self.end - p)
        while self.comment.start == NULL:
            if p[0] == c'"':
                p = self.quoted(p, &field)
            else:
                field.start = p
                while not self.ends_field[<unsigned char>p[0]]:
                    p += 1
                field.end = p
            trim_end(&field)
            self.fields.push_back(Field(NULL, NULL))  # filled in place: a copy of the whole would stall
            self.fields.back().start, self.fields.back().end = field.start, field.end
            if p - self.next > LONGEST_ROW:
                raise LimitError(f"line {self.line} is over {LONGEST_ROW:,} bytes long. Put one rectangle on a line.")
            if p[0] == c"\n":
                break
            p = self.skip_blanks(p + (self.delimiter != c" "))
            if self.delimiter == c" " and (p[0] == c"\n" or p[0] == c"#"):
                p = <const char*>memchr(p, c"\n", self.end - p)
                break
        self.next = p + 1
        self.next_line += 1
        return True


cdef inline void trim_end(Field* field) noexcept:
    cdef const char* last
    while field.end > field.start:
        last = field.end - 1
        if last[0] == c" " or last[0] == c"\t":
            field.end = last
        elif last[0] == <char>0xA0 and last > field.start and (last - 1)[0] == <char>0xC2:
            field.end = last - 1
        else:
            return
