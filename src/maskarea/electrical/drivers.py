"""Nets whose drivers fight, and nets that can be pulled only one way."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from maskarea.base.arrays import tallied
from maskarea.base.suggest import listed
from maskarea.electrical.faults import CircuitFault, by_cell, in_copies
from maskarea.electrical.stages import Stage, StageFinder

if TYPE_CHECKING:
    from maskarea.base.units import BBox
    from maskarea.electrical.placed_circuit import CellKind, PlacedCircuit

_TOP = -1  # in place of an instance
_MOST_GATES = 3  # with several inputs, that are followed back to see whether two drivers agree
_MOST_STEPS = 60  # and of all stages
# What a pin does to its net.
_NOTHING, _INPUT, _OUTPUT, _PULLS_UP, _PULLS_DOWN, _OTHER = range(6)
_FIGHT = "Look for a short between their wires, or waive outputs that are joined on purpose."

_Signal = tuple[Hashable, bool]  # what a net follows, and whether it is the inverse of that


class _Driver(NamedTuple):
    instance: int
    stage: Stage
    pin: int = 0


class Drivers:
    def __init__(self, circuit: PlacedCircuit) -> None:
        self._circuit, self._extraction = circuit, circuit.extraction
        self._stages = {kind: StageFinder(own.network) for kind, own in circuit.powered.items()}
        self._top = StageFinder(circuit.top)
        self._outputs: dict[tuple[int, int], Stage] = {}  # by kind and pin
        self._signals: dict[tuple[int, int, int], _Signal] = {}
        self._roles = self._extraction.by_pin(list(map(self._roles_of, range(len(self._extraction.cells)))))
        self._nets = np.array(self._extraction.pin_nets, np.int64)

    def faults(self) -> Iterator[CircuitFault]:
        circuit, top = self._circuit, self._circuit.top
        nets, counts = tallied(self._nets[self._roles == _OUTPUT])
        shared = (counts > 1) | np.isin(nets, [*top.supplies, *top.channels])
        fights = list(filter(None, map(self._fight, sorted({*nets[shared].tolist(), *self._top.crowded()}))))
        yield from (each for each in fights if each.nets)
        yield from by_cell(circuit, [each for each in fights if not each.nets])
        for kind, own in circuit.powered.items():
            stages, instance = self._stages[kind], own.copies[0]
            for net in stages.crowded():
                if rivals := self._rivals([_Driver(instance, stage) for stage in stages.of(net)], instance, net):
                    boxes = [each.stage.box for each in rivals if each.stage.box]
                    cause = "two stages drive one net from different inputs"
                    yield in_copies(circuit, own.copies, cause, _FIGHT, boxes)
        yield from self._one_way()

    def _roles_of(self, kind: int) -> bytes:
        pins = self._extraction.cells[kind].pins
        if (own := self._circuit.powered.get(kind)) is None:  # the top has the devices of a kind that is not closed
            return bytes([_OTHER if kind in self._circuit.closed else _NOTHING] * len(pins))
        return bytes(self._role(kind, own, at, pin) for at, pin in enumerate(pins))

    def _role(self, kind: int, own: CellKind, at: int, pin: str) -> int:
        network, stages, nets = own.network, self._stages[kind], own.signals.get(pin, set())
        if len(nets) != 1 or not nets.isdisjoint(network.supplies):
            return _OTHER
        [net] = nets
        if net not in network.channels and net not in network.paths:
            return _INPUT if net in network.gates else _NOTHING
        if stage := next(iter(stages.of(net)), None) or stages.tie(net):
            self._outputs[kind, at] = stage
            return _OUTPUT
        has_inputs = any(each <= network.gates - network.channels.keys() for each in own.signals.values())
        supply = stages.only_supply(net) if has_inputs else None
        return _OTHER if supply is None else _PULLS_UP if supply == "power" else _PULLS_DOWN

    def _drivers(self, net: int) -> list[_Driver]:
        drivers = []
        for instance, pin in self._extraction.slots_of(net):
            if stage := self._outputs.get((self._circuit.instances.cells[instance], pin)):
                drivers.append(_Driver(instance, stage, pin))
        return drivers + [_Driver(_TOP, stage) for stage in self._top.of(net)]

    def _fight(self, net: int) -> CircuitFault | None:
        drivers = self._drivers(net)
        if supply := self._circuit.top.supplies.get(net):
            level = _constant(supply == "power")
            if not (rivals := [each for each in drivers if self._function(each, _MOST_GATES, ()) != level]):
                return None
            name = next(iter(self._circuit.supply_nets.supply_names(net)), supply)
            what = f"{'are' if rivals[1:] else 'is'} never off, and on {name}"
            advice = "Look for a short between the wire and the supply."
        elif rivals := self._rivals(drivers, _TOP, net):
            what, advice = "are never off, and drive one net from different inputs", _FIGHT
        else:
            return None
        if all(each.instance == _TOP for each in rivals):
            return CircuitFault(f"two stages {what}", advice, [self._box(rivals[0])])
        pins = sorted(self._extraction.place(each.instance, each.pin).text for each in rivals if each.instance != _TOP)
        names = [*pins, *["a stage outside the cells"] * (len(pins) < len(rivals))]
        subject = " and ".join(names) if len(names) == 2 else listed(names, 4)
        return CircuitFault(f"{subject} {what}", advice, list(map(self._box, rivals)), nets=tuple(pins))

    def _box(self, driver: _Driver) -> BBox:
        if driver.instance == _TOP and driver.stage.box:
            return driver.stage.box
        _, _, x, y = self._extraction.place(driver.instance, driver.pin)
        return x, y, x, y

    def _rivals(self, drivers: list[_Driver], instance: int, net: int) -> list[_Driver]:
        """One driver of each function, if there are several. A keeper, which follows its own net, is none."""
        if not drivers[1:]:
            return []
        functions = {self._function(each, _MOST_GATES, ((instance, net),)): each for each in reversed(drivers)}
        own = self._signal(instance, net, _MOST_GATES, ())
        if own in functions and functions[own].instance == instance:
            del functions[own]
        return list(functions.values())[::-1] if len(functions) > 1 else []

    def _function(self, driver: _Driver, gates: int, path: tuple[tuple[int, int], ...]) -> _Signal:
        """It is equal for two drivers that are sure to agree. `path` has the nets that led here."""
        inputs, table, _ = driver.stage
        signals = [self._signal(driver.instance, net, gates - (len(inputs) > 1), path) for net in inputs]
        rows: dict[bool, set[frozenset[_Signal]]] = {False: set(), True: set()}
        for row in range(1 << len(inputs)):
            values = {(source, is_inverse ^ bool(row >> at & 1)) for at, (source, is_inverse) in enumerate(signals)}
            if len(values) == len(dict(values)) and (None, True) not in values:  # two inputs may follow one net
                rows[bool(table >> row & 1)].add(frozenset(values - {(None, False)}))
        if not (rows[False] and rows[True]):
            return _constant(bool(rows[True]))
        if len(first := next(iter(rows[False]))) == 1:
            return next(iter(first))
        return frozenset(rows[True]), False

    def _signal(self, instance: int, net: int, gates: int, path: tuple[tuple[int, int], ...]) -> _Signal:
        """What a net follows. The net is one of an instance's cell, or of the top."""
        circuit = self._circuit
        if (key := (instance, net, gates)) in self._signals:
            return self._signals[key]
        if instance == _TOP:
            if supply := circuit.top.supplies.get(net):
                return _constant(supply == "power")
            drivers, unknown = self._drivers(net), (net, False)
        else:
            kind = circuit.instances.cells[instance]
            own = circuit.powered[kind]
            drivers = [_Driver(instance, stage) for stage in self._stages[kind].of(net)]
            if net in own.network.outer and not drivers:
                return self._signal(_TOP, circuit.net_in(instance, net), gates, path)
            # What a cell stores is the same in two copies that have the same inputs.
            inputs = sorted(each for nets in own.signals.values() for each in nets - own.network.channels.keys())
            unknown = ((kind, net, *(circuit.net_in(instance, each) for each in inputs)), False)  # type: ignore[assignment]
        signal: _Signal = unknown
        if drivers and gates >= 0 and (instance, net) not in path and len(path) < _MOST_STEPS:
            functions = {self._function(each, gates, (*path, (instance, net))) for each in drivers}
            signal = functions.pop() if len(functions) == 1 else unknown
        return self._signals.setdefault(key, signal)

    def _one_way(self) -> Iterator[CircuitFault]:
        """An open-drain output needs something else on its net that pulls the other way."""
        circuit, roles, nets = self._circuit, self._roles, self._nets
        for role, way, side in ((_PULLS_DOWN, "low", "p"), (_PULLS_UP, "high", "n")):
            if not (pulled := set(nets[roles == role].tolist())):
                continue
            helped = set(nets[~np.isin(roles, [role, _INPUT, _NOTHING])].tolist())
            helped.update(circuit.top.channels, circuit.top.paths, (net for _, net in circuit.other_contacts))
            read = {*nets[roles == _INPUT].tolist(), *circuit.top.gates} - helped
            unfed = (net for net in pulled & read if not circuit.supply_nets.is_fed(net))
            copies = defaultdict(list)
            for instance, pin in sorted(slot for net in unfed for slot in self._extraction.slots_of(net)):
                if roles[self._extraction.pin_starts[instance] + pin] == role:
                    copies[circuit.instances.cells[instance], pin].append(instance)
            for (kind, pin), own in copies.items():
                cell = self._extraction.cells[kind]
                _, _, x, y = cell.labels[pin][0]
                cause = f"{cell.pins[pin]} can only pull {way}, and nothing else drives the gates on its net"
                advice = f"Look for lost {side} transistors in the cell, or for a missing load on the net."
                yield in_copies(circuit, own, cause, advice, [(x, y, x, y)])


def _constant(is_high: bool) -> _Signal:
    return None, is_high
