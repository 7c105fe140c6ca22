"""Reads a layout in whichever format its content shows."""

import os
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import partial
from typing import Any, Literal, NamedTuple

from maskarea.base.cpus import thread_count
from maskarea.base.errors import ReadError, RequestError
from maskarea.formats._native import GdsiiParser, read_oasis
from maskarea.formats.asked_layers import AskedLayers
from maskarea.formats.foreign import ForeignLayout, foreign_draft, is_foreign, is_layout_object
from maskarea.formats.gdsii.ranges import read_in_ranges
from maskarea.formats.head_start import take_over
from maskarea.formats.read_again import file_stamps, read_again
from maskarea.formats.streams.signatures import format_of, is_gdsii, part_advice
from maskarea.formats.streams.source import HEAD_BYTES, Source, is_regular_file, opened, opened_raw, source_name, whole
from maskarea.layout.layout import IN_MEMORY, Layout, allowing_missing, errors_naming
from maskarea.layout.linking import Draft, adopt, unify_names

DECIMAL_MARKS = {None: None, "point": ".", "comma": ","}
UNIT_UNUSED = "--unit is for CSV files"
_UNIT_DIGITS = 4  # a unit that somebody chose has no more, or else its reciprocal has no more
_UNIT_NOISE = Fraction(5, 10**7)  # a few roundings in single precision


class _CsvOptions(NamedTuple):
    unit: str | None = None
    names: Sequence[str] | None = None
    decimal: str | None = None


def read(
    source: Source | ForeignLayout,
    *,
    libs: Iterable[Source | ForeignLayout] = (),
    layer_names: str | os.PathLike[str] | None = None,
    unit: str | None = None,
    columns: str | Sequence[str] | None = None,
    decimal: Literal["point", "comma"] | None = None,
    allow_missing: bool = False,
    threads: int | None = None,
) -> Layout:
    """Read a GDSII, OASIS or CSV file: plain, compressed or in an archive. The content tells which it is.

    Args:
        source: A path, a file open for reading bytes, or "-" for standard input. Or a cell or layout of
            gdsfactory, kfactory, KLayout or gdstk.
        libs: Files that supply the cells which the layout places but does not define.
        layer_names: A KLayout .lyp file or a layer map.
        unit: The unit of a CSV's numbers, such as "nm". Default: its header's, or else µm.
        columns: What each column of a CSV holds, such as "id,layer,x,y,width,height", in place of its header.
        decimal: A CSV's decimal mark, for numbers like 1,234 that can be read in two ways.
        allow_missing: Let every function go on if the layout places cells that it does not define, or if data
            follows the end of its library. Otherwise they refuse it.
        threads: Default: the CPUs that this process may use. No result depends on it.

    Raises:
        ReadError: The file cannot be opened, or is truncated, corrupt or ambiguous.
        LimitError: It is past one of the limits in docs/formats.md.
    """
    return allowing_missing(read_layout(source, libs, layer_names, unit, columns, decimal, threads), allow_missing)


def read_layout(
    source: Any,
    libs: Iterable[Source | ForeignLayout] = (),
    layer_names: str | os.PathLike[str] | None = None,
    unit: str | None = None,
    columns: str | Sequence[str] | None = None,
    decimal: Literal["point", "comma"] | None = None,
    threads: int | None = None,
    asked: AskedLayers | None = None,
    for_cluster: bool = False,
) -> Layout:
    """`read`. With `asked`, the layout is good only for measuring those layers."""
    if decimal not in DECIMAL_MARKS:
        raise RequestError(f'decimal must be "point" or "comma", not {decimal!r}.')
    if isinstance(columns, str):
        columns = [column.strip() for column in columns.split(",")]
    is_one = isinstance(libs, str) or is_layout_object(libs) or not isinstance(libs, Iterable)
    libraries: list[Any] = [libs] if is_one else list(libs)
    if libraries or layer_names is not None or not is_regular_file(source):
        asked, for_cluster = None, False
    options = _CsvOptions(unit, columns or None, DECIMAL_MARKS[decimal])
    reading = partial(_read, source, libraries, layer_names, options, thread_count(threads), asked=asked)
    stamps = file_stamps([source, *libraries, *filter(None, [layer_names])])
    if for_cluster:
        from maskarea.layout.shelf import Shelf

        layout = reading(asked=(asked or AskedLayers())._replace(shelf=Shelf()))
    else:
        layout = reading()
    if asked and len(layout.top_cells) > 1:  # they are ranked by all their shapes
        reading = partial(reading, asked=None)
        layout = reading()
    if stamps is not None:
        layout._stamps, layout._read_again = stamps, partial(read_again, reading, stamps)
    return layout


