"""`abutting-supplies`: cells that touch do not join different supplies, as pads with their rails in another order do.

A wire that joins two supply pins is taken to be meant. So if the run's extraction has two supplies on one net, the
instances are joined again without the wiring, to see whether they are to blame.
"""

from collections import defaultdict
from functools import cache
from itertools import combinations, product

from maskarea.base.numbers import counted
from maskarea.base.units import BBox
from maskarea.checks.cell_check import CellCheck
from maskarea.checks.findings import Finding
from maskarea.checks.rule import Found, Judge, Rule, within_limits
from maskarea.checks.rule_header import AbsentError
from maskarea.checks.wired import label_box, require_conductors, required_supplies
from maskarea.connectivity.cells.extracted import Extraction
from maskarea.connectivity.cells.pins import CellPins
from maskarea.connectivity.cells.wanted import Wanted
from maskarea.connectivity.supplies.supply_nets import SupplyNets, SupplyPin
from maskarea.layout.selection import select

_MOST_INSIDE = 50  # instances in a cell such as a pad; one with more is a block
_MOST_COMPARED = 1000  # pins of each supply, in the search for the nearest two


class AbuttingSuppliesCheck(Rule):
    def start(self, cell_check: CellCheck) -> Judge:
        required_supplies(cell_check)
        require_conductors(cell_check)
        cell_check.ask_extraction()
        return within_limits(lambda wanted: self._judge(cell_check, wanted))

    def _judge(self, cell_check: CellCheck, wanted: int) -> Found:
        from maskarea.connectivity.cells.wiring import Wiring

        supplies, extractor = required_supplies(cell_check), cell_check.extractor
        library = extractor.library
        treatments = library.outermost(lambda cell: any(map(supplies.kind, cell.pins)), _MOST_INSIDE)
        if not (treatments and cell_check.supply_nets.pin_names):
            raise AbsentError("no placed cell has a supply pin.")
        among = f"among {counted(library.instance_count(treatments), 'instance')}"
        if not _shorts(cell_check, cell_check.supply_nets, [library.cells[index] for index in treatments]):
            return Found(f"0 shorts {among}")
        extraction = Extraction(Wiring(extractor.setup, library, treatments, Wanted(), has_wires=False))
        nets = SupplyNets(extraction, supplies)
        faults = _shorts(cell_check, nets, extraction.cells)
        pins: dict[tuple[int, str], list[SupplyPin]] = defaultdict(list)
        for net, pin in nets.pins_on(set(faults)):
            pins[net, pin.name].append(pin)
        findings = {}  # two rails that change places are one fault
        for net, [(first, second), *_] in faults.items():
            one, other = _nearest(extraction, pins[net, first], pins[net, second])
            findings[first, second, frozenset([one.owner, other.owner])] = _finding(cell_check, extraction, one, other)
        summary = f"{counted(len(findings), 'short')} {among}"
        return Found(summary, len(findings), sorted(findings.values(), key=lambda each: each.bbox or ())[:wanted])


def _shorts(cell_check: CellCheck, nets: SupplyNets, cells: list[CellPins]) -> dict[int, list[tuple[str, str]]]:
    """The nets with pins of different supplies, and the pairs of those."""
    from maskarea.connectivity.cells.extraction import Extractor

    kind, setup = required_supplies(cell_check).kind, cell_check.extractor.setup

    @cache
    def joined_inside(cell: str) -> set[tuple[str, ...]]:
        by_net = defaultdict(set)
        for label, net in Extractor(setup._replace(cell=select(setup.layout, cell))).ask()().ports:
            by_net[net].add(label.text)
        return {pair for net, names in by_net.items() if net >= 0 for pair in combinations(sorted(names), 2)}

    def differ(pair: tuple[str, str]) -> bool:
        """Two libraries may have different names for one supply, but no cell has two pins for it."""
        if len(cell_check.ties.distinct(pair)) < 2:
            return False
        if kind(pair[0]) != kind(pair[1]):
            return True
        with_both = [cell.name for cell in cells if set(pair).issubset(cell.pins)]
        return bool(with_both) and not any(pair in joined_inside(cell) for cell in with_both)

    pairs = {net: list(filter(differ, combinations(sorted(names), 2))) for net, names in nets.pin_names.items()}
    return {net: own for net, own in pairs.items() if own}


def _nearest(extraction: Extraction, some: list[SupplyPin], others: list[SupplyPin]) -> tuple[SupplyPin, SupplyPin]:
    """The two pins, of different instances if possible, whose instances come closest."""
    if len(some) > len(others):
        second, first = _nearest(extraction, others, some)
        return first, second
    some = some[: max(1, _MOST_COMPARED**2 // len(others))]
    boxes = {pin.owner: extraction.instances.bbox(pin.owner) for pin in some + others}

    def distance(pair: tuple[SupplyPin, SupplyPin]) -> tuple[bool, float, float]:
        one, other = pair
        a, b = boxes[one.owner], boxes[other.owner]
        gap = max(a[0] - b[2], b[0] - a[2], a[1] - b[3], b[1] - a[3], 0)
        return one.owner == other.owner, gap, abs(one.place.x - other.place.x) + abs(one.place.y - other.place.y)

    return min(product(some, others), key=distance)


def _finding(cell_check: CellCheck, extraction: Extraction, one: SupplyPin, other: SupplyPin) -> Finding:
    return Finding(
        message=f"{one.place.text} and {other.place.text} are joined by cells that touch. Turn or move one of them, "
        f"or give --tie {one.name}={other.name} if they are one supply.",
        layer=cell_check.process_stack.levels[one.place.level].layer,
        bbox=_between(*(extraction.instances.bbox(pin.owner) for pin in (one, other))),
        related=(label_box(one.place), label_box(other.place)),
        nets=(one.name, other.name),
    )


def _between(a: BBox, b: BBox) -> BBox:
    """What two boxes share, or the gap between them."""
    left, right = sorted([max(a[0], b[0]), min(a[2], b[2])])
    bottom, top = sorted([max(a[1], b[1]), min(a[3], b[3])])
    return left, bottom, right, top
