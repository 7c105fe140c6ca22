"""Adds fill until each layer is within its density limits."""

import io
import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from maskarea.base.errors import RequestError
from maskarea.base.layer_keys import spelt_layer
from maskarea.base.suggest import listed
from maskarea.base.units import Real, as_size
from maskarea.filling.die import Die, OwnRule
from maskarea.filling.obstacles import queue_obstacles
from maskarea.filling.output import FillCells, check_fill_output, writing
from maskarea.filling.results import FillResult
from maskarea.filling.unfilled import unfilled_misses
from maskarea.formats.read import read
from maskarea.layout.layout import Layout
from maskarea.layout.selection import select
from maskarea.request.replay import replayable
from maskarea.request.request import Layers, LayoutSource, Scope, select_cell
from maskarea.tech.technology import Tech
from maskarea.tiling.operands import LayerMask
from maskarea.tiling.run.executor import Progress
from maskarea.tiling.run.thread_pool import run_all

MARGIN = Fraction(1, 200)


class FillOptions(NamedTuple):
    out: str | None = None
    boundary: str | Iterable[Real | str] | None = None
    margin: Real = MARGIN
    fill_only: bool = False
    own_rules: Sequence[OwnRule] = ()


def fill(
    layout: LayoutSource,
    out: str | os.PathLike[str] | None = None,
    *,
    tech: Tech,
    cell: str | None = None,
    layers: Layers = None,
    boundary: str | Iterable[Real] | None = None,
    margin: Real = 0.005,
    fill_only: bool = False,
    allow_missing: bool = False,
    threads: int | None = None,
    progress: Progress = None,
) -> FillResult:
    """Add fill to each layer that is below a density limit of the technology, and measure the result.

    Args:
        layout, cell, threads, progress: As for `area`.
        out: The file to write, ending in .gds or .oas. Without it, the result only says what fill would achieve.
        tech: A preset such as `"sky130"`, or the path of a technology file that describes fill.
        layers: The layers to fill, such as `"met1"`. Default: all.
        boundary: A layer or expression, or (left, bottom, right, top) in µm. Default: the technology's.
        margin: How far above a missed lower limit to aim, as a share from 0 to 1.
        fill_only: Write the fill alone, without the layout.
        allow_missing: As for `read`.
    """
    options = FillOptions(None if out is None else os.fspath(out), spelt_layer(boundary), margin, fill_only)
    scope = Scope(layers, None, threads, progress, tech)
    return replayable(partial(_fill_cell, cell=cell, scope=scope, options=options), layout, allow_missing=allow_missing)


def _fill_cell(
    layout: Layout, cell: str | None, scope: Scope, options: FillOptions, drawing: bool = False
) -> FillResult:
    """With `drawing`, this is a second run for a picture, which must not write the file again."""
    with filled(layout, cell, scope, options._replace(out=None) if drawing else options, drawing=drawing) as result:
        return result


@contextmanager
def filled(
    layout: Layout, cell: str | None, scope: Scope, options: FillOptions, *, drawing: bool = False
) -> Iterator[FillResult]:
    """`fill` as a block. The file appears only if the block ends without an error."""
    if (margin := as_size(options.margin, "the margin")) >= 1:
        raise RequestError(
            f"the margin is a share from 0 to 1. For {float(margin):g} %, write {float(margin / 100):g}."
        )
    if options.out is not None:
        check_fill_output(options.out, layout, options.fill_only)
    die = Die(layout, select_cell(layout, cell), scope, options.boundary, options.own_rules)
    fillers = [filler for target in die.targets if (filler := die.filler(target, drawing))]
    if not fillers:
        raise RequestError(
            f"{layout.source} draws none of the layers that {die.tech.name} fills. Name one with --layer."
        )
    needy = [filler for filler in fillers if filler.needs_fill]
    if unmeasured := [name for filler in fillers for name in filler.unmeasured]:
        die.warnings.append(f"No whole window fits in the boundary, so these rules do not apply: {listed(unmeasured)}.")
    cells, masks = FillCells(die.cell), dict[str, LayerMask]()
    for stage in die.stages(needy):
        for filler in stage:
            filler.keep_outs = die.keep_outs(filler, masks)
            filler.queue_bins(die.frame(filler))
            queue_obstacles(die.queue, filler.keep_outs)
        die.queue.answer_waiting()
        run_all([partial(filler.choose, float(margin)) for filler in stage], scope.threads, scope.progress)
        for filler in stage:
            cells.add(filler.target.layer.name, filler.target.tag, filler.choice.sites if filler.choice else ())
        masks = _as_read(cells, die)
    for filler in fillers:  # a rule may count the fill of another layer too
        filler.queue_proof(masks)
    other_misses = unfilled_misses(die.unfilled_rules(), masks, die.queue, die.units)
    layers = {filler.target.key: filler.result() for filler in fillers}
    result = FillResult(
        top=die.cell.name,
        dbu_um=layout.dbu_um,
        warnings=tuple(dict.fromkeys((*die.request.warnings(die.cell), *die.finder.warnings, *die.warnings))),
        passed=not (other_misses or any(layer.miss_count for layer in layers.values())),
        boundary=die.boundary.public(die.units),
        out=options.out,
        fill_cells=tuple(cells.placed),
        layers=layers,
        other_misses=other_misses,
    )
    if options.out is None:
        yield result
    else:
        with writing(options.out, layout, die.cell, cells, options.fill_only) as warnings:
            yield replace(result, warnings=(*result.warnings, *warnings))


def _as_read(cells: FillCells, die: Die) -> dict[str, LayerMask]:
    """The fill by layer key. It is measured on the shapes as a reader finds them, and not taken from the plan."""
    added = select(read(io.BytesIO(cells.alone(as_gdsii=False))))
    scale = int(die.cell.dbu / die.request.grid)
    return {key: LayerMask.of(die.request.operand(added, [key])._replace(scale=scale)) for key in added.layers}
