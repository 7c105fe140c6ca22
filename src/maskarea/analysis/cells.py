"""Where a block's area goes: to which cells, or to which modules."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal, get_args

import numpy as np

from maskarea.base.arrays import Floats, Integers
from maskarea.base.errors import RequestError
from maskarea.base.layer_keys import LayerSpec, spelt_layer
from maskarea.base.names import matches
from maskarea.base.units import BBox, Units
from maskarea.request.boundary import Boundary, BoundaryFinder, box_outline
from maskarea.request.floorplan import Floorplan
from maskarea.request.request import LayoutSource, Request, Scope, as_layout, select_cell
from maskarea.request.result import Result
from maskarea.tech.lookup import as_technology
from maskarea.tech.stack import fitting_preset
from maskarea.tech.technology import Tech

Grouping = Literal["cell", "module"]
UseKind = Literal["cell", "fill", "macro"]

# fill_1, fillcap_4, decap_3, FILLCELL_X1, DECAPx2 and FILLERxp5, but not filltie, which is a tap.
_FILL = re.compile(r"(?<![a-z])(?:fill(?:er|cap|cell)?|de?cap)(?:x?p?[0-9]|_|$)", re.IGNORECASE)
# OpenROAD names a clock buffer after its net, as in clkbuf_1_0__f_cpu.clk.
_CLOCK_BUFFER = re.compile(r"^clkbuf(?:_(?:leaf|level|regs|f|[0-9]*)(?=_))*_")
_TOP, _NAMELESS, _FILLERS = "(top level)", "(no name)", "(fill and decap)"


@dataclass(frozen=True, kw_only=True)
class CellUse:
    """All the copies of one cell, or all the cells of one module."""

    name: str
    kind: UseKind
    count: int
    area_um2: float
    share: float  # of the area of all that is placed, fill and macros included


@dataclass(frozen=True, kw_only=True)
class CellsResult(Result):
    """What `cells` returns. The lists have the largest area first."""

    top: str
    by: Grouping
    tech: str | None  # the one given, or else the preset that fits
    cell_count: int  # without fill and decap cells, and without macros
    cell_area_um2: float
    fill_count: int
    fill_area_um2: float
    macro_count: int
    macro_area_um2: float
    boundary: Boundary
    core_bbox: BBox | None  # around the standard cells and the fill
    core_area_um2: float  # of that box, less what macros take of it
    utilisation: float | None  # cell_area_um2 / core_area_um2
    placed: tuple[CellUse, ...]
    macros: tuple[CellUse, ...]
    uncounted: tuple[str, ...]  # cells that take no room of their own, such as vias and seal rings
    _boxes: Floats = field(repr=False, compare=False)  # of each instance, in database units
    _uses: Integers = field(repr=False, compare=False)  # of each instance: its index in `placed` followed by `macros`


def cells(
    layout: LayoutSource,
    *,
    cell: str | None = None,
    tech: Tech = None,
    by: Grouping = "cell",
    depth: int = 1,
    outline: LayerSpec | None = None,
    fill: str | Iterable[str] = (),
    threads: int | None = None,
) -> CellsResult:
    """Count the placed cells, and sum the area inside their outlines.

    Args:
        layout, cell, threads: As for `area`.
        tech: It gives the layers of the outlines. Default: the preset that fits, if one does.
        by: "cell" groups by the cell's name, and "module" by the path in the instance's name.
        depth: How many steps of that path name a module.
        outline: The layer of the cells' outlines, in place of the technology's.
        fill: The names of the fill and decap cells, with * for any text. Default: names such as fill_1 and decap_4.
    """
    if by not in get_args(Grouping):
        raise RequestError(f"by must be 'cell' or 'module', not {by!r}.")
    if not isinstance(depth, int) or depth < 1:
        raise RequestError(f"depth must be a whole number from 1 up, not {depth!r}.")
    layout, outline = as_layout(layout), spelt_layer(outline)
    tech, top = as_technology(tech) or fitting_preset(layout), select_cell(layout, cell)
    request = Request([layout], [top], Scope(None if outline is None else [outline], threads=threads, tech=tech))
    candidates = [*tech.layers.keys() & {"cell_outline"}, *tech.boundary] if tech else []
    choices = request.choices(top) if outline is not None else map(request.catalog.resolve, candidates)
    keys = [key for choice in choices for key in choice.keys]
    plan, units = Floorplan(request, top, keys), Units(top.dbu, request.grid)
    warnings = list(plan.warnings)
    is_fill = _fill_test(fill, [each.name for each in plan.footprints], warnings)
    kinds: list[UseKind] = ["macro" if f.is_macro else "fill" if is_fill(f.name) else "cell" for f in plan.footprints]
    groups = _groups(plan, kinds, by, depth)
    uses, areas = _uses(plan, groups, units)
    if by == "module":
        warnings += _flattening_warnings(uses)
    core_bbox, core = _core(plan.boxes, np.array([kind == "macro" for kind in kinds], bool)[plan.instances.cells])
    finder, bounds = BoundaryFinder(request, layout, top), request.bounds(top)
    assert bounds is not None
    drawn = finder.first_drawn(tech.boundary if tech else ())
    # In a wrapper, that layer may hold only the placed cells' outlines. So it counts only if it is one large box.
    boundary = drawn if drawn and drawn.mask is None and not finder.warnings else box_outline(bounds)
    if sum(areas.values()) > boundary.area:
        warnings.append("The placed cells have more area than the layout, so their outlines or boxes overlap.")
    places = {(use.name, use.kind): index for index, use in enumerate(uses)}
    counts = Counter(kind for _, kind in groups)
    return CellsResult(
        top=top.name,
        dbu_um=layout.dbu_um,
        warnings=(*request.warnings(top), *warnings),
        by=by,
        tech=tech and tech.name,
        cell_count=counts["cell"],
        cell_area_um2=units.area_um2(areas["cell"]),
        fill_count=counts["fill"],
        fill_area_um2=units.area_um2(areas["fill"]),
        macro_count=counts["macro"],
        macro_area_um2=units.area_um2(areas["macro"]),
        boundary=boundary.public(units),
        core_bbox=units.bbox(core_bbox) if core_bbox else None,
        core_area_um2=units.area_um2(core),
        utilisation=float(areas["cell"] / core) if core > 0 else None,
        placed=tuple(use for use in uses if use.kind != "macro"),
        macros=tuple(use for use in uses if use.kind == "macro"),
        uncounted=tuple(plan.uncounted),
        _boxes=plan.boxes,
        _uses=np.array([places[group] for group in groups], np.int64),
    )


def _flattening_warnings(uses: Sequence[CellUse]) -> list[str]:
    every = sum(use.area_um2 for use in uses if use.kind == "cell")
    loose = sum(use.area_um2 for use in uses if use.name in (_TOP, _NAMELESS))
    if 2 * loose <= every:
        return []
    return [
        f"For {loose / every:.0%} of the cells' area, the instance's name holds no module's. "
        "The flow flattened the design, or wrote no names."
    ]


def _fill_test(fill: str | Iterable[str], names: Sequence[str], warnings: list[str]) -> Callable[[str], object]:
    patterns = list(fill) if isinstance(fill, Iterable) and not isinstance(fill, str) else [fill]
    for pattern in patterns:
        if not isinstance(pattern, str):
            raise RequestError(f"fill must be names such as '*_fill_*', not {pattern!r}.")
        if not any(matches(pattern, name) for name in names):
            warnings.append(f"--fill names {pattern}, which is no placed cell.")
    return (lambda name: any(matches(pattern, name) for pattern in patterns)) if patterns else _FILL.search


def _groups(plan: Floorplan, kinds: Sequence[UseKind], by: Grouping, depth: int) -> list[tuple[str, UseKind]]:
    """The row that each instance counts in."""
    by_cell = [(footprint.name, kind) for footprint, kind in zip(plan.footprints, kinds, strict=True)]
    if by == "cell":
        return [by_cell[cell] for cell in plan.instances.cells]
    return [
        by_cell[cell] if kinds[cell] == "macro" else (_module(name, kinds[cell], depth), kinds[cell])
        for cell, name in zip(plan.instances.cells, plan.instances.names, strict=True)
    ]


def _module(name: str | None, kind: UseKind, depth: int) -> str:
    if kind == "fill" or not name:
        return _FILLERS if kind == "fill" else _NAMELESS
    steps = re.split(r"(?<=.)[./]", _CLOCK_BUFFER.sub("", name.replace("\\", "")))
    return ".".join(steps[:-1][:depth]) or _TOP


def _uses(
    plan: Floorplan, groups: Sequence[tuple[str, UseKind]], units: Units
) -> tuple[list[CellUse], dict[UseKind, Fraction]]:
    """The rows, with the macros last, and the area of each kind."""
    areas: dict[tuple[str, UseKind], Fraction] = defaultdict(Fraction)
    totals: dict[UseKind, Fraction] = defaultdict(Fraction)
    for (group, cell), count in Counter(zip(groups, plan.instances.cells, strict=True)).items():
        areas[group] += count * plan.footprints[cell].area
        totals[group[1]] += count * plan.footprints[cell].area
    counts, whole = Counter(groups), sum(totals.values())
    uses = [
        CellUse(
            name=name, kind=kind, count=counts[name, kind], area_um2=units.area_um2(area), share=float(area / whole)
        )
        for (name, kind), area in areas.items()
    ]
    return sorted(uses, key=lambda use: (use.kind == "macro", -use.area_um2, use.name)), totals


def _core(boxes: Floats, is_macro: np.typing.NDArray[np.bool_]) -> tuple[list[float] | None, Fraction]:
    """The box around the standard cells, and its area less that of the macros in it."""
    if is_macro.all():
        return None, Fraction(0)
    low, high = boxes[~is_macro, :2].min(axis=0), boxes[~is_macro, 2:].max(axis=0)
    taken = (boxes[is_macro, 2:].clip(low, high) - boxes[is_macro, :2].clip(low, high)).prod(axis=1).sum()
    return [*low.tolist(), *high.tolist()], Fraction(float((high - low).prod() - taken))
