"""Gives the nets outside the cells of two layouts ports, by which they can be compared.

Without devices, such a net has no pin to be known by. An *anchor* stands in: a shape that both layouts draw at the same
place. A contact to diffusion, poly or a capacitor's plate can be one, and so can any shape of a net that has no pin and
no label. Other wires cannot, since a router may give their place to another net.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection, Hashable, Sequence
from typing import TYPE_CHECKING, NamedTuple

from maskarea.base.errors import LimitError
from maskarea.base.numbers import counted, point_text
from maskarea.circuit.netlist import NO_NET
from maskarea.connectivity.cells.extracted import Extraction, Port
from maskarea.connectivity.nets.drawn_points import conducting_levels, drawn_points, walker_outside

if TYPE_CHECKING:
    from maskarea.connectivity.cells.wiring import Setup
    from maskarea.tech.labels import Label
    from maskarea.tech.stack import ResolvedStack

MOST_CONTACTS = 1_000_000
MOST_WIRES = 50_000  # shapes outside the cells, up to which nets without pins, labels and contacts are looked for
_ANCHORS_PER_NET = 8  # for each pair of nets. More would only repeat a finding


class _OutsideShapes(NamedTuple):
    """The shapes outside the cells by level and box, each with a point on it."""

    contacts: dict[Hashable, Label]
    wires: dict[Hashable, Label] | None  # None if there are too many


class OutsideNets:
    """Each pair is the other layout's, then the checked one's.

    Attributes:
        points: To be extracted as further ports. The anchors come first, in the same order on both sides.
    """

    def __init__(self, setups: Sequence[Setup], listed_cells: Sequence[Collection[int]]) -> None:
        self._setups = setups
        old, new = shapes = list(map(_outside_shapes, setups, listed_cells))
        self._contacts = sorted(old.contacts.keys() & new.contacts.keys(), key=old.contacts.__getitem__)
        if 2 * len(self._contacts) < len(old.contacts):  # the devices have moved, so these coincide by chance
            self._contacts = []
        self._wires = [key for key in old.wires or () if key in (new.wires or ())]
        if setups[0].cell.dbu != setups[1].cell.dbu:
            self._contacts, self._wires = [], []
        anchored = set(self._contacts)
        self.points = [
            [
                *map(own.contacts.__getitem__, self._contacts),
                *map((own.wires or {}).__getitem__, self._wires),
                *(point for key, point in own.contacts.items() if key not in anchored),
            ]
            for own in shapes
        ]
        self.not_checked: list[str] = []
        if old.wires is None or new.wires is None:
            self.not_checked.append("Wires that reach no pin, label or device.")

    def name_ports(self, extractions: Sequence[Extraction]) -> None:
        """Replaces the ports at `points` by a few that have names."""
        found = [
            own.ports[len(own.ports) - len(points) :] for own, points in zip(extractions, self.points, strict=True)
        ]
        for own, points in zip(extractions, self.points, strict=True):
            del own.ports[len(own.ports) - len(points) :]
        anchor_count = len(self._contacts) + len(self._wires)
        known = {*extractions[0].pin_nets, *(port.net for port in extractions[0].ports)}
        known.update(port.net for port in (*found[0][: len(self._contacts)], *found[0][anchor_count:]))
        links: dict[tuple[int, int], list[tuple[Port, Port]]] = defaultdict(list)
        for at, (old, new) in enumerate(zip(found[0][:anchor_count], found[1][:anchor_count], strict=True)):
            if old.net != NO_NET and (at < len(self._contacts) or old.net not in known):
                links[old.net, new.net].append((old, new))
        for pairs in links.values():
            for pair in pairs[:: -(-len(pairs) // _ANCHORS_PER_NET)]:
                name = self._name(0, pair[0].label, "")
                for own, (label, net) in zip(extractions, pair, strict=True):
                    own.ports.append(Port(label._replace(text=name), net))
        self._compare_moved(extractions, [own[anchor_count:] for own in found])

    def _compare_moved(self, extractions: Sequence[Extraction], contacts: Sequence[list[Port]]) -> None:
        """Contacts that are no anchors are counted on each net. A net without an equal gets a port on its side only."""
        nets = list(map(_nets_by_signature, extractions, contacts))
        if any(nets):
            self.not_checked.append("Which device a contact belongs to, where it has moved: those are only counted.")
        for side, own in enumerate(nets):
            for signature, groups in own.items():
                for ports in groups[len(nets[1 - side].get(signature, ())) :]:
                    label, net = ports[0]
                    name = self._name(side, label, f"{counted(len(ports), 'contact')} such as ")
                    extractions[side].ports.append(Port(label._replace(text=name), net))

    def _name(self, side: int, label: Label, prefix: str) -> str:
        setup = self._setups[side]
        where = point_text((label.x, label.y), setup.layout.dbu_um)
        return f"({prefix}{setup.stack.levels[label.level].name} at {where.strip('()')})"


def _nets_by_signature(extraction: Extraction, contacts: list[Port]) -> dict[Hashable, list[list[Port]]]:
    """The contacts of each net, by all that can be told of the net without a pairing."""
    on_net: dict[int, list[Port]] = defaultdict(list)
    for port in contacts:
        if port.net != NO_NET:
            on_net[port.net].append(port)
    labels: dict[int, set[str]] = defaultdict(set)
    for label, net in extraction.ports:
        labels[net].add(label.text)
    nets: dict[Hashable, list[list[Port]]] = defaultdict(list)
    for net, ports in on_net.items():
        cells, kinds = extraction.cells, extraction.instances.cells
        pins = frozenset(cells[kinds[instance]].pins[pin] for instance, pin in extraction.slots_of(net))
        levels = frozenset(Counter(port.label.level for port in ports).items())
        nets[levels, frozenset(labels[net]) or pins].append(ports)
    return dict(nets)


def _contact_levels(stack: ResolvedStack) -> set[int]:
    """The cuts on conductors that have nothing under them. A stack with one such conductor is all wires."""
    uppers = {upper for _, upper in stack.joins}
    ends = {at for at, level in enumerate(stack.levels) if not level.is_cut and at not in uppers}
    drawn = ends.intersection(conducting_levels(stack)) if len(ends) > 1 else ()
    return {upper for lower, upper in stack.joins if lower in drawn}


def _outside_shapes(setup: Setup, listed_cells: Collection[int]) -> _OutsideShapes:
    stack, contact_levels = setup.stack, _contact_levels(setup.stack)
    keys = {level: stack.choices[level].keys[:1] for level in conducting_levels(stack)}  # without fill and markers
    walkers = walker_outside(setup.cell, listed_cells, keys)
    contacts = [level for level in walkers if level in contact_levels]
    wires = [level for level in walkers if not stack.levels[level].is_cut]
    if sum(walkers[level].count(most=MOST_CONTACTS) for level in contacts) > MOST_CONTACTS:
        raise LimitError(
            f"{setup.layout.source} has over {MOST_CONTACTS:,} contacts outside its labelled cells, which is the "
            "limit. Compare its blocks one by one, with --cell."
        )

    def points(levels: list[int]) -> dict[Hashable, Label]:
        return {
            (level, box): point
            for level in levels
            for box, point in drawn_points(walkers[level].shapes(), level).items()
        }

    has_few_wires = sum(walkers[level].count(most=MOST_WIRES) for level in wires) <= MOST_WIRES
    return _OutsideShapes(points(contacts), points(wires) if has_few_wires else None)
