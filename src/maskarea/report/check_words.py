"""The words that all reports of `check` share. Each result is printable: it holds no control character."""

from collections import Counter
from collections.abc import Mapping, Sequence

from maskarea.base.names import printable
from maskarea.base.numbers import box_text, counted
from maskarea.base.suggest import listed
from maskarea.base.units import BBox
from maskarea.checks.entries import ELECTRICAL_KINDS, Listing, ReportEntry, in_reading_order, listings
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
_MOST_KINDS = 4  # in a folded line, besides those about nets and devices
_MOST_IDS = 6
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
    return (f"{failing:,} of {subject(results)} fail; " if results[1:] else "") + ", ".join(parts)


def subject(results: Sequence[CheckResult]) -> str:
    """The one cell's name, or how many cells or layouts there are."""
    if not results[1:]:
        return printable(results[0].top)
    return counted(len(results), "layout" if len({each.layout for each in results}) == len(results) else "cell")


def cell_title(result: CheckResult, with_layout: bool) -> str:
    return printable(f"Cell {result.top}" + f" of {result.layout}" * with_layout)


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
    """The settings on which all rules agree, such as the boundary. Such a note starts with a name and a colon."""
    notes = dict.fromkeys(
        note for rule in result.rules if rule.kind not in ("antenna", "lvs") for note in rule.notes if ": " in note
    )
    names = Counter(note.partition(": ")[0] for note in notes)
    return [printable(note) for note in notes if names[note.partition(": ")[0]] == 1]


def own_notes(result: CheckResult, rule: RuleResult) -> list[str]:
    shared = shared_notes(result)
    return [note for note in map(printable, rule.notes) if note not in shared]


def clean_notes(result: CheckResult) -> list[str]:
    """The other settings of the rules without findings. A dozen antenna formulas that hold would bury the rest."""
    shared = shared_notes(result)
    clean = (rule for rule in without_findings(result) if rule.kind != "antenna")
    notes = ((rule.name, printable(note)) for rule in clean for note in rule.notes)
    return [f"For {printable(name)}: {note}" for name, note in notes if note not in shared]


def has_findings(result: CheckResult) -> bool:
    return bool(in_reading_order(result.rules))


def listings_of(result: CheckResult, largest: int) -> list[Listing]:
    return listings(result.rules, largest, result.dbu_um)


def without_findings(result: CheckResult) -> list[RuleResult]:
    """The rules that passed, then those that did not run."""
    clean = (rule for rule in result.rules if not (rule.finding_count or rule.waived_count))
    return sorted(clean, key=lambda rule: list(_TALLIES).index(rule.status))


def tabled(result: CheckResult) -> list[RuleResult]:
    """The rules without findings that get a row in a report file. If there are many, only those that passed do."""
    clean = without_findings(result)
    return [rule for rule in clean if rule.status == "passed"] if is_folded(result) else clean


def is_folded(result: CheckResult) -> bool:
    return len(without_findings(result)) > MOST_UNFOLDED


def folded_lines(result: CheckResult) -> list[str]:
    """The rules without findings, in a line for each status: `Passed: opens, 7 min-area rules.`"""
    kinds: dict[str, dict[str, list[str]]] = {}
    for rule in without_findings(result):
        kinds.setdefault(rule.status, {}).setdefault(rule.kind, []).append(rule.name)
    return [printable(f"{_TALLIES[status].capitalize()}: {_named(own)}.") for status, own in kinds.items()]


def _named(kinds: Mapping[str, Sequence[str]]) -> str:
    """Name a few rules, and count the rest by kind. With many kinds, all but the electrical ones are one count."""
    others = [kind for kind in kinds if kind not in ELECTRICAL_KINDS]
    merged = others if len(others) > _MOST_KINDS else []
    parts = [
        ", ".join(names) if len(names) <= _MOST_NAMED else f"{len(names):,} {kind} rules"
        for kind, names in kinds.items()
        if kind not in merged
    ]
    rest = f"{sum(len(kinds[kind]) for kind in merged):,} {'other ' * bool(parts)}rules"
    return ", ".join(parts + [rest] * bool(merged))


def title(rule: RuleResult) -> str:
    """Its name, and the official rules that it stands for."""
    ids = [each for each in rule.ids if each != rule.name]
    return printable(f"{rule.name} ({listed(ids, _MOST_IDS)})" if ids else rule.name)


