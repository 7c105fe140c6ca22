"""The area that one layout adds to and removes from another."""

import os
from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from maskarea.analysis.label_changes import ChangeKind, LabelChange, label_changes
from maskarea.base.contact import Contact
from maskarea.base.criteria import Criterion, Quantity
from maskarea.base.errors import RequestError
from maskarea.base.expression import Expression, Operator
from maskarea.base.suggest import listed
from maskarea.base.units import BBox, Number, Real, Units, as_size, common_unit, scaled
from maskarea.derived.box import box_mask
from maskarea.layout.layout import Layout, in_layer_order
from maskarea.layout.selection import Selection
from maskarea.masks.wants import MaskSummary, Wants
from maskarea.request.replay import replayable
from maskarea.request.request import (
    Client,
    Layers,
    LayoutSource,
    Region,
    Request,
    Scope,
    as_contact,
    as_count,
    as_expressions,
    select_cell,
)
from maskarea.request.result import Result
from maskarea.request.scene import Pictured, layer_scenes
from maskarea.tech.layers import LayerCatalog, LayerChoice
from maskarea.tech.technology import Tech
from maskarea.tiling.operands import LayerMask
from maskarea.tiling.run.executor import Progress

CellPair = tuple[str | None, str | None]  # old, new

_TOLERANCE_STEPS = 1000  # in a database unit. A tolerance is rounded down to them, so that it fits a grid.


class Difference(NamedTuple):
    """The area that one layout has and the other lacks."""

    whole: MaskSummary
    kept: MaskSummary  # without the slivers


@dataclass(frozen=True, kw_only=True, slots=True)
class Change:
    """One connected piece of a difference."""

    kind: ChangeKind
    area_dbu2: Number
    area_um2: float
    bbox: BBox


@dataclass(frozen=True, kw_only=True)
class LayerDiff(Pictured):
    """One layer or expression. Slivers within the tolerance are counted under `ignored` alone."""

    name: str | None
    added_dbu2: Number
    removed_dbu2: Number
    added_um2: float
    removed_um2: float
    added_pieces: int
    removed_pieces: int
    ignored_dbu2: Number
    ignored_pieces: int
    exact: bool  # false if slanted edges took part: then areas are good to about 1e-9
    changes: tuple[Change, ...]  # the largest, by descending area, then by bbox


@dataclass(frozen=True, kw_only=True)
class DiffResult(Result):
    """What `diff` returns. `dbu_um` divides the database units of both layouts."""

    top: str  # of the new layout
    old_top: str
    tolerance_um: float
    region: BBox | None
    changed: tuple[str, ...]  # keys of `layers`, in numeric order; empty if they cover the same area
    layers: Mapping[str, LayerDiff]
    labels: tuple[LabelChange, ...] = ()  # empty if they do not count
    excepted: tuple[str, ...] = ()  # the keys of the layers that were left out
    _other_labels: bool = field(default=False, repr=False, compare=False)  # they differ, whether they count or not

    @property
    def differs(self) -> bool:
        """Whether there is a difference, in area or in the labels."""
        return bool(self.changed or self.labels)


def diff(
    old: LayoutSource,
    new: LayoutSource,
    *,
    cell: str | None = None,
    old_cell: str | None = None,
    layers: Layers = None,
    region: Region = None,
    contact: Contact = "corner",
    tolerance: Real = 0,
    largest: int = 10,
    allow_missing: bool = False,
    labels: bool = True,
    except_layers: Layers = None,
    tech: Tech = None,
    threads: int | None = None,
    client: Client = None,
    progress: Progress = None,
) -> DiffResult:
    """Compare the area that two layouts cover. Hierarchy, format, shape order and database unit do not matter.

    Args:
        old, new: Each a `Layout`, or the path of a file.
        cell: The cell to compare. Default: each layout's one top cell, whatever its name.
        old_cell: The cell of `old`, if it has another name.
        layers, region, contact, tech, threads, client, progress: As for `components`.
        tolerance: Ignore each piece of the difference in which no square wider than this fits, in µm.
        largest: Describe this many of each layer's largest changes.
        allow_missing: As for `read`, for both layouts.
        labels: Whether a change in the compared cell's own texts is a difference.
        except_layers: Leave out these layers, with their texts.
    """
    scope = Scope(layers, region, threads, progress, tech, client)
    run = partial(
        diff_of_cells,
        cells=[(cell if old_cell is None else old_cell, cell)],
        scope=scope,
        contact=contact,
        tolerance=tolerance,
        largest=largest,
        labels=labels,
        except_layers=except_layers,
    )
    return replayable(run, old, new, only=scope, allow_missing=allow_missing)


