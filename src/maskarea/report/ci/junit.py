"""The result of `check` as JUnit XML: a suite for each cell and a test for each rule."""

from collections import Counter
from collections.abc import Iterable, Sequence
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from maskarea.base.names import printable
from maskarea.checks.findings import CheckResult, RuleResult
from maskarea.report import check_words as words

_OUTCOMES = {"failed": "failure", "unchecked": "error", "skipped": "skipped", "not-applicable": "skipped"}


def document(results: Sequence[CheckResult], largest: int) -> str:
    root = Element("testsuites", _counts(rule for result in results for rule in result.rules), name="maskarea")
    for result in results:
        suite = SubElement(root, "testsuite", _counts(result.rules), name=printable(result.top))
        for rule in result.rules:
            _add_test(suite, result, rule, largest)
        left_out = (f"Not checked: {sentence}" for sentence in words.not_checked([result]))
        SubElement(suite, "system-out").text = _lines([words.sources(result), *map(printable, result.notes), *left_out])
        SubElement(suite, "system-err").text = _lines(map(printable, result.warnings))
    return xml_text(root)


def xml_text(root: Element) -> str:
    indent(root)
    return f'<?xml version="1.0" encoding="utf-8"?>\n{tostring(root, "unicode")}\n'


def _add_test(suite: Element, result: CheckResult, rule: RuleResult, largest: int) -> None:
    test = SubElement(suite, "testcase", name=printable(rule.name), classname=printable(result.top), time="0")
    findings = [words.line(finding, result.dbu_um) for finding in words.shown(rule, largest)]
    details = _lines([printable(rule.summary), *map(printable, rule.notes), *findings, words.rest_text(rule, largest)])
    if not rule.passed:
        message = findings[0] if rule.finding_count == 1 else f"{words.count_text(rule)}. The first: {findings[0]}"
        SubElement(test, _OUTCOMES[rule.status], message=message, type=rule.kind).text = details
    elif rule.status in _OUTCOMES:
        SubElement(test, _OUTCOMES[rule.status], message=printable(rule.summary))
    else:
        SubElement(test, "system-out").text = details


def _counts(rules: Iterable[RuleResult]) -> dict[str, str]:
    outcomes = Counter(_OUTCOMES.get(rule.status) for rule in rules)
    counts = {"tests": outcomes.total(), "failures": outcomes["failure"], "errors": outcomes["error"]}
    return {key: str(count) for key, count in {**counts, "skipped": outcomes["skipped"], "time": 0}.items()}


def _lines(lines: Iterable[str]) -> str:
    return "\n".join(filter(None, lines))
