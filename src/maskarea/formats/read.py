"""Reads a layout in whichever format its content shows."""

import os
from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any, Literal, NamedTuple

from maskarea.base.errors import ReadError, RequestError
from maskarea.formats.foreign import ForeignLayout, foreign_draft, is_foreign
from maskarea.formats.read_again import second_reading
from maskarea.formats.source import Source, opened, source_name, whole
from maskarea.layout.layout import IN_MEMORY, Layout, errors_naming
from maskarea.layout.linking import Draft, adopt, unify_names

_GDSII_MAGIC = b"\x00\x06\x00\x02"
_OASIS_MAGIC = b"%SEMI-OASIS"
DECIMAL_MARKS = {None: None, "point": ".", "comma": ","}
UNIT_UNUSED = "--unit is for CSV files"
_WRONG_FILES = {
    b"version https://git-lfs": "a Git LFS pointer, not the layout. Run `git lfs pull` to fetch it",
    b"PK\x03\x04": "a zip archive or a workbook. Unpack it, or save the sheet as CSV",
    b"\xd0\xcf\x11\xe0": "an Excel workbook. Save the sheet as CSV",
    b"BZh9": "compressed with bzip2. Pipe it in through `bzcat`",
    b"\xfd7zXZ": "compressed with xz. Pipe it in through `xzcat`",
    b"\x28\xb5\x2f\xfd": "compressed with Zstandard. Pipe it in through `zstdcat`",
    b"<!DOCTYPE": "a web page, not the layout. Download the raw file",
    b"<!doctype": "a web page, not the layout. Download the raw file",
    b"<html": "a web page, not the layout. Download the raw file",
}


class _CsvOptions(NamedTuple):
    unit: str | None = None
    names: Sequence[str] | None = None
    decimal: str | None = None


def read(
    source: Source | ForeignLayout,
    *,
    libs: Iterable[Source] = (),
    layer_names: str | os.PathLike[str] | None = None,
    unit: str | None = None,
    columns: str | Sequence[str] | None = None,
    decimal: Literal["point", "comma"] | None = None,
) -> Layout:
    """Read a GDSII, OASIS or CSV file, plain or gzipped. The content tells which it is, not the suffix.

    Args:
        source: A path, a file open for reading bytes, or "-" for standard input. Or a cell or layout of
            gdsfactory, kfactory, KLayout or gdstk.
        libs: Files that supply the cells which the layout places but does not define.
        layer_names: A KLayout .lyp file or a layer map.
        unit: The unit of a CSV's numbers, such as "nm". Default: its header's, or else µm.
        columns: What each column of a CSV holds, such as "id,layer,x,y,width,height", in place of its header.
        decimal: A CSV's decimal mark, for numbers like 1,234 that can be read in two ways.

    Raises:
        ReadError: The file cannot be opened, or is truncated, corrupt or ambiguous.
        LimitError: It is past one of the limits in docs/formats.md.
    """
    if decimal not in DECIMAL_MARKS:
        raise RequestError(f'decimal must be "point" or "comma", not {decimal!r}.')
    if isinstance(columns, str):
        columns = [column.strip() for column in columns.split(",")]
    libs = [libs] if isinstance(libs, str | os.PathLike) else list(libs)
    reading = partial(_read, source, libs, layer_names, _CsvOptions(unit, columns or None, DECIMAL_MARKS[decimal]))
    read_again = second_reading(reading, [source, *libs, *filter(None, [layer_names])])
    layout = reading()
    layout._read_again = read_again
    return layout


def _read(
    source: Any, libs: Sequence[Source], layer_names: str | os.PathLike[str] | None, options: _CsvOptions
) -> Layout:
    if is_foreign(source):
        name, draft, format = IN_MEMORY, foreign_draft(source), "memory"
    else:
        name, (draft, format) = source_name(source), _read_draft(source, options)
    if options.unit is not None and format != "CSV":
        draft.warnings.append(f"{UNIT_UNUSED}; {name} is {format} and has its own unit.")
    if libraries := [_read_library(library) for library in libs]:
        with errors_naming(name):
            adopt(draft, libraries)
    if layer_names is not None:
        from maskarea.formats.layer_map import read_layer_names

        names = read_layer_names(layer_names, draft.store.layer_keys)
        if not names:
            draft.warnings.append(f"{source_name(layer_names)} names none of the layers in {name}.")
        draft.layer_names |= names
    with errors_naming(name):
        return Layout(draft, name, format)


def _read_library(source: Source) -> Draft:
    draft, format = _read_draft(source, _CsvOptions())
    if format == "CSV":
        raise RequestError(f"{source_name(source)} is a CSV file, which has no cells to supply. Give GDSII or OASIS.")
    return draft


def _read_draft(source: Source, options: _CsvOptions) -> tuple[Draft, str]:
    with errors_naming(source_name(source)), opened(source) as (head, chunks):
        format = _format_of(head)
        if format == "GDSII":
            from maskarea.formats._native import read_gdsii

            draft = read_gdsii(chunks)
        elif format == "OASIS":
            from maskarea.formats._native import read_oasis

            draft = read_oasis(whole(chunks))
        else:
            from maskarea.formats.csv_file import read_csv

            draft = read_csv(whole(chunks), *options)
        unify_names(draft.store)
        return draft, format


def _format_of(head: bytes) -> str:
    if not head:
        raise ReadError("the file is empty. Export or fetch it again.")
    if _GDSII_MAGIC.startswith(head[: len(_GDSII_MAGIC)]):
        return "GDSII"
    if _OASIS_MAGIC.startswith(head[: len(_OASIS_MAGIC)]):
        return "OASIS"
    for magic, what in _WRONG_FILES.items():
        if head.lstrip().startswith(magic):
            raise ReadError(f"this is {what}.")
    if head[257:262] == b"ustar":
        raise ReadError("this is a tar archive. Unpack it, and name the layout in it.")

    from maskarea.formats.text import wide_encoding

    if 0 in head and not wide_encoding(head):
        raise ReadError(
            f"this is not GDSII or OASIS, as it starts with the bytes {head[:8].hex(' ')}, "
            f"nor CSV, as byte {head.index(0)} is zero. "
            "Check that it is the right file, and that it was copied as binary."
        )
    return "CSV"
