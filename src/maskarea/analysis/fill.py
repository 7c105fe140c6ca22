"""Adds metal fill until each layer is within its density limits."""

from __future__ import annotations

import io
import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from maskarea.analysis.density import window_lengths
from maskarea.base.errors import RequestError
from maskarea.base.suggest import listed
from maskarea.base.units import Bounds, Real, Units, as_region, as_size, scaled
from maskarea.filling.filler import LayerFiller, PlacedRule
from maskarea.filling.obstacles import KeepOut, SealRing, bands_of, outside_of, queue_obstacles, seal_ring
from maskarea.filling.output import FillCells, check_fill_output, writing
from maskarea.filling.results import FillResult
from maskarea.filling.targets import FillTarget, fill_targets
from maskarea.formats.read import read
from maskarea.layout.layout import Layout
from maskarea.layout.selection import Selection, select
from maskarea.request.batch import Batch
from maskarea.request.boundary import BoundaryFinder, GridBoundary, box_outline
from maskarea.request.replay import replayable
from maskarea.request.request import Layers, LayoutSource, Request, Scope, as_expressions, select_cell
from maskarea.request.windows import Windowing
from maskarea.tech.lookup import as_technology
from maskarea.tech.stack import misfit_warnings
from maskarea.tech.technology import Tech, Technology
from maskarea.tiling.job import LayerMask
from maskarea.tiling.run.executor import Progress
from maskarea.tiling.run.thread_pool import run_all

MARGIN = Fraction(1, 200)


class FillOptions(NamedTuple):
    out: str | None = None
    boundary: str | Iterable[Real | str] | None = None
    margin: Real = MARGIN
    fill_only: bool = False
    allow_missing: bool = False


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
    """Add fill to each metal that is below a density limit of the technology, and measure the result.

    Args:
        layout, cell, threads, progress: As for `area`.
        out: The file to write, ending in .gds or .oas. Without it, the result only says what fill would achieve.
        tech: A preset such as `"sky130"`, or the path of a technology file that describes fill.
        layers: The metals to fill, such as `"met1"`. Default: all.
        boundary: A layer or expression, or (left, bottom, right, top) in µm. Default: the technology's.
        margin: How far above a missed lower limit to aim, as a share from 0 to 1.
        fill_only: Write the fill alone, without the layout.
        allow_missing: Go on if the layout places cells that it does not define.
    """
    options = FillOptions(None if out is None else os.fspath(out), boundary, margin, fill_only, allow_missing)
    scope = Scope(layers, None, threads, progress, tech)
    return replayable(partial(_fill_cell, cell=cell, scope=scope, options=options), layout)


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
    die = _Die(layout, select_cell(layout, cell), scope, options)
    fillers = [filler for target in die.targets if (filler := die.filler(target, drawing))]
    if not fillers:
        raise RequestError(
            f"{layout.source} draws none of the metals that {die.tech.name} fills. Name one with --layer."
        )
    needy = [filler for filler in fillers if filler.needs_fill]
    for filler in needy:
        filler.keep_outs = die.keep_outs(filler)
        filler.queue_bins(die.frame(filler))
        queue_obstacles(die.batch, filler.keep_outs)
    die.batch.run()
    run_all([partial(filler.choose, float(margin)) for filler in needy], scope.threads, scope.progress)

    cells = FillCells(die.cell)
    for filler in needy:
        cells.add(filler.target.layer.name, filler.target.tag, filler.choice.sites if filler.choice else ())
    # The densities that are reported are measured on the shapes as a reader finds them, not taken from the plan.
    added = select(read(io.BytesIO(cells.alone(as_gdsii=False))))
    for filler in needy:
        operand = die.request.operand(added, ["/".join(map(str, filler.target.tag))])
        filler.queue_proof(LayerMask.of(operand._replace(scale=int(die.cell.dbu / die.request.grid))))
    layers = {filler.target.key: filler.result() for filler in fillers}
    result = FillResult(
        top=die.cell.name,
        dbu_um=layout.dbu_um,
        warnings=tuple(dict.fromkeys((*die.request.warnings(die.cell), *die.finder.warnings, *die.warnings))),
        passed=not any(layer.miss_count for layer in layers.values()),
        boundary=die.boundary.public(die.units),
        out=options.out,
        fill_cells=tuple(cells.placed),
        layers=layers,
    )
    if options.out is None:
        yield result
    else:
        with writing(options.out, layout, die.cell, cells, options.fill_only) as warnings:
            yield replace(result, warnings=(*result.warnings, *warnings))


