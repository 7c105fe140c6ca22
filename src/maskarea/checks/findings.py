"""What a check finds. Every report is made from these."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

from maskarea.base.units import BBox
from maskarea.request.result import Result
from maskarea.request.scene import Pictured

Status = Literal["passed", "failed", "unchecked", "skipped", "not-applicable"]


class Holder(NamedTuple):
    """Where a geometric finding lies in its cell. It is equal for all copies of one fault."""

    cell: int  # in the store
    box: BBox  # in the cell's coordinates
    copies: int  # of the cell, with the fault or not


@dataclass(frozen=True, kw_only=True, slots=True)
class Finding(Pictured):
    """One fault: what it is, where it is and what to do."""

    message: str
    layer: str | None = None  # a layer or an expression
    bbox: BBox | None = None  # None if it has no one place
    related: tuple[BBox, ...] = ()  # other places of the same fault, such as the other pieces of an open net
    edges: tuple[BBox, ...] = ()  # the two between which a distance was measured, each from (x, y) to (x, y)
    cell: str | None = None  # the lowest that holds all of its shapes
    nets: tuple[str, ...] = ()  # the labels concerned
    value: float | None = None  # what was measured, in the unit of the rule's limits
    limit: float | None = None
    waiver: str | None = None  # the reason, if it is waived
    # What a waiver's region must cover, if that is not `bbox` and `related`.
    _causes: tuple[BBox, ...] = field(default=(), repr=False, compare=False)
    _context: tuple[str, ...] = field(default=(), repr=False, compare=False)  # more layers for its close-up
    _holder: Holder | None = field(default=None, repr=False, compare=False)


@dataclass(frozen=True, kw_only=True)
class RuleResult(Pictured):
    """One rule. A rule that could not be checked has not passed, and its one finding gives the cause."""

    name: str
    kind: str
    ids: tuple[str, ...] = ()  # the official rules that it stands for
    status: Status
    passed: bool
    summary: str  # what was measured, or why nothing was
    notes: tuple[str, ...] = ()  # the settings in use, such as the boundary and the edge rule
    finding_count: int = 0  # all that are not waived, listed or not
    waived_count: int = 0
    findings: tuple[Finding, ...] = ()
    waived: tuple[Finding, ...] = ()
    _not_checked: tuple[str, ...] = field(default=(), repr=False, compare=False)


@dataclass(frozen=True, kw_only=True)
class WaiverResult:
    """One waiver of the settings."""

    rule: str
    reason: str
    matched: int  # how many findings it covers


@dataclass(frozen=True, kw_only=True)
class CheckResult(Result):
    """What `check` returns. It is true if the check passed."""

    top: str
    passed: bool
    layout: str
    config: str | None
    tech: str | None
    block: bool  # whether the rules for a whole die were turned off
    notes: tuple[str, ...]  # on the settings, and on what to try
    waivers: tuple[WaiverResult, ...]
    rules: tuple[RuleResult, ...]
    not_checked: tuple[str, ...] = ()  # what did not run, and how to run it

    def __bool__(self) -> bool:
        return self.passed


def with_changed(rules: Iterable[RuleResult], changed: Mapping[int, Finding]) -> list[RuleResult]:
    """`changed` has the new findings, by the `id` of those that they replace."""

    def own(findings: tuple[Finding, ...]) -> tuple[Finding, ...]:
        return tuple(map(changed.get, map(id, findings), findings))

    return [replace(rule, findings=own(rule.findings), waived=own(rule.waived)) for rule in rules]
