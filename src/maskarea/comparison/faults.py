"""Checks every terminal of a pairing, and explains those that disagree by as few faults as it can.

A *link* is a net of the netlist and a net of the layout that share a terminal. The two match if links are one to one.
Otherwise each net keeps its heaviest link as its *home*, and the other links are faults.
"""

from __future__ import annotations

from collections import defaultdict
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from maskarea.base.arrays import Integers
from maskarea.comparison.tables import is_uniform


class Anchorage(IntEnum):
    """How firmly a terminal holds its net. Of two that could be on the wrong net, the looser is blamed."""

    INNER = 0  # a cell's inner net, which no wire may touch
    UNCONNECTED = 1  # a pin that the netlist leaves open
    PORT = 2
    PIN = 3
    OUTPUT = 4


class CheckedTerminals(NamedTuple):
    """The pins and labels that both sides have."""

    expected: Integers  # the netlist's net
    found: Integers  # the layout's net
    anchorages: Integers
    owners: Integers  # the instance, or a number of its own for a label


class NetLink(NamedTuple):
    expected: int
    found: int
    terminals: list[int]


class Stray(NamedTuple):
    """Terminals that are on another net."""

    link: NetLink
    host: NetLink  # the home of the net that they are on
    home: NetLink | None  # that of their own net


class WiringFaults(NamedTuple):
    shorts: list[list[NetLink]]  # for one net of the layout, the nets that are joined in it
    opens: list[list[NetLink]]  # for one net of the netlist, its pieces
    strays: list[Stray]


def wiring_faults(terminals: CheckedTerminals) -> WiringFaults:
    links = _faulty_links(terminals)
    pieces: dict[int, list[NetLink]] = defaultdict(list)
    members: dict[int, list[NetLink]] = defaultdict(list)
    for link in links:
        pieces[link.expected].append(link)
        members[link.found].append(link)

    def anchorage(link: NetLink) -> int:
        return int(terminals.anchorages[link.terminals].max())

    def weight(link: NetLink) -> tuple[int, bool, int]:
        is_only = len(pieces[link.expected]) == 1 or len(members[link.found]) == 1
        return len(link.terminals), is_only and anchorage(link) > Anchorage.UNCONNECTED, anchorage(link)

    homes: dict[int, NetLink] = {}  # by the netlist's net
    owners: dict[int, NetLink] = {}  # by the layout's net
    links.sort(key=weight, reverse=True)
    for link in links:
        if link.expected not in homes and link.found not in owners:
            homes[link.expected] = owners[link.found] = link

    strays = []
    for link in links:
        if owners.setdefault(link.found, link) is link or homes.setdefault(link.expected, link) is link:
            is_stray = anchorage(link) == Anchorage.UNCONNECTED and owners[link.found] is not link
        else:
            # Pins of several instances that moved together were cut off as one wire, and joined as one.
            is_stray = len(set(terminals.owners[link.terminals].tolist())) == 1
        if is_stray:
            home = homes[link.expected]
            strays.append(Stray(link, owners[link.found], None if home is link else home))
            pieces[link.expected].remove(link)
            members[link.found].remove(link)
    shorts, opens = ([group for group in groups.values() if len(group) > 1] for groups in (members, pieces))
    return WiringFaults(shorts, opens, strays)


def _faulty_links(terminals: CheckedTerminals) -> list[NetLink]:
    expected, found = terminals[:2]
    faulty = np.flatnonzero(~(is_uniform(expected, found) & is_uniform(found, expected)))
    groups: dict[tuple[int, int], list[int]] = defaultdict(list)
    for ours, theirs, terminal in np.column_stack([expected[faulty], found[faulty], faulty]).tolist():
        groups[ours, theirs].append(terminal)
    return [NetLink(*key, groups[key]) for key in sorted(groups)]
