"""Extracts a layout as subcircuits, one for each kind of labelled cell whose devices stand by themselves."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import TYPE_CHECKING

import numpy as np

from maskarea.base.suggest import listed
from maskarea.circuit.drawn_circuit import Calls, DrawnCircuit
from maskarea.circuit.drawn_devices import Unexplained
from maskarea.circuit.netlist import NO_NET
from maskarea.connectivity.cells.extraction import Extractor
from maskarea.connectivity.cells.wanted import Wanted
from maskarea.devices.extraction import CellDevices, DeviceExtraction, DeviceExtractor
from maskarea.layout._native import Treatment
from maskarea.layout.selection import select
from maskarea.tech.labels import Label

if TYPE_CHECKING:
    from maskarea.base.arrays import Integers
    from maskarea.connectivity.cells.wiring import Setup

_NetPoints = list[Label | None]  # one on each net of a subcircuit; None for the substrate


class Subcircuits:
    """A well is written as one of the wires that tap it. It never joins two.

    Attributes:
        top: It calls the others.
        unexplained: In the top cell's coordinates.
    """

    def __init__(self, setup: Setup, *, leaves_only: bool) -> None:
        """With `leaves_only`, the cells that hold other labelled cells are opened, which is quicker."""
        self._leaves_only = leaves_only
        self._macros: dict[str, tuple[DrawnCircuit, _NetPoints]] = {}
        self._leaves: dict[tuple[int, str], DrawnCircuit] = {}
        self.warnings: list[str] = []
        self.unexplained: list[Unexplained] = []
        self.top, _ = self._extracted(setup, None)

    def _extracted(self, setup: Setup, pins: Sequence[Label] | None) -> tuple[DrawnCircuit, _NetPoints]:
        """`pins` are the labels of a cell that is placed, and None for the top cell."""
        extractor = Extractor(setup)
        asker, library = DeviceExtractor(extractor), extractor.library
        macros = {cell for cell in extractor.labelled if extractor.holds(cell, extractor.labelled)}
        leaves = extractor.labelled - macros
        # A macro that is magnified, or holds a cell that is, is a copy that cannot be selected by its name.
        kept = {cell for cell in macros if setup.layout._cell_indices.get(library.cells[cell].name) == cell}
        treatments = dict.fromkeys(leaves if self._leaves_only else leaves | kept, Treatment.LISTED)
        found, treatments = asker.settled(treatments, leaves)
        inner: dict[int, tuple[DrawnCircuit, _NetPoints]] = {}
        while whole := [cell for cell in asker.listed(treatments) if cell in macros and cell not in inner]:
            inner |= {cell: self._macro(setup, library.cells[cell].name, library.cells[cell].labels) for cell in whole}
            if incomplete := [cell for cell in whole if inner[cell][0].is_incomplete]:
                found, treatments = asker.settled(treatments | dict.fromkeys(incomplete, Treatment.OPENED), leaves)
        if inner or pins:
            asked = tuple((cell, point) for cell, (_, points) in inner.items() for point in points if point)
            found = asker.ask(treatments, Wanted(points=tuple(pins or ()), cell_points=asked), leaves)()
        return self._assembled(setup, found, inner, pins)

    def _macro(self, setup: Setup, name: str, labels: Iterable[Sequence[Label]]) -> tuple[DrawnCircuit, _NetPoints]:
        if name not in self._macros:
            self._macros[name] = self._extracted(setup._replace(cell=select(setup.layout, name)), list(chain(*labels)))
        return self._macros[name]

    def _assembled(
        self,
        setup: Setup,
        found: DeviceExtraction,
        macros: dict[int, tuple[DrawnCircuit, _NetPoints]],
        pins: Sequence[Label] | None,
    ) -> tuple[DrawnCircuit, _NetPoints]:
        extraction, instances = found.extraction, found.extraction.instances
        labels = [(pin, extraction.net_at(pin)) for pin in pins] if pins else [*extraction.ports]
        labels += found.well_labels
        points: dict[int, Label] = {net: label for label, net in labels}
        calls, kinds = [], np.array(instances.cells, np.int64)
        for kind, (cell, name) in enumerate(zip(instances.store_cells, instances.cell_names, strict=True)):
            alone = found.cells[kind]
            callee, own = macros[cell] if alone is None else (self._leaf(cell, name, alone), alone.points)
            if not callee.counts:
                continue
            copies, used = np.flatnonzero(kinds == kind).tolist(), callee.used_nets
            nets = np.full((len(copies), callee.net_count), NO_NET)
            nets[:, used] = [[extraction.net_in(at, own[net]) for net in used] for at in copies]
            calls.append(Calls(callee, [instances.names[at] or "" for at in copies], nets))
            for at, row in zip(copies if pins else (), nets.tolist(), strict=False):
                for net, point in ((row[net], own[net]) for net in used if row[net] not in points):
                    if point:
                        points[net] = Label("", point.level, *instances.placed(at, point.x, point.y))
        taps, devices = extraction.taps, found.devices
        terminals = np.concatenate([devices.nets.ravel(), *(each.nets.ravel() for each in calls)])
        nodes = _nodes(extraction.net_count, taps, labels, terminals)
        if pins is None:
            self.unexplained = found.unexplained
            self.warnings += [*extraction.warnings, *_well_warnings(taps, labels, terminals)]
        else:
            points |= found.terminal_points()
        own = [None if net == extraction.substrate else points.get(net) for net in range(len(nodes) if pins else 0)]
        return DrawnCircuit.of(setup.cell.name, nodes, devices, labels, calls, bool(found.unexplained)), own

    def _leaf(self, cell: int, name: str, alone: CellDevices) -> DrawnCircuit:
        """Macros can share it: each asks for the same points in the same order, and so numbers its nets alike."""
        if (cell, name) not in self._leaves:
            nodes = _nodes(len(alone.points), alone.ties, alone.labels, alone.devices.nets.ravel())
            is_incomplete = bool(alone.unexplained)
            self._leaves[cell, name] = DrawnCircuit.of(name, nodes, alone.devices, alone.labels, [], is_incomplete)
        return self._leaves[cell, name]


def _nodes(
    count: int, ties: Iterable[tuple[int, int]], labels: Iterable[tuple[Label, int]], terminals: Integers
) -> Integers:
    """The net that each is written as. A well takes a labelled wire, or else the one with the most terminals."""
    nodes, labelled = np.arange(count), {net for _, net in labels}
    uses = np.bincount(terminals[terminals != NO_NET], minlength=count)
    for well, wire in sorted(ties, key=lambda tie: (tie[1] in labelled, uses[tie[1]], -tie[1])):
        if wire in labelled or uses[wire]:
            nodes[well] = wire
    return nodes


def _well_warnings(
    ties: Iterable[tuple[int, int]], labels: Iterable[tuple[Label, int]], terminals: Integers
) -> list[str]:
    names = {net: label.text for label, net in labels}
    used = {*np.unique(terminals).tolist(), *names}
    live = [(well, wire) for well, wire in ties if wire in used]
    counts = Counter(well for well, _ in live)
    if not (wires := {wire for well, wire in live if counts[well] > 1}):
        return []
    named = sorted({names[wire] for wire in wires if wire in names})
    return [
        f"{len(wires):,} nets{f' ({listed(named, 5)})' if named else ''} meet in a well or the substrate, and no wire "
        "joins them. The netlist keeps them apart, and puts the bulk terminals there on one of them."
    ]
