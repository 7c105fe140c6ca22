"""The result of `check` as one page that needs nothing else: no script, no font and no other file."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from html import escape
from itertools import count
from pathlib import Path

from maskarea.base.names import printable
from maskarea.checks.entries import Listing, ReportEntry
from maskarea.checks.findings import CheckResult, RuleResult
from maskarea.report import check_words as words
from maskarea.report.machine import all_warnings
from maskarea.report.pictures.close_ups import CloseUp, heat_map, map_close_up, scene_close_up
from maskarea.report.pictures.die_map import Spot, die_map

MOST_MAPS = 40  # on one page; each takes a tenth of a second
MOST_DIES = 20
_MOST_LINKS = 3
_MOST_WARNINGS = 2  # that are not folded

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_CLASSES = {"FAILED": "bad", "ERROR": "bad", "PASSED": "good", "passed": "good", "waived": "waived"}


def document(results: Sequence[CheckResult], largest: int) -> str:
    verdict = words.verdict(results)
    subject = escape(words.subject(results))
    remarks = [
        *_warnings(all_warnings(results)),
        *dict.fromkeys(f'<p class="remark">{_text(note)}</p>' for result in results for note in result.notes),
    ]
    left_out = "".join(f"<li>{_prose(each)}</li>" for each in words.not_checked(results))
    page = _HtmlPage(largest, has_layouts=len({result.layout for result in results}) > 1)
    shown = [result for result in results if len(results) == 1 or words.has_findings(result)]
    lines = [
        '<!doctype html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{verdict}: {subject}</title>",
        f"<style>\n{Path(__file__).with_name('html.css').read_text('utf-8')}</style>\n</head>\n<body>",
        f'<header class="{_CLASSES[verdict]}"><h1>{verdict}: {subject}</h1><p>{words.tally(results)}.</p></header>',
        "<main>",
        *dict.fromkeys(f'<p class="settings">{escape(words.sources(result))}</p>' for result in results),
        *remarks,
        *(line for result in shown for line in page.cell(result)),
        *([f"<h2>Not checked</h2>\n<ul>{left_out}</ul>"] if left_out else ()),
        "</main>\n</body>\n</html>\n",
    ]
    return "\n".join(lines)


def _warnings(warnings: Sequence[str]) -> list[str]:
    """Many warnings are folded, so that the picture of the die stays on the first screen."""
    lines = [f'<p class="remark"><b>Warning:</b> {_prose(warning)}</p>' for warning in warnings]
    if len(lines) <= _MOST_WARNINGS:
        return lines
    return [f'<details class="warnings"><summary><b>{len(lines):,} warnings</b></summary>', *lines, "</details>"]


class _HtmlPage:
    def __init__(self, largest: int, has_layouts: bool) -> None:
        self._largest, self._has_layouts = largest, has_layouts
        self._maps, self._dies, self._rules, self._entries = count(), count(), count(1), count(1)

    def cell(self, result: CheckResult) -> Iterator[str]:
        listings = words.listings_of(result, self._largest)
        anchors = [f"r{next(self._rules)}" for _ in listings]
        numbered = [{next(self._entries): entry for entry in listing.entries} for listing in listings]
        beside = defaultdict[str, list[int]](list)
        for number, entry in (pair for own in numbered for pair in own.items()):
            for name in {rule.name for rule, _ in entry.beside}:
                beside[name].append(number)
        yield f"<h2>{escape(words.cell_title(result, self._has_layouts))}</h2>"
        yield '<div class="overview">'
        if result._scenes and next(self._dies) < MOST_DIES:
            spots = [spot for own, each in zip(numbered, listings, strict=True) for spot in _spots(each.rule, own)]
            yield _figure(die_map(result._scenes[0], spots, result.dbu_um))
        if listings:
            yield "<nav><ul>"
            for anchor, (rule, _, _), own in zip(anchors, listings, numbered, strict=True):
                numbers = _span(list(own)) or _links(beside[rule.name])
                link = f'<a href="#{anchor}">{escape(words.title(rule))}</a>'
                yield f"<li>{_badge(rule)} <span>{link}: {words.count_text(rule)} {numbers}</span></li>"
            yield "</ul></nav>"
        yield "</div>"
        for anchor, listing, own in zip(anchors, listings, numbered, strict=True):
            yield from (f'<section id="{anchor}">', *self._rule(result, listing, own), "</section>")
        yield from self._without_findings(result)

    def _rule(self, result: CheckResult, listing: Listing, entries: dict[int, ReportEntry]) -> Iterator[str]:
        rule = listing.rule
        yield f"<h3>{_badge(rule)} {escape(words.title(rule))}: {words.count_text(rule)}</h3>"
        yield f'<p class="settings">{_lines([*words.measured(result, rule), *rule.notes])}</p>'
        yield self._map(rule)
        if entries:
            yield '<ol class="findings">'
            yield from (_entry(result, rule, entry, number) for number, entry in entries.items())
            yield "</ol>"
        yield from (f"<p>{escape(line)}</p>" for line in words.rest_lines(listing))

    def _without_findings(self, result: CheckResult) -> Iterator[str]:
        if not (lines := words.folded_lines(result)):
            return
        yield f"<details{'' if words.is_folded(result) else ' open'}>\n<summary>{escape(' '.join(lines))}</summary>"
        yield "<table>\n<thead><tr><th>Result</th><th>Rule</th><th>Measured</th></tr></thead>\n<tbody>"
        for rule in words.tabled(result):
            notes = f'<p class="settings">{_lines(rule.notes)}</p>' * bool(rule.notes)
            measured = f"{_text(rule.summary)}{notes}{self._map(rule)}"
            yield f"<tr><td>{_badge(rule)}</td><td>{escape(words.title(rule))}</td><td>{measured}</td></tr>"
        yield "</tbody>\n</table>\n</details>"

    def _map(self, rule: RuleResult) -> str:
        if not rule._scenes or next(self._maps) >= MOST_MAPS:
            return ""
        return f'<img class="map" alt="Heat map of {_text(rule.name)}" src="{heat_map(rule)}">'


def _spots(rule: RuleResult, entries: dict[int, ReportEntry]) -> Iterator[Spot]:
    """A rule with a heat map shows its windows there."""
    for number, entry in () if rule._scenes else entries.items():
        if boxes := [finding.bbox for finding in entry.copies if finding.bbox]:
            yield Spot(number, printable(rule.name), boxes, entry.finding.waiver is not None)


def _span(numbers: Sequence[int]) -> str:
    ends = dict.fromkeys((*numbers[:1], *numbers[-1:]))
    return f'<span class="number">{" to ".join(map(str, ends))}</span>' if ends else ""


def _links(numbers: Sequence[int]) -> str:
    """Links to the entries of other rules that list this rule's findings."""
    links = ", ".join(f'<a href="#f{number}">{_span([number])}</a>' for number in numbers[:_MOST_LINKS])
    return links and f"at {links}{', …' * (len(numbers) > _MOST_LINKS)}"


