"""The result of `check` as JUnit XML: a suite for each cell and a test for each rule, in the order for reading."""

from collections import Counter
from collections.abc import Iterable, Sequence
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from maskarea.base.names import printable
from maskarea.checks.entries import Listing, ReportEntry, by_fault
from maskarea.checks.findings import CheckResult, RuleResult
from maskarea.report import check_words as words

_OUTCOMES = {"failed": "failure", "unchecked": "error", "skipped": "skipped", "not-applicable": "skipped"}


def document(results: Sequence[CheckResult], largest: int) -> str:
    root = Element("testsuites", _counts(rule for result in results for rule in result.rules), name="maskarea")
    has_layouts = len({result.layout for result in results}) > 1
    for result in results:
        name = printable(f"{result.layout}: {result.top}" if has_layouts else result.top)
        suite = SubElement(root, "testsuite", _counts(result.rules), name=name)
        for listing in words.listings_of(result, largest):
            _add_test(suite, result, listing)
        for rule in words.without_findings(result):
            _add_test(suite, result, Listing(rule, [], Counter()))
        left_out = (f"Not checked: {sentence}" for sentence in words.not_checked([result]))
        SubElement(suite, "system-out").text = _lines([words.sources(result), *map(printable, result.notes), *left_out])
        SubElement(suite, "system-err").text = _lines(map(printable, result.warnings))
    return xml_text(root)


def xml_text(root: Element) -> str:
    indent(root)
    return f'<?xml version="1.0" encoding="utf-8"?>\n{tostring(root, "unicode")}\n'


def _add_test(suite: Element, result: CheckResult, listing: Listing) -> None:
    rule = listing.rule
    test = SubElement(suite, "testcase", name=printable(rule.name), classname=suite.attrib["name"], time="0")
    entries = ["\n  ".join((words.line(result, rule, each), *words.beside_lines(each))) for each in listing.entries]
    about = (words.title(rule) * bool(rule.ids), printable(rule.summary), *words.advice_on_order(result, rule))
    details = _lines([*about, *map(printable, rule.notes), *entries, *words.rest_lines(listing)])
    if not rule.passed:
        # A test is read alone, so its first finding is told even if another rule lists it.
        first = words.line(result, rule, ReportEntry(by_fault(rule.findings)[0], []))
        message = first if rule.finding_count == 1 else f"{words.count_text(rule)}. The first: {first}"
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
