"""The area that each layer covers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

from maskarea.base.names import printable
from maskarea.base.tolerances import area_noise
from maskarea.base.units import BBox, Number, Units
from maskarea.layout.layout import Layout
from maskarea.layout.selection import Selection
from maskarea.masks.wants import Engine, MaskSummary, Wants
from maskarea.request.engines import EngineChoice, Swept, sweep_layers
from maskarea.request.geometry import Geometry, merged_mask
from maskarea.request.replay import replayable
from maskarea.request.request import Client, Layers, LayoutSource, Region, Request, Scope, select_cell
from maskarea.request.result import Result
from maskarea.request.scene import Pictured, layer_scenes
from maskarea.request.shares import read_in_shares
from maskarea.tech.layers import LayerChoice
from maskarea.tech.technology import Tech
from maskarea.tiling.run.executor import Progress


@dataclass(frozen=True, kw_only=True)
class LayerArea(Pictured):
    """One layer or expression. `shapes` and `overlap_dbu2` are None for an expression and in a region."""

    name: str | None
    area_dbu2: Number
    area_um2: float
    perimeter_dbu: Number | None  # None unless asked for
    shapes: int | None  # drawn shapes, with every placed copy counted
    overlap_dbu2: Number | None  # the sum of the shapes' own areas, less the covered area
    share: float  # of the region, or else of the cell's box; from 0 to 1
    exact: bool  # false if slanted edges took part: then areas are good to about 1e-9
    trapezoids: int | None = None  # None unless asked for


@dataclass(frozen=True, kw_only=True)
class AreaResult(Result):
    """What `area` returns."""

    top: str
    engine: Engine  # the one that ran
    bbox: BBox | None  # around all layers of the cell; None if it is empty
    region: BBox | None
    layers: Mapping[str, LayerArea]


def area(
    layout: LayoutSource,
    *,
    cell: str | None = None,
    layers: Layers = None,
    region: Region = None,
    perimeter: bool = False,
    trapezoids: bool = False,
    engine: EngineChoice = "auto",
    tech: Tech = None,
    threads: int | None = None,
    client: Client = None,
    progress: Progress = None,
) -> AreaResult:
    """Measure the area that each layer covers, with overlaps counted once.

    Args:
        layout: A `Layout`, or the path of a file.
        cell: The cell to measure, with all that it places. Default: the one top cell.
        layers: Layers or expressions, such as `"68/20"` or `"65/20 & 66/20"`. Default: all that cover any area.
        region: Measure only inside this (left, bottom, right, top), in µm.
        perimeter: Also measure the length of the outline, holes included.
        trapezoids: Also count the trapezoids with horizontal parallel sides that the merged layer is cut into.
        engine: What sweeps the boxes: `"trees"`, `"skyline"`, or `"both"`, which holds each to the other.
        tech: A preset such as `"sky130"`, or the path of a technology file. It gives the layers their names.
        threads: Default: the CPUs that this process may use. No result depends on it.
        client: A `dask.distributed.Client`, whose workers then run the tiles.
        progress: Called now and then with the fraction of the work that is done.
    """
    scope = Scope(layers, region, threads, progress, tech, client)
    run = partial(area_of_cells, cells=[cell], scope=scope, perimeter=perimeter, trapezoids=trapezoids, engine=engine)
    shared = None if trapezoids else read_in_shares(layout, cell, scope, only=scope)
    return replayable(run, shared or layout, only=scope)


def area_of_cells(
    layout: Layout,
    cells: Sequence[str | None],
    scope: Scope,
    *,
    perimeter: bool = False,
    trapezoids: bool = False,
    engine: EngineChoice = "auto",
    drawing: bool = False,
) -> list[AreaResult]:
    """`area` for several cells in one run. With `drawing`, each layer keeps its geometry."""
    selections = [select_cell(layout, cell) for cell in cells]
    request = Request([layout], selections, scope)
    drawing |= trapezoids
    wants = Wants(
        perimeter=perimeter, contact="corner" if drawing else None, drawing=drawing, census=request.region is None
    )
    swept = sweep_layers(request, layout, selections, wants, engine)
    pairs = zip(selections, swept.summaries, strict=True)
    return [_result(request, cell, summaries, swept, wants, trapezoids) for cell, summaries in pairs]


def _count_trapezoids(geometry: Geometry, choice: LayerChoice) -> int:
    from maskarea.masks._native import piece_polygons

    polygons, _ = piece_polygons(merged_mask(geometry, "simple", f"cutting {printable(choice.key)} into trapezoids"))
    return polygons.count_trapezoids()


def _result(
    request: Request, cell: Selection, summaries: Sequence[MaskSummary], swept: Swept, wants: Wants, trapezoids: bool
) -> AreaResult:
    units = Units(cell.dbu, request.grid)
    bounds = request.bounds(cell)
    left, bottom, right, top = request.region or bounds or (0, 0, 1, 1)

    def layer(choice: LayerChoice, summary: MaskSummary) -> LayerArea:
        shapes = overlap = None
        if choice.expression.is_leaf and request.region is None:
            census = request.census(cell, choice.operands[0])
            lost = census.drawn_area - summary.area
            is_noise = lost < area_noise(summary.area, summary.exact)
            shapes, overlap = census.shapes, units.area_dbu2(Fraction(0) if is_noise else lost, summary.exact)
        geometry = request.geometry(summary, cell)
        return LayerArea(
            name=choice.name,
            area_dbu2=units.area_dbu2(summary.area, summary.exact),
            area_um2=units.area_um2(summary.area),
            perimeter_dbu=units.length_dbu(summary.perimeter, summary.exact) if wants.perimeter else None,
            shapes=shapes,
            overlap_dbu2=overlap,
            share=min(1.0, float(summary.area / ((right - left) * (top - bottom)))),
            exact=summary.exact,
            trapezoids=_count_trapezoids(geometry, choice) if trapezoids and geometry else None,
            _scenes=layer_scenes(choice, {"mask": geometry}),
        )

    return AreaResult(
        top=cell.name,
        dbu_um=float(cell.dbu),
        warnings=(*request.warnings(cell), *swept.warnings),
        engine=swept.engine,
        bbox=bounds and units.bbox(bounds),
        region=request.region_bbox(units),
        layers={
            choice.key: layer(choice, summary)
            for choice, summary in zip(request.choices(cell), summaries, strict=True)
            if request.asked or summary.area
        },
    )
