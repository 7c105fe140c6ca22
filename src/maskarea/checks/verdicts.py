"""Turns what a rule finds into its result: passed, failed, waived or not checked."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace

from maskarea.base.errors import RequestError
from maskarea.base.names import matches
from maskarea.checks.cell_check import CellCheck
from maskarea.checks.findings import Finding, RuleResult, Status, WaiverResult
from maskarea.checks.rule import Found, Judge, Rule
from maskarea.checks.rule_header import AbsentError, InapplicableError, UnjudgedError
from maskarea.checks.waiver_file import WaiverFile
from maskarea.checks.waivers import Waiver, WaiverIndex
from maskarea.request.request import MOST_LISTED

_MOST_EXPLAINED = 3


class Verdicts:
    """Starts and judges the rules on one cell. `new_waivers` gets each finding that no waiver covers."""

    def __init__(self, cell_check: CellCheck, waivers: Sequence[Waiver], new_waivers: WaiverFile | None) -> None:
        self._check, self._waivers, self._new_waivers = cell_check, waivers, new_waivers
        self._uses: Counter[str] = Counter()  # by the waiver's place in the settings
        self._by_pattern: dict[str, list[tuple[int, Waiver]]] = defaultdict(list)
        for order, waiver in enumerate(waivers):
            if matches(waiver.top, cell_check.cell.name):
                self._by_pattern[waiver.rule].append((order, waiver))

    @property
    def waiver_results(self) -> tuple[WaiverResult, ...]:
        uses = self._uses
        return tuple(
            WaiverResult(rule=each.rule, reason=each.reason, matched=uses[each.place]) for each in self._waivers
        )

    def start(self, rule: Rule) -> Judge | RuleResult:
        try:
            return rule.start(self._check)
        except RequestError as error:
            return _refused(rule, error)

    def finish(self, rule: Rule, started: Judge | RuleResult) -> RuleResult:
        if isinstance(started, RuleResult):
            return started
        try:
            found = started(self._check.settings.listed)
            waivers = self._waivers_of(rule) if found.total else []
            is_blanketed = any(waiver.covers_all for waiver in waivers)
            # A waiver by place or net has to see every finding. If there are too many to list, the rule fails anyway.
            needs_all = not all(waiver.covers_all for waiver in waivers) or (self._new_waivers and not is_blanketed)
            if needs_all and len(found.findings) < found.total <= MOST_LISTED:
                found = started(found.total)
        except RequestError as error:
            return _refused(rule, error)
        return self._waived(rule, found, waivers)

    def _waivers_of(self, rule: Rule) -> list[Waiver]:
        own = [each for pattern, group in self._by_pattern.items() if matches(pattern, rule.name) for each in group]
        return [waiver.in_units(self._check.cell.dbu) for _, waiver in sorted(own)]

    def _waived(self, rule: Rule, found: Found, waivers: Sequence[Waiver]) -> RuleResult:
        standing: list[Finding] = []
        waived: list[Finding] = []
        index, most = WaiverIndex(waivers), self._check.settings.listed
        for plain in found.findings:
            finding, covering = plain, index.covering(plain)
            # Explaining moves a finding to its true place, which a waiver may then cover.
            if found.explain and len(standing) < _MOST_EXPLAINED and not covering:
                covering = index.covering(finding := found.explain(plain))
            if covering:
                waived.append(replace(finding, waiver=covering[0].reason) if len(waived) < most else finding)
                self._uses.update(waiver.place for waiver in covering)
                continue
            standing.append(finding)
            if self._new_waivers:  # the plain finding is the one that every later run will see
                self._new_waivers.add(self._check.cell, rule.name, plain)
        unlisted, blankets = found.total - len(found.findings), [waiver for waiver in waivers if waiver.covers_all]
        self._uses.update({waiver.place: unlisted for waiver in blankets})
        waived_count = found.total if blankets else len(waived)
        notes = found.notes
        if unlisted and (waivers or self._new_waivers) and not blankets:
            notes += (f"Waivers can cover only {len(found.findings):,} of the {found.total:,} findings.",)
        return RuleResult(
            name=rule.name,
            kind=rule.kind,
            ids=rule.ids,
            status="passed" if waived_count == found.total else "failed",
            passed=waived_count == found.total,
            summary=found.summary,
            notes=notes,
            finding_count=found.total - waived_count,
            waived_count=waived_count,
            findings=tuple(standing[:most]),
            waived=tuple(waived[:most]),
            _not_checked=found.not_checked,
            _scenes=found.scenes,
        )


def not_run(rule: Rule, status: Status, why: str) -> RuleResult:
    return RuleResult(name=rule.name, kind=rule.kind, ids=rule.ids, status=status, passed=True, summary=why)


def unchecked(result: RuleResult, cause: str) -> RuleResult:
    """No waiver applies to it: the cause must be mended, or the rule turned off."""
    finding = Finding(message=f"Not checked: {cause}".replace("\n", " "))
    summary = "could not be checked"
    return replace(result, status="unchecked", passed=False, summary=summary, finding_count=1, findings=(finding,))


def _refused(rule: Rule, error: RequestError) -> RuleResult:
    cause = str(error).replace("\n", " ")
    if isinstance(error, AbsentError):
        if rule.optional or isinstance(error, InapplicableError):
            result = not_run(rule, "not-applicable", cause.split(". ")[0].rstrip("."))
            return replace(result, _not_checked=(f"{rule.SUBJECT}: {cause}",) * isinstance(error, UnjudgedError))
        cause += (
            f' If that is meant, put without = ["{rule.name}"] in the settings.'
            if rule.from_technology
            else " If that is meant, give the rule optional = true."
        )
    return unchecked(not_run(rule, "unchecked", ""), cause)