def diff_of_cells(
    old: Layout,
    new: Layout,
    cells: Sequence[CellPair] | None,
    scope: Scope,
    *,
    contact: Contact = "corner",
    tolerance: Real = 0,
    largest: int = 10,
    labels: bool = True,
    except_layers: Layers = None,
    drawing: bool = False,
) -> list[DiffResult]:
    """`diff` for several pairs of cells in one run; None pairs all top cells by name.

    With `drawing`, each layer keeps the geometry of its changes.
    """
    width, largest = as_size(tolerance, "the tolerance"), as_count(largest, "largest")
    pairs = (
        _top_cell_pairs(old, new) if cells is None else [(select_cell(old, a), select_cell(new, b)) for a, b in cells]
    )
    selections = [cell for pair in pairs for cell in pair]
    step = common_unit([cell.dbu for cell in selections]) / _TOLERANCE_STEPS
    reach = width // step * step / 2
    request = Request([old, new], selections, scope, [reach] if reach else ())
    compared = _ComparedLayers(old, new, request, scope.layers, except_layers)
    masks = [
        [mask for choice in compared.choices(pair) for mask in _both_ways(request, pair, choice)] for pair in pairs
    ]
    region = None if request.region is None else scaled(request.region, request.grid)
    wants = Wants(contact=as_contact(contact), listed=largest, drawing=drawing)
    notes = ("Both layouts are the same file, so nothing can differ.",) if is_same_file(old, new) else ()
    results = []
    for (before, after), own, summaries in zip(pairs, masks, request.summarize(masks, wants), strict=True):
        units = Units(common_unit([before.dbu, after.dbu]), request.grid)
        sides = list(map(partial(_difference, request, after, reach / request.grid, wants), own, summaries))
        layers = {}
        for choice, added, removed in zip(compared.choices((before, after)), sides[::2], sides[1::2], strict=True):
            if request.asked or added.whole.area or removed.whole.area:
                shapes = [request.geometry(side.kept, before, after) for side in (added, removed)]
                scenes = layer_scenes(choice, {"added": shapes[0], "removed": shapes[1]})
                layers[choice.key] = replace(_layer(choice, [added, removed], units, largest), _scenes=scenes)
        changed = (key for key, layer in layers.items() if layer.added_dbu2 or layer.removed_dbu2)
        warnings = [*(notes if before.name == after.name else ()), *request.warnings(before, after), *compared.warnings]
        texts = label_changes(before, after, compared.text_layers, region, width)
        results.append(
            DiffResult(
                top=after.name,
                dbu_um=float(units.dbu),
                warnings=tuple(warnings),
                old_top=before.name,
                tolerance_um=float(width),
                region=request.region_bbox(units),
                changed=tuple(in_layer_order(changed)),
                layers=layers,
                labels=texts if labels else (),
                excepted=compared.excepted,
                _other_labels=bool(texts),
            )
        )
    return results


class _ComparedLayers:
    """The layers of shapes and of texts that are left once some are asked for and others excepted."""

    def __init__(self, old: Layout, new: Layout, request: Request, asked: Layers, excepted: Layers) -> None:
        keys = {*old._store.layer_keys, *new._store.layer_keys}  # also those that have only texts
        catalog = LayerCatalog(
            f"{old.source} and {new.source}", keys, {**old.layer_names, **new.layer_names}, request.tech
        )
        self._request = request
        self.warnings: list[str] = []
        gone: set[str] = set()
        for expression in as_expressions(excepted):
            choice = catalog.resolve(expression)
            if choice.expression.children:
                raise RequestError(
                    f"only whole layers can be left out, not {expression}. Give that as the layer to compare."
                )
            if choice.is_empty:
                self.warnings.append(f"Nothing is left out for {expression}: {catalog.absence(expression)}")
            gone.update(choice.keys)
        self.excepted = tuple(in_layer_order(gone))
        self.text_layers = keys - gone
        if request.asked:  # a conductor's labels are on another datatype of its layer
            numbers = {key.partition("/")[0] for each in as_expressions(asked) for key in catalog.resolve(each).keys}
            self.text_layers = {key for key in self.text_layers if key.partition("/")[0] in numbers}
        if gone and not self.text_layers:
            raise RequestError(f"every layer is left out ({listed(self.excepted)}), so nothing would be compared.")

    def choices(self, pair: tuple[Selection, Selection]) -> list[LayerChoice]:
        def without_excepted(keys: tuple[str, ...]) -> Expression[tuple[str, ...]]:
            return Expression.of(tuple(key for key in keys if key not in self.excepted))

        choices = self._request.choices(*pair)
        kept = (each for each in choices if each.is_empty or not set(each.keys) <= set(self.excepted))
        return [each._replace(expression=each.expression.substituted(without_excepted)) for each in kept]


