"""Works a mask out once for each kind of placed cell, where no neighbour of any copy can change the result.

The kinds stand in a *gallery*, and each mask has a `KindView` there. A mask is *separable* if on the chip it is the
union of what each copy has by itself. All that is decided here is exact. The rest goes through the chip's tiles.
"""

from __future__ import annotations

from fractions import Fraction
from functools import cached_property, partial
from statistics import median_low
from typing import NamedTuple

from maskarea.base.criteria import Quantity
from maskarea.base.edge_layers import is_edges
from maskarea.base.expression import Operator, without_void
from maskarea.derived._native import Gallery
from maskarea.derived.choosing import ChoiceJob, Chosen
from maskarea.layout import _native as cells
from maskarea.layout.limits import INSTANCES
from maskarea.masks.mask_job import MaskJob
from maskarea.masks.wants import Wants
from maskarea.tiling.operands import LayerMask, Operand, is_void
from maskarea.tiling.run.thread_pool import run_all
from maskarea.tiling.run.tiler import Tiler
from maskarea.tiling.sizing.plan import reach_of

FEWEST_COPIES = 40  # of a kind, on average; with fewer, the gallery costs what it saves
FEWEST_LAYERS = 4  # of a kind. A via has three, and every neighbour there is.
_LARGEST_KIND = 5000  # in boxes, and in placements
_MARGINS_PER_SIDE = 4
TOUCH = Fraction(1, 2)


class KindView(NamedTuple):
    """Around every copy of a kind, the chip has exactly `own`, except in `unsure`."""

    own: LayerMask
    unsure: LayerMask


