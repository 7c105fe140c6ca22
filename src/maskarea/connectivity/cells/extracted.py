"""The instances, pins and nets of a layout. Nothing is joined by name."""

from __future__ import annotations

from array import array
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from functools import cached_property
from itertools import accumulate
from typing import TYPE_CHECKING, NamedTuple

from maskarea.base.suggest import listed
from maskarea.base.units import HALF_UNITS, BBox
from maskarea.connectivity._native import PinIndex, Relation, Trait
from maskarea.tech.labels import Label

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from maskarea.connectivity.cells.wiring import Wiring
    from maskarea.connectivity.graph.planes import Probe, ResolvedWell
    from maskarea.tiling.summary.drawing import NetFragments

NO_NET = -1  # of a label that lies on nothing


class Port(NamedTuple):
    """A label of the top cell."""

    label: Label
    net: int


class MacroPin(NamedTuple):
    """A label of an opened macro, in the top cell's coordinates."""

    macro: int
    label: Label
    net: int


class SplitPin(NamedTuple):
    """A further label of a pin, on another net than the pin's. Neither the cell nor the wiring joins the two."""

    instance: int
    pin: int
    number: int  # among the pin's labels. A memory has thousands of these, so `split_place` is asked only on need
    net: int


class InnerContact(NamedTuple):
    """A net inside an instance that has no label, and the place where it becomes part of `net`."""

    instance: int
    net: int
    place: Label


