"""Chooses the engine that sweeps the boxes of `area` and `components`, and says which one ran."""

from collections.abc import Sequence
from typing import Literal, NamedTuple, get_args

from maskarea.base.errors import EnginesDifferError, RequestError
from maskarea.base.numbers import box_text
from maskarea.base.suggest import listed
from maskarea.layout._native import bottom_up, flat_sizes
from maskarea.layout.layout import Layout
from maskarea.layout.selection import Selection
from maskarea.masks.wants import Engine, MaskSummary, Wants
from maskarea.request.request import Request
from maskarea.sweep.boxes._native import HAS_SKYLINE

EngineChoice = Literal["auto", "trees", "skyline", "both"]

# The skyline saves about 30 ns a shape, so from here on half a second on two cores.
FEWEST_FOR_SKYLINE = 30_000_000
_SWEPT_ONCE = "Tiles with slanted edges, and those over 2^27 database units wide, have one engine and were swept once."


class Swept(NamedTuple):
    summaries: list[list[MaskSummary]]  # by cell and by layer
    engine: Engine
    warnings: tuple[str, ...]


def sweep_layers(
    request: Request, layout: Layout, cells: Sequence[Selection], wants: Wants, choice: EngineChoice
) -> Swept:
    engine = chosen_engine(choice, sum(_shapes(request, layout, cell) for cell in cells))
    masks = [[request.mask(cell, layer) for layer in request.choices(cell)] for cell in cells]
    try:
        summaries = request.summarize(masks, wants._replace(engine=engine))
    except EnginesDifferError as error:
        place = box_text(error.place, float(request.grid / 2))
        raise EnginesDifferError(f"{place} µm of {cells[0].source}, in the cell or in one that it places") from None
    ran = {each for group in summaries for summary in group for each in summary.engines}
    is_exact = all(summary.exact for group in summaries for summary in group)
    warnings = (_SWEPT_ONCE,) if engine == "both" and ("trees" in ran or not is_exact) else ()
    return Swept(summaries, "trees" if ran == {"trees"} else engine, warnings)


def chosen_engine(choice: EngineChoice, shapes: float) -> Engine:
    if choice not in get_args(EngineChoice):
        raise RequestError(f"engine must be one of {listed(get_args(EngineChoice))}, not {choice!r}.")
    if choice == "auto":
        return "skyline" if HAS_SKYLINE and shapes >= FEWEST_FOR_SKYLINE else "trees"
    if choice != "trees" and not HAS_SKYLINE:
        raise RequestError(
            "the skyline needs a processor with AVX2, which this one lacks. Use the engine auto or trees."
        )
    return choice


def _shapes(request: Request, layout: Layout, cell: Selection) -> float:
    """About how many are swept. An array counts as one copy, since its tiles repeat."""
    layers = list({cell.layers[key] for layer in request.choices(cell) for key in layer.keys if key in cell.layers})
    sizes = flat_sizes(cell.store, bottom_up(cell.store, [cell.cell]), layers, arrays_once=True)
    return sizes[cell.cell] + layout._shapes_elsewhere(layers, sizes)
