"""What all analyses share: from a layout, cells, layers and a region to masks, and from masks to summaries."""

import os
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cache, partial
from typing import TYPE_CHECKING, NamedTuple, get_args

from maskarea.base.contact import Contact
from maskarea.base.cpus import thread_count
from maskarea.base.edge_layers import edges_refused, in_units_of, is_edges, require_fitting
from maskarea.base.errors import LimitError, RequestError
from maskarea.base.expression import Operator, without_void
from maskarea.base.layer_keys import LayerSpec, spelt_layer
from maskarea.base.units import BBox, Bounds, Real, Units, as_region, common_unit, enclosing, scaled
from maskarea.derived.box import box_mask as box_mask
from maskarea.formats.asked_layers import AskedLayers
from maskarea.formats.foreign import ForeignLayout
from maskarea.formats.read import read_layout
from maskarea.layout.layout import Layout
from maskarea.layout.selection import Selection, require_whole, select
from maskarea.masks.mask_job import MaskJob
from maskarea.masks.wants import MaskSummary, Wants
from maskarea.request.geometry import Geometry
from maskarea.tech.expression import CELL_BOX, sizing_lengths
from maskarea.tech.layers import LayerCatalog, LayerChoice, LayerExpression, spelt_out
from maskarea.tech.lookup import as_technology
from maskarea.tech.technology import Tech, Technology
from maskarea.tiling.operands import Census, LayerMask, Operand
from maskarea.tiling.run.executor import Progress as Progress
from maskarea.tiling.run.job import Answer, Job
from maskarea.tiling.run.tiler import Remote, Tiler

if TYPE_CHECKING:
    from maskarea.derived.contexts import Contexts
    from maskarea.derived.layers import DerivedLayers

LayoutSource = Layout | str | os.PathLike[str] | ForeignLayout
Layers = LayerSpec | Iterable[LayerSpec] | None
Region = Iterable[Real] | None
Client = object  # a dask.distributed.Client, or None; Dask is optional

MOST_LISTED = 1_000_000  # pieces described in one call
COORDINATE_LIMIT = Fraction((1 << 49) - 1)  # in whole units; geometry.pxd has it in halves


class Scope(NamedTuple):
    """The options that every analysis takes."""

    layers: Layers = None
    region: Region = None
    threads: int | None = None
    progress: Progress = None
    tech: Tech = None
    client: Client = None


