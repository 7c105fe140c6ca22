"""What the comparison needs of a layout besides its cells and wires: devices, wells, and the wells of its cells."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from copy import copy
from functools import cached_property
from itertools import chain
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from maskarea.base.arrays import Integers, runs
from maskarea.base.roots import roots_of
from maskarea.comparison.tables import Flags
from maskarea.connectivity.cells.wanted import Wanted
from maskarea.layout._native import Treatment
from maskarea.tech.devices.loading import devices_of
from maskarea.tech.lookup import as_technology

if TYPE_CHECKING:
    from maskarea.circuit.drawn_devices import DrawnDevices, Unexplained
    from maskarea.comparison.altered import Alterations
    from maskarea.connectivity.cells.extracted import Extraction
    from maskarea.connectivity.cells.extraction import Extractor
    from maskarea.devices.extraction import DeviceExtraction, DeviceExtractor
    from maskarea.tech.devices.models import DeviceSet
    from maskarea.tech.labels import Label


class WellPin(NamedTuple):
    """A port of a cell's subcircuit that is a well which the cell does not tap."""

    name: str
    supply: int  # the constant that it is on if the netlist leaves it out
    place: Label  # in the cell
    point: Label | None  # to ask for its net; None for the substrate


class LayoutDevices(NamedTuple):
    """Attributes:
    devices, unexplained: Outside the instances.
    taps: Each well with each wire that is tied to it.
    well_pins: By the name of a cell.
    pin_nets: As in the extraction, but each instance's well pins follow its others.
    """

    devices: DrawnDevices
    unexplained: Sequence[Unexplained]
    taps: Sequence[tuple[int, int]]
    well_labels: Collection[str]
    well_pins: Mapping[str, Sequence[WellPin]]
    pin_nets: Integers
    left_out: Sequence[str]  # optional models that are drawn, and that the netlist has none of


class DeviceSource:
    """Finds the devices of one cell, for each choice of the cells that stay whole."""

    def __init__(self, extractor: Extractor) -> None:
        self.extractor = extractor
        self._found: dict[frozenset[tuple[int, Treatment]], tuple[Collection[int], DeviceExtraction]] = {}
        self._alterations: dict[frozenset[tuple[int, Treatment]], Alterations] = {}

    @cached_property
    def process(self) -> DeviceSet | None:
        """None if the technology has no devices, or the stack does not reach down to its transistors."""
        setup = self.extractor.setup
        if not (tech := as_technology(setup.scope.tech)) or not (process := devices_of(tech)):
            return None
        models = [model for model in process.models if model.kind == "mos"] or process.models
        needed = {terminal.level for model in models for terminal in model.terminals if not terminal.is_well}
        return process if needed <= {level.name for level in setup.stack.levels} else None

    @cached_property
    def asker(self) -> DeviceExtractor:
        from maskarea.devices.extraction import DeviceExtractor

        return DeviceExtractor(self.extractor)

    def without_weak_contacts(self) -> DeviceSource:
        """A source in which weak contacts do not conduct. It reuses the extractions of this one."""
        other = copy(self)
        other.extractor = self.extractor.without_weak_contacts()
        return other

    def treatments(self, opened: Collection[int] = (), kept: Collection[int] = ()) -> dict[int, Treatment]:
        """The labelled cells and the `kept` are listed, unless they are `opened`."""
        listed = dict.fromkeys([*self.extractor.labelled, *kept], Treatment.LISTED)
        return listed | dict.fromkeys(opened, Treatment.OPENED)

    def anticipate(self, *, with_insides: bool) -> None:
        """Works while the netlist is read, on the guess that its cells are the labelled ones."""
        if self.process and (with_insides or self.has_outer_devices(self.treatments())):
            self.found(self.treatments(), self.extractor.labelled if with_insides else ())
        else:
            self.extraction(self.treatments())

    def extraction(self, treatments: Mapping[int, Treatment]) -> Extraction:
        """Of cells and wires alone. It flattens the instances whose devices something may change."""
        guards = self.asker.guards if self.process else ()
        return self.extractor.ask(Wanted(inner_nets=True, guards=guards), treatments)()

    def alterations(self, extraction: Extraction, treatments: Mapping[int, Treatment]) -> Alterations:
        from maskarea.comparison.altered import alterations

        if (key := frozenset(treatments.items())) not in self._alterations:
            self._alterations[key] = alterations(self.asker, extraction, treatments)
        return self._alterations[key]

    def has_outer_devices(self, treatments: Mapping[int, Treatment]) -> bool:
        """Whether any device lies outside the instances. That is told without extracting nets or wells."""
        outer = self.asker.outer(treatments)
        return bool(len(outer.devices.models) or outer.unexplained)

    def found(self, treatments: Mapping[int, Treatment], inside: Collection[int]) -> DeviceExtraction:
        """`inside` are the cells whose own devices are wanted."""
        known, found = self._found.get(key := frozenset(treatments.items()), ((), None))
        if found is None or not set(inside) <= set(known):
            found = self.asker.ask(treatments, Wanted(inner_nets=True), inside)()
            self._found[key] = inside, found
        return found if self.extractor.setup.stack.weak_joins else found.without_weak_contacts


