"""What a layout holds."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from maskarea.base.units import BBox, Units, enclosing
from maskarea.layout.layout import Layout
from maskarea.layout.selection import Selection
from maskarea.request.request import Layers, LayoutSource, Request, Scope, as_layout, select_cell
from maskarea.request.result import Result
from maskarea.tech.technology import Tech


@dataclass(frozen=True, kw_only=True)
class LayerInfo:
    """One layer. For an expression, all the layers in it are counted together."""

    name: str | None
    shapes: int  # drawn shapes that cover area, with every placed copy counted
    bbox: BBox | None


@dataclass(frozen=True, kw_only=True)
class InfoResult(Result):
    """What `info` returns. It describes `top` and the cells under it; if `top` is None, all top cells together."""

    format: str
    cells: tuple[str, ...]  # in the file's order
    top_cells: tuple[str, ...]  # largest first
    missing_cells: tuple[str, ...]  # placed but not defined
    shapes: int  # on the layers listed
    bbox: BBox | None  # around all layers; None if there are no shapes
    layers: Mapping[str, LayerInfo]


def info(
    layout: LayoutSource,
    *,
    cell: str | None = None,
    layers: Layers = None,
    tech: Tech = None,
    threads: int | None = None,
) -> InfoResult:
    """List a layout's cells and layers, with shape counts and extents.

    Args:
        layout, layers, tech, threads: As for `area`.
        cell: The cell to count. Default: the top cell, or all top cells together if there are several.
    """
    return info_of_cells(as_layout(layout, threads), [cell], Scope(layers, threads=threads, tech=tech))[0]


def info_of_cells(layout: Layout, cells: Sequence[str | None], scope: Scope) -> list[InfoResult]:
    """`info` for several cells in one run."""
    groups = [[select_cell(layout, name) for name in (layout.top_cells if cell is None else [cell])] for cell in cells]
    selections = [selection for group in groups for selection in group] or [select_cell(layout, None)]
    request = Request([layout], selections, scope)
    return [_result(layout, request, group) for group in groups]


def _result(layout: Layout, request: Request, cells: Sequence[Selection]) -> InfoResult:
    units = Units(cells[0].dbu, request.grid)
    layers, counted = {}, set[str]()
    for choice in request.choices(*cells):
        keys = dict.fromkeys(key for operand in choice.operands for key in operand)
        censuses = [request.census(cell, [key]) for cell in cells for key in keys]
        shapes, bounds = sum(each.shapes for each in censuses), enclosing(each.bounds for each in censuses)
        if shapes or request.asked:
            layers[choice.key] = LayerInfo(name=choice.name, shapes=shapes, bbox=bounds and units.bbox(bounds))
            counted.update(keys)
    bounds = enclosing(map(request.bounds, cells))
    return InfoResult(
        top=cells[0].name if len(cells) == 1 else None,
        dbu_um=layout.dbu_um,
        warnings=request.warnings(*cells),
        format=layout.format,
        cells=cells[0].cells if len(cells) == 1 else layout.cells,
        top_cells=tuple(cell.name for cell in cells),
        missing_cells=tuple(sorted({name for cell in cells for name in cell.missing_cells})),
        shapes=sum(request.census(cell, [key]).shapes for cell in cells for key in counted),
        bbox=bounds and units.bbox(bounds),
        layers=layers,
    )
