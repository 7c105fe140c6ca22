"""Gathers findings into the entries that people read: one for all copies of a fault, and one for each place."""

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import product
from operator import itemgetter
from typing import NamedTuple, TypeVar

from maskarea.base.units import BBox
from maskarea.checks.findings import Finding, RuleResult

Item = TypeVar("Item")

# The kinds of rule about nets and devices. A short or an open makes several of them fail, so causes come first.
ELECTRICAL_KINDS = (
    *("lvs", "shorts", "opens", "power", "wells", "abutting-supplies", "well-ties"),
    *("devices", "floating-gates", "drivers", "dead-cells", "dead-ends"),
)
_SAME_PLACE_UM = 1  # two boxes that touch are one place if no side differs by more


class ReportEntry(NamedTuple):
    copies: list[Finding]  # one fault, in the copies of a cell
    beside: list[tuple[RuleResult, Finding]]  # what later rules found at the same place

    @property
    def finding(self) -> Finding:
        return self.copies[0]


class Listing(NamedTuple):
    """What a report lists of one rule."""

    rule: RuleResult
    entries: list[ReportEntry]  # the waived ones last
    elsewhere: Counter[str]  # how many findings are in the entries of each earlier rule

    @property
    def listed_count(self) -> int:
        return sum(len(entry.copies) for entry in self.entries) + self.elsewhere.total()


def in_reading_order(rules: Iterable[RuleResult]) -> list[RuleResult]:
    """The rules with findings: those that fail, with causes before what follows from them, and then the waived."""
    ranks = {kind: rank for rank, kind in enumerate(ELECTRICAL_KINDS)}
    found = (rule for rule in rules if rule.finding_count or rule.waived_count)
    return sorted(found, key=lambda rule: (rule.passed, ranks.get(rule.kind, len(ranks)), rule.kind == "density"))


def by_fault(findings: Iterable[Finding]) -> list[list[Finding]]:
    """The copies of each fault. Cells take turns, so that one with many faults hides no other."""
    faults: dict[Hashable, list[Finding]] = {}
    for number, each in enumerate(findings):
        key = (each._holder, each.layer, each.message, each.waiver) if each._holder else number
        faults.setdefault(key, []).append(each)
    by_cell: dict[str | None, list[list[Finding]]] = {}
    for copies in faults.values():
        by_cell.setdefault(copies[0].cell if copies[0]._holder else None, []).append(copies)
    return list(in_turn(by_cell.values()))


def in_turn(lists: Iterable[Iterable[Item]]) -> Iterator[Item]:
    """The first of each, then the second of each, and so on."""
    ranked = (pair for own in lists for pair in enumerate(own))
    return map(itemgetter(1), sorted(ranked, key=itemgetter(0)))


def listings(rules: Iterable[RuleResult], largest: int, dbu_um: float) -> list[Listing]:
    """Each has at most `largest` entries, and as many waived ones, so that some of those are always shown."""
    places, found = _ListedPlaces(_SAME_PLACE_UM / dbu_um), []
    for rule in in_reading_order(rules):
        listing = Listing(rule, [], Counter())
        has_places = rule.kind != "density"  # all layers have the same windows
        for copies in by_fault(rule.findings):
            if has_places and (earlier := places.entry_at(copies)):
                earlier[1].beside.append((rule, copies[0]))
                listing.elsewhere[earlier[0]] += len(copies)
            elif len(listing.entries) < largest:
                listing.entries.append(ReportEntry(copies, []))
        for entry in listing.entries if has_places else ():
            places.add(rule.name, entry)
        listing.entries.extend(ReportEntry(copies, []) for copies in by_fault(rule.waived)[:largest])
        found.append(listing)
    return found


class _ListedPlaces:
    """The entries so far, in a grid by the lower left corners of their boxes."""

    def __init__(self, reach: float) -> None:
        self._reach = reach
        self._squares: dict[Hashable, list[tuple[BBox, str, ReportEntry]]] = {}

    def add(self, rule: str, entry: ReportEntry) -> None:
        frame, box = _place_of(entry.copies)
        if box is None:
            return
        for right, up in product((-1, 0, 1), repeat=2):  # so that a look-up needs one square
            square = frame, box[0] // self._reach + right, box[1] // self._reach + up
            self._squares.setdefault(square, []).append((box, rule, entry))

    def entry_at(self, copies: Sequence[Finding]) -> tuple[str, ReportEntry] | None:
        frame, box = _place_of(copies)
        if box is None:
            return None
        for other, rule, entry in self._squares.get((frame, box[0] // self._reach, box[1] // self._reach), ()):
            is_touching = box[0] <= other[2] and other[0] <= box[2] and box[1] <= other[3] and other[1] <= box[3]
            if is_touching and all(abs(a - b) <= self._reach for a, b in zip(box, other, strict=True)):
                return rule, entry
        return None


def _place_of(copies: Sequence[Finding]) -> tuple[Hashable, BBox | None]:
    """A key for a fault's coordinates, and its box in them: its cell's if it has several copies, else the top's."""
    holder = copies[0]._holder
    return ((holder.cell, len(copies)), holder.box) if holder and len(copies) > 1 else (None, copies[0].bbox)