def is_left_out(process: DeviceSet, devices: DrawnDevices, pins: Iterable[int], named: Collection[str] = ()) -> Flags:
    """Some models, such as taps, are devices only if the netlist has any of their kind.

    Those that part a wire stay if they join two nets that have other devices, or are among those of `pins`.
    """
    has_taps = any(model.kind == "tap" for model in process.models if model.name in named)
    flags = [
        each.is_optional and not (each.name in named or (has_taps and each.kind == "tap")) for each in process.models
    ]
    is_dropped = np.array(flags, bool)[devices.models]
    parts_wire = np.array([all(end.is_end for end in each.terminals[:2]) for each in process.models], bool)
    if len(links := np.flatnonzero(is_dropped & parts_wire[devices.models])):
        roots = roots_of(map(tuple, devices.nets[links, :2].tolist()))
        used = roots.keys() & {*pins, *devices.nets[~is_dropped].ravel().tolist()}
        joined = Counter(map(roots.__getitem__, used))
        is_dropped[links] = [joined[roots[net]] < 2 for net in devices.nets[links, 0].tolist()]
    return is_dropped


def layout_devices(
    found: DeviceExtraction,
    process: DeviceSet,
    well_pins: Mapping[str, Sequence[WellPin]],
    named: Collection[str],
) -> LayoutDevices:
    """`named` are the optional models that the netlist has. A tap that is a device ties nothing."""
    extraction = found.extraction
    pins = chain(extraction.pin_nets, (net for *_, net in extraction.split_pins), (net for _, net in extraction.ports))
    is_dropped = is_left_out(process, found.devices, pins, named)
    devices, dropped = found.devices.rows(~is_dropped), set(found.devices.models[is_dropped].tolist())
    is_tap = np.array([model.kind == "tap" for model in process.models], bool)[devices.models]
    pairs = set(map(frozenset, devices.nets[is_tap, :2].tolist()))
    taps = [tap for tap in extraction.taps if frozenset(tap) not in pairs]
    kinds = np.array(extraction.instances.cells, np.int64)
    own = np.array([len(cell.pins) for cell in extraction.cells], np.int64)[kinds]
    sizes = own + np.array([len(well_pins.get(cell.name, ())) for cell in extraction.cells], np.int64)[kinds]
    starts, pin_nets = np.cumsum(sizes) - sizes, np.zeros(sizes.sum(), np.int64)
    pin_nets[runs(starts, own)] = extraction.pin_nets
    for kind, cell in enumerate(extraction.cells):
        instances = extraction.instances.copies[kind]
        for at, pin in enumerate(well_pins.get(cell.name, ()), len(cell.pins)):
            pin_nets[starts[instances] + at] = extraction.nets_in(instances, pin.point)
    left_out = sorted({process.models[at].name for at in dropped if process.models[at].kind != "tap"})
    labels = {label.text.lower() for label, _ in found.well_labels}
    return LayoutDevices(devices, found.unexplained, taps, labels, well_pins, pin_nets, left_out)
