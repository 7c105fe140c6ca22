"""Reads CSV as people save it: layouts, edits and points. This finds the dialect; rows.pxi reads the rows."""

import re
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from maskarea.base.errors import ReadError, RequestError
from maskarea.formats._native import CsvRows, Splitter, mark_evidence
from maskarea.formats.csv.header import (
    MICRON,
    RECTANGLES,
    UNIT_CHOICES,
    Columns,
    CsvSchema,
    Unit,
    find_columns,
    name_and_unit,
    unit_named,
)
from maskarea.formats.csv.modifiers import refuse_modifiers
from maskarea.formats.csv.totals import without_totals
from maskarea.formats.streams.signatures import refuse_other_text
from maskarea.formats.streams.text import as_utf8
from maskarea.layout._native import Role, Store
from maskarea.layout.linking import Draft

CELL_NAME = "TOP"
DELIMITERS = "\t;,| "  # of two that fit a line equally well, the earlier is taken
HEAD_LINES = 1000
HEAD_LINE_BYTES = 1 << 16
_NUMBER = re.compile(r"[-+−]?[.,]?[0-9]+(?:[.,'’ \xa0\u202f][0-9]+)*\.?(?:[eE][-+]?[0-9]+)?")
_STATED_UNIT = re.compile(r"(?:\bunits?\b(?: are| is)?[\s:=,;\"]*(?:in )?|\bin |[(\[])([^\W\d_]+)\b", re.IGNORECASE)


class NoTableError(ReadError):
    """The text has neither a header nor a row."""


class _TextLine(NamedTuple):
    number: int
    delimiter: str
    fields: list[str]

    @property
    def number_count(self) -> int:
        return sum(bool(_NUMBER.fullmatch(field)) for field in self.fields)


class CsvTable(NamedTuple):
    """Where the rows of a text are, and what they hold."""

    columns: Columns
    delimiter: str
    first_row: int  # a line number


def read_csv(file: bytes, unit: str | None, names: Sequence[str] | None, decimal: str | None) -> Draft:
    text = as_utf8(file)
    draft = Draft(Store(), Fraction(1, 1000))
    table = find_table(text, unit, names, draft.warnings)
    rows = scanned_rows(text, table, draft.store, decimal, draft.warnings)
    refuse_modifiers(Splitter(text, table.delimiter, table.first_row), table.columns)
    _refuse_case_twins(draft.store.layer_keys)
    if not len(rows):
        draft.warnings.append("The file has a header but no rows.")
    rows.draw(draft.store.new_cell(CELL_NAME, Role.DEFINED))
    draft.dbu = Fraction(1, 10**rows.decimals)
    draft.rows = rows
    return draft


def scanned_rows(text: bytes, table: CsvTable, store: Store, decimal: str | None, warnings: list[str]) -> CsvRows:
    columns, delimiter, first_row = table
    mark = decimal or decimal_mark(text, table, warnings)
    rows = CsvRows(store, columns, mark)
    text = without_totals(text, delimiter, first_row, columns.numbers, mark, warnings)
    rows.scan(Splitter(text, delimiter, first_row))
    warnings += [f"{warning} (first in line {line})." for warning, line in rows.doubts.items()]
    return rows


