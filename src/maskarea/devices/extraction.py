"""Puts a layout's devices on its nets, by asking the one extraction for a point on each terminal."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from functools import cached_property
from itertools import chain
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from maskarea.base.expression import Operator
from maskarea.circuit.drawn_devices import DrawnDevices, Unexplained
from maskarea.circuit.netlist import NO_NET
from maskarea.connectivity.cells.wanted import Wanted
from maskarea.connectivity.cells.wiring import MOST_IN_ABSTRACT
from maskarea.devices.contents import Content, cell_contents, outer_content
from maskarea.devices.guards import device_guards
from maskarea.devices.probing import Prober, as_labels
from maskarea.devices.recipes import Recipes
from maskarea.layout._native import Treatment
from maskarea.tech.labels import Label
from maskarea.tech.lookup import as_technology

if TYPE_CHECKING:
    from maskarea.connectivity.cells.extracted import Extraction
    from maskarea.connectivity.cells.extraction import Extractor

SUBSTRATE = 0  # its net's number in `CellDevices`
_MOST_COMPLETED = 1000  # unexplained places at which instances are opened in one go


class CellDevices(NamedTuple):
    """A kind of cell alone, in its own coordinates and with its own net numbers.

    Attributes:
        labels: Each label of its pins and of its wells, with its net or NO_NET.
        ties: Each (well, wire) that a tap of its own joins.
        points: One on each net, for `net_in`. The substrate has None.
    """

    devices: DrawnDevices
    unexplained: list[Unexplained]
    labels: list[tuple[Label, int]]
    ties: list[tuple[int, int]]
    points: list[Label | None]


class DeviceExtractor:
    """Asks for the devices of a cell. Each kind of cell is recognised once, however often it is asked."""

    def __init__(self, extractor: Extractor) -> None:
        self.extractor, self._setup = extractor, extractor.setup
        tech = as_technology(self._setup.scope.tech)
        assert tech is not None
        self.recipes = Recipes(tech, self._setup.layout, self._setup.cell)
        self.prober, self.guards = Prober(self.recipes, extractor), device_guards(self.recipes)
        tapped = (well for well in extractor.wells.values() if not well.tap.choice.is_empty)
        self.wells = [well for well in tapped if well.choice is None or not well.choice.is_empty]
        self._contents: dict[int, Content] = {}
        self._terminal_points: dict[int, list[Label]] = {}
        self._outers: dict[frozenset[tuple[int, Treatment]], Content] = {}

    @cached_property
    def large(self) -> set[int]:
        """The cells that have too many shapes to be recognised alone."""
        library = self.extractor.library
        sizes = library.sizes(self.recipes.keys.union(*(choice.keys for choice in self._setup.stack.choices)))
        return {cell for cell in library.cells if sizes[cell] > MOST_IN_ABSTRACT}

    def ask(
        self,
        treatments: Mapping[int, Treatment],
        wanted: Wanted = Wanted(),  # noqa: B008  (it is a tuple)
        inside: Collection[int] | None = None,
    ) -> Callable[[], DeviceExtraction]:
        """Of the listed cells, only those in `inside` have their devices found. By default all do."""
        cells = [each for each in self.listed(treatments) if inside is None or each in inside]
        contents = dict(zip(cells, self.contents(cells), strict=True))
        outer = self.outer(treatments)
        own = Wanted(
            points=tuple(self.prober.label_points(self._setup.cell.cell)),
            point_rows=(self.prober.points(outer.devices).tobytes(),),
            cell_points=tuple((cell, point) for cell in cells for point in self._cell_points(cell, contents[cell])),
            wells=tuple(self.extractor.wells.values()),
            guards=self.guards,
        )
        answer = self.extractor.ask(Wanted.together([own, wanted]), treatments)
        return lambda: DeviceExtraction(self, answer(), outer, contents)

    def settled(
        self, treatments: Mapping[int, Treatment], inside: Collection[int] | None = None
    ) -> tuple[DeviceExtraction, dict[int, Treatment]]:
        """Open each kind of cell whose devices are not those of the cell alone. Return the final treatments too."""
        treatments = dict(treatments)
        while True:
            cells = self.listed(treatments)
            if not (changed := self.large.intersection(cells)):
                cells = [each for each in cells if inside is None or each in inside]
                changed = {cell for cell, own in zip(cells, self.contents(cells), strict=True) if own.unexplained}
            if not (changed or (changed := (found := self.ask(treatments, inside=inside)()).changed)):
                return found, treatments
            treatments |= dict.fromkeys(changed, Treatment.OPENED)

    def listed(self, treatments: Mapping[int, Treatment]) -> list[int]:
        """The listed cells that have a copy outside the others."""
        return list(self.extractor.library.copy_counts(treatments))

    def outer(self, treatments: Mapping[int, Treatment]) -> Content:
        if (key := frozenset(treatments.items())) not in self._outers:
            self._outers[key] = outer_content(self._setup, self.recipes, treatments)
        return self._outers[key]

    def contents(self, cells: Sequence[int]) -> list[Content]:
        new = [cell for cell in cells if cell not in self._contents]
        taps = [
            each.tap.choice.expression.joined(Operator.AND, each.choice.expression)
            if each.choice
            else each.tap.choice.expression
            for each in self.wells
        ]
        self._contents.update(zip(new, cell_contents(self._setup, self.recipes, new, taps), strict=True))
        return [self._contents[cell] for cell in cells]

    def tap_points(self, content: Content) -> list[tuple[Label | None, Label]]:
        """For each tap, a point on its well, or None for the substrate, and one on its wire."""
        return [
            (Label("", well.level, x, y) if well.choice else None, Label("", well.tap.level, x, y))
            for well, points in zip(self.wells, content.taps, strict=True)
            for x, y in points.tolist()
        ]

    def terminal_points(self, cell: int) -> list[Label]:
        if cell not in self._terminal_points:
            self._terminal_points[cell] = as_labels(self.prober.points(self._contents[cell].devices))
        return self._terminal_points[cell]

    def _cell_points(self, cell: int, content: Content) -> list[Label]:
        taps = filter(None, chain(*self.tap_points(content)))
        return [*self.terminal_points(cell), *self.prober.label_points(cell), *taps]


class DeviceExtraction:
    """Attributes:
    devices, unexplained: Those outside the instances, on the extraction's nets.
    well_labels: The top cell's labels on wells, each with its net or NO_NET.
    """

    def __init__(
        self, asker: DeviceExtractor, extraction: Extraction, outer: Content, contents: Mapping[int, Content]
    ) -> None:
        self.extraction, self._asker, self._outer, self._contents = extraction, asker, outer, contents
        prober, substrate = asker.prober, extraction.substrate
        nets = extraction.nets_at(prober.points(outer.devices).tobytes())
        self.devices, loose = prober.wired(outer.devices, nets, substrate)
        self.unexplained = [*outer.unexplained, *loose]
        self.well_labels = prober.labelled(asker.extractor.setup.cell.cell, extraction.net_at, substrate)

    @cached_property
    def without_weak_contacts(self) -> DeviceExtraction:
        other = self.extraction.without_weak_contacts
        return self if other is self.extraction else DeviceExtraction(self._asker, other, self._outer, self._contents)

    @cached_property
    def changed(self) -> set[int]:
        """The listed cells, in the store, that may have other devices here than alone, or change those around them."""
        instances = self.extraction.instances
        kinds = {instances.cells[at] for at in self.extraction.flattened}
        if self._outer.unexplained and len(instances):  # an instance may hold its missing source
            boxes = np.array([instances.bbox(at) for at in range(len(instances))])
            for _, (left, bottom, right, top) in self._outer.unexplained[:_MOST_COMPLETED]:
                touching = (boxes[:, :2] <= (right, top)).all(axis=1) & (boxes[:, 2:] >= (left, bottom)).all(axis=1)
                kinds.update(instances.cells[at] for at in np.flatnonzero(touching).tolist())
        kinds.update(kind for kind, alone in enumerate(self.cells) if alone and alone.unexplained)
        return {instances.store_cells[kind] for kind in kinds}

    @cached_property
    def cells(self) -> list[CellDevices | None]:
        """For each kind of cell in the extraction. None if its devices were not asked for, or it is too large."""
        return [self._alone(kind, cell) for kind, cell in enumerate(self.extraction.instances.store_cells)]

    def terminal_points(self) -> dict[int, Label]:
        """One on each net that the devices outside the instances are on."""
        nets, firsts = np.unique(self.devices.nets, return_index=True)
        rows = np.column_stack([self.devices.levels.ravel()[firsts], self.devices.points.reshape(-1, 2)[firsts]])
        return dict(zip(nets.tolist(), as_labels(rows), strict=True))

    def _alone(self, kind: int, cell: int) -> CellDevices | None:
        if (content := self._contents.get(cell)) is None or (inner_nets := self.extraction.cell_nets(kind)) is None:
            return None
        numbers: dict[int, int] = {}
        points: list[Label | None] = [None]

        def net_at(point: Label) -> int:
            if (inner := inner_nets[point]) == NO_NET:
                return NO_NET
            if numbers.setdefault(inner, len(points)) == len(points):
                points.append(point)
            return numbers[inner]

        asker = self._asker
        labels = [(label, net_at(label)) for label in chain(*self.extraction.cells[kind].labels)]
        labels += asker.prober.labelled(cell, net_at, SUBSTRATE)
        devices, loose = asker.prober.wired(content.devices, list(map(net_at, asker.terminal_points(cell))), SUBSTRATE)
        ties = {(net_at(well) if well else SUBSTRATE, net_at(wire)) for well, wire in asker.tap_points(content)}
        return CellDevices(devices, [*content.unexplained, *loose], labels, sorted(ties), points)
