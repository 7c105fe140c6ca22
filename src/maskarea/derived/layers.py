"""What each operator on whole pieces means. Its result is stored once, and is then an operand like any other."""

from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from typing import Any

from maskarea.base.criteria import Criterion, Quantity, TextChoice
from maskarea.base.expression import Expression, Operator
from maskarea.base.names import matches
from maskarea.base.units import enclosing
from maskarea.derived._native import dots_of_texts
from maskarea.derived.box import box_mask
from maskarea.derived.choosing import ChoiceJob
from maskarea.tiling.operands import LayerMask, Operand
from maskarea.tiling.run.tiler import Tiler
from maskarea.tiling.sizing.plan import reach_of

_EVERY_PIECE = Criterion(Quantity.AREA, Fraction(0))


class DerivedLayers:
    """Those of one cell."""

    def __init__(self, tiler: Tiler, cell: Operand, grid: Fraction) -> None:
        """`cell` has no layers. `grid` is the unit of the masks, in µm."""
        self._tiler, self._cell, self._grid = tiler, cell, grid
        self._nothing = LayerMask.of(cell)
        self._results: dict[LayerMask, LayerMask] = {}
        self._answers: dict[ChoiceJob, LayerMask] = {}

    def of(self, node: Expression[Any], children: Sequence[LayerMask]) -> LayerMask:
        """The result of an operator that is not local, with its lengths in µm."""
        if (key := node.over(*children)) not in self._results:
            if node.operator == Operator.TEXTS:
                self._results[key] = self._texts(node.argument)
            elif node.operator == Operator.HOLES:
                self._results[key] = self._holes(children[0])
            elif node.operator == Operator.EXTENTS:
                self._results[key] = self._run(ChoiceJob((children[0],), _EVERY_PIECE, extents=True))
            else:
                self._results[key] = self.chosen(node.argument.in_units_of(self._grid), *children)
        return self._results[key]

    def stored(self, mask: LayerMask) -> LayerMask:
        """The same mask, worked out once. Only where it is slanted does the result still draw on its operands."""
        return self.chosen(_EVERY_PIECE, mask)

    def chosen(self, criterion: Criterion, mask: LayerMask, other: LayerMask | None = None) -> LayerMask:
        """The pieces of a mask that meet a criterion, which is in the units of the grid."""
        if other is None:
            return self._run(ChoiceJob((mask,), criterion))
        if _is_void(other):
            return mask if criterion.keeps_lone_pieces else self._nothing
        overlapping = criterion._replace(quantity=Quantity.OVERLAPPING)
        if criterion.quantity == Quantity.INSIDE:
            beyond = mask.joined(Operator.NOT, other)
            return self.chosen(overlapping._replace(opposite=not criterion.opposite), mask, beyond)
        if criterion.quantity == Quantity.COVERING:
            return self.chosen(overlapping, mask, self.chosen(Criterion(Quantity.INSIDE), other, mask))
        return self._run(ChoiceJob((mask, other), criterion))

    def _run(self, job: ChoiceJob) -> LayerMask:
        if job not in self._answers:
            self._answers[job] = self._nothing if _is_void(job.planes[0]) else self._tiler.run([job])[0]
        return self._answers[job]

    def _holes(self, mask: LayerMask) -> LayerMask:
        """All that its pieces enclose: the gaps that do not reach the outside, and the pieces that lie in those."""
        if _is_void(mask) or not (bounds := enclosing(self._tiler.census(each).bounds for each in mask.operands)):
            return self._nothing
        margin = reach_of(mask) + 2
        frame = bounds[0] - margin, bounds[1] - margin, bounds[2] + margin, bounds[3] + margin
        gaps = box_mask(frame).joined(Operator.NOT, mask)
        # Where pieces hold together by a corner, the gaps on its two sides do not.
        narrower = Criterion(Quantity.BOX_WIDTH, Fraction(0), frame[2] - frame[0] - 1, contact="edge")
        if _is_void(enclosed := self.chosen(narrower, gaps)):
            return self._nothing
        within = self.chosen(Criterion(Quantity.TOUCHING, opposite=True), mask, gaps.joined(Operator.NOT, enclosed))
        return enclosed if _is_void(within) else enclosed.joined(Operator.OR, within)

    def _texts(self, choice: TextChoice) -> LayerMask:
        store, cell, _, scale = self._cell
        layers = [at for at, key in enumerate(store.layer_keys) if {key, key.partition("/")[0]} & {*choice.keys}]
        is_wanted = cache(lambda text: any(matches(pattern, text) for pattern in choice.patterns))
        return LayerMask.of(Operand(*dots_of_texts(store, cell, layers, is_wanted, scale))) if layers else self._nothing


def _is_void(mask: LayerMask) -> bool:
    """Whether it is empty for lack of layers."""

    def of_node(node: LayerMask, *children: bool) -> bool:
        if node.operator == Operator.AND:
            return any(children)
        return children[0] if node.operator == Operator.NOT else all(children)

    return mask.evaluate(lambda operand: not operand.layers, of_node)
