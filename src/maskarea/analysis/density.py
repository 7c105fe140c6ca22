"""The share of a boundary, and of each window in it, that a layer covers."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import NamedTuple, get_args

from maskarea.base.errors import RequestError
from maskarea.base.layer_keys import LayerSpec, spelt_layer
from maskarea.base.units import BBox, Number, Real, Units, as_size
from maskarea.layout.layout import Layout
from maskarea.layout.selection import Selection
from maskarea.request.boundary import Boundary, BoundaryFinder
from maskarea.request.queue import Queue
from maskarea.request.replay import replayable
from maskarea.request.request import Client, Layers, LayoutSource, Region, Request, Scope, as_expressions, select_cell
from maskarea.request.result import Result
from maskarea.request.scene import Pictured, heat_scene
from maskarea.request.shares import read_in_shares
from maskarea.request.windows import DensityMeter, EmptyWindows, Window, Windowing, window_lengths, worst_first
from maskarea.tech.expression import sizing_lengths
from maskarea.tech.layers import LayerCatalog, LayerChoice
from maskarea.tech.lookup import as_technology
from maskarea.tech.technology import DensityRule, EdgeRule, Tech
from maskarea.tiling.run.executor import Progress

_NO_RULE = DensityRule("", "")


@dataclass(frozen=True, kw_only=True)
class LayerDensity(Pictured):
    """One layer or expression. Densities and limits run from 0 to 1. Limits are inclusive unless a rule is strict."""

    name: str | None
    boundary: Boundary
    density: float
    area_dbu2: Number  # inside the boundary
    limits: tuple[float | None, float | None]  # the lower and the upper
    add_um2: float  # to reach the lower limit; 0 unless it is missed
    remove_um2: float  # to reach the upper limit
    window_um: float | None  # None if there are no windows, and then so is the step
    step_um: float | None
    edge: EdgeRule
    window_limits: tuple[float | None, float | None]
    window_count: int
    min_density: float | None  # of the windows
    max_density: float | None
    exact: bool  # false if slanted edges took part: then areas are good to about 1e-9
    windows: tuple[Window, ...]  # row by row from the lower left


@dataclass(frozen=True, kw_only=True)
class DensityResult(Result):
    """What `density` returns."""

    top: str
    region: BBox | None
    layers: Mapping[str, LayerDensity]


class _LayerRules(NamedTuple):
    """A layer with its rule for the whole boundary and its rule for windows. Either rule may have no limits."""

    choice: LayerChoice
    whole: DensityRule
    windowed: DensityRule


def density(
    layout: LayoutSource,
    *,
    cell: str | None = None,
    layers: Layers = None,
    region: Region = None,
    boundary: LayerSpec | None = None,
    window: Real | None = None,
    step: Real | None = None,
    edge: EdgeRule | None = None,
    min_density: Real | None = None,
    max_density: Real | None = None,
    tech: Tech = None,
    threads: int | None = None,
    client: Client = None,
    progress: Progress = None,
) -> DensityResult:
    """Measure the share of a boundary that each layer covers, in all and in sliding windows.

    Args:
        layout, cell, layers, threads, client, progress: As for `area`.
        region: Cut the boundary to this (left, bottom, right, top), in µm.
        boundary: A layer or expression. Default: the technology's, or else the region or the cell's box.
        window, step: In µm. The default step is half the window.
        edge: Where whole windows leave a strip, `"shift"` adds a window moved back to end on the edge, `"clip"` adds
            one cut at the edge, and `"drop"` adds none. Default: the technology's, or else `"shift"`.
        min_density, max_density: Inclusive limits from 0 to 1, for the whole and for each window.
        tech: Its density rules give the defaults for the layers, limits and windows.
    """
    scope = Scope(layers, region, threads, progress, as_technology(tech), client)
    given = given_rule(spelt_layer(boundary), window, step, edge, min_density, max_density)
    run = partial(density_of_cells, cells=[cell], scope=scope, given=given)
    only = measured_scope(scope, given)
    return replayable(run, read_in_shares(layout, cell, scope, only, given.boundary) or layout, only=only)


def measured_scope(scope: Scope, given: DensityRule) -> Scope | None:
    """The scope with every layer that a run may measure, boundaries included. None if that is not known."""
    tech = as_technology(scope.tech)
    rules = tech.density_rules if tech else ()
    if not isinstance(scope.layers, str | list | tuple | None):
        return None
    if not (layers := as_expressions(scope.layers) or [rule.layer for rule in rules]):
        return None
    outlines = (*tech.density_boundary, *tech.boundary, *tech.seal_ring) if tech else ()
    boundaries = filter(None, (given.boundary, *(rule.boundary for rule in rules), *outlines))
    return scope._replace(layers=[*layers, *boundaries])


def density_of_cells(
    layout: Layout, cells: Sequence[str | None], scope: Scope, given: DensityRule, *, drawing: bool = False
) -> list[DensityResult]:
    """`density` for several cells in one run. With `drawing`, each layer keeps a map."""
    tech = as_technology(scope.tech)
    rules, edge = (tech.density_rules, tech.density_edge) if tech else ((), "shift")
    selections = [select_cell(layout, cell) for cell in cells]
    lengths = window_lengths([given, *rules, *(_merged(rule, given) for rule in rules)]) + sizing_lengths(given)
    request = Request([layout], selections, scope._replace(tech=tech), lengths)
    notes = []
    if tech and rules:
        from maskarea.tech.stack import misfit_warnings

        notes = misfit_warnings(layout, tech)
    queue = Queue(request)

    def ask(cell: Selection) -> Callable[[], DensityResult]:
        units, outlines = Units(cell.dbu, request.grid), BoundaryFinder(request, layout, cell)
        rows, warnings = [], [*request.warnings(cell), *notes]
        if cell.layers or not any(each.layers for each in selections):
            rows = _rows(request, cell, outlines.catalog, rules)
            warnings += _window_warnings(rows, given)
        else:  # one empty cell must not stop the report on a whole library
            warnings.append(f"Cell {cell.name} covers no area, so it has no density.")
        answers = {}
        empty: EmptyWindows = {}
        for choice, whole, windowed in rows:
            row = _LayerRules(choice, _overridden(whole, given), _overridden(windowed, given))
            outline = outlines.for_density(row.whole.boundary)
            meter = DensityMeter(queue, units, request.mask(cell, choice), outline, empty)
            answers[choice.key] = _ask_layer(meter, row, outline.public(units), row.windowed.edge or edge, drawing)

        def result() -> DensityResult:
            layers = {key: answer() for key, answer in answers.items()}
            if any(layer.window_um and not layer.windows for layer in layers.values()):
                warnings.append(
                    "No whole window fits in the boundary, so there are none. --edge shift cuts one to fit."
                )
            return DensityResult(
                top=cell.name,
                dbu_um=float(cell.dbu),
                warnings=tuple(dict.fromkeys((*warnings, *outlines.warnings))),
                region=request.region_bbox(units),
                layers={key: layer for key, layer in layers.items() if request.asked or rules or layer.area_dbu2},
            )

        return result

    return [answer() for answer in list(map(ask, selections))]


def given_rule(
    boundary: str | None,
    window: Real | None,
    step: Real | None,
    edge: EdgeRule | None,
    least: Real | None,
    most: Real | None,
) -> DensityRule:
    """The caller's options. Each one that is set overrides the technology."""

    def size(value: Real | None, what: str) -> Fraction | None:
        return None if value is None else as_size(value, what)

    low, high = size(least, "the lower limit"), size(most, "the upper limit")
    side, stride = size(window, "the window"), size(step, "the step")
    if 0 in (side, stride):
        raise RequestError("the window and the step must be above 0 µm.")
    for limit in (low, high):
        if limit is not None and limit > 1:
            raise RequestError(
                f"a density limit runs from 0 to 1. For {float(limit):g} %, write {float(limit / 100):g}."
            )
    if edge not in (None, *get_args(EdgeRule)):
        raise RequestError(f"edge must be 'shift', 'clip' or 'drop', not {edge!r}.")
    if not isinstance(boundary, str | None):
        raise RequestError(f"boundary must be a layer such as '235/4', not {boundary!r}. A box is a region.")
    return _overridden(DensityRule("", "", low, high, side, stride, edge, boundary), _NO_RULE)


