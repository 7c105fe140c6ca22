"""The findings of `check` as a KLayout marker database: a category for each rule and a marker for each finding."""

from collections.abc import Sequence
from xml.etree.ElementTree import Element, SubElement

from maskarea.base.names import printable, without_controls
from maskarea.base.numbers import Microns
from maskarea.checks.findings import CheckResult, Finding, RuleResult
from maskarea.report import check_words as words
from maskarea.report.ci.junit import xml_text


def document(results: Sequence[CheckResult], largest: int) -> str:
    root = Element("report-database")
    left_out = f". Not checked: {' '.join(sentences)}" if (sentences := words.not_checked(results)) else ""
    _add(root, description=f"{words.verdict(results)}: {words.tally(results)}{left_out}", generator="maskarea")
    _add(root, **{"original-file": printable(results[0].layout), "top-cell": without_controls(results[0].top)})
    tags, categories, cells, items = (SubElement(root, name) for name in ("tags", "categories", "cells", "items"))
    _add(SubElement(tags, "tag"), name="waived")
    for namesakes in zip(*(result.rules for result in results), strict=True):
        rule = next((each for each in namesakes if not each.passed), namesakes[0])
        count, total = len(_marked(rule, largest)), rule.finding_count + rule.waived_count
        about = f"{words.title(rule)}: {rule.summary}. {words.unlisted_text(count, total) * (count < total)}".strip()
        _add(SubElement(categories, "category"), name=printable(rule.name), description=printable(about))
    for result in results:
        cell, microns = without_controls(result.top), Microns(result.dbu_um)
        _add(SubElement(cells, "cell"), name=cell)
        for rule in result.rules:
            for finding in _marked(rule, largest):
                _add_item(items, printable(rule.name), cell, finding, microns)
    return xml_text(root)


def _marked(rule: RuleResult, largest: int) -> tuple[Finding, ...]:
    return (*rule.findings[:largest], *rule.waived[:largest])


def _add_item(items: Element, rule: str, cell: str, finding: Finding, microns: Microns) -> None:
    item = SubElement(items, "item")
    _add(item, tags="waived" if finding.waiver else "", category=_quoted(rule), cell=cell)
    _add(item, visited="false", multiplicity="1")
    values = SubElement(item, "values")
    for box in filter(None, (finding.bbox, *finding.related)):
        left, bottom, right, top = (f"{side:f}" for side in microns.corners(box))
        _add(values, value=f"box: ({left},{bottom};{right},{top})")
    _add(values, value=f"text: {_quoted(words.sentence(finding))}")


def _add(parent: Element, **texts: str) -> None:
    for tag, text in texts.items():
        SubElement(parent, tag).text = text


def _quoted(text: str) -> str:
    """Quote a name. Without quotes, KLayout would read a dot as the start of a subcategory."""
    return "'" + text.replace("\\", "\\\\").replace("'", "\\'") + "'"
