"""Layouts from the objects of other packages: KLayout, kfactory, gdsfactory and gdstk.

None of them is imported here. An object's package is loaded already, and is known by the names of its classes.
"""

from __future__ import annotations

import os
import sys
from collections.abc import Callable
from typing import Any, Protocol

from maskarea.base.errors import RequestError
from maskarea.base.suggest import listed
from maskarea.layout.layout import IN_MEMORY, errors_naming
from maskarea.layout.linking import Draft, unify_names

_KLAYOUT = ("klayout", "pya")
_PACKAGES = frozenset((*_KLAYOUT, "kfactory", "gdstk"))


class NamedObject(Protocol):
    @property
    def name(self) -> str | None: ...


class CellContainer(Protocol):
    def top_cells(self) -> object: ...


ForeignLayout = NamedObject | CellContainer


def is_layout_object(given: object) -> bool:
    return not _PACKAGES.isdisjoint(_packages(given))


def is_foreign(given: object) -> bool:
    """Whether it is no path and no file. KLayout's objects have a `read` too."""
    return not isinstance(given, str | os.PathLike) and (is_layout_object(given) or not hasattr(given, "read"))


def foreign_draft(given: Any) -> Draft:
    if _is_a(given, ("gdstk",), "Cell", "Library"):
        from maskarea.formats.memory import gdstk_draft

        if _is_a(given, ("gdstk",), "Cell"):
            return gdstk_draft([given])
        if raw := [cell.name for cell in given.cells if _is_a(cell, ("gdstk",), "RawCell")]:
            raise RequestError(f"Cell {raw[0]} is a RawCell, which shows no shapes. Use gdstk.read_gds.")
        return gdstk_draft(given.cells, given.precision * 1e6, given.unit * 1e6)
    from maskarea.formats._native import GdsiiParser

    with errors_naming(IN_MEMORY):
        (parser := GdsiiParser()).take(_as_gdsii(given))
        draft = parser.draft()
        unify_names(draft.store)
    return draft


def _as_gdsii(given: Any) -> bytes:
    """What KLayout would save, so that paths, arrays and properties mean what they do in a file."""
    if _is_a(given, ("kfactory",), "KCLayout"):
        for cell in list(given.kcells.values()):
            cell.insert_vinsts(recursive=False)
        given = given.layout
    elif _is_a(given, ("kfactory",), "VKCell"):
        return _saved(given.write)
    elif _is_a(given, ("kfactory",), "KCell", "DKCell", "ProtoTKCell"):
        given.insert_vinsts()  # as on saving: until then, references off the grid are not in the KLayout cell
        given = given.kdb_cell if hasattr(given, "kdb_cell") else given._kdb_cell
    if _is_a(given, _KLAYOUT, "Layout"):
        return _from_klayout(given, None)
    if _is_a(given, _KLAYOUT, "Cell"):
        if given._destroyed():
            raise RequestError("this KLayout cell is gone, or its layout is. Keep a reference to the layout.")
        return _from_klayout(given.layout(), given)
    raise RequestError(
        "Expected a path, a binary file, or a cell or layout of gdsfactory, kfactory, KLayout or gdstk, "
        f"not {type(given).__name__}.{_advice(given)}"
    )


def _from_klayout(layout: Any, cell: Any) -> bytes:
    tops = list(layout.top_cells()) if cell is None else [cell]
    if not tops:
        raise RequestError("this KLayout layout has no cells, so there is nothing to measure.")
    unnumbered = [index for index in layout.layer_indexes() if layout.get_info(index).layer < 0]
    if lost := [index for index in unnumbered if any(not top.bbox(index).empty() for top in tops)]:
        names = [layout.get_info(index).name or f"at index {index}" for index in lost]
        raise RequestError(f"the KLayout layer {listed(names)} has shapes but no numbers. Give it some with set_info.")
    layout_class = next(each for each in type(layout).__mro__ if each.__module__.partition(".")[0] in _KLAYOUT)
    options = sys.modules[layout_class.__module__].SaveLayoutOptions()
    options.format = "GDS2"  # OASIS has no paths of odd width
    options.write_context_info = False
    options.gds2_multi_xy_records = True  # or large polygons are cut, which moves slanted edges
    if cell is not None:
        options.select_cell(cell.cell_index())
    return _saved(lambda path: layout.write(path, options))


def _saved(write: Callable[[str], object]) -> bytes:
    import tempfile
    from pathlib import Path

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "layout.gds")
        try:
            write(str(path))
        except (RuntimeError, ValueError, OSError) as error:
            raise RequestError(f"its own package cannot write this layout as GDSII: {error}") from error
        return path.read_bytes()


def _is_a(given: object, packages: tuple[str, ...], *names: str) -> bool:
    return any(each.__name__ in names and each.__module__.partition(".")[0] in packages for each in type(given).__mro__)


def _packages(given: object) -> set[str]:
    return {each.__module__.partition(".")[0] for each in type(given).__mro__}


def _advice(given: Any) -> str:
    packages = _packages(given)
    if "shapely" in packages:
        return " Pass it through maskarea.from_shapely."
    if "numpy" in packages:
        return " Pass rectangles through maskarea.from_rectangles."
    if isinstance(given, bytes | bytearray):
        return " Wrap a file's content in io.BytesIO."
    if packages & _PACKAGES:
        return " For a reference, give its cell." if hasattr(type(given), "cell") else " Put it in a cell."
    return " Call it, if it makes a component." if callable(given) else ""
