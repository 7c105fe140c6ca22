"""Clears measures in the gallery of contexts.py: each kind of cell is checked once, and then only its surroundings.

Every fault has an edge on an *anchor*, such as a contact. If that is separable, no kind has a fault by itself, and all
that is unsure lies too far from each kind's anchor to take part in one, then the chip has none.
"""

from collections.abc import Iterable, Iterator
from fractions import Fraction

from maskarea.base.edge_layers import EdgeCriterion, is_edges
from maskarea.base.errors import LimitError
from maskarea.base.expression import Operator
from maskarea.derived.contexts import TOUCH, Contexts
from maskarea.spacing.measures import Measure, cover_of, length_reach, outline_and_choices
from maskarea.spacing.spacing_job import SpacingJob
from maskarea.tiling.operands import LayerMask

Proof = list[Measure]  # in the gallery; it holds if none of them finds anything


def cleared(contexts: Contexts, measures: Iterable[Measure]) -> set[Measure]:
    """Those that surely find nothing on the chip. The proofs are tried in rounds, each in one job."""
    waiting = {measure: _proofs(contexts, measure) for measure in measures}
    is_clean: dict[Measure, bool] = {}
    done = set()
    while proofs := {measure: proof for measure, own in waiting.items() if (proof := next(own, None))}:
        if new := tuple(dict.fromkeys(each for proof in proofs.values() for each in proof if each not in is_clean)):
            try:
                [summaries] = contexts.tiler.run([SpacingJob(new, 0)])
            except LimitError:  # the run on the chip will say which rule that is
                break
            is_clean |= {each: not summary.total for each, summary in zip(new, summaries, strict=True)}
        done |= {measure for measure, proof in proofs.items() if all(is_clean[each] for each in proof)}
        waiting = {each: waiting[each] for each, proof in proofs.items() if each not in done and is_clean[proof[0]]}
    return done


def _proofs(contexts: Contexts, measure: Measure) -> Iterator[Proof]:
    """Each begins with the measure itself. Without its scope it can only find more."""
    sides = measure.first, measure.second or measure.first
    if measure.grid or measure.angle_step or measure.sharpest or measure.run or measure.exposed_only:
        return
    if any(_has_direction(choice) for side in sides for choice in outline_and_choices(side)[1]):
        return
    is_one_sided = measure.greatest or measure.second is None or measure.overlap == Operator.NOT
    for near, far in [sides] if is_one_sided else [sides, sides[::-1]]:
        for anchor in filter(contexts.is_separable, _anchors(near)):
            distances = _distances(measure, near, far, contexts.holds_own(far) if not is_edges(far) else False)
            if max(distances.values(), default=0) > contexts.margin:
                return
            first, second = (side and _shown(contexts, side) for side in (measure.first, measure.second))
            around = Measure(contexts.view(anchor).own, overlap=Operator.AND)
            if measure.metric == "square" or measure.end_cap:
                around = around._replace(metric="square")
            yield [
                measure._replace(first=first, second=second, scope=None),
                *(around._replace(second=contexts.view(mask).unsure, limit=each) for mask, each in distances.items()),
            ]


def _distances(measure: Measure, near: LayerMask, far: LayerMask, far_only_grows: bool) -> dict[LayerMask, Fraction]:
    """How far from the anchor each mask must be sure."""
    across = max(measure.limit + measure.greatest * TOUCH, measure.end_cap, TOUCH)
    if measure.second is None and measure.inverted[0] and not is_edges(near):  # a width lies within one piece
        across = TOUCH
    sides = [(near, TOUCH), (far, across)]
    if measure.overlap == Operator.NOT and far_only_grows:  # more of it only encloses better
        sides = sides[:1] if measure.end_cap else []
    distances: dict[LayerMask, Fraction] = {}
    for side, distance in sides:
        for mask in Measure(side).masks:
            distances[mask] = max(distances.get(mask, TOUCH), distance + length_reach(side))
    return distances


def _anchors(layer: LayerMask) -> list[LayerMask]:
    whole, choices = outline_and_choices(layer)
    return [whole, *(cover_of(choice) for choice in choices if choice.operator == Operator.AND)]


def _has_direction(choice: LayerMask) -> bool:
    """Copies of a kind are turned."""
    return isinstance(choice.argument, EdgeCriterion) and choice.argument.measured == "angle"


def _shown(contexts: Contexts, layer: LayerMask) -> LayerMask:
    if is_edges(layer):
        return layer.over(*(_shown(contexts, child) for child in layer.children))
    return contexts.view(layer).own
