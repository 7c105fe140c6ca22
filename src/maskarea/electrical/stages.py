"""Finds the logic stages that drive a net, by taking transistors for switches.

A truth table is an integer with a bit for each row. In row r, input k has the value of bit k of r.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

from maskarea.base.roots import roots_of

if TYPE_CHECKING:
    from maskarea.circuit.drawn_devices import DeviceBox
    from maskarea.electrical.network import DeviceNetwork, Transistor
    from maskarea.tech.supplies import SupplyKind

_MOST_NETS = 24  # that the channels of one net's stages join; a bit line has more
_MOST_INPUTS = 8
_MOST_IN_TIE = 4  # transistors


class Stage(NamedTuple):
    """It is never off: whatever its inputs are, it joins its output to power or to ground, and not to both."""

    inputs: tuple[int, ...]
    table: int  # the rows in which the output is high
    box: DeviceBox | None = None  # of one of its transistors


class StageFinder:
    def __init__(self, network: DeviceNetwork) -> None:
        self._network = network
        self._known: dict[int, list[Stage]] = {}

    def of(self, net: int) -> list[Stage]:
        """Parallel stages that share an input count as one."""
        if net not in self._known:
            self._known[net] = [] if net in self._network.supplies else list(self._find(net))
        return self._known[net]

    def crowded(self) -> Iterator[int]:
        """The nets that have enough gates on both sides for two stages."""
        for net, own in self._network.channels.items():
            if own[3:] and net not in self._network.supplies:
                sides = {(each.is_p, each.gate) for each in own}
                if 2 <= sum(is_p for is_p, _ in sides) <= len(sides) - 2:
                    yield net

    def only_supply(self, net: int) -> SupplyKind | None:
        """The kind that a net's channels lead to, if they lead to no other, and to no other pin or device."""
        network = self._network
        if not (reach := network.reach([net], _MOST_NETS)):
            return None
        kinds = {network.supplies[each] for each in reach[1]}
        is_closed = reach[0].isdisjoint(network.paths) and reach[0] & network.outer <= {net}
        return kinds.pop() if is_closed and len(kinds) == 1 else None

    def tie(self, net: int) -> Stage | None:
        """The constant on a pin of a tie cell. That has a link to a supply, or transistors that bias each other."""
        network = self._network
        if network.transistors:
            inner = network.channels.keys() - network.outer
            is_tie = len(network.transistors) <= _MOST_IN_TIE and network.gates <= inner
            kind = self.only_supply(net) if is_tie else None
        else:
            kinds = {network.supplies.get(pair[pair[0] == net]) for pair in network.links if net in pair}
            kind = kinds.pop() if len(kinds) == 1 else None
        return Stage((), int(kind == "power")) if kind else None

    def _find(self, net: int) -> Iterator[Stage]:
        network = self._network
        if not (reach := network.reach([net], _MOST_NETS)) or len(reach[1]) < 2:
            return
        switches = list({each[:3]: each for own in sorted(reach[0]) for each in network.channels[own]}.values())
        # Transistors are of one stage if they share a gate, or a net between the output and the supplies.
        shared = ((at, end) for at, each in enumerate(switches) for end in (each.gate, *each.ends))
        roots = roots_of((~at, end) for at, end in shared if end != net and end not in network.supplies)
        groups = defaultdict(list)
        for at, each in enumerate(switches):
            groups[roots.get(~at, ~at)].append(each)
        for group in groups.values():
            is_steered = all(each.gate not in reach[0] for each in group)
            if is_steered and (stage := self._stage(net, group)) and stage.inputs:
                yield stage

    def _stage(self, net: int, switches: Sequence[Transistor]) -> Stage | None:
        supplies = self._network.supplies
        gates = {each.gate: (each.gate, False) for each in switches if each.gate not in supplies}
        # A multiplexer is never off only because one of its gates is the inverse of another.
        gates |= {
            gate: (source, True) for gate in gates if (source := self._inverted(gate)) in gates and source != gate
        }
        inputs = sorted({source for source, _ in gates.values()})
        if len(inputs) > _MOST_INPUTS:
            return None
        rows, columns = (1 << (1 << len(inputs))) - 1, dict(zip(inputs, _columns(len(inputs)), strict=True))
        high = {gate: columns[source] ^ (rows * is_inverse) for gate, (source, is_inverse) in gates.items()}
        high |= {each.gate: rows * (supplies[each.gate] == "power") for each in switches if each.gate in supplies}
        joined, has_grown = defaultdict(int, {net: rows}), True
        while has_grown:
            has_grown = False
            for each in switches:
                for near, far in (each.ends, each.ends[::-1]):
                    more = joined[near] & (high[each.gate] ^ (rows * each.is_p)) & ~joined[far]
                    if more and near not in supplies:
                        joined[far], has_grown = joined[far] | more, True
        pulls = {"power": 0, "ground": 0}
        for end, own in joined.items():
            if end in supplies:
                pulls[supplies[end]] |= own
        is_whole = pulls["power"] ^ pulls["ground"] == rows and all(pulls.values())
        return Stage(tuple(inputs), pulls["power"], switches[0].box) if is_whole else None

    def _inverted(self, net: int) -> int | None:
        """The input of the inverter that alone drives a net."""
        own, supplies = self._network.channels.get(net, []), self._network.supplies
        sides = {(each.is_p, supplies.get(each.beyond(net))) for each in own}
        is_inverter = sides == {(True, "power"), (False, "ground")} and len({each.gate for each in own}) == 1
        return own[0].gate if is_inverter else None


@cache
def _columns(count: int) -> list[int]:
    return [sum(1 << row for row in range(1 << count) if row >> at & 1) for at in range(count)]