def _read(
    source: Any,
    libs: Sequence[Any],
    layer_names: str | os.PathLike[str] | None,
    options: _CsvOptions,
    threads: int,
    asked: AskedLayers | None,
) -> Layout:
    if is_foreign(source):
        name, draft, format = IN_MEMORY, foreign_draft(source), "memory"
    else:
        name, (draft, format) = source_name(source), _read_draft(source, options, threads, asked)
    if options.unit is not None and format != "CSV":
        draft.warnings.append(f"{UNIT_UNUSED}; {name} is {format} and has its own unit.")
    if libraries := [_read_library(library, threads) for library in libs]:
        with errors_naming(name):
            adopt(draft, libraries)
    if layer_names is not None:
        from maskarea.formats.process.layer_map import read_layer_names

        names = read_layer_names(layer_names, draft.store.layer_keys)
        if not names:
            draft.warnings.append(f"{source_name(layer_names)} names none of the layers in {name}.")
        draft.layer_names |= names
    with errors_naming(name):
        return Layout(draft, name, format)


def _read_library(source: Any, threads: int) -> Draft:
    if is_foreign(source):
        return foreign_draft(source)
    draft, format = _read_draft(source, _CsvOptions(), threads, None)
    if format == "CSV":
        raise RequestError(f"{source_name(source)} is a CSV file, which has no cells to supply. Give GDSII or OASIS.")
    draft.unread = [f"in {source_name(source)}, {each}" for each in draft.unread]
    return draft


def _read_draft(source: Source, options: _CsvOptions, threads: int, asked: AskedLayers | None) -> tuple[Draft, str]:
    name = source_name(source)
    with errors_naming(name):
        try:
            draft, format = _parsed(source, options, threads, asked)
            if asked and format != "CSV" and not asked.are_enough(draft):
                draft, format = _parsed(source, options, threads, None)
        except ReadError as error:
            if os.path.isfile(name) and (advice := part_advice(name)):  # noqa: PTH113  (pathlib is slow to import)
                raise ReadError(f"{advice}\nOn its own: {error}") from None
            raise
        unify_names(draft.store)
    _settle_unit(draft, name)
    return draft, format


def layout_of_draft(draft: Draft, path: str, asked: AskedLayers | None) -> Layout:
    """For a GDSII file that was parsed elsewhere. To read it again is to read it here."""
    unify_names(draft.store)
    _settle_unit(draft, path)
    layout = Layout(draft, path, "GDSII")
    if stamps := file_stamps([path]):
        reading = partial(read_layout, path, asked=asked)
        layout._stamps, layout._read_again = stamps, partial(read_again, reading, stamps)
    return layout


def _settle_unit(draft: Draft, name: str) -> None:
    if (unit := _without_noise(draft.dbu)) != draft.dbu:
        draft.warnings.append(
            f"{name}: the database unit of {float(draft.dbu):.12g} µm is read as {float(unit):g} µm, "
            "as they differ only by floating-point noise."
        )
        draft.dbu = unit


def _parsed(source: Source, options: _CsvOptions, threads: int, asked: AskedLayers | None) -> tuple[Draft, str]:
    if threads > 1 and is_regular_file(source):
        with opened_raw(source) as file:
            begun, draft = take_over(file)
            if draft:
                return draft, "OASIS"
            if is_gdsii(os.pread(file, HEAD_BYTES, 0)) and (draft := read_in_ranges(file, threads, asked, begun)):
                return draft, "GDSII"
    with opened(source) as (head, chunks):
        format = format_of(head)
        if format == "GDSII":
            parser = GdsiiParser(asked)
            for chunk in filter(None, chunks):
                parser.take(chunk)
            return parser.draft(), format
        content = whole(chunks)
    if format == "OASIS":
        return read_oasis(content, asked, threads), format
    from maskarea.formats.csv.file import read_csv

    return read_csv(content, *options), format


def _without_noise(unit: Fraction) -> Fraction:
    """The unit that was meant. With the noise, no grid would fit both it and a length in µm, or another file's unit."""
    size, count = (Fraction(f"{float(value):.{_UNIT_DIGITS}g}") for value in (unit, 1 / unit))
    nearest = min(size, 1 / count, key=lambda meant: abs(meant - unit))
    return nearest if abs(nearest - unit) <= _UNIT_NOISE * unit else unit