class Contexts:
    """The gallery of one cell, and the views of its masks. The gallery is built when it is first of use."""

    def __init__(self, cell: Operand, threads: int) -> None:
        self._cell, self._threads = cell, threads
        self.tiler = Tiler(threads)
        self._views: dict[LayerMask, KindView] = {}
        self._separable: dict[LayerMask, bool] = {}
        self._layers: dict[int, int] = {}  # the gallery's, by the cell's
        self._empty: dict[LayerMask, bool] = {}
        self._worked_out: dict[LayerMask, LayerMask] = {}

    @cached_property
    def margin(self) -> Fraction:
        """How far neighbours are seen."""
        boxes = [self._bounds[cell] for cell in self._kinds]
        return Fraction(median_low(min(x2 - x1, y2 - y1) for x1, y1, x2, y2 in boxes) // _MARGINS_PER_SIDE + 1, 2)

    def view(self, mask: LayerMask) -> KindView:
        """Only if some mask is separable."""
        return mask.evaluate(self._view_of_operand, _view_of_node, self._views)

    def is_separable(self, mask: LayerMask) -> bool:
        if not self._inner_layers or is_void(mask):
            return False
        for node in mask.nodes(self._separable):
            self._separable[node] = self._is_separable(node)
        return self._separable[mask]

    def holds_own(self, mask: LayerMask) -> bool:
        """Whether the chip has at least what each copy has by itself."""

        def of_node(node: LayerMask, *children: bool) -> bool:
            grows_only = node.operator not in (Operator.NOT, Operator.XOR) and self._is_near(node)
            return (grows_only and all(children)) or self.is_separable(node)

        return mask.evaluate(
            lambda each: each.store is self._cell.store or self.is_separable(LayerMask.of(each)), of_node
        )

    def worked_out(self, mask: LayerMask) -> LayerMask:
        """The same mask or edges. Its separable parts are evaluated in the gallery, and placed on the copies."""
        waiting = [mask] if self._inner_layers else []
        seen = set(self._worked_out)
        while waiting:
            if (node := waiting.pop()).is_leaf or node in seen:
                continue
            seen.add(node)
            if not is_edges(node) and (part := self._part(node)):
                self._worked_out[node] = part
            else:
                waiting += node.children
        void = LayerMask.of(self._cell)

        def of_node(node: LayerMask, *children: LayerMask) -> LayerMask:
            left = without_void(node, void, *children) if len(children) == 2 and not is_edges(node) else None
            return left or node.over(*children)

        return mask.evaluate(LayerMask.of, of_node, self._worked_out)

    def _part(self, mask: LayerMask) -> LayerMask | None:
        if self.is_separable(mask):
            return self._placed(self.view(mask))
        can_only_shrink = mask.operator == Operator.NOT and self.holds_own(mask.children[1])
        if can_only_shrink and self.is_separable(mask.children[0]) and self.is_empty(self.view(mask).own):
            return LayerMask.of(self._cell)
        return None

    def choose(self, job: ChoiceJob) -> Chosen | None:
        """The job's answer, if each kind's pieces have one verdict in all its copies."""
        (mask, *others), criterion = job.planes, job.criterion
        if criterion.quantity in (Quantity.BOX_WIDTH, Quantity.BOX_HEIGHT) or not self.is_separable(mask):
            return None
        view, views = self.view(mask), [self.view(each) for each in job.planes]
        unsure, changeable = LayerMask(Operator.OR, [view.unsure, views[-1].unsure]), view.own
        [chosen] = self.tiler.run([job._replace(planes=tuple(each.own for each in views))])
        if others and (criterion.least != 1 or criterion.most is not None):
            if not self._has_own_pieces(others[0]):
                return None
        elif others and self.holds_own(others[0]):  # a piece that meets the other layer does so however the two go on
            changeable = chosen.mask if criterion.opposite else view.own.joined(Operator.NOT, chosen.mask)
        if not self._stays_clear(changeable, unsure):
            return None
        if is_void(chosen.mask):
            return Chosen(LayerMask.of(self._cell), chosen.is_all)
        stored = mask if chosen.is_all else self._placed(KindView(chosen.mask, view.unsure))
        return None if stored is None else Chosen(stored, chosen.is_all)

    def note_part(self, stored: LayerMask, whole: LayerMask) -> None:
        """Record that `stored`, which was chosen on the chip, lies within `whole`. So it is unsure only there."""
        if stored.is_leaf and stored not in self._views and not is_void(stored) and self.is_separable(whole):
            view = self.view(whole)
            self._views[stored] = KindView(self._in_gallery(), view.own.joined(Operator.OR, view.unsure))

    def _placed(self, view: KindView) -> LayerMask | None:
        """None if it has slanted edges."""
        [summary] = self.tiler.run([MaskJob(view.own, Wants(contact="edge", drawing=True))])
        assert summary.drawing is not None
        if not summary.area:
            return LayerMask.of(self._cell)
        if (drawing := summary.drawing.flatten()).polygons:
            return None
        stored = LayerMask.of(Operand(*self._gallery.placed(2 * drawing.boxes)))
        self._views[stored], self._separable[stored] = view, True
        return stored

    def _has_own_pieces(self, mask: LayerMask) -> bool:
        return self.is_separable(mask) and self._stays_clear(*self.view(mask))

    def _is_separable(self, node: LayerMask) -> bool:
        """`_separable` already has its children."""
        if node.is_leaf:
            return node.argument.store is self._cell.store and self._inner_layers.issuperset(node.argument.layers)
        first, *others = node.children
        if node.operator == Operator.OR:
            return all(self._separable[child] for child in node.children)
        if node.operator in (Operator.GROW, Operator.SHRINK):
            is_near = self._separable[first] and self._is_near(node)
            return is_near and (node.operator == Operator.GROW or self._has_own_pieces(first))
        orders = {Operator.AND: [(first, *others), (*others, first)], Operator.NOT: [(first, *others)]}
        return any(
            self._separable[a] and self.is_empty(self.view(a).own.joined(Operator.AND, self.view(b).unsure))
            for a, b in orders.get(Operator(node.operator), ())
        )

    def _is_near(self, node: LayerMask) -> bool:
        """Further growth would reach from one kind in the gallery to the next."""
        return not node.length or reach_of(node) <= 2 * self.margin

    def _stays_clear(self, own: LayerMask, unsure: LayerMask) -> bool:
        return self.is_empty(own.sized(Operator.GROW, TOUCH).joined(Operator.AND, unsure))

    def is_empty(self, shown: LayerMask) -> bool:
        """For a mask of the gallery."""
        if shown not in self._empty:
            self._empty[shown] = not self.tiler.run([MaskJob(shown)])[0].area
        return self._empty[shown]

    def _view_of_operand(self, operand: Operand) -> KindView:
        if operand.store is not self._cell.store:
            return KindView(self._in_gallery(), self._in_gallery(0))
        for layer in (layer for layer in operand.layers if layer not in self._layers):
            self._layers[layer] = self._gallery.add_layer(layer)
            if layer in self._inner_layers:
                parts = [partial(self._gallery.find_foreign, at, self._threads) for at in range(self._threads)]
                run_all(parts, self._threads, None)
                self._gallery.add_foreign_layer()
        own = [self._layers[layer] for layer in operand.layers]
        is_inner = self._inner_layers.issuperset(operand.layers)
        return KindView(self._in_gallery(*own), self._in_gallery(*([layer + 1 for layer in own] if is_inner else [0])))

    def _in_gallery(self, *layers: int) -> LayerMask:
        return LayerMask.of(Operand(self._gallery.store, 0, layers))

    @cached_property
    def _order(self) -> list[int]:
        return cells.bottom_up(self._cell.store, [self._cell.cell])

    @cached_property
    def _bounds(self) -> dict[int, tuple[int, int, int, int]]:
        return cells.cell_bounds(self._cell.store, self._order)

    @cached_property
    def _kinds(self) -> set[int]:
        store, order = self._cell.store, self._order
        boxes = cells.flat_sizes(store, order, list(range(len(store.layer_keys))))
        placements = cells.listed_counts(store, order, bytes([cells.Treatment.OPENED]) * len(store))
        small = (
            cell for cell in order[:-1] if cell in self._bounds and boxes[cell] + placements[cell] <= _LARGEST_KIND
        )
        return {cell for cell in small if len(cells.layers_with_shapes(store, [cell])) >= FEWEST_LAYERS}

    @cached_property
    def _inner_layers(self) -> frozenset[int]:
        """Those that are drawn in the kinds alone. None if a gallery would not pay."""
        store, top, _, scale = self._cell
        treatments = bytes(cells.Treatment.LISTED * (cell in self._kinds) for cell in range(len(store)))
        copies = cells.listed_counts(store, self._order, treatments)[top]
        if scale != 1 or not 0 < FEWEST_COPIES * len(self._kinds) <= copies <= INSTANCES:
            return frozenset()
        return frozenset(cells.layers_with_shapes(store, self._order) - cells.layers_with_shapes(store, self._outside))

    @cached_property
    def _outside(self) -> list[int]:
        return cells.bottom_up(self._cell.store, [self._cell.cell], self._kinds)

    @cached_property
    def _gallery(self) -> Gallery:
        return Gallery(self._cell.store, self._outside, self._kinds, self._bounds, int(2 * self.margin))


def _view_of_node(node: LayerMask, first: KindView, second: KindView | None = None) -> KindView:
    if second is None:
        return KindView(node.over(first.own), first.unsure.sized(Operator.GROW, node.length))
    doubts = [first.unsure, second.unsure]
    if node.operator in (Operator.AND, Operator.NOT):
        doubts[1] = second.unsure.joined(Operator.AND, first.own)
    if node.operator == Operator.AND:
        doubts[0] = first.unsure.joined(Operator.AND, second.own.joined(Operator.OR, second.unsure))
    return KindView(node.over(first.own, second.own), LayerMask(Operator.OR, doubts))
