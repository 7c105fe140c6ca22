"""Reads a list of edits: a CSV of rectangles, in any of its dialects, with a column that says add or remove."""

import io
import math
import re
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import partial
from typing import Literal, NamedTuple

from maskarea.base.errors import LimitError, ReadError
from maskarea.formats._native import CsvRows, Splitter, mark_evidence
from maskarea.formats.csv.file import HEAD_LINES, CsvTable, NoTableError, decimal_mark, find_table, is_row
from maskarea.formats.csv.header import OP_NAMES, name_and_unit
from maskarea.formats.csv.modifiers import refuse_modifiers
from maskarea.formats.streams.compression import signed_codec
from maskarea.formats.streams.signatures import is_binary, is_wide_text
from maskarea.formats.streams.source import Source, opened, source_name
from maskarea.formats.streams.text import as_utf8
from maskarea.layout import limits
from maskarea.layout._native import Store
from maskarea.layout.layout import errors_naming

Operation = Literal["add", "remove"]

_OPERATIONS: dict[str, Operation] = {"add": "add", "remove": "remove"}
_STARTS_AS_EDIT = re.compile(rb'\s*"?(?:add|remove)"?\s*(?:[,;|\t]|\s[-+.0-9]|$)', re.IGNORECASE)
_FORM = "An edit is op,x1,y1,x2,y2, such as add,0,0,1.5,2."


class Edit(NamedTuple):
    line: int
    op: Operation
    corners: tuple[float, ...]  # left, bottom, right and top, in µm
    unit: Fraction  # the coarsest database unit on whose half units it lies; 0 if any will do
    layer: str | None  # if there is a column for it


class Fault(NamedTuple):
    """A line of a stream that is no edit."""

    line: int
    message: str


def names_edits(names: Sequence[str]) -> bool:
    """Whether some column names are those of edits."""
    return any(name_and_unit(name)[0] in OP_NAMES for name in names)


