"""The report of `check`, for a terminal and as CSV."""

from collections.abc import Iterator, Sequence

from maskarea.base.names import printable
from maskarea.base.numbers import Microns
from maskarea.checks.findings import CheckResult, Finding
from maskarea.report import check_words as words
from maskarea.report.machine import BOX_HEADER
from maskarea.report.tables.blocks import Block, Column, Heading, ListItem

HEADER = (
    *("cell", "rule", "kind", "status", "findings", "layer", *BOX_HEADER, "value", "limit", "message", "waiver"),
    *("in_cell", "ids", "layout"),
)
LISTED = 3


def describe(
    result: CheckResult, largest: int = LISTED, skip_passed: bool = False, all_rules: bool = False
) -> Iterator[Block]:
    """What failed comes first. Many rules without findings are folded, unless `all_rules`."""
    if skip_passed and not words.has_findings(result):
        return
    yield Heading(f"Cell {printable(result.top)}")
    yield words.sources(result)
    yield from words.shared_notes(result)
    yield from map(printable, result.notes)
    for listing in words.listings_of(result, largest):
        rule = listing.rule
        yield Heading(f"{words.title(rule)}: {words.count_text(rule)}", "yellow" if rule.passed else "red")
        yield from (*words.measured(result, rule), *words.own_notes(result, rule))
        for entry in listing.entries:
            yield ListItem("- ", words.line(result, rule, entry))
            yield from (ListItem("  ", line) for line in words.beside_lines(entry))
        yield from words.rest_lines(listing)
    if words.is_folded(result) and not all_rules:
        yield Heading("No findings (--all-rules shows each rule)")
        yield from (ListItem("- ", line) for line in words.folded_lines(result))
    elif clean := words.without_findings(result):
        yield [
            Column("Result", list(map(words.status_word, clean)), is_text=True),
            Column("Rule", [printable(rule.name) for rule in clean], is_text=True),
            Column("Measured", [printable(rule.summary) for rule in clean], is_text=True),
        ]
        yield from words.clean_notes(result)


def footer(results: Sequence[CheckResult]) -> Iterator[Block]:
    if sentences := words.not_checked(results):
        yield Heading("Not checked")
        yield from (ListItem("- ", sentence) for sentence in sentences)
    verdict = words.verdict(results)
    yield Heading(f"{verdict}: {words.tally(results)}.", "green" if verdict == "PASSED" else "red")


def rows(result: CheckResult) -> Iterator[tuple[object, ...]]:
    """A row for each finding, for each rule that has none, and for each thing that was not checked."""
    microns = Microns(result.dbu_um)
    for rule in result.rules:
        for each in (*rule.findings, *rule.waived) or [Finding(message=rule.summary)]:
            yield (
                *(result.top, rule.name, rule.kind, rule.status, rule.finding_count, each.layer),
                *microns.corners(each.bbox),
                *(each.value, each.limit, each.message, each.waiver),
                *(each.cell, " ".join(rule.ids), result.layout),
            )
    for sentence in result.not_checked:
        yield result.top, None, None, "not-checked", *[None] * 8, sentence, None, None, None, result.layout
