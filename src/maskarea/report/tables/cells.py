"""The report of `cells`."""

from collections.abc import Iterator, Sequence

from maskarea.analysis.cells import CellsResult, CellUse
from maskarea.base.names import printable
from maskarea.base.numbers import Microns, counted, counts, percent
from maskarea.base.suggest import listed
from maskarea.report.tables.blocks import Block, Column, Heading

HEADER = ("cell", "name", "kind", "count", "area_um2", "share")
LISTED = 15


def describe(result: CellsResult, most: int = LISTED) -> Iterator[Block]:
    microns = Microns(result.dbu_um)
    yield Heading(f"Cell {printable(result.top)}")
    yield f"{'Boundary' if result.boundary.layer else 'Box'}: {microns.box(result.boundary.bbox)}"
    if result.core_bbox:
        yield f"Core: {microns.box(result.core_bbox)}"
    cells, fill = ([use for use in result.placed if use.kind == kind] for kind in ("cell", "fill"))
    if cells:
        rest = [_summed(counted(len(cells) - most, f"other {result.by}"), cells[most:])] if cells[most + 1 :] else []
        yield _table(result.by.capitalize(), [*cells[:most], *(rest or cells[most:])])
    if macros := result.macros:
        rest = [_summed(counted(len(macros) - most, "other macro"), macros[most:])] if macros[most + 1 :] else []
        yield _table("Macro", [*macros[:most], *(rest or macros[most:])])
    totals = {"Cells": cells, "Fill and decap": fill, "Macros": result.macros}
    yield _table("In all", [_summed(name, uses) for name, uses in totals.items() if uses])
    if result.utilisation is not None:
        of_boundary = percent((result.cell_area_um2 + result.macro_area_um2) / result.boundary.area_um2)
        yield f"Utilisation without fill: {percent(result.utilisation)} of the core, {of_boundary} of the whole."
    if result.macros and not cells:
        yield "--cell NAME looks into a macro."
    if result.uncounted:
        yield f"Not counted, as they have no outline or lie over other cells: {printable(listed(result.uncounted, 3))}."


def rows(result: CellsResult) -> Iterator[tuple[object, ...]]:
    for use in (*result.placed, *result.macros):
        yield result.top, use.name, use.kind, use.count, use.area_um2, use.share


def _summed(name: str, uses: Sequence[CellUse]) -> CellUse:
    count, area, share = sum(u.count for u in uses), sum(u.area_um2 for u in uses), sum(u.share for u in uses)
    return CellUse(name=name, kind=uses[0].kind, count=count, area_um2=area, share=round(share, 12))


def _table(heading: str, uses: Sequence[CellUse]) -> list[Column]:
    places = 1 if min(use.area_um2 for use in uses) >= 1 else 4
    return [
        Column(heading, [printable(use.name) for use in uses], is_text=True),
        Column("Count", counts(use.count for use in uses)),
        Column("Area µm²", [f"{use.area_um2:,.{places}f}" for use in uses]),
        Column("Share", [percent(use.share) for use in uses]),
    ]