class Extraction:
    """Lengths are in database units. Nets with a pin, a label or an inner contact have the first numbers.

    Others are numbered when they are asked for. Weak contacts join, unless this is `without_weak_contacts`.

    Attributes:
        cells: For each kind of cell in `instances`, its pins.
        instances, macros: The cells that are boxes with pins, and those that were opened.
        pin_starts, pin_nets: Pin k of instance i is on the net `pin_nets[pin_starts[i] + k]`.
        pinned: The nets of those and of the `split_pins`.
        flattened: The instances that went through the tiles whole. Their pins' nets are exact. They have inner
            contacts only if the wiring was asked for them, and only with other pins, ports and inner nets.
        has_weak: Whether some net may hold together only by a weak contact.
    """

    def __init__(self, wiring: Wiring, joining: Collection[Relation] = (Relation.WEAKLY_JOINING,)) -> None:
        self._wiring, self._joining = wiring, joining
        self._nets = nets = wiring.nets.united(joining)
        self.cells, self.instances, self.macros = wiring.cells, wiring.instances, wiring.macros
        self.flattened, self.cell_nets = wiring.flattened, wiring.cell_nets
        self.warnings, self.has_weak = wiring.warnings, wiring.nets.has_weak
        ends = [list(accumulate(map(len, cell.labels))) for cell in self.cells]
        self.pin_starts, self.pin_nets, self._pin_labels, splits = nets.pin_nets(self.instances.cells, ends)
        self._pins = PinIndex(self.pin_starts, self.pin_nets, len(nets))
        self.pinned = range(len(nets))
        self.split_pins = list(map(SplitPin._make, splits))
        self.ports = [Port(label, nets.mark_net(mark)) for mark, label in enumerate(wiring.ports)]
        self.macro_pins = [
            MacroPin(macro, label, nets.mark_net(mark))
            for mark, (macro, label) in enumerate(wiring.macro_labels, len(wiring.ports))
        ]
        self.inner_contacts = [self._inner_contact(*row) for row in nets.inner_contacts()]
        self.inner_contacts += self._flattened_contacts()

    @property
    def net_count(self) -> int:
        """Of the nets that have a number so far."""
        return len(self._nets)

    @cached_property
    def without_weak_contacts(self) -> Extraction:
        """Opens are sought here, as a weak contact may not conduct. The nets have other numbers."""
        return Extraction(self._wiring, ()) if self.has_weak else self

    def searched(self) -> tuple[Extraction, list[int], list[InnerContact]]:
        """The nets as the search sees them, the ones that it finds, and the unlabelled inner nets that make them so."""
        bridged = Extraction(self._wiring, (Relation.BRIDGING,))
        nets, inner = bridged._nets.sought()
        return bridged, nets, [bridged._inner_contact(*row) for row in inner]

    def net_at(self, point: Label) -> int:
        """Under a wanted point, or NO_NET."""
        return self._nets.mark_net(self._wiring.point_marks[point])

    def nets_at(self, rows: bytes) -> array[int]:
        """Under each of some wanted `point_rows`, or NO_NET."""
        marks = self._wiring.row_marks[rows]
        return self._nets.mark_nets(marks.start, marks.stop)

    def net_in(self, instance: int, point: Label | None) -> int:
        """Under a label or a wanted point of an instance's cell, or NO_NET. None stands for the substrate."""
        return self.nets_in(array("i", [instance]), point)[0]

    def nets_in(self, instances: array[int], point: Label | None) -> Sequence[int]:
        """The same for some instances of one cell."""
        if point is None:
            return [self.substrate] * len(instances)
        return self._nets.label_nets(instances, self._cell_marks[self.instances.cells[instances[0]]][point])

    @property
    def substrate(self) -> int:
        return self._nets.substrate()

    @cached_property
    def taps(self) -> list[tuple[int, int]]:
        """Each net of a wanted well or of the substrate, with each net of wires that taps it."""
        return self._nets.taps(sum(self._wiring.bits[well] for well in self._wiring.wanted.wells))

    @property
    def not_checked(self) -> tuple[str, ...]:
        if not (names := sorted({self.cells[kind].name for kind in self._wiring.inner_points.crowded})):
            return ()
        return (f"Wires on the inner nets of {listed(names, 5)}, where very large cells lie among too many shapes.",)

    @property
    def inner_net_count(self) -> int:
        """Of the nets with a pin and no label of the top cell."""
        others = {port.net for port in self.ports if port.net in self.pinned}
        others.update(net for net in {each.net for each in self.split_pins} if not self._pins.count(net))
        return len(self.pinned) - len(others)

    def by_pin(self, values: Sequence[Iterable[int]]) -> NDArray[np.uint8]:
        """A byte for each of `pin_nets`, given one for each pin of each kind of cell."""
        import numpy as np

        return np.frombuffer(b"".join(map(list(map(bytes, values)).__getitem__, self.instances.cells)), np.uint8)

    def pin_tally(self, pins: list[list[int]]) -> list[tuple[int, int, int, int]]:
        """(net, kind, pin, copies) for some pins of each kind of cell, in the order of their first copies."""
        return self._pins.tally(self.instances.cells, pins)

    def place(self, instance: int, pin: int) -> Label:
        """Its text is INSTANCE/PIN."""
        return self._placed_label(instance, pin, self._pin_labels[self.pin_starts[instance] + pin])

    def split_place(self, split: SplitPin) -> Label:
        return self._placed_label(split.instance, split.pin, split.number)

    def net_bbox(self, net: int) -> BBox:
        if (box := self._nets.bbox(net)) is not None:
            return HALF_UNITS.bbox(box)
        _, _, x, y = self.place(*self.slots_of(net)[0])
        return x, y, x, y

    def conducts(self, net: int) -> bool:
        """False for the net of a pin whose label lies on nothing."""
        return net != NO_NET and bool(self._nets.net_traits(net) & Trait.CONDUCTS)

    def has(self, net: int, part: Probe | ResolvedWell) -> bool:
        """Whether a net has some of a wanted probe or well."""
        return bool(self._nets.net_traits(net) & self._wiring.bits[part])

    def owner_at(self, level: int, x: float, y: float) -> str | None:
        """The pin that a point of a level is part of, as INSTANCE/PIN; or the instance, if it is on an inner net."""
        if (found := self._nets.under(self._wiring.planes.of_level[level], round(2 * x), round(2 * y))) is None:
            if (flattened := self._wiring.flattened_under(level, x, y)) is None:
                return None
            instance, label = flattened
            return self.instances.title(instance) + (f"/{label.text}" if label else "")
        instance, net = found
        nets = self.pin_nets[self.pin_starts[instance] : self.pin_starts[instance + 1]]
        return self.place(instance, nets.index(net)).text if net in nets else self.instances.title(instance)

    def slots_of(self, net: int) -> list[tuple[int, int]]:
        """The (instance, pin) on a net."""
        return self._pins.on(net)

    def drawing(self, nets: Collection[int]) -> NetFragments:
        """The shapes of some nets, each with its level and its net. It takes the wiring through the tiles again."""
        return self._wiring.drawing(self._nets, nets, weak_joins=Relation.WEAKLY_JOINING in self._joining)

    @cached_property
    def _cell_marks(self) -> list[dict[Label, int]]:
        return [{point: mark for mark, point in enumerate(own)} for own in self._wiring.cell_marks]

    def _placed_label(self, instance: int, pin: int, number: int) -> Label:
        text, level, x, y = self.cells[self.instances.cells[instance]].labels[pin][number]
        return Label(f"{self.instances.title(instance)}/{text}", level, *self.instances.placed(instance, x, y))

    def _flattened_contacts(self) -> list[InnerContact]:
        places = {
            (instance, label.text, self._nets.mark_net(mark)): label
            for mark, instance, label in reversed(self._wiring.inner_marks)
        }
        if not places:
            return []
        sharers = Counter(net for _, _, net in places)
        sharers.update({net for net in sharers if net in self.pinned}.union(each.net for each in self.ports))
        sharers.update(each.net for each in self.inner_contacts)
        return [
            InnerContact(instance, net, label._replace(text=self.instances.title(instance)))
            for (instance, _, net), label in sorted(places.items())
            if net != NO_NET and sharers[net] > 1
        ]

    def _inner_contact(self, instance: int, net: int, plane: int, x: int, y: int) -> InnerContact:
        level = self._wiring.planes.levels[plane]
        return InnerContact(
            instance, net, Label(self.instances.title(instance), level, *self.instances.placed(instance, x, y))
        )
