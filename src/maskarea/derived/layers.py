"""What each operator on whole pieces means. Its result is stored once, and is then an operand like any other."""

from collections.abc import Sequence
from fractions import Fraction
from functools import cache, partial
from typing import Any

from maskarea.base.criteria import Criterion, Quantity, TextChoice
from maskarea.base.errors import LimitError, RequestError
from maskarea.base.expression import Expression, Operator
from maskarea.base.names import matches
from maskarea.base.units import Bounds, enclosing
from maskarea.derived._native import dots_of_texts, shapes_in_cells
from maskarea.derived.box import box_mask, boxes_mask
from maskarea.derived.choosing import ChoiceJob, Chosen
from maskarea.derived.contexts import Contexts
from maskarea.layout._native import bottom_up
from maskarea.masks.mask_job import MaskJob
from maskarea.masks.wants import Wants
from maskarea.spacing.measures import Measure
from maskarea.spacing.spacing_job import MarkerJob
from maskarea.tiling.operands import LayerMask, Operand, is_void
from maskarea.tiling.run.tiler import Tiler
from maskarea.tiling.sizing.plan import reach_of

_EVERY_PIECE = Criterion(Quantity.AREA, Fraction(0))
_FILLINGS = {
    Quantity.CIRCLE: Criterion(Quantity.FILLING, Fraction(75, 100), Fraction(81, 100)),
    Quantity.OCTAGON: Criterion(Quantity.FILLING, Fraction(1, 2), Fraction(999, 1000)),
}
_SPARSE_ONE_IN = 16
_MOST_FLAT = 1 << 18  # boxes
_MOST_FRAGMENTS = 2_000_000  # of pieces that may be round


