"""Turns the chosen shapes into cells, and writes them into a copy of the layout's file or into a file of their own."""

from __future__ import annotations

import io
import itertools
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from fractions import Fraction
from pathlib import Path

import numpy as np

from maskarea.base.errors import RequestError, WriteError
from maskarea.base.expression import Operator
from maskarea.base.names import printable
from maskarea.filling._native import arrays_of
from maskarea.filling.space import Sites
from maskarea.formats.read import read
from maskarea.formats.read_again import require_unchanged
from maskarea.formats.streams.source import opened, whole
from maskarea.formats.writers.arrays import AT_ORIGIN, NewCell
from maskarea.formats.writers.cell_names import legal_names, renaming_notes
from maskarea.formats.writers.files import check_output, replacing, suffix_of
from maskarea.formats.writers.gdsii import gdsii_file, gdsii_with
from maskarea.formats.writers.oasis import oasis_file, oasis_with
from maskarea.layout._native import own_texts
from maskarea.layout.layout import Layout, errors_naming
from maskarea.layout.selection import Selection, select
from maskarea.masks.wants import Wants
from maskarea.request.request import Request, Scope

SUFFIXES = (".gds", ".oas")
_LONGEST_NAME = 28  # with room for a number; some tools stop at 32


class FillCells:
    """A cell for each layer, which places arrays of a cell for each size of shape."""

    def __init__(self, cell: Selection) -> None:
        self._dbu = cell.dbu
        self._taken = {cell.store.name(index) for index in range(len(cell.store))}
        self.cells: list[NewCell] = []
        self.placed: list[str] = []
        self._parent = self._new_name(f"{cell.name[: _LONGEST_NAME - 5]}_FILL")

    def add(self, name: str, tag: tuple[int, int], chosen: Iterable[Sites]) -> None:
        arrays = []
        for pattern, corners in (sites for sites in chosen if len(sites.corners)):
            # Every array repeats this name, so it is short.
            self.cells.append(NewCell(self._new_name("FILL", 1), (*tag, pattern.width, pattern.height)))
            rows = np.frombuffer(arrays_of(corners, pattern.pitch[0]), np.int64).reshape(-1, 6)
            arrays.append((self.cells[-1].name, rows))
        if arrays:
            self.placed.append(self._new_name(f"FILL_{name}"))
            self.cells.append(NewCell(self.placed[-1], None, arrays))

    def alone(self, as_gdsii: bool) -> bytes:
        """A file with one top cell that holds the fill."""
        parent = NewCell(self._parent, None, [(name, AT_ORIGIN) for name in self.placed])
        return (gdsii_file if as_gdsii else oasis_file)([*self.cells, parent], self._dbu)

    def _new_name(self, stem: str, first: int = 0) -> str:
        stem = re.sub(r"[^A-Za-z0-9_]", "_", stem)[:_LONGEST_NAME]
        name = next(each for n in itertools.count(first) if (each := f"{stem}{n or ''}") not in self._taken)
        self._taken.add(name)
        return name


def check_fill_output(path: str, layout: Layout, fill_only: bool) -> None:
    check_output(path, SUFFIXES, [layout.source, *layout._stamps])
    if not fill_only and (layout.format not in ("GDSII", "OASIS") or not Path(layout.source).is_file()):
        raise RequestError(
            f"{layout.source}: the filled layout is a copy of a GDSII or OASIS file, and this is none that can be read "
            "again. Save it as such a file, or write the fill alone with --fill-only."
        )


@contextmanager
def writing(path: str, layout: Layout, cell: Selection, fill: FillCells, fill_only: bool) -> Iterator[list[str]]:
    """Yield warnings about the file. It appears only if the block ends without an error."""
    as_gdsii, top, warnings = suffix_of(path) == ".gds", cell.name, []
    with replacing(path) as draft:
        if fill_only:
            draft.write_bytes(fill.alone(as_gdsii))
        else:
            with errors_naming(layout.source), opened(layout.source) as (_, chunks):
                content = whole(chunks)
            require_unchanged(layout._stamps)
            if as_gdsii != (layout.format == "GDSII"):
                content, names = _in_other_format(path, layout, content, as_gdsii)
                top = names.get(top, top)
                warnings.append(
                    f"{layout.source} is {layout.format}, and was converted. All shapes and labels were compared, but "
                    "text sizes, layer names, links to KLayout's libraries and properties that only one format has "
                    "are lost."
                )
                warnings += (f"{printable(path)}: {note}" for note in renaming_notes(names))
            with draft.open("wb") as file:
                file.writelines((gdsii_with if as_gdsii else oasis_with)(content, top, fill.placed, fill.cells))
            del content
            _check_written(path, read(draft), top, cell.dbu, fill)
        yield warnings


def _check_written(path: str, written: Layout, top: str, dbu: Fraction, fill: FillCells) -> None:
    if written._dbu != dbu:
        raise RequestError(
            f"a --lib file has a finer database unit than the layout, so {printable(path)} cannot hold the fill "
            "exactly. Save both in one unit, or write the fill alone with --fill-only."
        )
    if not set(fill.placed) <= set(select(written, top).cells):
        raise WriteError(f"cannot write {printable(path)}: the fill does not read back. Try --fill-only.")


def _in_other_format(path: str, layout: Layout, content: bytes, as_gdsii: bool) -> tuple[bytes, dict[str, str]]:
    """The file, and what each cell is called there."""
    from maskarea.formats.writers.converting import converted

    old = read(io.BytesIO(content))
    names = legal_names(old.cells, is_oasis=not as_gdsii)
    with errors_naming(layout.source):
        result = converted(content, as_gdsii, names)
    if change := _first_change(old, read(io.BytesIO(result)), names):
        raise WriteError(
            f"cannot write {printable(path)}: converting {layout.source} would change {change}. "
            f"End the name in {SUFFIXES[as_gdsii]}, which keeps the layout as it is."
        )
    return result, names


def _first_change(old: Layout, new: Layout, names: Mapping[str, str]) -> str:
    tops = {names[name] for name in old.top_cells}
    if (set(names.values()), tops, old._dbu) != (set(new.cells), set(new.top_cells), new._dbu):
        return "its cells or its unit"
    for name in old.cells:
        before = own_texts(old._store, old._cell_indices[name])
        after = own_texts(new._store, new._cell_indices[names[name]])
        if sorted(before) != sorted(after):
            return f"the labels of cell {name}"
    pairs = [(select(old, name), select(new, names[name])) for name in old.top_cells]
    request = Request([old, new], [cell for pair in pairs for cell in pair], Scope())
    cases = [(pair, choice) for pair in pairs for choice in request.choices(*pair)]
    masks = [request.mask(a, choice).joined(Operator.XOR, request.mask(b, choice)) for (a, b), choice in cases]
    for (pair, choice), summary in zip(cases, request.summarize([masks], Wants())[0], strict=True):
        if summary.area:
            return f"the shapes on {choice.key} in cell {pair[0].name}"
    return ""