class EditReader:
    """The arguments are those of a CSV layout. `decimal` is the mark itself."""

    def __init__(self, unit: str | None, names: Sequence[str] | None, decimal: str | None, warnings: list[str]) -> None:
        self._unit, self._names, self._mark, self._warnings = unit, names, decimal, warnings
        self._store = Store()  # only to number the layers
        self._op_column = 0
        self._doubts: set[str] = set()

    def read(self, source: Source, name: str | None = None) -> list[Edit]:
        """All the edits, or an error for the first that is malformed."""
        with errors_naming(name or source_name(source)):
            with opened(source) as (head, chunks):
                if 0 in head and not is_wide_text(head):
                    raise ReadError(f"this is not text. The layout comes first, and then the edits. {_FORM}")
                text = as_utf8(b"".join(chunks))
            return self._all(text)

    def follow(self, stream: io.BufferedReader, name: str) -> Iterator[Edit | Fault]:
        """Each edit as soon as its line has come. Only a fault before the first row ends the stream."""
        start = stream.peek(1)[:512]
        head = start.partition(b"\n")[0]
        if signed_codec(head) or is_binary(head) or is_wide_text(start):  # lines do not show in these
            yield from self.read(stream, name)
            return
        with errors_naming(name):
            lines, text = enumerate(_lines(stream), 1), b""
            for number, line in lines:
                text += (line := as_utf8(line))
                if _STARTS_AS_EDIT.match(line) or is_row(line.rstrip(b"\n")) or number == HEAD_LINES:
                    break
            else:
                yield from self._all(text)
                return
            table = self._table(text)
            for waiting, line in list(enumerate(text.splitlines(keepends=True), 1))[table.first_row - 1 :]:
                yield from self._one(line, waiting, table)
            for number, line in lines:
                yield from self._one(line, number, table)

    def _all(self, text: bytes) -> list[Edit]:
        edits = []
        if text.strip():
            table = self._table(text)
            edits = self._edits(text, table, self._mark or decimal_mark(text, table, self._warnings), 1)
        if not edits:
            self._warnings.append("There are no edits.")
        return edits

    def _one(self, line: bytes, number: int, table: CsvTable) -> Sequence[Edit | Fault]:
        """The first number that can be read in only one way settles the decimal mark."""
        table = table._replace(first_row=number)
        try:
            with errors_naming(f"line {number}"):
                line = as_utf8(line)
            if self._mark is None:
                evidence = mark_evidence(Splitter(line, table.delimiter, number, number), table.columns)
                if len(marks := evidence.keys() & {".", ","}) == 1:
                    self._mark = marks.pop()
            mark = self._mark or decimal_mark(line, table, self._warnings, number)
            return self._edits(line, table, mark, number)
        except (ReadError, LimitError) as error:
            return [Fault(number, str(error))]

    def _table(self, text: bytes) -> CsvTable:
        try:
            table = find_table(text, self._unit, self._names, self._warnings, word=OP_NAMES[0])
        except NoTableError:
            raise ReadError(f"it has neither a header nor a row with four numbers. {_FORM}") from None
        for number, line in enumerate(text.split(b"\n", table.first_row - 1)[:-1], 1):
            if _STARTS_AS_EDIT.match(line):  # it would pass for a title
                raise ReadError(f"line {number} is an edit that is incomplete, or stands above the header. {_FORM}")
        self._op_column = _op_column(table)
        return table

    def _edits(self, text: bytes, table: CsvTable, mark: str, numbered_from: int) -> list[Edit]:
        rows = CsvRows(self._store, table.columns, mark)
        split = partial(Splitter, text, table.delimiter, table.first_row, numbered_from)
        rows.scan(split())
        refuse_modifiers(split(), table.columns, self._op_column)
        packed, halves_per_um = memoryview(rows.packed()).cast("q").tolist(), 2 * 10**rows.decimals
        boxes = {packed[start]: packed[start + 1 : start + 6] for start in range(0, len(packed), 6)}
        edits, column = [], self._op_column
        for fields in (splitter := split()):
            word = fields[column] if column < len(fields) else ""
            op = _OPERATIONS.get(word.casefold())
            if splitter.line not in boxes:
                if op:
                    raise ReadError(f"line {splitter.line}: there is no rectangle to {op}. {_FORM}")
                # A layout's reader takes such a row for a remark. Here it may be an edit with other separators.
                if any(fields) and not table.columns.is_header(fields):
                    raise ReadError(f"line {splitter.line} is no edit. {_FORM} Start a remark with #.")
                continue
            if op is None:
                raise ReadError(f"line {splitter.line}, column op: it must be add or remove, not {word[:40]!r}.")
            layer, *halves = boxes[splitter.line]
            corners = tuple(side / halves_per_um for side in halves)
            key = None if table.columns.layer is None else self._store.layer_keys[layer]
            edits.append(Edit(splitter.line, op, corners, Fraction(2 * math.gcd(*halves), halves_per_um), key))
        for doubt, line in rows.doubts.items():
            if doubt not in self._doubts:
                self._doubts.add(doubt)
                self._warnings.append(f"{doubt} (first in line {line} of the edits).")
        return edits


def _op_column(table: CsvTable) -> int:
    names = [name_and_unit(name)[0] for name in table.columns.names]
    for name in OP_NAMES:
        if names.count(name) > 1:
            raise ReadError(f"there are two columns named {name}. Remove one.")
        if name in names:
            return names.index(name)
    raise ReadError(f"there is no column op, to say whether to add or to remove. {_FORM}")


def _lines(stream: io.BufferedReader) -> Iterator[bytes]:
    """The bytes of each line, whatever it ends in."""
    text = io.TextIOWrapper(stream, "latin-1")  # it gives every byte back, and knows all line ends
    try:
        while line := text.readline(limits.CSV_ROW_BYTES):
            if len(line) == limits.CSV_ROW_BYTES:
                raise LimitError(f"a line is over {limits.CSV_ROW_BYTES:,} bytes long. Put one edit on a line.")
            yield line.encode("latin-1")
    finally:
        text.detach()
