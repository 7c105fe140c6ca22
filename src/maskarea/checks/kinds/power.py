"""`power`: each supply pin of a cell or macro reaches a supply of its kind."""

from collections.abc import Sequence

from maskarea.base.errors import RequestError
from maskarea.base.numbers import counted
from maskarea.base.suggest import listed
from maskarea.base.units import BBox
from maskarea.checks.cell_check import CellCheck
from maskarea.checks.findings import Finding
from maskarea.checks.rule import Found, Judge, Rule, within_limits
from maskarea.checks.rule_header import AbsentError
from maskarea.checks.wired import label_box, require_conductors, required_supplies
from maskarea.connectivity.cells.extracted import Extraction
from maskarea.connectivity.supplies.supply_nets import SupplyNets, SupplyPin, Unpowered

_SupplyFault = tuple[Extraction, list[Unpowered]]

_MOST_NAMED = 3  # instances in a message
_MOST_MARKED = 10


class PowerCheck(Rule):
    SUBJECT = "Supply pins"

    def start(self, cell_check: CellCheck) -> Judge:
        supplies = required_supplies(cell_check)
        require_conductors(cell_check)
        if not any(supplies.kind(pin) for cell in cell_check.extractor.library.cells.values() for pin in cell.pins):
            raise AbsentError("no placed cell has a supply pin.")
        cell_check.ask_extraction()
        return within_limits(lambda wanted: self._judge(cell_check, wanted))

    def _judge(self, cell_check: CellCheck, wanted: int) -> Found:
        nets = cell_check.supply_nets
        extraction = nets.extraction
        if not nets.pin_names:
            raise RequestError("the supply pins of the placed cells lie on no conductor. Is a layer left out?")
        if unlabelled := " or ".join(sorted(nets.pin_kinds() - nets.fed_kinds(), reverse=True)):
            raise RequestError(f"no label or pad of the cell shows where {unlabelled} comes in. Label the supplies.")
        faults = [(extraction, group) for group in _by_owners(nets)]
        if extraction.has_weak:
            faults = _with_weakly_fed(cell_check, faults)
        pins = sum(count for names in nets.pin_names.values() for count in names.values())
        missing = sum(len(fault.pins) for _, group in faults for fault in group)
        closed = cell_check.extractor.library.closed_macros
        return Found(
            f"{missing:,} of {counted(pins, 'supply pin')} miss their supply",
            len(faults),
            [_finding(cell_check, *fault) for fault in faults[:wanted]],
            not_checked=(f"Supply pins inside {listed(closed, 5)}: check each with --cell.",) * bool(closed),
        )


def _by_owners(nets: SupplyNets) -> list[list[Unpowered]]:
    """An instance that is on no rail misses all its supplies, which is one fault."""
    groups: dict[frozenset[tuple[int, bool]], list[Unpowered]] = {}
    for fault in nets.unpowered():
        groups.setdefault(frozenset(pin[:2] for pin in fault.pins), []).append(fault)
    return list(groups.values())


def _with_weakly_fed(cell_check: CellCheck, faults: list[_SupplyFault]) -> list[_SupplyFault]:
    """Add the pins that miss their supply if weak contacts do not conduct."""
    sound = cell_check.supply_nets.extraction.without_weak_contacts
    known = {pin[:3] for _, group in faults for fault in group for pin in fault.pins}
    groups = _by_owners(SupplyNets(sound, required_supplies(cell_check), cell_check.pads))
    return faults + [
        (sound, group) for group in groups if any(pin[:3] not in known for fault in group for pin in fault.pins)
    ]


def _finding(cell_check: CellCheck, extraction: Extraction, faults: Sequence[Unpowered]) -> Finding:
    first = faults[0]
    owners = _owners(extraction, first.pins)
    sentences = []
    for rival in dict.fromkeys(fault.rival for fault in faults):
        own = [fault for fault in faults if fault.rival == rival]
        names = sorted({pin.name for fault in own for pin in fault.pins})
        subject = f"{' and '.join(names) if len(names) == 2 else listed(names)} of {owners}"
        if rival is None:
            sentences.append(f"{subject} {'reach' if names[1:] else 'reaches'} no supply.")
        else:
            sentences.append(f"{subject} {'are' if names[1:] else 'is'} on {rival}, which is not {own[0].kind}.")
    is_one = len({pin[:2] for pin in first.pins}) == 1
    if any(fault.rival for fault in faults):
        advice = "Look for a flipped cell, or for straps that have changed places."
    else:
        advice = "Join it to the grid" if is_one else "Look for a missing via to the grid"
        if extraction is not cell_check.supply_nets.extraction:
            advice = "Mend the corner or the abutting via that leads to the grid, which `opens` marks"
        advice += ", or waive it if the supply is made on the chip."
    owner, is_macro = first.pins[0][:2]
    if is_one or (is_macro and first.rival is None):
        bbox: BBox = (extraction.macros if is_macro else extraction.instances).bbox(owner)
    else:
        bbox = label_box(first.pins[0].place) if first.rival else extraction.net_bbox(first.net)
    pins = [pin for fault in faults for pin in fault.pins]
    return Finding(
        message=" ".join([*sentences, advice]),
        layer=cell_check.process_stack.levels[first.pins[0].place.level].layer,
        bbox=bbox,
        related=tuple(label_box(pin.place) for pin in pins[:_MOST_MARKED]),
        nets=tuple(sorted({pin.place.text for pin in pins})) if len(pins) <= _MOST_MARKED else (),
        value=len(pins),
        limit=0,
        _causes=tuple(label_box(pin.place) for pin in pins),
    )


def _owners(extraction: Extraction, pins: Sequence[SupplyPin]) -> str:
    owners = list(dict.fromkeys(pin[:2] for pin in pins))
    titles = []
    for owner, is_macro in owners[:_MOST_NAMED]:
        instances = extraction.macros if is_macro else extraction.instances
        cell = f" ({instances.cell_names[instances.cells[owner]]})" if instances.names[owner] and not owners[1:] else ""
        titles.append(instances.title(owner) + cell)
    rest = len(owners) - len(titles)
    return ", ".join(titles) + (f" and {counted(rest, 'more instance')}" if rest else "")
