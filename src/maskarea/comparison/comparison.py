"""Runs a comparison, and decides what can be said of it."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from maskarea.base.errors import LimitError, RequestError
from maskarea.base.numbers import counted
from maskarea.base.suggest import listed
from maskarea.comparison.alignment import Alignment, Allowances
from maskarea.comparison.attempts import best_attempt
from maskarea.comparison.findings import FaultList, FaultNets
from maskarea.comparison.pairing import mates_by_name
from maskarea.comparison.placing import placed, told_once
from maskarea.comparison.refusals import missing_module
from maskarea.comparison.results import (
    LvsFinding,
    LvsOpen,
    LvsResult,
    LvsShort,
    Miswired,
    Unpaired,
    WrongCell,
    WrongValue,
)
from maskarea.comparison.sources import MOST_NAMED, Comparands
from maskarea.comparison.tables import NETLIST, UNPAIRED
from maskarea.comparison.wording import subject
from maskarea.drawn.die import die_scenes

if TYPE_CHECKING:
    pass

OneKind = TypeVar("OneKind", bound=LvsFinding)

MOST_LISTED = 1000  # of each kind of finding
MOST_LOCATED = 200  # findings that get suspects or a gap
_LISTED_IF_UNLIKE = 10
# The two are unlike if they have more findings than both of these.
_FEW_FINDINGS, _FINDINGS_PER_INSTANCE = 100, 0.2
_FEW_AMONG_DEVICES, _FINDINGS_PER_DEVICE = 6, 0.6  # likewise, for a schematic of another name


class Pairing:
    """Each instance of the netlist with its mate in the layout.

    Attributes:
        named_count: How many have the mate that their name proposed.
        inner: The cells that differ inside, each compared alone, with the first of its instances.
    """

    def __init__(self, comparands: Comparands, allowances: Allowances) -> None:
        self.setup, self.comparands = comparands.setup, comparands
        netlist, extraction = comparands.netlist, comparands.extraction
        cells = Alignment(comparands, allowances)
        self.is_renamed = netlist.top.lower() != self.setup.cell.name.lower()
        shared, size = _shared_cells(cells)
        if self.is_renamed and 2 * shared < size and not comparands.device_count:
            raise _another_design(comparands, f"only {shared:,} of {counted(size, 'instance')} could pair up")
        by_name = mates_by_name(netlist.instance_names, extraction.instances.names)
        self.faults = best_attempt(cells, by_name)
        self.named_count = int(np.count_nonzero((self.faults.mates[: len(by_name)] == by_name) & (by_name != UNPAIRED)))
        self.inner: list[tuple[Pairing, int]] = []

    @property
    def fault_count(self) -> int:
        return len(self.faults) + sum(inner.fault_count for inner, _ in self.inner)


def compare(pairing: Pairing, pictured: int = 0) -> LvsResult:
    """The first `pictured` findings get a close-up."""
    setup, comparands, faults = pairing.setup, pairing.comparands, pairing.faults
    netlist, extraction, alignment, mates = comparands.netlist, comparands.extraction, faults.alignment, faults.mates
    size = _shared_cells(alignment)[1]
    if len(faults) and not faults.is_certain:
        raise LimitError(
            f"{setup.layout.source}: the search for a pairing with {netlist.top} of {netlist.origin} gave up, so it is "
            "not known whether they match. The wiring is so regular that it does not tell the instances apart. Write "
            "the layout with the instances' names, or label some inner nets with their names in the netlist."
        )
    for instance in (at for at in faults.missing if at < alignment.cell_counts[NETLIST]):
        if (kind := netlist.kinds[netlist.instance_kinds[instance]]).cell in comparands.unknown_cells:
            raise missing_module(kind, setup, [cell.name for cell in extraction.cells])

    warnings = [*extraction.warnings, *comparands.warnings, *comparands.cell_names.warnings]
    if pairing.is_renamed:
        warnings.append(f"Cell {setup.cell.name} was compared with {netlist.top} of {netlist.origin}.")
    # A block of devices that the netlist lacks says nothing against the instances that do pair.
    apart = 0 if pairing.is_renamed and netlist.devices else faults.extra_device_count
    most = max(_FEW_FINDINGS, _FINDINGS_PER_INSTANCE * (size - apart))
    if pairing.is_renamed and comparands.device_count:
        most = min(most, max(_FEW_AMONG_DEVICES, _FINDINGS_PER_DEVICE * size))
    if len(faults) - apart > most:
        cause = f"it has {counted(len(faults), 'difference')} among {counted(size, 'instance')}"
        if pairing.is_renamed:
            raise _another_design(comparands, cause)
        warnings.append(
            f"{netlist.origin}: this netlist is of another design or revision than the layout, or the stack lacks a "
            f"layer: {cause}. Only a few are listed, and they may mislead."
        )
        findings = [each.finding for each in faults.described(_LISTED_IF_UNLIKE)]
    else:
        findings = _located(comparands, list(faults.described(MOST_LISTED)), pictured, warnings)
    listed_count = len(findings)
    findings = told_once(findings, netlist)
    fault_count = pairing.fault_count - listed_count + len(findings)
    for inner, instance in pairing.inner:
        own = compare(inner, max(pictured - len(findings), 0)).findings
        findings += (placed(each, setup.cell.name, extraction.instances, instance) for each in own)
    if pairing.inner:
        findings.sort(key=lambda each: (getattr(each, "only_in", "") == "layout", subject(each)))
    unpaired = _of_kind(Unpaired, findings)
    blind_spots = (*_boxes(comparands), *comparands.not_checked, *extraction.not_checked, *alignment.not_checked)
    unchecked = sorted(alignment.devices.families.unchecked) if alignment.devices else []
    if unchecked := [*unchecked, *(comparands.drawn.left_out if comparands.drawn else ())]:
        blind_spots += (f"What the netlist leaves out: {listed(unchecked, MOST_NAMED)}.",)
    if count := faults.terminals.unspecified_count:
        blind_spots += (f"Which of several supplies is right for {counted(count, 'pin')}: the netlist does not say.",)
    if equated := comparands.cell_names.equated:
        blind_spots += (f"That the cells which are said to be equal are so: {listed(equated)}.",)
    return LvsResult(
        top=setup.cell.name,
        dbu_um=setup.layout.dbu_um,
        warnings=tuple(dict.fromkeys(warnings)),
        module=netlist.top,
        matched=not pairing.fault_count,
        instance_count=len(mates),
        device_count=comparands.device_count,
        boxes=comparands.boxes,
        net_count=faults.terminals.net_count,
        pin_count=faults.terminals.pin_count,
        paired_by_name=pairing.named_count,
        paired_by_structure=len(mates) - len(faults.missing) - pairing.named_count,
        fill_count=faults.fill_count,
        finding_count=fault_count,
        shorts=_of_kind(LvsShort, findings),
        opens=_of_kind(LvsOpen, findings),
        miswired=_of_kind(Miswired, findings),
        missing=tuple(each.name for each in unpaired if each.only_in == "netlist"),
        extra=tuple(each.name for each in unpaired if each.only_in == "layout"),
        wrong_cells=_of_kind(WrongCell, findings),
        wrong_values=_of_kind(WrongValue, findings),
        unpaired=unpaired,
        not_checked=(*blind_spots, *_left_to_check(faults)),
        _blind_spots=blind_spots,
        _tied=tuple(alignment.joined_labels()),
        _scenes=die_scenes(setup.layout, setup.cell, setup.scope) if pictured else (),
    )


def _boxes(comparands: Comparands) -> list[str]:
    if not (boxes := comparands.boxes) or comparands.is_layout:
        return []
    if not comparands.schematic:
        return ["What is inside the cells: the technology has no devices, or the stack does not reach them."]
    if comparands.device_count:
        return [f"What is inside {listed(boxes, MOST_NAMED)}: one side gives no devices."]
    return ["What is inside the cells: name their library's SPICE or CDL file too, or set PDK_ROOT."]


def _shared_cells(alignment: Alignment) -> tuple[int, int]:
    """How many instances could pair with one of their own cell, and how many the larger side has. Fill is left out."""
    ours, theirs = (
        np.bincount(table.cells, minlength=len(alignment.cell_names))[~alignment.is_passive]
        for table in alignment.sides.tables
    )
    return int(np.minimum(ours, theirs).sum()), int(max(ours.sum(), theirs.sum()))


def _another_design(comparands: Comparands, cause: str) -> RequestError:
    setup, netlist = comparands.setup, comparands.netlist
    return RequestError(
        f"{netlist.origin}: {netlist.top} is another design than cell {setup.cell.name} of {setup.layout.source}: "
        f"{cause}. Give that cell's netlist, or choose with --cell and --module."
    )


def _located(comparands: Comparands, faults: list[FaultNets], pictured: int, warnings: list[str]) -> list[LvsFinding]:
    findings = [each.finding for each in faults]
    if findings:
        from maskarea.comparison.locating import located

        try:
            findings[:MOST_LOCATED] = located(comparands.setup, comparands.extraction, faults[:MOST_LOCATED], pictured)
        except LimitError as error:
            warnings.append(f"Suspects and gaps were not looked for: {error}")
    if any(isinstance(each, LvsShort | LvsOpen) for each in findings[MOST_LOCATED:]):
        warnings.append(f"Suspects and gaps were looked for only in the first {MOST_LOCATED} findings.")
    return findings


def _of_kind(kind: type[OneKind], findings: Iterable[LvsFinding]) -> tuple[OneKind, ...]:
    return tuple(each for each in findings if isinstance(each, kind))


def _left_to_check(faults: FaultList) -> list[str]:
    """What `maskarea check` has other rules for."""
    notes = []
    if pins := sorted(faults.alignment.unchecked_pins):
        notes.append(f"The pins {listed(pins)}, which have no label on the stack: `maskarea check` judges wells.")
    if faults.fill_count:
        cells = counted(faults.fill_count, "fill, tap or decap cell")
        notes.append(f"The supplies of {cells} that the netlist leaves out: `maskarea check` has the rule `power`.")
    return notes
