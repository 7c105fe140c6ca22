"""The circuit that a layout draws, as a hierarchy of devices and calls."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from maskarea.base.arrays import Integers
from maskarea.circuit.drawn_devices import DrawnDevices
from maskarea.circuit.netlist import NO_NET


class _HasText(Protocol):
    @property
    def text(self) -> str: ...


class Calls(NamedTuple):
    """The copies of one subcircuit in another."""

    callee: DrawnCircuit
    names: list[str]  # empty where the layout gives none
    nets: Integers  # for each copy and each net of the callee, the caller's net; NO_NET if the callee leaves it unused


@dataclass(eq=False)
class DrawnCircuit:
    """Its nets include all those of the circuits that it calls, since a wire from above may touch any of them."""

    name: str
    net_count: int
    devices: DrawnDevices
    labels: dict[int, str]  # the first text on each net that has one
    calls: list[Calls]
    is_incomplete: bool  # it has a gate or a marker that no model explains

    @classmethod
    def of(
        cls,
        name: str,
        nodes: Integers,
        devices: DrawnDevices,
        labels: Iterable[tuple[_HasText, int]],
        calls: Sequence[Calls],
        is_incomplete: bool,
    ) -> DrawnCircuit:
        """Each net is replaced by its entry in `nodes`. A label on such a replacement comes before others."""
        numbers, texts = np.append(nodes, NO_NET), dict[int, str]()
        for _, text, net in sorted((nodes[net] != net, label.text, net) for label, net in labels if net != NO_NET):
            texts.setdefault(int(nodes[net]), text)
        moved = [each._replace(nets=numbers[each.nets]) for each in calls]
        return cls(name, len(nodes), devices._replace(nets=numbers[devices.nets]), texts, moved, is_incomplete)

    @cached_property
    def counts(self) -> Counter[int]:
        """Of each model, with those of all that it calls."""
        counts = Counter(self.devices.models.tolist())
        for callee, names, _ in self.calls:
            counts.update({model: count * len(names) for model, count in callee.counts.items()})
        return counts

    @cached_property
    def uses(self) -> Integers:
        """For each net, how many labels, terminals and nets of calls are on it."""
        columns = [np.array([*self.labels], np.int64), self.devices.nets, *(each.nets for each in self.calls)]
        nets = np.concatenate([each.ravel() for each in columns])
        return np.bincount(nets[nets != NO_NET], minlength=self.net_count)

    @property
    def used_nets(self) -> list[int]:
        return [*np.flatnonzero(self.uses).tolist()]

    def bottom_up(self) -> list[DrawnCircuit]:
        """Itself, after all that it calls."""
        done: dict[DrawnCircuit, None] = {}

        def visit(each: DrawnCircuit) -> None:
            if each not in done:
                for call in each.calls:
                    visit(call.callee)
                done[each] = None

        visit(self)
        return list(done)

    def flattened(self) -> tuple[Integers, DrawnDevices]:
        """For each device below it, the index of its call among all copies, or -1; and the devices, without places."""
        tables, owners, first = [self.devices], [np.full(len(self.devices.models), -1)], 0
        for callee, names, nets in self.calls:
            inner = callee.flattened()[1]
            copies, rows = np.divmod(np.arange(len(names) * len(inner.models)), len(inner.models))
            padded = np.hstack([nets, np.full((len(nets), 1), NO_NET)])
            tables.append(inner.rows(rows)._replace(nets=padded[copies[:, None], inner.nets[rows]]))
            owners.append(copies + first)
            first += len(names)
        return np.concatenate(owners), DrawnDevices(*map(np.concatenate, zip(*tables, strict=True)))
