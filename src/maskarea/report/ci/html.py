"""The result of `check` as one page that needs nothing else: no script, no font and no other file."""

from collections.abc import Iterator, Mapping, Sequence
from html import escape
from pathlib import Path

from maskarea.base.names import printable
from maskarea.checks.findings import CheckResult, Finding, RuleResult
from maskarea.report import check_words as words
from maskarea.report.machine import all_warnings
from maskarea.report.pictures.close_ups import CloseUp, heat_map, map_close_up, scene_close_up

MOST_MAPS = 40  # on one page; each takes a tenth of a second

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_CLASSES = {"FAILED": "bad", "ERROR": "bad", "PASSED": "good", "passed": "good", "waived": "waived"}


def document(results: Sequence[CheckResult], largest: int) -> str:
    verdict = words.verdict(results)
    subject = _text(results[0].top) if len(results) == 1 else f"{len(results):,} cells"
    remarks = [
        *(f'<p class="remark"><b>Warning:</b> {_text(warning)}</p>' for warning in all_warnings(results)),
        *dict.fromkeys(f'<p class="remark">{_text(note)}</p>' for result in results for note in result.notes),
    ]
    left_out = "".join(f"<li>{escape(each)}</li>" for each in words.not_checked(results))
    page = _HtmlPage(largest)
    shown = [result for result in results if len(results) == 1 or words.with_findings(result)]
    lines = [
        '<!doctype html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{verdict}: {subject}</title>",
        f"<style>\n{Path(__file__).with_name('html.css').read_text('utf-8')}</style>\n</head>\n<body>",
        f'<header class="{_CLASSES[verdict]}"><h1>{verdict}: {subject}</h1><p>{words.tally(results)}.</p></header>',
        f"<main>\n<p>{escape(words.sources(results[0]))}</p>",
        *remarks,
        *(line for number, result in enumerate(shown) for line in page.cell(result, f"c{number}")),
        *([f"<h2>Not checked</h2>\n<ul>{left_out}</ul>"] if left_out else ()),
        "</main>\n</body>\n</html>\n",
    ]
    return "\n".join(lines)


class _HtmlPage:
    def __init__(self, largest: int) -> None:
        self._largest = largest
        self._maps = 0

    def cell(self, result: CheckResult, prefix: str) -> Iterator[str]:
        anchors = {rule.name: f"{prefix}r{number}" for number, rule in enumerate(result.rules)}
        found, clean = words.with_findings(result), words.without_findings(result)
        yield f"<h2>Cell {_text(result.top)}</h2>"
        if found[1:]:
            links = (f'<a href="#{anchors[rule.name]}">{_text(rule.name)}</a>' for rule in found)
            yield f"<p>With findings: {', '.join(links)}.</p>"
        yield from self._sections(found, anchors, result.dbu_um)
        if not clean:
            return
        yield f"<details{'' if words.is_folded(result) else ' open'}>"
        yield f"<summary>{escape(' '.join(words.folded_lines(result)))}</summary>"
        yield "<table>\n<thead><tr><th>Result</th><th>Rule</th><th>Measured</th></tr></thead>\n<tbody>"
        for rule in clean:
            name = _text(rule.name)
            link = f'<a href="#{anchors[rule.name]}">{name}</a>' if rule._scenes or rule.notes else name
            yield f"<tr><td>{_badge(rule)}</td><td>{link}</td><td>{_text(rule.summary)}</td></tr>"
        yield "</tbody>\n</table>"
        yield from self._sections([rule for rule in clean if rule._scenes or rule.notes], anchors, result.dbu_um)
        yield "</details>"

    def _sections(self, rules: Sequence[RuleResult], anchors: Mapping[str, str], dbu_um: float) -> Iterator[str]:
        for rule in rules:
            yield f'<section id="{anchors[rule.name]}">'
            yield from self._rule(rule, dbu_um)
            yield "</section>"

    def _rule(self, rule: RuleResult, dbu_um: float) -> Iterator[str]:
        findings = words.shown(rule, self._largest)
        yield f"<h3>{_badge(rule)} {_text(rule.name)}{f': {words.count_text(rule)}' if findings else ''}</h3>"
        lines = (*words.measured(rule), *map(printable, rule.notes))
        yield f'<p class="settings">{"<br>".join(map(escape, lines))}</p>'
        if rule._scenes and self._maps < MOST_MAPS:
            self._maps += 1
            yield f'<img class="map" alt="Heat map of {_text(rule.name)}" src="{heat_map(rule)}">'
        if findings:
            yield '<ol class="findings">'
            yield from (_finding(rule, finding, dbu_um) for finding in findings)
            yield "</ol>"
        if rest := words.rest_text(rule, self._largest):
            yield f"<p>{rest}</p>"


def _finding(rule: RuleResult, finding: Finding, dbu_um: float) -> str:
    parts = []
    if finding.bbox is not None:
        parts.append(f'<p class="place">{words.place(finding, dbu_um)} µm</p>')
    parts.append(f"<p>{_text(finding.message)}</p>")
    if finding.waiver is not None:
        parts.append(f'<p><span class="badge waived">waived</span> {_text(" ".join(finding.waiver.split()))}</p>')
    close_ups = [map_close_up(chart, finding, dbu_um) for chart in rule._scenes]
    close_ups += [scene_close_up(scene, finding, dbu_um) for scene in finding._scenes]
    return f"<li>{''.join(_figure(each) for each in close_ups if each)}{''.join(parts)}</li>"


def _figure(close_up: CloseUp) -> str:
    keys = "".join(f' <span class="key" style="border-color:{c}">{_text(layer)}</span>' for layer, c in close_up.keys)
    return f"<figure>{close_up.svg}<figcaption>{close_up.caption}{keys}</figcaption></figure>"


def _badge(rule: RuleResult) -> str:
    word = words.status_word(rule)
    return f'<span class="badge {_CLASSES.get(word, "idle")}">{word}</span>'


def _text(text: str) -> str:
    return escape(printable(text))
