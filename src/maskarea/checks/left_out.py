"""Says what a check did not cover, and how to cover it. A pass means little without this."""

import shlex
from collections.abc import Iterator, Sequence

from maskarea.base.numbers import counted
from maskarea.base.suggest import listed
from maskarea.checks.cell_check import CellCheck
from maskarea.checks.findings import RuleResult
from maskarea.checks.rulebook import Rulebook
from maskarea.tech.copies import is_preset_file


def not_checked(cell_check: CellCheck, book: Rulebook, results: Sequence[RuleResult]) -> tuple[str, ...]:
    """`results` are those of the book's rules."""
    return tuple(dict.fromkeys(_sentences(cell_check, book, results)))


def _sentences(cell_check: CellCheck, book: Rulebook, results: Sequence[RuleResult]) -> Iterator[str]:
    is_compared = any(result.kind == "lvs" and result.status in ("passed", "failed") for result in results)
    if cell_check.inner_net_count and not is_compared:
        yield f"{counted(cell_check.inner_net_count, 'inner net')}: give --netlist."
    for group, rules in book.idle_groups.items():
        kinds = listed(list(dict.fromkeys(rule.kind for rule in rules)))
        yield f"{counted(len(rules), 'rule')} of the group {group} ({kinds}): give --with {group}."
    if for_die := [each for each in results if each.status == "skipped" and each.name not in book.turned_off]:
        yield f"{counted(len(for_die), 'rule')} for a whole die: check the filled die without --block."
    if book.turned_off:
        yield f"{counted(len(book.turned_off), 'rule')} turned off by without: {listed(list(book.turned_off), 5)}."
    yield from (f"The rule {each.name}: its finding says why." for each in results if each.status == "unchecked")
    yield from (sentence for result in results for sentence in result._not_checked)
    if missing := cell_check.cell.missing_cells:
        yield f"The cells that are placed but not defined, {listed(missing)}: give --lib."
    yield from (f"What is not read: {each}." for each in cell_check.layout._unread)
    if (tech := cell_check.tech) and tech.omits and any(rule.from_technology for rule in book.rules):
        name = shlex.quote(tech.name if is_preset_file(tech.source) else tech.source)
        yield f"What {tech.name} leaves out of the foundry's rules: `maskarea tech {name}` lists it."
