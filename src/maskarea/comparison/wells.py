"""Puts each well on the net of a wire that taps it. A well never joins two wires."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from maskarea.base.arrays import Integers
from maskarea.base.roots import roots_of


def well_nets(taps: Iterable[tuple[int, int]], uses: Integers) -> tuple[Integers, list[list[int]]]:
    """For each net, the one that stands for it; and the sets of wires that tap one well, the well's own first.

    `taps` are pairs of a well and a wire. `uses` counts the pins, ports and terminals on each net. A wire with none of
    them, such as a guard ring, is part of the wells that it taps.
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
    return roots, [own for own in ranked.values() if len(own) > 1]