class Request:
    """Some cells of one or more layouts, brought to one grid, and the layers asked of them."""

    def __init__(
        self, layouts: Sequence[Layout], selections: Sequence[Selection], scope: Scope, lengths: Iterable[Fraction] = ()
    ) -> None:
        """The grid also takes in `lengths`, in µm, such as those of density windows."""
        self._source = " and ".join(dict.fromkeys(layout.source for layout in layouts))
        names = {key: name for layout in layouts for key, name in layout.layer_names.items()}
        keys = [key for layout in layouts for key in layout.layers]
        self.tech = as_technology(scope.tech)
        self.catalog = catalog = LayerCatalog(self._source, keys, names, self.tech)
        expressions = as_expressions(scope.layers)
        self.asked = bool(expressions)  # a layer that was asked for is reported even when it is empty
        self._choices, self._warnings = catalog.choose(expressions) if expressions else (catalog.every_layer(), [])
        self._progress = scope.progress
        self.tiler = Tiler(thread_count(scope.threads), remote=_cluster(scope.client, layouts[0]))
        self._derived_layers: dict[Selection, DerivedLayers] = {}
        self._masks: defaultdict[Selection, dict[LayerExpression, LayerMask]] = defaultdict(dict)
        self.contexts: Contexts | None = None  # of the one cell; they pay only where many rules share them
        self._box_mask = cache(box_mask)  # so that equal expressions give equal masks
        region = None if scope.region is None else as_region(scope.region)
        # Edges may lie on half units, so the grid need only divide twice the region's sides and the lengths.
        self._lengths = [*(region or ()), *lengths, *sizing_lengths([expressions, _expressions_of(self.tech)])]
        self.grid = common_unit([*(each.dbu for each in selections), *(2 * length for length in self._lengths)])
        self.region = region and scaled(region, 1 / self.grid)
        for selection in selections:
            self._check_fits(selection)

    def choices(self, *selections: Selection) -> list[LayerChoice]:
        """The layers to measure in these cells."""
        return [each for each in self._choices if self.asked or any(each.key in cell.layers for cell in selections)]

    def operand(self, selection: Selection, keys: Iterable[str]) -> Operand:
        layers = tuple(selection.layers[key] for key in keys if key in selection.layers)
        return Operand(selection.store, selection.cell, layers, int(selection.dbu / self.grid))

    def mask(
        self, selection: Selection, choice: LayerChoice, added: Mapping[str, LayerMask] | None = None
    ) -> LayerMask:
        """What needs whole pieces is worked out here, once. `added` has more shapes for some layers, by key."""
        if is_edges(choice.expression):
            raise edges_refused(choice.key)
        return self.mask_or_edges(selection, choice, added)

    def mask_or_edges(
        self, selection: Selection, choice: LayerChoice, added: Mapping[str, LayerMask] | None = None
    ) -> LayerMask:
        void = LayerMask.of(self.operand(selection, ()))

        def on_grid(node: LayerExpression, *children: LayerMask) -> LayerMask:
            require_fitting(node, choice.key)
            if left := without_void(node, void, *children):
                return left
            if node.operator in (Operator.EDGES, Operator.SELECT_EDGES):
                return LayerMask(node.operator, children, argument=in_units_of(node.argument, self.grid))
            if (2 * node.length / self.grid).denominator != 1:
                raise RequestError(
                    f"{choice.key}: a length here must be a multiple of {float(self.grid / 2):g} µm, "
                    "which is half the database unit."
                )
            if not node.is_local:
                return self.derived(selection).of(node, children)
            return LayerMask(node.operator, children, node.length / self.grid)

        def of_layers(keys: tuple[str, ...]) -> LayerMask:
            if keys == (CELL_BOX,) and (bounds := self.bounds(selection)):
                return self._box_mask(bounds)
            mask = LayerMask.of(self.operand(selection, keys))
            for more in (more for key, more in (added or {}).items() if key in keys):
                mask = mask.joined(Operator.OR, more)
            return mask

        return choice.expression.evaluate(of_layers, on_grid, None if added else self._masks[selection])

    def worked_out(self, mask: LayerMask) -> LayerMask:
        """The same mask or edges, with what each kind of cell can have by itself evaluated once."""
        return self.contexts.worked_out(mask) if self.contexts else mask

    def derived(self, selection: Selection) -> "DerivedLayers":
        from maskarea.derived.layers import DerivedLayers

        if selection not in self._derived_layers:
            self._derived_layers[selection] = DerivedLayers(
                self.tiler, self.operand(selection, ()), self.grid, self.contexts
            )
        return self._derived_layers[selection]

    def census(self, selection: Selection, keys: Iterable[str]) -> Census:
        return self.tiler.census(self.operand(selection, keys))

    def bounds(self, selection: Selection) -> Bounds | None:
        """The box around all layers of a cell."""
        return selection.half_unit_bounds and scaled(selection.half_unit_bounds, selection.dbu / self.grid / 2)

    def geometry(self, summary: MaskSummary, *selections: Selection) -> Geometry | None:
        if summary.drawing is None:
            return None
        frame = self.region or enclosing(map(self.bounds, selections))
        if frame and not self.region:
            growth = max((choice.growth for choice in self._choices), default=0) / self.grid
            frame = frame[0] - growth, frame[1] - growth, frame[2] + growth, frame[3] + growth
        return Geometry(summary.drawing, self.grid, frame)

    def summarize(self, groups: Sequence[Sequence[LayerMask]], wants: Wants) -> list[list[MaskSummary]]:
        """Summarize groups of masks in one run, so that they share the threads."""
        masks = [mask for group in groups for mask in group]
        if wants.listed * len(masks) > MOST_LISTED:
            wants = wants._replace(listed=self._checked_listing(masks, wants))
        summaries = iter(self.run([MaskJob(mask, wants, self.region) for mask in masks]))
        return [[next(summaries) for _ in group] for group in groups]

    def run(self, jobs: Sequence[Job[Answer]]) -> list[Answer]:
        """The answer to each job. The jobs share the threads."""
        return self.tiler.run(jobs, self._progress)

    def region_bbox(self, units: Units) -> BBox | None:
        return self.region and units.bbox(self.region)

    def warnings(self, *selections: Selection) -> tuple[str, ...]:
        found = [*(warning for selection in selections for warning in selection.warnings), *self._warnings]
        if self.region and not any(overlap(self.region, self.bounds(selection)) for selection in selections):
            found.append(
                f"{self._source}: the region lies outside cell {selections[-1].name}. "
                "A region is in µm; `maskarea info` shows the extent."
            )
        return tuple(dict.fromkeys(found))

    def _checked_listing(self, masks: Sequence[LayerMask], wants: Wants) -> int:
        """Count before listing: a long list is fine if there are few pieces to fill it."""
        counting = Wants(contact=wants.contact, keep=wants.keep)
        counts = [summary.pieces.kept for summary in self.run([MaskJob(mask, counting, self.region) for mask in masks])]
        if sum(min(count, wants.listed) for count in counts) > MOST_LISTED:
            raise LimitError(
                f"{self._source}: there are {sum(counts):,} pieces, and at most {MOST_LISTED:,} can be listed at once. "
                "Give --list a smaller number, or choose fewer pieces with --layer or --region."
            )
        return min(wants.listed, max(counts))

    def _check_fits(self, selection: Selection) -> None:
        if (scale := selection.dbu / self.grid) == 1:
            return
        if max(abs(side) for side in (scale, *(self.bounds(selection) or ()))) > COORDINATE_LIMIT:
            cause, cure = (
                ("the lengths given", "Round them to fewer decimals.")
                if self._lengths
                else ("the database units", "Write the layouts with the same database unit.")
            )
            raise LimitError(
                f"{self._source}: {cause} need a grid of {float(self.grid):.3g} µm, on which cell "
                f"{selection.name} passes the coordinate limit of 2^49 units. {cure}"
            )