class DerivedLayers:
    """The derived layers of one cell. Each is worked out once."""

    def __init__(self, tiler: Tiler, cell: Operand, grid: Fraction, contexts: Contexts | None = None) -> None:
        """`cell` has no layers. `grid` is the unit of the masks, in µm."""
        self._tiler, self._cell, self._grid = tiler, cell, grid
        self._nothing, self._contexts = LayerMask.of(cell), contexts
        self._results: dict[LayerMask, LayerMask] = {}
        self._answers: dict[ChoiceJob, Chosen] = {}

    def of(self, node: Expression[Any], children: Sequence[LayerMask]) -> LayerMask:
        """The result of an operator that is not local, with its lengths in µm."""
        if (key := node.over(*children)) not in self._results:
            if node.operator == Operator.TEXTS:
                self._results[key] = self._texts(node.argument)
            elif node.operator == Operator.HOLES:
                self._results[key] = self._holes(children[0])
            elif node.operator == Operator.EXTENTS:
                self._results[key] = self._run(ChoiceJob((children[0],), _EVERY_PIECE, extents=True)).mask
            elif node.operator == Operator.IN_CELLS:
                self._results[key] = children[0].substituted(partial(self._in_cells, node.argument))
            elif node.operator != Operator.SELECT:
                self._results[key] = self._markers(node, *children)
            else:
                self._results[key] = self.chosen(node.argument.in_units_of(self._grid), *children)
        return self._or_void(self._results[key])

    def stored(self, mask: LayerMask) -> LayerMask:
        """The same mask, worked out once. Only where it is slanted does the result still draw on its operands."""
        return self._run(ChoiceJob((mask,), _EVERY_PIECE)).mask

    def chosen(self, criterion: Criterion, mask: LayerMask, other: LayerMask | None = None) -> LayerMask:
        """The pieces of a mask that meet a criterion, which is in the units of the grid."""
        if criterion.quantity in _FILLINGS:
            return self._round(criterion, mask)
        if other is None:
            return self._choose(criterion, mask)
        if is_void(other):
            return mask if criterion.keeps_lone_pieces else self._nothing
        overlapping = criterion._replace(quantity=Quantity.OVERLAPPING)
        if criterion.quantity == Quantity.INSIDE:
            beyond = mask.joined(Operator.NOT, other)
            return self.chosen(overlapping._replace(opposite=not criterion.opposite), mask, beyond)
        if criterion.quantity == Quantity.COVERING:
            return self.chosen(overlapping, mask, self.chosen(Criterion(Quantity.INSIDE), other, mask))
        return self._choose(criterion, mask, other)

    def _choose(self, criterion: Criterion, *planes: LayerMask) -> LayerMask:
        """Most criteria of a deck take all pieces or none. The result is then the mask itself, or void."""
        rest = self._answers.get(ChoiceJob(planes, criterion._replace(opposite=not criterion.opposite)))
        if rest and (rest.is_all or is_void(rest.mask)):
            return self._nothing if rest.is_all else planes[0]
        chosen = self._run(ChoiceJob(planes, criterion))
        return planes[0] if chosen.is_all and not is_void(chosen.mask) else self._or_void(chosen.mask)

    def _run(self, job: ChoiceJob) -> Chosen:
        if job not in self._answers:
            self._answers[job] = Chosen(self._nothing, True) if is_void(job.planes[0]) else self._worked_out(job)
        return self._answers[job]

    def _worked_out(self, job: ChoiceJob) -> Chosen:
        if self._contexts is None or job.extents:
            return self._tiler.run([job])[0]
        if (chosen := self._contexts.choose(job)) is None:
            chosen = self._tiler.run([job._replace(planes=tuple(map(self._contexts.worked_out, job.planes)))])[0]
            chosen = chosen if chosen.is_all else chosen._replace(mask=self._flat_if_sparse(chosen.mask, job.mask))
            self._contexts.note_part(chosen.mask, job.planes[0])
        return chosen

    def _flat_if_sparse(self, stored: LayerMask, source: LayerMask) -> LayerMask:
        """Flatten a small result. Its cells are one job's tiles, which would keep the next job's from repeating."""
        most = min(sum(map(self._tiler.weight, source.operands)) / _SPARSE_ONE_IN, _MOST_FLAT)
        if not (stored.is_leaf and 0 < self._tiler.weight(stored.argument) <= most and len(stored.argument.store) > 1):
            return stored
        [summary] = self._tiler.run([MaskJob(stored, Wants(contact="edge", drawing=True))])
        assert summary.drawing is not None
        return boxes_mask(2 * summary.drawing.flatten().boxes)

    def _round(self, criterion: Criterion, mask: LayerMask) -> LayerMask:
        dots = self._nothing
        if not is_void(candidates := self.chosen(_FILLINGS[criterion.quantity], mask)):
            from maskarea.derived.round_pieces import centres_of_round

            [summary] = self._tiler.run([MaskJob(candidates, Wants(contact="corner", drawing=True))])
            assert summary.drawing is not None
            if summary.drawing.size > _MOST_FRAGMENTS:
                raise LimitError(f"pieces that may be circles or octagons have over {_MOST_FRAGMENTS:,} fragments.")
            are_octagons, rounding = criterion.quantity == Quantity.OCTAGON, 2 * self._cell.scale
            if len(centres := centres_of_round(summary.drawing.flatten(), are_octagons, rounding)):
                dots = boxes_mask(((2 * centres).round()[:, [0, 1, 0, 1]] + (-1, -1, 1, 1)).copy())
        return self.chosen(Criterion(Quantity.OVERLAPPING, opposite=criterion.opposite), mask, dots)

    def _markers(self, node: Expression[Any], first: LayerMask, second: LayerMask | None = None) -> LayerMask:
        length = node.length / self._grid
        if node.operator == Operator.STRIP:
            measure = Measure(first, marks=(node.argument / self._grid, length))
        else:
            measure = Measure(first, second, length, (node.operator == Operator.NARROW,) * 2, metric=node.argument)
        return self._or_void(self._tiler.run([MarkerJob(measure._replace(slack=Fraction(self._cell.scale, 2)))])[0])

    def _or_void(self, mask: LayerMask) -> LayerMask:
        """All that is void is one object, which drops out of expressions."""
        return self._nothing if is_void(mask) else mask

    def _in_cells(self, patterns: Sequence[str], operand: Operand) -> LayerMask:
        store, top, layers, scale = operand
        if store is not self._cell.store:
            raise RequestError("in_cells takes drawn layers. Choose among their pieces outside it.")
        chosen = {cell for cell in bottom_up(store, [top]) if any(matches(each, store.name(cell)) for each in patterns)}
        return LayerMask.of(Operand(*shapes_in_cells(store, top, layers, chosen), scale)) if chosen else self._nothing

    def box_around(self, mask: LayerMask) -> LayerMask:
        return box_mask(frame) if (frame := self._frame(mask)) else self._nothing

    def _frame(self, mask: LayerMask) -> Bounds | None:
        """A box around the mask, so wide that the mask does not reach its sides."""
        if is_void(mask) or not (bounds := enclosing(self._tiler.census(each).bounds for each in mask.operands)):
            return None
        margin = reach_of(mask) + 2
        return bounds[0] - margin, bounds[1] - margin, bounds[2] + margin, bounds[3] + margin

    def _holes(self, mask: LayerMask) -> LayerMask:
        """All that its pieces enclose: the gaps that do not reach the outside, and the pieces that lie in those."""
        if not (frame := self._frame(mask)):
            return self._nothing
        gaps = box_mask(frame).joined(Operator.NOT, mask)
        # Where pieces hold together by a corner, the gaps on its two sides do not.
        narrower = Criterion(Quantity.BOX_WIDTH, Fraction(0), frame[2] - frame[0] - 1, contact="edge")
        if is_void(enclosed := self.chosen(narrower, gaps)):
            return self._nothing
        within = self.chosen(Criterion(Quantity.TOUCHING, opposite=True), mask, gaps.joined(Operator.NOT, enclosed))
        return enclosed if is_void(within) else enclosed.joined(Operator.OR, within)

    def _texts(self, choice: TextChoice) -> LayerMask:
        store, cell, _, scale = self._cell
        layers = [at for at, key in enumerate(store.layer_keys) if {key, key.partition("/")[0]} & {*choice.keys}]
        is_wanted = cache(lambda text: any(matches(pattern, text) for pattern in choice.patterns))
        return LayerMask.of(Operand(*dots_of_texts(store, cell, layers, is_wanted, scale))) if layers else self._nothing
