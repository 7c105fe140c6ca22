"""Warns of the waivers that covered no finding in a run."""

from collections.abc import Sequence
from dataclasses import replace

from maskarea.base.names import matches
from maskarea.base.suggest import did_you_mean
from maskarea.checks.findings import CheckResult
from maskarea.checks.rulebook import Rulebook
from maskarea.checks.waivers import Waiver

_MOST_NAMED = 10


def with_idle_waivers(results: Sequence[CheckResult], book: Rulebook) -> list[CheckResult]:
    """`results` are all of the run, since a waiver may be meant for one cell or layout of several."""
    judged = [result for result in results if result.waivers]
    idle = [
        waiver
        for index, waiver in enumerate(book.waivers)
        if (own := [result for result in judged if matches(waiver.top, result.top)])
        and not any(result.waivers[index].matched for result in own)
    ]
    warnings = [_warning(waiver, judged, book) for waiver in idle[:_MOST_NAMED]]
    if rest := idle[_MOST_NAMED:]:
        warnings.append(f"{len(rest):,} more of the waivers matched nothing. --json has `matched` for each.")
    return [replace(result, warnings=(*result.warnings, *warnings)) for result in results]


def _warning(waiver: Waiver, results: Sequence[CheckResult], book: Rulebook) -> str:
    rules = [rule for result in results if matches(waiver.top, result.top) for rule in result.rules]
    statuses = {rule.status for rule in rules if matches(waiver.rule, rule.name)}
    idle = (rule for group in book.idle_groups.values() for rule in group)
    if not (statuses or any(matches(waiver.rule, rule.name) for rule in idle)):
        cause = f"There is no such rule.{did_you_mean(waiver.rule, list(dict.fromkeys(each.name for each in rules)))}"
    elif "failed" in statuses and waiver.at is None:
        cause = "It must cover the whole box of a finding, and all of its nets."
    elif statuses & {"passed", "failed"}:
        cause = "If the fault is mended, remove the waiver."
    else:
        cause = "The rule did not run."
    return f"{waiver.place} matches nothing in {waiver.rule}. {cause}"