def _top_cell_pairs(old: Layout, new: Layout) -> list[tuple[Selection, Selection]]:
    """Pair the top cells of both layouts by name. A cell that one layout lacks is empty there."""
    old_cells, new_cells = set(old.cells), set(new.cells)

    def emptied(other: Selection, layout: Layout) -> Selection:
        empty = copy(other)
        empty.layers, empty.missing_cells, empty.texts = {}, (), ()
        empty.warnings = (f"{layout.source}: there is no cell {other.name}, so it counts as empty.",)
        return empty

    pairs = []
    for name in sorted({*old.top_cells, *new.top_cells}):
        before = select_cell(old, name) if name in old_cells else emptied(select_cell(new, name), old)
        after = select_cell(new, name) if name in new_cells else emptied(before, new)
        pairs.append((before, after))
    return pairs or [(select_cell(old, None), select_cell(new, None))]


def is_same_file(old: Layout, new: Layout) -> bool:
    try:
        return old is new or os.path.samefile(old.source, new.source)  # noqa: PTH121  (pathlib is slow to import)
    except (OSError, ValueError):
        return False


def _both_ways(request: Request, pair: tuple[Selection, Selection], choice: LayerChoice) -> tuple[LayerMask, LayerMask]:
    """The masks of what is added and of what is removed."""
    before, after = (request.mask(cell, choice) for cell in pair)
    return after.joined(Operator.NOT, before), before.joined(Operator.NOT, after)


def _difference(
    request: Request, cell: Selection, reach: Fraction, wants: Wants, mask: LayerMask, whole: MaskSummary
) -> Difference:
    """A sliver is a piece of which nothing is left when it shrinks by `reach`."""
    if not reach or not whole.area:
        return Difference(whole, whole)
    if request.region:
        mask = mask.joined(Operator.AND, box_mask(request.region))
    wide = LayerMask.of(request.operand(cell, ()))
    if whole.pieces.largest > (2 * reach) ** 2:
        holds_core = Criterion(Quantity.OVERLAPPING, contact=wants.contact or "corner")
        wide = request.derived(cell).chosen(holds_core, mask, LayerMask(Operator.SHRINK, (mask,), reach))
    [[kept]] = request.summarize([[wide]], wants)
    return Difference(whole, whole if kept.pieces.kept == whole.pieces.kept else kept)


def _layer(choice: LayerChoice, sides: Sequence[Difference], units: Units, largest: int) -> LayerDiff:
    added, removed = (side.kept for side in sides)
    exact = all(side.whole.exact for side in sides)
    kinds: dict[ChangeKind, MaskSummary] = {"added": added, "removed": removed}
    pieces = [(piece.area, piece.bounds, kind) for kind, side in kinds.items() for piece in side.largest]
    pieces.sort(key=lambda piece: (-piece[0], piece[1]))
    return LayerDiff(
        name=choice.name,
        added_dbu2=units.area_dbu2(added.area, exact),
        removed_dbu2=units.area_dbu2(removed.area, exact),
        added_um2=units.area_um2(added.area),
        removed_um2=units.area_um2(removed.area),
        added_pieces=added.pieces.kept,
        removed_pieces=removed.pieces.kept,
        ignored_dbu2=units.area_dbu2(Fraction(sum(whole.area - kept.area for whole, kept in sides)), exact),
        ignored_pieces=sum(whole.pieces.kept - kept.pieces.kept for whole, kept in sides),
        exact=exact,
        changes=tuple(
            Change(
                kind=kind, area_dbu2=units.area_dbu2(area, exact), area_um2=units.area_um2(area), bbox=units.bbox(box)
            )
            for area, box, kind in pieces[:largest]
        ),
    )
