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
    """Each begins with the measure itself."""
    sides = measure.first, measure.second or measure.first
    if measure.grid or measure.angle_step or measure.sharpest or measure.run or measure.exposed_only:
        return
    if any(_has_direction(choice) for side in sides for choice in outline_and_choices(side)[1]):
        return
    is_one_sided = measure.greatest or measure.second is None or measure.overlap == Operator.NOT
    for near, far in [sides] if is_one_sided else [sides, sides[::-1]]:
        if contexts.is_separable(anchor := _anchor(near)):
            distances = _distances(contexts, measure, near, far)
            if max(distances.values(), default=0) > contexts.margin:
                return
            first, second = _shown(contexts, measure.first), measure.second and _shown(contexts, measure.second)
            around = Measure(contexts.view(anchor).own, overlap=Operator.AND)
            if measure.metric == "square" or measure.end_cap:
                around = around._replace(metric="square")
            yield [
                measure._replace(first=first, second=second, scope=_scope(contexts, measure)),
                *(around._replace(second=unsure, limit=distance) for unsure, distance in distances.items()),
            ]


def _scope(contexts: Contexts, measure: Measure) -> LayerMask | None:
    """One with which the measure finds at least what it would with its own."""
    if measure.scope is None:
        return None
    own, unsure = contexts.view(measure.scope)
    if measure.scope_operator == Operator.AND:
        return own.joined(Operator.OR, unsure)
    return own if contexts.holds_own(measure.scope) else own.joined(Operator.NOT, unsure)


def _distances(contexts: Contexts, measure: Measure, near: LayerMask, far: LayerMask) -> dict[LayerMask, Fraction]:
    """How far from the anchor each unsure part must stay. What cuts edges matters only where those are."""
    across = max(measure.limit + measure.greatest * TOUCH, measure.end_cap, TOUCH)
    if measure.second is None and measure.inverted[0] and not is_edges(near):  # a width lies within one piece
        across = TOUCH
    sides = [(near, TOUCH), (far, across)]
    if measure.overlap == Operator.NOT and contexts.holds_own(far):  # more of it only encloses better
        sides = sides[:1] if measure.end_cap else []
    distances: dict[LayerMask, Fraction] = {}
    for side, distance in sides:
        whole, *covers = map(contexts.view, Measure(side).masks)
        edges = whole.own.sized(Operator.GROW, TOUCH)
        for unsure in (whole.unsure, *(cover.unsure.joined(Operator.AND, edges) for cover in covers)):
            distances[unsure] = max(distances.get(unsure, TOUCH), distance + length_reach(side))
    return distances


def _anchor(layer: LayerMask) -> LayerMask:
    anchor, choices = outline_and_choices(layer)
    for choice in (choice for choice in choices if choice.operator == Operator.AND):
        anchor = anchor.joined(Operator.AND, cover_of(choice).sized(Operator.GROW, TOUCH))
    return anchor


def _has_direction(choice: LayerMask) -> bool:
    """Copies of a kind are turned."""
    return isinstance(choice.argument, EdgeCriterion) and choice.argument.measured == "angle"


def _shown(contexts: Contexts, layer: LayerMask) -> LayerMask:
    if is_edges(layer):
        return layer.over(*(_shown(contexts, child) for child in layer.children))
    return contexts.view(layer).own