def measured(result: CheckResult, rule: RuleResult) -> list[str]:
    if rule.status == "unchecked":
        return []
    return [f"Measured: {printable(rule.summary)}", *advice_on_order(result, rule)]


def advice_on_order(result: CheckResult, rule: RuleResult) -> list[str]:
    if rule.status != "failed" or rule.kind not in ELECTRICAL_KINDS[1:]:
        return []
    causes = [each.name for each in result.rules if each.kind == "lvs" and each.status == "failed"]
    return [printable(f"Mend {listed(causes)} first: these may follow from it.")] if causes else []


def count_text(rule: RuleResult) -> str:
    if rule.status == "unchecked":
        return rule.summary
    if rule.passed:
        return counted(rule.waived_count, "waived finding")
    return counted(rule.finding_count, "finding") + (f", and {rule.waived_count:,} waived" if rule.waived_count else "")


def rest_lines(listing: Listing) -> list[str]:
    """Sentences about the findings that the rule does not list: those under another rule, and those cut off."""
    total, count = listing.rule.finding_count + listing.rule.waived_count, listing.listed_count
    lines = []
    if elsewhere := listing.elsewhere.total():
        which = "It is" if total == 1 else "They are" if elsewhere == total else f"{elsewhere:,} of them are"
        which = "One of them is" if elsewhere == 1 < total else which
        lines.append(printable(f"{which} listed by place, under {listed(list(listing.elsewhere), 3)}."))
    return lines + [unlisted_text(count, total)] * (count < total)


def unlisted_text(count: int, total: int) -> str:
    return f"{count:,} of {total:,} findings are listed. --list N gives more."


def place(box: BBox | None, dbu_um: float) -> str:
    """In µm; empty if there is none."""
    if box is None:
        return ""
    text = box_text(box, dbu_um)
    return text.partition(" to ")[0] if box[:2] == box[2:] else text


def in_cell(result: CheckResult, rule: RuleResult, entry: ReportEntry) -> str:
    """Such as `In cell inv (all 12 copies), at (0.5, 1) µm of the cell`; empty for the top cell."""
    finding, count = entry.finding, len(entry.copies)
    if finding._holder is None or finding.cell == result.top:
        return ""
    total = finding._holder.copies
    is_cut = len(rule.waived) < rule.waived_count if finding.waiver else len(rule.findings) < rule.finding_count
    share = "all" if count == total else f"{'at least ' * is_cut}{count:,} of its"
    copies = f" ({share} {total:,} copies)" if total > 1 else ""
    return printable(f"In cell {finding.cell}{copies}, at its {place(finding._holder.box, result.dbu_um)} µm")


def nets_text(entry: ReportEntry) -> str:
    """The nets of a geometric finding. Other findings name their nets in the message."""
    if not (nets := entry.finding.nets if entry.finding._holder else ()):
        return ""
    return printable(f"Net{'s' * (len(nets) > 1)}{' in this copy' * (len(entry.copies) > 1)}: {listed(nets)}.")


def beside_lines(entry: ReportEntry) -> list[str]:
    """What other rules found at the same place, once for each rule."""
    firsts = {rule.name: f"Also {title(rule)}: {sentence(finding)}" for rule, finding in reversed(entry.beside)}
    return [firsts[name] for name in dict.fromkeys(rule.name for rule, _ in entry.beside)]


def sentence(finding: Finding) -> str:
    return printable(finding.message + (f" Waived: {' '.join(finding.waiver.split())}" if finding.waiver else ""))


def paragraph(result: CheckResult, rule: RuleResult, entry: ReportEntry) -> str:
    """An entry without its place, and without what other rules found there."""
    cell = in_cell(result, rule, entry)
    parts = (sentence(entry.finding), cell and f"{cell}.", nets_text(entry))
    return " ".join(filter(None, parts))


def line(result: CheckResult, rule: RuleResult, entry: ReportEntry) -> str:
    where, text = place(entry.finding.bbox, result.dbu_um), paragraph(result, rule, entry)
    return f"At {where} µm{more_places(entry)}: {text}" if where else text


def more_places(entry: ReportEntry) -> str:
    return f", and {counted(len(entry.copies) - 1, 'more place')}" if entry.copies[1:] else ""