def _entry(result: CheckResult, rule: RuleResult, entry: ReportEntry, number: int) -> str:
    finding, dbu_um = entry.finding, result.dbu_um
    where = f" {words.place(finding.bbox, dbu_um)} µm{words.more_places(entry)}" if finding.bbox else ""
    parts = [f'<p class="place">{_span([number])}{where}</p>', f"<p>{_prose(finding.message)}</p>"]
    if cell := words.in_cell(result, rule, entry):
        parts.append(f'<p class="cell">{escape(cell)}.</p>')
    parts += (f"<p>{escape(each)}</p>" for each in (words.nets_text(entry), *words.beside_lines(entry)) if each)
    if finding.waiver is not None:
        parts.append(f'<p><span class="badge waived">waived</span> {_text(" ".join(finding.waiver.split()))}</p>')
    close_ups = [map_close_up(chart, finding, dbu_um) for chart in rule._scenes]
    close_ups += [scene_close_up(scene, finding, dbu_um) for scene in finding._scenes]
    return f'<li id="f{number}">{"".join(_figure(each) for each in close_ups if each)}<div>{"".join(parts)}</div></li>'


def _lines(lines: Sequence[str]) -> str:
    return "<br>".join(map(_text, lines))


def _figure(close_up: CloseUp) -> str:
    keys = "".join(f' <span class="key" style="border-color:{c}">{_text(layer)}</span>' for layer, c in close_up.keys)
    return f"<figure>{close_up.svg}<figcaption>{close_up.caption}{keys}</figcaption></figure>"


def _badge(rule: RuleResult) -> str:
    word = words.status_word(rule)
    return f'<span class="badge {_CLASSES.get(word, "idle")}">{word}</span>'


def _prose(text: str) -> str:
    return re.sub("`(maskarea [^`]*)`", r"<code>\1</code>", _text(text))


def _text(text: str) -> str:
    return escape(printable(text))