class _Die:
    """The cell to fill, with the boundary and the seal ring that hold for all its layers."""

    def __init__(self, layout: Layout, cell: Selection, scope: Scope, options: FillOptions) -> None:
        tech, given = as_technology(scope.tech), options.boundary
        self._asked = as_expressions(scope.layers)
        self.targets = fill_targets(tech, self._asked)
        assert tech is not None
        self.tech: Technology = tech
        self.cell, self._where = cell, f"{layout.source}: cell {cell.name}"
        if misfit := misfit_warnings(layout, tech):
            raise RequestError(misfit[0])
        if cell.missing_cells and not options.allow_missing:
            raise RequestError(
                f"{layout.source}: cells are placed but not defined, so fill could land on their wires: "
                f"{listed(cell.missing_cells)}. Supply them with --lib, or fill without them by --allow-missing."
            )
        box = None if given is None or isinstance(given, str) else as_region(given)
        lengths = [*window_lengths(rule for target in self.targets for rule in target.rules), *(box or ())]
        self.request = Request([layout], [cell], scope._replace(layers=None, tech=tech), lengths)
        self.units, self.batch = Units(cell.dbu, self.request.grid), Batch(self.request)
        self.finder = BoundaryFinder(self.request, layout, cell)
        self.warnings: list[str] = []
        self._is_given = given is not None
        self._rings = self._seal_rings()
        if box:
            self.boundary = box_outline(scaled(box, 1 / self.request.grid))
        else:
            self.boundary = self.finder.drawn(given) if isinstance(given, str) else self._own_boundary()

    def filler(self, target: FillTarget, drawing: bool) -> LayerFiller | None:
        """None for a metal that the process need not have, and that the cell does not draw."""
        rules = [rule for rule in target.rules if self._asked or not rule.optional or self._mask(rule.layer)]
        if not rules:
            self.warnings.append(
                f"{self._where} has no {target.key}, so that is not filled. Name it with --layer if the chip has it."
            )
            return None
        placed = [
            PlacedRule(
                rule,
                self.request.mask(self.cell, self.finder.catalog.resolve(rule.layer)),
                self.boundary if self._is_given else self.finder.for_density(rule.boundary),
                Windowing.of(rule, self.tech.density_edge),
            )
            for rule in rules
        ]
        return LayerFiller(target, placed, self.batch, self.units, drawing)

    def keep_outs(self, filler: LayerFiller) -> list[KeepOut]:
        layer = filler.target.layer
        drawn = [(layer.layer, None), (layer.fill, max(shape.space for shape in layer.shapes))]
        reach = max(max(shape.space, shape.clearance) for shape in layer.shapes) / self.request.grid
        shapes = sum(
            self.request.census(self.cell, keys).shapes for keys in self.finder.catalog.resolve(layer.layer).operands
        )
        bands = bands_of(self.frame(filler), reach, shapes)
        return [
            *(KeepOut(name, mask, gap, False, bands=bands) for name, gap in drawn if (mask := self._mask(name))),
            *(KeepOut(f"under {name}", mask, gap) for name, gap in layer.keep_out if (mask := self._mask(name))),
            *outside_of(self._boundaries(filler)),
            *(each for ring in self._rings for each in ring.keep_outs),
        ]

    def frame(self, filler: LayerFiller) -> Bounds:
        """The box that all boundaries and seal rings share."""
        boxes = [*(each.bounds for each in self._boundaries(filler)), *(ring.bounds for ring in self._rings)]
        lefts, bottoms, rights, tops = zip(*boxes, strict=True)
        return max(lefts), max(bottoms), min(rights), min(tops)

    def _boundaries(self, filler: LayerFiller) -> Sequence[GridBoundary]:
        return list(dict.fromkeys([self.boundary, *(rule.boundary for rule in filler.rules)]))

    def _mask(self, expression: str) -> LayerMask | None:
        choice = self.finder.catalog.resolve(expression)
        return None if choice.is_empty else self.request.mask(self.cell, choice)

    def _own_boundary(self) -> GridBoundary:
        candidates = list(dict.fromkeys((*self.tech.density_boundary, *self.tech.boundary)))
        if boundary := self.finder.first_drawn(candidates):
            return boundary
        if self._rings:
            return box_outline(self._rings[0].bounds)
        cause = f"has no {' or '.join(candidates)}" if candidates else f"has no boundary in {self.tech.name}"
        raise RequestError(
            f"{self._where} {cause}, so there is no outline to fill. Draw one, or give --boundary with a layer or "
            "with left,bottom,right,top in µm."
        )

    def _seal_rings(self) -> list[SealRing]:
        rings, whole = [], self.request.bounds(self.cell)
        for name in self.tech.seal_ring:
            if whole and (mask := self._mask(name)) and (ring := seal_ring(self.request, name, mask, whole)):
                rings.append(ring)
                if not ring.enclosed:
                    self.warnings.append(
                        f"{self._where}: the seal ring {name} is not closed, so fill stays within its box."
                    )
        return rings
