"""The words that all reports of `check` share. Each result is printable: it holds no control character."""

from collections import Counter
from collections.abc import Sequence

from maskarea.base.names import printable
from maskarea.base.numbers import box_text, counted
from maskarea.checks.findings import CheckResult, Finding, RuleResult

_STATUS_WORDS = {
    "passed": "passed",
    "failed": "FAILED",
    "unchecked": "ERROR",
    "skipped": "skipped",
    "not-applicable": "n/a",
}
_TALLIES = {
    "failed": "failed",
    "unchecked": "could not be checked",
    "passed": "passed",
    "not-applicable": "not applicable",
    "skipped": "skipped",
}
_MOST_NOT_CHECKED = 10
_MOST_NAMED = 2  # rules of one kind, in a folded line
MOST_UNFOLDED = 6  # rules without findings


def status_word(rule: RuleResult) -> str:
    return "waived" if rule.passed and rule.waived_count else _STATUS_WORDS[rule.status]


def verdict(results: Sequence[CheckResult]) -> str:
    return "PASSED" if all(result.passed for result in results) else "FAILED"


def tally(results: Sequence[CheckResult]) -> str:
    """Such as `2 rules failed, 7 passed, 1 finding waived`."""
    rules = [rule for result in results for rule in result.rules]
    counts = Counter[str](rule.status for rule in rules)
    (first, words), *others = ((counts[status], words) for status, words in _TALLIES.items() if counts[status])
    parts = [f"{counted(first, 'rule')} {words}", *(f"{count:,} {words}" for count, words in others)]
    if waived := sum(rule.waived_count for rule in rules):
        parts.append(f"{counted(waived, 'finding')} waived")
    failing = sum(not result.passed for result in results)
    return (f"{failing:,} of {len(results):,} cells fail; " if results[1:] else "") + ", ".join(parts)


def sources(result: CheckResult) -> str:
    named = (("Layout", result.layout), ("technology", result.tech), ("settings", result.config))
    return printable(", ".join(f"{what} {name}" for what, name in named if name))


def not_checked(results: Sequence[CheckResult]) -> list[str]:
    """Each sentence once. With many cells, those that differ from cell to cell are cut short."""
    sentences = list(dict.fromkeys(printable(each) for result in results for each in result.not_checked))
    if results[1:] and (rest := sentences[_MOST_NOT_CHECKED:]):
        return [*sentences[:_MOST_NOT_CHECKED], f"And {len(rest):,} more, which --json lists by cell."]
    return sentences


def shared_notes(result: CheckResult) -> list[str]:
    """A measured value means little without its boundary and edge rule. Those that all rules share are given once."""
    return list(map(printable, _undisputed(result)))


def clean_notes(result: CheckResult) -> list[str]:
    """The other settings of the rules without findings. A dozen antenna formulas that hold would bury the rest."""
    clean = (rule for rule in without_findings(result) if rule.kind != "antenna")
    return [f"For {printable(rule.name)}: {note}" for rule in clean for note in own_notes(result, rule)]


def own_notes(result: CheckResult, rule: RuleResult) -> list[str]:
    shared = _undisputed(result)
    return [printable(note) for note in rule.notes if note not in shared]


def _undisputed(result: CheckResult) -> list[str]:
    """The settings on which all rules agree. Such a note starts with the setting's name and a colon."""
    notes = dict.fromkeys(
        note for rule in result.rules if rule.kind != "antenna" for note in rule.notes if ": " in note
    )
    names = Counter(note.partition(": ")[0] for note in notes)
    return [note for note in notes if names[note.partition(": ")[0]] == 1]


def with_findings(result: CheckResult) -> list[RuleResult]:
    """The failing rules, then those whose findings are all waived."""
    return sorted((rule for rule in result.rules if rule.finding_count or rule.waived_count), key=lambda r: r.passed)


def without_findings(result: CheckResult) -> list[RuleResult]:
    """The rules that passed, then those that did not run."""
    clean = (rule for rule in result.rules if not (rule.finding_count or rule.waived_count))
    return sorted(clean, key=lambda rule: list(_TALLIES).index(rule.status))


def is_folded(result: CheckResult) -> bool:
    return len(without_findings(result)) > MOST_UNFOLDED


def folded_lines(result: CheckResult) -> list[str]:
    """The rules without findings, in a line for each status: `Passed: opens, 7 min-area rules.`"""
    kinds: dict[str, dict[str, list[str]]] = {}
    for rule in without_findings(result):
        kinds.setdefault(rule.status, {}).setdefault(rule.kind, []).append(rule.name)
    return [
        printable(f"{_TALLIES[status].capitalize()}: {', '.join(_named(*each) for each in own.items())}.")
        for status, own in kinds.items()
    ]


def _named(kind: str, names: Sequence[str]) -> str:
    return ", ".join(names) if len(names) <= _MOST_NAMED else f"{len(names):,} {kind} rules"


def measured(rule: RuleResult) -> list[str]:
    return [] if rule.status == "unchecked" else [f"Measured: {printable(rule.summary)}"]


def count_text(rule: RuleResult) -> str:
    if rule.status == "unchecked":
        return rule.summary
    if rule.passed:
        return counted(rule.waived_count, "waived finding")
    return counted(rule.finding_count, "finding") + (f", and {rule.waived_count:,} waived" if rule.waived_count else "")


def shown(rule: RuleResult, largest: int) -> tuple[Finding, ...]:
    """The findings to list. Waived ones are limited separately, so that some are always shown."""
    return (*rule.findings[:largest], *rule.waived[:largest])


def rest_text(rule: RuleResult, largest: int) -> str:
    """A sentence on how many findings are not listed; empty if all are."""
    total, listed = rule.finding_count + rule.waived_count, len(shown(rule, largest))
    return f"{listed:,} of {total:,} findings are listed. --list N gives more." if listed < total else ""


def place(finding: Finding, dbu_um: float) -> str:
    """A finding's place in µm; empty if it has none."""
    if finding.bbox is None:
        return ""
    text = box_text(finding.bbox, dbu_um)
    return text.partition(" to ")[0] if finding.bbox[:2] == finding.bbox[2:] else text


def sentence(finding: Finding) -> str:
    return printable(finding.message + (f" Waived: {' '.join(finding.waiver.split())}" if finding.waiver else ""))


def line(finding: Finding, dbu_um: float) -> str:
    where = place(finding, dbu_um)
    return f"At {where} µm: {sentence(finding)}" if where else sentence(finding)