def _merged(rule: DensityRule, given: DensityRule) -> DensityRule:
    return rule._replace(
        min=rule.min if given.min is None else given.min,
        max=rule.max if given.max is None else given.max,
        window=given.window or rule.window,
        step=given.step or (rule.step if given.window in (None, rule.window) else None),
        edge=given.edge or rule.edge,
        boundary=rule.boundary if given.boundary is None else given.boundary,
        strict=rule.strict and given.min is None and given.max is None,
        whole_windows=rule.whole_windows and given.edge is None and given.window in (None, rule.window),
    )


def _overridden(rule: DensityRule, given: DensityRule) -> DensityRule:
    """Apply the caller's options to a rule, and raise if the result contradicts itself."""
    rule, whose = _merged(rule, given), f"for {rule.layer}, " if rule.layer else ""
    if rule.min is not None and rule.max is not None and rule.min > rule.max:
        raise RequestError(
            f"{whose}the lower limit, {float(rule.min):g}, is above the upper, {float(rule.max):g}. "
            "Give --min and --max."
        )
    if rule.window and rule.step and rule.step > rule.window:
        raise RequestError(
            f"{whose}the step, {float(rule.step):g} µm, is larger than the window, {float(rule.window):g} µm, "
            "which would leave strips unmeasured."
        )
    return rule