def find_table(
    text: bytes,
    unit: str | None,
    names: Sequence[str] | None,
    warnings: list[str],
    word: str = "layer",
    schema: CsvSchema = RECTANGLES,
) -> CsvTable:
    """`word` names the column of a word beside the numbers, if there is no header."""
    head = [line[:HEAD_LINE_BYTES] for line in text[: 1 << 22].split(b"\n", HEAD_LINES)[:HEAD_LINES]]
    start, has_header = _find_start(head, schema, warnings)
    first_row = start.number + has_header
    if names is None:
        names = _without_empty_tail(start.fields) if has_header else _guess_names(start, word, schema)
        columns, stated = find_columns(names, f"the header in line {start.number}", schema)
        columns = columns._replace(is_guessed=not has_header)
    else:
        columns, stated = find_columns(list(names), "--columns", schema)
        if has_header and not any(stated) and len(start.fields) >= len(names):
            stated = [name_and_unit(start.fields[index])[1] for index in columns.numbers]

    splitter = Splitter(text, start.delimiter, first_row)
    below = next(filter(any, splitter), [])
    if len(below) > max(columns.numbers) and all(unit_named(below[index]) for index in columns.numbers):
        stated, first_row = [below[index] for index in columns.numbers], splitter.line + 1
    elif columns.unit is not None and len(below) > columns.unit:
        own = below[columns.unit]
        if unit is None and (other := next((n for n in stated if n and unit_named(n) != unit_named(own)), None)):
            raise ReadError(
                f"the header gives the unit {other!r}, but line {splitter.line} gives {own[:40]!r}. "
                "Remove one, or say which holds with --unit."
            )
        stated = [own] * schema.size
    if unit is None and columns.form != "corners" and schema is RECTANGLES:
        _refuse_half_stated(stated)
    columns = columns._replace(units=_units(stated, unit, head[: start.number - 1], warnings))
    if not has_header:  # the comments right above the first row may be rows, which the reader of rows tells
        while first_row > 1 and head[first_row - 2].lstrip(b'" \t')[:1] in (b"#", b""):
            first_row -= 1
    return CsvTable(columns, start.delimiter, first_row)


def is_row(line: bytes) -> bool:
    """Whether a line could be the first row of a table, in any dialect."""
    return any(_looks_like_row(each, RECTANGLES) for each in _splittings(0, line[:HEAD_LINE_BYTES], DELIMITERS))


def _without_empty_tail(names: Sequence[str]) -> list[str]:
    """A delimiter at the end of the header starts no column, or a row with a value too many would pass."""
    kept = list(names)
    while kept and not kept[-1]:
        kept.pop()
    return kept


def _splittings(number: int, line: bytes, delimiters: str) -> Iterator[_TextLine]:
    for delimiter in delimiters:
        try:
            yield _TextLine(number, delimiter, next(Splitter(line + b"\n", delimiter)))
        except ReadError:  # its quotes do not suit this delimiter
            continue


def _as_row(number: int, line: bytes, delimiters: str, schema: CsvSchema) -> _TextLine | None:
    """The splitting with the most numbers, up to a row's: decimal commas must not win by making twice as many."""
    return max(_splittings(number, line, delimiters), key=lambda row: min(row.number_count, schema.size), default=None)


def _find_start(head: list[bytes], schema: CsvSchema, warnings: list[str]) -> tuple[_TextLine, bool]:
    """The header, or else the first row; and which of the two it is."""
    declared = re.match(rb'"?sep=([\t -~])', head[0], re.IGNORECASE)
    delimiters = declared[1].decode() if declared else DELIMITERS
    first_row = partial_header = other_header = None
    for number, line in enumerate(head, 1):
        uncommented = line.lstrip(b"#/% ")
        headers = map(_with_units, _splittings(number, uncommented, delimiters))
        as_header = max(headers, key=lambda header: schema.count_lengths(header.fields), default=None)
        as_row = _as_row(number, line, delimiters, schema)
        is_comment = uncommented != line.lstrip()
        if as_header and _is_header(as_header, schema, schema.size, is_comment):
            if first_row and number - first_row.number > 10:
                break
            if first_row and first_row.number_count >= schema.size and len(first_row.fields) == len(as_header.fields):
                raise ReadError(
                    f"line {first_row.number} looks like a row, but stands above the header in line {number}. "
                    "Move it below, or start it with # and a space."
                )
            if first_row:
                warnings.append(f"Line {first_row.number} holds numbers, but is skipped as it is above the header.")
            return _with_rows_delimiter(as_header, head, delimiters, schema), True
        if first_row or not as_row or not any(as_row.fields):
            continue
        if as_header and _is_header(as_header, schema, 2, is_comment=False):
            partial_header = as_header
        elif _looks_like_row(as_row, schema):
            first_row = as_row
        elif not _is_unit_line(as_row):
            other_header = number
    refuse_other_text(b"\n".join(head))
    if partial_header:
        return partial_header, True
    if first_row is None:
        raise NoTableError(
            "this is not GDSII or OASIS, and as CSV it has neither a header such as layer,x1,y1,x2,y2 nor a row of "
            "four numbers. Check that it is the right file."
        )
    if other_header and (above := next(_splittings(other_header, head[other_header - 1], first_row.delimiter), None)):
        is_as_wide = above.delimiter != " " or len(above.fields) == len(first_row.fields)
        if is_as_wide and sum(map(bool, above.fields)) >= schema.size:
            return above, True
    return first_row, False


