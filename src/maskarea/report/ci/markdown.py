"""The result of `check` as Markdown, for the summary of a CI job."""

import re
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate

from maskarea.base.names import printable
from maskarea.checks.findings import CheckResult
from maskarea.report import check_words as words
from maskarea.report.machine import all_warnings

MOST_BYTES = 1_000_000  # GitHub drops a step's whole summary past 1 MiB; the rest is for what else the step writes
_NOTICE_BYTES = 200
# Markup, and what a forge would turn into a link, a mention, an emoji or a formula.
_SPECIAL = re.compile(r"[\\`*_\[\]<>|&~#$@!]|:(?=\S)|(?<=www)\.")


def document(results: Sequence[CheckResult], largest: int) -> str:
    """At most `MOST_BYTES`: with fewer findings for each rule, and if one each is still too much, without its end."""
    listed = largest
    while (size := sum(map(_size, blocks := _blocks(results, listed)))) > MOST_BYTES - _NOTICE_BYTES and listed > 1:
        most = max((len(each.entries) for result in results for each in words.listings_of(result, listed)), default=1)
        listed = max(1, min(most - 1, most * MOST_BYTES * 9 // (10 * size)))
    ends = list(accumulate(map(_size, blocks)))
    kept = blocks[: bisect_right(ends, MOST_BYTES - _NOTICE_BYTES)]
    if listed < largest or len(kept) < len(blocks):
        how = "is cut short" if len(kept) < len(blocks) else f"lists at most {listed:,} findings of each rule"
        kept.insert(
            2, f"> **Note:** To stay within GitHub's 1 MiB, this report {how}. `--html` and `--json` have more."
        )
    return "\n\n".join(kept) + "\n"


def _size(block: str) -> int:
    return len(block.encode()) + len("\n\n")


def _blocks(results: Sequence[CheckResult], largest: int) -> list[str]:
    """The whole report. A user's text never starts a line, where it could open a list or a heading."""
    blocks = [f"## maskarea check: {words.verdict(results)}", f"{words.tally(results)}."]
    blocks += dict.fromkeys(_text(words.sources(result)) for result in results)
    has_layouts = len({result.layout for result in results}) > 1
    blocks += [f"> **Warning:** {_text(printable(warning))}" for warning in all_warnings(results)]
    blocks += dict.fromkeys(f"> **Note:** {_text(printable(note))}" for result in results for note in result.notes)
    blocks += [f"> **Not checked:** {_text(sentence)}" for sentence in words.not_checked(results)]
    for result in results:
        if len(results) == 1 or words.has_findings(result):
            blocks += [f"### {_text(words.cell_title(result, has_layouts))}", *_cell(result, largest)]
    return blocks


def _cell(result: CheckResult, largest: int) -> Iterator[str]:
    """What failed comes first."""
    yield from map(_text, words.shared_notes(result))
    for listing in words.listings_of(result, largest):
        rule = listing.rule
        yield f"#### {_text(words.title(rule))}: {words.count_text(rule)}"
        yield from map(_text, (*words.measured(result, rule), *words.own_notes(result, rule)))
        if listing.entries:
            places = (
                words.place(each.finding.bbox, result.dbu_um) + words.more_places(each) for each in listing.entries
            )
            texts = (
                " ".join((words.paragraph(result, rule, each), *words.beside_lines(each))) for each in listing.entries
            )
            yield _table(("Where (µm)", "Finding"), zip(places, texts, strict=True))
        yield from map(_text, words.rest_lines(listing))
    if words.is_folded(result):
        yield from map(_text, words.folded_lines(result))
    if clean := words.tabled(result):
        rows = ((words.status_word(rule), printable(rule.name), printable(rule.summary)) for rule in clean)
        rest = "\n\n".join([_table(("Result", "Rule", "Measured"), rows), *map(_text, words.clean_notes(result))])
        if words.is_folded(result):
            rest = f"<details><summary>Each rule that passed</summary>\n\n{rest}\n\n</details>"
        yield rest


def _table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [headings, ["---"] * len(headings), *(list(map(_text, row)) for row in rows)]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)


def _text(text: str) -> str:
    return _SPECIAL.sub(r"\\\g<0>", text)
