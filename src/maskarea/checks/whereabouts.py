"""Gives the findings of geometric rules their cell, and the first of them their nets. It runs after the waivers."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain, islice
from typing import TYPE_CHECKING

from maskarea.base.errors import LimitError, RequestError
from maskarea.base.units import HALF_UNITS
from maskarea.checks.entries import ELECTRICAL_KINDS, by_fault, in_turn
from maskarea.checks.findings import Finding, Holder, RuleResult, with_changed
from maskarea.layout._native import Walker, copy_counts, holders
from maskarea.tech.labels import Label

if TYPE_CHECKING:
    from maskarea.checks.cell_check import CellCheck
    from maskarea.connectivity.cells.extracted import Extraction
    from maskarea.tech.layers import LayerChoice

# Their findings are about a net, a window or another file, and not about the shapes in their box.
_NOT_GEOMETRIC = {*ELECTRICAL_KINDS, "antenna", "density", "pins", "unchanged"}
_NAMED_OF_A_RULE, _MOST_NAMED = 100, 2000  # faults that get their nets
_MOST_WIRED = 20_000_000  # shapes on the stack, flattened
_PLACES_PER_SEARCH = 1 << 16  # bounds its memory


def with_whereabouts(cell_check: CellCheck, results: list[RuleResult]) -> list[RuleResult]:
    by_layers: dict[tuple[str, ...], list[Finding]] = {}
    for rule in results:
        for finding in () if rule.kind in _NOT_GEOMETRIC else chain(rule.findings, rule.waived):
            if finding.bbox and finding.layer:
                by_layers.setdefault((finding.layer, *finding._context), []).append(finding)
    if not by_layers:
        return results
    results = with_changed(results, dict(_with_cells(cell_check, by_layers)))
    with suppress(LimitError, RequestError):  # the rules on nets report it, and a finding stands without its nets
        return with_changed(results, dict(_with_nets(cell_check, results)))
    return results


def _with_cells(
    cell_check: CellCheck, by_layers: dict[tuple[str, ...], list[Finding]]
) -> Iterator[tuple[int, Finding]]:
    top = cell_check.cell
    copies: Counter[str] = Counter()  # by name, since the store has a cell again for each magnification or odd angle
    for cell, count in enumerate(copy_counts(top.store, top.cell)):
        copies[top.store.name(cell)] += int(min(count, 2**63))
    known: dict[tuple[int, tuple[int, ...]], tuple[str, Holder]] = {}  # the copies of a fault share one
    for layers, findings in by_layers.items():
        choices = _resolved(cell_check, layers)
        walker = Walker(top, (key for choice in choices for key in choice.keys))
        # A grown layer has its edges this far from the shapes that make them.
        reach = math.ceil(2 * max((choice.growth for choice in choices), default=0) / top.dbu)
        for start in range(0, len(findings), _PLACES_PER_SEARCH):
            some = findings[start : start + _PLACES_PER_SEARCH]
            for finding, found in zip(some, holders(walker, (_window(each, reach) for each in some)), strict=True):
                if found is None:
                    continue
                if found not in known:
                    name, (left, bottom, right, up) = top.store.name(found[0]), found[1]
                    box = HALF_UNITS.bbox((left + reach, bottom + reach, right - reach, up - reach))
                    known[found] = name, Holder(found[0], box, copies[name])
                name, holder = known[found]
                yield id(finding), replace(finding, cell=name, _holder=holder)
        known.clear()


def _resolved(cell_check: CellCheck, layers: Sequence[str]) -> list[LayerChoice]:
    """Empty if they are no expressions, as a name in a CSV need not be."""
    with suppress(RequestError):
        return [cell_check.catalog.resolve(layer) for layer in layers]
    return []


def _window(finding: Finding, reach: int) -> tuple[int, int, int, int]:
    assert finding.bbox is not None
    left, bottom, right, top = finding.bbox
    return (
        *(math.floor(2 * left) - reach, math.floor(2 * bottom) - reach),
        *(math.ceil(2 * right) + reach, math.ceil(2 * top) + reach),
    )


def _with_nets(cell_check: CellCheck, results: Sequence[RuleResult]) -> Iterator[tuple[int, Finding]]:
    """This takes the wiring through the tiles again, so a very large layout goes without."""
    from maskarea.connectivity.cells.wanted import Wanted

    if not (cell_check.tech and cell_check.tech.levels):
        return
    of_rules = (
        [(rule.kind, copies[0]) for copies in by_fault(rule.findings)[:_NAMED_OF_A_RULE] if copies[0]._holder]
        for rule in results
    )
    firsts = islice(in_turn(of_rules), _MOST_NAMED)
    probed = [(each, own) for kind, each in firsts if not each.nets and (own := _points(cell_check, kind, each))]
    keys = {key for level in cell_check.extractor.setup.stack.choices for key in level.keys}
    if not probed or cell_check.request.tiler.weight(cell_check.request.operand(cell_check.cell, keys)) > _MOST_WIRED:
        return
    extraction = cell_check.extractor.ask(Wanted(points=tuple({point for _, own in probed for point in own})))()
    labels = {net: label.text for label, net in sorted(extraction.ports, reverse=True)}
    for finding, points in probed:
        nets = dict.fromkeys(net for net in map(extraction.net_at, points) if extraction.conducts(net))
        names = (labels.get(net) or _pin_on(extraction, net) for net in nets)
        yield id(finding), replace(finding, nets=tuple(dict.fromkeys(filter(None, names))))


def _points(cell_check: CellCheck, kind: str, finding: Finding) -> list[Label]:
    """Points that surely lie on the finding's own shapes, on each conductor or cut that it is about."""
    assert finding.bbox is not None and finding.layer is not None
    left, bottom, right, top = finding.bbox
    spots = [((x1 + x2) / 2, (y1 + y2) / 2) for x1, y1, x2, y2 in finding.edges]
    box_area = (right - left) * (top - bottom) * cell_check.layout.dbu_um**2
    if not spots and kind != "min-hole" and math.isclose(finding.value or 0, box_area):  # a rectangle, or a point
        spots = [((left + right) / 2, (bottom + top) / 2)]
    # The first operand is what a layer is made of, and the others add to it or cut it.
    own = {key for choice in _resolved(cell_check, (finding.layer, *finding._context)) for key in choice.operands[0]}
    levels = (at for at, level in enumerate(cell_check.extractor.setup.stack.choices) if own & {*level.operands[0]})
    return [Label("", level, round(x), round(y)) for level in levels for x, y in spots]


def _pin_on(extraction: Extraction, net: int) -> str | None:
    """As INSTANCE/PIN."""
    return next((extraction.place(*slot).text for slot in extraction.slots_of(net)), None)
