"""Puts each well on the net of a wire that taps it. A well never joins two wires."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from maskarea.base.arrays import Integers
from maskarea.base.roots import roots_of


class WellNets(NamedTuple):
    """Attributes:
    roots: For each net, the one that stands for it.
    shared: The sets of wires that tap one well, each with the one that stands for the well first. They are an open
        if the netlist has them on one net, and otherwise a short.
    """

    roots: Integers
    shared: list[list[int]]


def well_nets(taps: Iterable[tuple[int, int]], uses: Integers) -> WellNets:
    """`taps` are pairs of a well and a wire. `uses` counts the pins, ports and terminals on each net.

    A wire with none of them, such as a guard ring, is part of the wells that it taps.
    """
    taps = sorted(set(taps))
    joined = {well: well for well, _ in taps} | roots_of((wire, well) for well, wire in taps if not uses[wire])
    wires: dict[int, set[int]] = defaultdict(set)
    for well, wire in taps:
        if uses[wire]:
            wires[joined[well]].add(wire)
    ranked = {well: sorted(own, key=lambda wire: (-uses[wire], wire)) for well, own in wires.items()}
    roots = np.arange(len(uses))
    for net in joined:
        roots[net] = ranked.get(joined[net], [joined[net]])[0]
    return WellNets(roots, [own for own in ranked.values() if len(own) > 1])