def as_layout(
    source: LayoutSource, threads: int | None = None, asked: AskedLayers | None = None, client: Client = None
) -> Layout:
    if isinstance(source, Layout):
        return source
    return read_layout(source, threads=threads, asked=asked, for_cluster=client is not None)


def asked_layers(scope: Scope) -> AskedLayers | None:
    """For a run that measures nothing but the scope's layers. None if it takes the file to tell which those are."""
    if not isinstance(scope.layers, str | list | tuple):  # an iterator can be read only once
        return None
    found = spelt_out(as_expressions(scope.layers), as_technology(scope.tech))
    return found and AskedLayers(*found)


def select_cell(layout: Layout, cell: str | None) -> Selection:
    if not isinstance(cell, str | None):
        raise RequestError(f"a cell is chosen by its name, not by {cell!r}.")
    selection = select(layout, cell)
    require_whole(layout, selection)
    return selection


def as_contact(contact: Contact) -> Contact:
    if contact not in get_args(Contact):
        raise RequestError(f"contact must be 'corner' or 'edge', not {contact!r}.")
    return contact


def as_paths(value: object, what: str) -> list[str]:
    paths = list(value) if isinstance(value, Iterable) and not isinstance(value, str | bytes) else [value]
    texts = [os.fspath(path) for path in paths if isinstance(path, str | os.PathLike)]
    if len(texts) < len(paths):
        raise RequestError(f"{what} must be the paths of one or more files, not {value!r}.")
    return texts


def as_texts(value: str | Iterable[str], what: str, example: str) -> list[str]:
    texts = list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]
    if not all(isinstance(text, str) for text in texts):
        raise RequestError(f"{what} must be one or more strings such as {example!r}, not {value!r}.")
    return texts


def as_count(value: int, what: str) -> int:
    if not isinstance(value, int) or value < 0:
        raise RequestError(f"{what} must be a whole number from 0 up, not {value!r}.")
    return value


def _cluster(client: Client, layout: Layout) -> Remote | None:
    if client is None:
        return None
    from maskarea.cluster.executor import Cluster

    return partial(Cluster, client, layout)


def _expressions_of(tech: Technology | None) -> list[object]:
    if tech is None:
        return []
    return [*tech.layers.values(), tech.boundary, tech.levels, tech.density_boundary, tech.density_rules]


def as_expressions(layers: Layers) -> list[str]:
    if layers is None:
        return []
    given = spelt_layer(layers)
    expressions = (
        list(map(spelt_layer, given)) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    )
    if not expressions or not all(isinstance(each, str) for each in expressions):
        raise RequestError(f"layers must be one or more such as '68/20' or (68, 20), or None for all, not {layers!r}.")
    return expressions


def overlap(a: Bounds, b: Bounds | None) -> bool:
    return b is not None and a[0] < b[2] and b[0] < a[2] and a[1] < b[3] and b[1] < a[3]
