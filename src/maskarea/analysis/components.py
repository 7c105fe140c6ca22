"""The connected pieces of each layer."""

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial

from maskarea.base.contact import Contact
from maskarea.base.errors import LimitError, RequestError
from maskarea.base.units import BBox, Number, Real, Units, as_size
from maskarea.layout.layout import Layout
from maskarea.layout.selection import Selection
from maskarea.location.places import Hole, Piece
from maskarea.masks.wants import Engine, MaskSummary, PieceFilter, Wants
from maskarea.request.engines import EngineChoice, sweep_layers
from maskarea.request.replay import replayable
from maskarea.request.request import (
    MOST_LISTED,
    Client,
    Layers,
    LayoutSource,
    Region,
    Request,
    Scope,
    as_contact,
    as_count,
    select_cell,
)
from maskarea.request.result import Result
from maskarea.request.scene import Pictured, layer_scenes
from maskarea.request.shares import read_in_shares
from maskarea.tech.layers import LayerChoice
from maskarea.tech.technology import Tech
from maskarea.tiling.run.executor import Progress


@dataclass(frozen=True, kw_only=True)
class LayerComponents(Pictured):
    """One layer or expression. Every field but `filtered_out` is about the pieces within the area limits."""

    name: str | None
    components: int
    filtered_out: int  # pieces outside the area limits
    area_dbu2: Number
    largest_dbu2: Number | None  # these three are None if there are no pieces
    median_dbu2: Number | None
    smallest_dbu2: Number | None
    exact: bool  # false if slanted edges took part: then areas are good to about 1e-9
    pieces: tuple[Piece, ...]  # those asked for, by descending area, then by bbox
    holes: tuple[Hole, ...] = ()  # those asked for, of those pieces


@dataclass(frozen=True, kw_only=True)
class ComponentsResult(Result):
    """What `components` returns."""

    top: str
    engine: Engine  # the one that ran
    contact: Contact
    region: BBox | None
    layers: Mapping[str, LayerComponents]


def components(
    layout: LayoutSource,
    *,
    cell: str | None = None,
    layers: Layers = None,
    region: Region = None,
    contact: Contact = "corner",
    largest: int = 0,
    min_area: Real | None = None,
    max_area: Real | None = None,
    tech: Tech = None,
    threads: int | None = None,
    client: Client = None,
    progress: Progress = None,
    holes: int = 0,
    engine: EngineChoice = "auto",
) -> ComponentsResult:
    """Count the connected pieces of each layer.

    Args:
        layout, cell, layers, region, engine, tech, threads, client, progress: As for `area`.
        contact: Under `"corner"` any contact joins; under `"edge"`, contact in a point alone does not.
        largest: Describe this many of each layer's largest pieces.
        holes: Also describe this many of the largest holes in each of those.
        min_area, max_area: Count only the pieces whose area, in µm², is within these inclusive limits.
    """
    scope = Scope(layers, region, threads, progress, tech, client)
    run = partial(components_of_cells, cells=[cell], scope=scope, contact=contact, largest=largest, holes=holes)
    run = partial(run, min_area=min_area, max_area=max_area, engine=engine)
    shared = None if holes else read_in_shares(layout, cell, scope, only=scope)
    return replayable(run, shared or layout, only=scope)


def components_of_cells(
    layout: Layout,
    cells: Sequence[str | None],
    scope: Scope,
    *,
    contact: Contact = "corner",
    largest: int = 0,
    min_area: Real | None = None,
    max_area: Real | None = None,
    drawing: bool = False,
    holes: int = 0,
    engine: EngineChoice = "auto",
) -> list[ComponentsResult]:
    """`components` for several cells in one run. With `drawing`, each layer keeps the geometry of its pieces."""
    if as_count(holes, "holes") and not largest:
        raise RequestError("holes are listed for the listed pieces, so ask for some of those too, with `largest`.")
    selections = [select_cell(layout, cell) for cell in cells]
    request = Request([layout], selections, scope)
    keep = _filter(min_area, max_area, request.grid)
    wants = Wants(contact=as_contact(contact), keep=keep, listed=as_count(largest, "largest"), drawing=drawing)
    swept = sweep_layers(request, layout, selections, wants, engine)

    def result(cell: Selection, summaries: Sequence[MaskSummary]) -> ComponentsResult:
        return ComponentsResult(
            top=cell.name,
            dbu_um=float(cell.dbu),
            warnings=(*request.warnings(cell), *swept.warnings),
            engine=swept.engine,
            contact=contact,
            region=request.region_bbox(Units(cell.dbu, request.grid)),
            layers={
                choice.key: _layer(request, cell, choice, summary, contact, holes)
                for choice, summary in zip(request.choices(cell), summaries, strict=True)
                if request.asked or summary.area
            },
        )

    return list(map(result, selections, swept.summaries))


def _filter(min_area: Real | None, max_area: Real | None, grid: Fraction) -> PieceFilter:
    least = Fraction(0) if min_area is None else as_size(min_area, "the minimum area")
    most = None if max_area is None else as_size(max_area, "the maximum area")
    if most is not None and most < least:
        raise RequestError(f"the minimum area, {float(least):g} µm², is above the maximum, {float(most):g} µm².")
    return PieceFilter(least / grid**2, None if most is None else most / grid**2)


def _layer(
    request: Request, cell: Selection, choice: LayerChoice, summary: MaskSummary, contact: Contact, holes: int
) -> LayerComponents:
    counts, exact, units = summary.pieces, summary.exact, Units(cell.dbu, request.grid)
    return LayerComponents(
        name=choice.name,
        components=counts.kept,
        filtered_out=counts.filtered_out,
        area_dbu2=units.area_dbu2(counts.area if counts.filtered_out else summary.area, exact),
        largest_dbu2=units.area_dbu2(counts.largest, exact) if counts.kept else None,
        median_dbu2=units.area_dbu2(counts.median, exact) if counts.kept else None,
        smallest_dbu2=units.area_dbu2(counts.smallest, exact) if counts.kept else None,
        exact=exact,
        pieces=tuple(
            Piece(
                area_dbu2=units.area_dbu2(piece.area, exact),
                area_um2=units.area_um2(piece.area),
                bbox=units.bbox(piece.bounds),
                holes=piece.holes,
            )
            for piece in summary.largest
        ),
        holes=_holes(request, cell, choice, summary, contact, holes),
        _scenes=layer_scenes(choice, {"pieces": request.geometry(summary, cell)}),
    )


def _holes(
    request: Request, cell: Selection, choice: LayerChoice, summary: MaskSummary, contact: Contact, most: int
) -> tuple[Hole, ...]:
    """The largest holes of the listed pieces. The area limits are off here, since any island shrinks its hole."""
    counts = [min(most, piece.holes) for piece in summary.largest]
    if not any(counts):
        return ()
    if sum(counts) > MOST_LISTED:
        raise LimitError(
            f"the listed pieces of {choice.key} have {sum(piece.holes for piece in summary.largest):,} holes, and at "
            f"most {MOST_LISTED:,} can be listed at once. Give --holes or --list a smaller number."
        )
    from maskarea.location.pieces import LayerPieces

    layer = LayerPieces(request, cell, choice, contact)
    skipped = bisect_left(range(1, layer.count + 1), -summary.largest[0].area, key=lambda number: -layer.area(number))
    return tuple(
        replace(layer.hole(skipped + piece, hole), piece=piece)
        for piece, count in enumerate(counts, 1)
        for hole in range(1, count + 1)
    )