def _rows(request: Request, cell: Selection, catalog: LayerCatalog, rules: Sequence[DensityRule]) -> list[_LayerRules]:
    """The rows of the report. A rule applies to a requested layer if both resolve to the same layers in this cell."""
    if request.asked or not rules:
        choices = [
            catalog.resolve(each.key)._replace(name=each.name) if request.asked else each
            for each in request.choices(cell)
        ]
    else:
        resolved = [(catalog.resolve(rule.layer), rule) for rule in rules]
        request.catalog.choose([rule.layer for rule in rules])  # raises if the layout has none of them
        # An absent layer has a density of 0, which is worth a row only if that misses a limit.
        wanted = (choice for choice, rule in resolved if not choice.is_empty or (rule.min and not rule.optional))
        choices = [choice._replace(name=None) for choice in {choice.key: choice for choice in wanted}.values()]
    rows = []
    for choice in choices:
        own = [rule for rule in rules if rule.layer == choice.key]
        if not own and not choice.is_empty:
            own = [rule for rule in rules if catalog.resolve(rule.layer)[2:] == choice[2:]]
        rows += _paired(choice, own)
    return rows


def _paired(choice: LayerChoice, rules: Sequence[DensityRule]) -> list[_LayerRules]:
    """Put a global and a window rule with the same boundary in one row. Any other rule gets a row of its own."""
    boundary = rules[0].boundary if rules else None
    whole, windowed = (
        next((rule for rule in rules if bool(rule.window) == sort and rule.boundary == boundary), None)
        for sort in (False, True)
    )
    blank = _NO_RULE._replace(boundary=boundary)
    rows = [_LayerRules(choice, whole or blank, windowed or blank)]
    for rule in rules:
        if rule not in (whole, windowed):
            rows += _paired(choice._replace(key=f"{choice.key} ({rule.name})"), [rule])
    return rows


def _window_warnings(rows: Sequence[_LayerRules], given: DensityRule) -> list[str]:
    if given.step and not given.window and not any(row.windowed.window for row in rows):
        raise RequestError("a step needs a window. Give its side in µm, such as --window 100.")
    sizes = sorted({size for row in rows if (size := row.windowed.window) and given.window not in (None, size)})
    if not sizes or None not in (given.min, given.max):
        return []
    return [f"The technology's window limits are meant for {float(sizes[0]):g} µm windows. Smaller ones vary more."]


def _ask_layer(
    meter: DensityMeter, row: _LayerRules, boundary: Boundary, edge: EdgeRule, drawing: bool
) -> Callable[[], LayerDensity]:
    windowing = Windowing.of(row.windowed, edge)
    overall = meter.windows(None, row.whole.min, row.whole.max, row.whole.strict)
    each = windowing and meter.windows(windowing, row.windowed.min, row.windowed.max, row.windowed.strict)
    density_map = meter.map(windowing) if drawing else None

    def layer() -> LayerDensity:
        [whole], exact = overall()
        windows = each().windows if each else ()
        densities = [window.density for window in windows]
        window_limits = row.windowed.limits if windowing else (None, None)
        return LayerDensity(
            name=row.choice.name,
            boundary=boundary,
            density=whole.density,
            area_dbu2=whole.area_dbu2,
            limits=row.whole.limits,
            add_um2=whole.add_um2,
            remove_um2=whole.remove_um2,
            window_um=windowing and float(windowing.size),
            step_um=windowing and float(windowing.step),
            edge=edge,
            window_limits=window_limits,
            window_count=len(windows),
            min_density=min(densities, default=None),
            max_density=max(densities, default=None),
            exact=exact,
            windows=windows,
            _scenes=(heat_scene(density_map(), worst_first(windows, *window_limits)),) if density_map else (),
        )

    return layer