def _with_units(header: _TextLine) -> _TextLine:
    """Between spaces, the unit of `x (nm)` or `x in nm` is no column of its own."""
    if header.delimiter != " ":
        return header
    fields = header.fields[:1]
    for field in header.fields[1:]:
        if field != "in" and len(field.strip("()[]")) > 1 and unit_named(field):
            if fields[-1] == "in" and len(fields) > 1:
                fields.pop()
            fields[-1] += f" ({field.strip('()[]')})"
        else:
            fields.append(field)
    return header._replace(fields=fields)


def _is_unit_line(line: _TextLine) -> bool:
    """Such as `unit,nm`, which has as many fields as a point."""
    return bool(re.fullmatch(r"(?i)units?\W+[^\W\d]+\W*", " ".join(line.fields)))


def _is_header(line: _TextLine, schema: CsvSchema, fewest_lengths: int, is_comment: bool) -> bool:
    """A sentence may mention x1 and y1 too, but most of its words are others."""
    lengths = schema.count_lengths(line.fields)
    is_prose = (is_comment or line.delimiter == " ") and len(line.fields) > 2 * lengths + 1
    return lengths >= fewest_lengths and not is_prose and line.number_count < 2


def _looks_like_row(line: _TextLine, schema: CsvSchema) -> bool:
    """A first row with a slip in it must be reported, not skipped as a title."""
    most_words = 1 if line.delimiter == " " else 2
    numbers, filled = line.number_count, sum(map(bool, line.fields))
    return numbers >= schema.size or numbers >= max(schema.size // 2, filled - most_words)


def _with_rows_delimiter(header: _TextLine, head: list[bytes], delimiters: str, schema: CsvSchema) -> _TextLine:
    """A header in a comment, as NumPy writes it, need not have the delimiter of the rows."""
    if head[header.number - 1].lstrip().startswith((b"#", b"/", b"%")):
        for line in head[header.number :]:
            if (row := _as_row(0, line, delimiters, schema)) and row.number_count >= schema.size:
                if head[header.number - 1].startswith(b"#" + header.delimiter.encode()) and header.delimiter != " ":
                    return header._replace(fields=["#", *header.fields[1:]])
                return header._replace(delimiter=row.delimiter)
    return header


def _guess_names(row: _TextLine, word: str, schema: CsvSchema) -> list[str]:
    fields, size = _without_empty_tail(row.fields), schema.size
    if len(fields) <= size:
        return list(schema.plain)
    if len(fields) == size + 1 and not _NUMBER.fullmatch(fields[0]):
        return [word, *schema.plain]
    if len(fields) == size + 1 and not _NUMBER.fullmatch(fields[size]) and row.number_count == size:
        return [*schema.plain, "unit" if unit_named(fields[size]) and schema is not RECTANGLES else word]
    if schema is not RECTANGLES:
        raise ReadError(f"line {row.number} should have {size} values, but has {len(fields)}. {schema.advice}")
    raise ReadError(
        f"line {row.number} has {len(fields)} values, and no header says what they are. Add one, or name the columns, "
        f"as in --columns {word},x1,y1,x2,y2."
    )


def _units(stated: Sequence[str | None], option: str | None, titles: list[bytes], warnings: list[str]) -> list[Unit]:
    named = {name: unit_named(name) for name in stated if name}
    if option is not None:
        if (unit := unit_named(option)) is None:
            raise RequestError(f"{option!r} is not a unit. Give {UNIT_CHOICES}.")
        if others := [name for name, other in named.items() if other not in (None, unit)]:
            warnings.append(f"The header says {others[0]}, but the numbers are read in {option}, as --unit asks.")
        return [unit] * len(stated)
    if unknown := [name for name, unit in named.items() if unit is None]:
        raise ReadError(f"the header gives the unit {unknown[0]!r}. Say what it is with --unit: {UNIT_CHOICES}.")
    units = {unit for unit in named.values() if unit}
    if len(units) > 1 and not all(stated):
        raise ReadError("the header gives several units, and some columns have none. Give each one, or use --unit.")
    if units and not all(stated) and units != {MICRON}:
        warnings.append(
            f"Only some columns give a unit, so all are read in {next(iter(named))}. If they differ, give each its own."
        )
    usual = units.pop() if units else _unit_in_titles(titles, warnings)
    return [(name and named[name]) or usual for name in stated]


def _refuse_half_stated(stated: Sequence[str | None]) -> None:
    """Small shapes on a large die are often placed in one unit and sized in another."""
    for own, other in ((stated[:2], stated[2:]), (stated[2:], stated[:2])):
        if (name := own[0]) and unit_named(name) not in (None, MICRON) and not any(other):
            raise ReadError(
                f"the header gives {name} for only one of position and size. Give each column its unit, or use --unit."
            )


def _unit_in_titles(titles: list[bytes], warnings: list[str]) -> Unit:
    for number, title in enumerate(titles, 1):
        for name in _STATED_UNIT.findall(title.decode(errors="replace")):
            if name.casefold() not in ("in", "m") and (unit := unit_named(name)):
                if unit != MICRON:
                    warnings.append(
                        f"The numbers are read in {name}, as line {number} says. Use --unit if they are not."
                    )
                return unit
    return MICRON


def decimal_mark(text: bytes, table: CsvTable, warnings: list[str], numbered_from: int = 1) -> str:
    """1,234 and 1.234 can each be read in two ways, so the file's other numbers decide."""
    columns, delimiter, first_row = table
    if delimiter != ";" and (b'"' if delimiter == "," else b",") not in text:
        return "."
    evidence = mark_evidence(Splitter(text, delimiter, first_row, numbered_from), columns)
    seen = {kind: f"{value!r} in line {line}" for kind, (line, value) in evidence.items()}
    advice = "Say which is the decimal mark, with --decimal point or --decimal comma."
    if "." in seen and "," in seen:
        raise ReadError(f"{seen['.']} has a decimal point, but {seen[',']} has a decimal comma. Use one throughout.")
    for mark, other in (".,", ",."):
        if mark in seen:
            if "?" + other in seen:
                warnings.append(f"{seen['?' + other]} is read as thousands, because of {seen[mark]}.")
            return mark
    if "?," in seen:
        raise ReadError(f"{seen['?,']} may have a decimal comma or a thousands separator. {advice}")
    if "?." in seen and delimiter == ";":
        raise ReadError(f"{seen['?.']} may have a decimal point or a thousands separator. {advice}")
    return "."


def _refuse_case_twins(keys: list[str]) -> None:
    spellings: dict[str, str] = {}
    for key in keys:
        if (first := spellings.setdefault(key.casefold(), key)) != key:
            raise ReadError(
                f"the layers {first} and {key} differ only in letter case, so they may be one or two. "
                "Spell them alike, or rename one."
            )
