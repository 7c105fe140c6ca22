"""Pairs the instances of an alignment. With devices there are several ways, and the one with the fewest faults counts.

Each way stands for the same two circuits, so one that leaves no fault proves a match.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import takewhile

import numpy as np

from maskarea.base.arrays import Integers, tallied
from maskarea.comparison.alignment import Alignment
from maskarea.comparison.device_sides import DeviceSides
from maskarea.comparison.findings import FaultList
from maskarea.comparison.isomorphism import SearchLimitError, faultless_mates
from maskarea.comparison.merging import MergeRules
from maskarea.comparison.pairing import paired
from maskarea.comparison.splitting import split_devices
from maskarea.comparison.tables import LAYOUT, NETLIST, SIDES, UNPAIRED, Flags, TablePair

_USUAL = MergeRules.PARALLEL | MergeRules.SERIES
_MERGINGS = (_USUAL, _USUAL | MergeRules.STACKS, MergeRules.PARALLEL)
_MOST_MISSIZED = 200  # devices whose size the other side lacks, up to which sizes guide the pairing
_MOST_RETRIED = 5000  # instances, up to which a way of merging is tried that cannot match


def best_attempt(cells: Alignment, by_name: Integers) -> FaultList:
    """`by_name` has a mate for each of the netlist's cells."""
    if cells.devices is None:
        return _attempt(cells, cells.sides, by_name)
    attempts: list[FaultList] = []
    for devices in _merged(cells.devices, cells.kept_nets()):
        if attempts and _surplus(devices) and len(attempts[0].mates) > _MOST_RETRIED:
            break
        attempts.append(_with_sizes(cells.with_devices(devices), by_name))
        if not len(attempts[-1]):
            return attempts[-1]
    best, is_certain = min(attempts, key=len), all(each.is_certain for each in attempts)
    for attempt in attempts:
        if len(best) > 1 and (split := _split(cells, attempt)):
            best = min(best, _with_sizes(split, by_name), key=len)
    best.is_certain = is_certain
    return best


def may_match(cells: Alignment) -> bool:
    """False if the wiring surely differs. That is much quicker to tell than where it does."""
    assert cells.devices
    for devices in takewhile(lambda way: not _surplus(way), _merged(cells.devices, cells.kept_nets())):
        whole = cells.with_devices(devices)
        ours, theirs = (table.with_pins(whole.structural_pins()) for table in whole.sides.tables)
        is_active = ~whole.is_passive[ours.cells], ~whole.is_passive[theirs.cells]
        try:
            if faultless_mates(whole.sides._replace(tables=(ours, theirs)), is_active) is not None:
                return True
        except SearchLimitError:
            return True
    return False


def _merged(devices: DeviceSides, kept: list[Flags]) -> Iterator[DeviceSides]:
    """The ways of merging that differ. Those that leave both sides equally many devices come first."""
    ways: dict[tuple[int, ...], DeviceSides] = {}
    for merging in _MERGINGS:
        way = devices.merged(kept, merging)
        if ways.setdefault(tuple(len(table.families) for table in way.tables), way) is way and not _surplus(way):
            yield way
    yield from sorted(filter(_surplus, ways.values()), key=_surplus)


def _surplus(devices: DeviceSides) -> int:
    return abs(len(devices.tables[NETLIST].families) - len(devices.tables[LAYOUT].families))


def _attempt(alignment: Alignment, sides: TablePair, known: Integers) -> FaultList:
    known = np.append(known, np.full(len(sides.tables[NETLIST].cells) - len(known), UNPAIRED))
    count = int(max(table.cells.max(initial=0) for table in sides.tables)) + 1
    is_passive = np.append(alignment.is_passive, np.zeros(count, bool))
    return FaultList(alignment, *paired(sides, alignment.structural_pins(), is_passive, known))


def _with_sizes(alignment: Alignment, by_name: Integers) -> FaultList:
    """Sizes tell devices apart that the wiring does not. Where many are wrong, the wiring alone is the better guide."""
    assert alignment.devices
    sides, classes = alignment.sides, alignment.devices.size_classes()
    ours, theirs = (np.bincount(own, minlength=sum(map(len, classes))) for own in classes)
    if np.abs(ours - theirs).sum() > _MOST_MISSIZED:
        return _attempt(alignment, sides, by_name)
    one, other = (
        table.with_cells(np.append(table.cells[:count], own + len(alignment.cell_names)))
        for table, count, own in zip(sides.tables, alignment.cell_counts, classes, strict=True)
    )
    best = _attempt(alignment, sides._replace(tables=(one, other)), by_name)
    if len(best) > 1 and len(tallied(np.concatenate(classes))[0]) > len(alignment.devices.families):
        by_wiring = _attempt(alignment, sides, best.mates)
        by_wiring.is_certain = best.is_certain
        return min(best, by_wiring, key=len)
    return best


def _split(cells: Alignment, attempt: FaultList) -> Alignment | None:
    devices, sides, instances = attempt.alignment.devices, attempt.alignment.sides, attempt.odd_instances()
    assert devices
    odd = [[at - cells.cell_counts[side] for at in instances[side] if at >= cells.cell_counts[side]] for side in SIDES]
    if not all(odd):
        return None
    links = set(zip(*(nets.tolist() for nets in sides.linked_nets(attempt.mates)), strict=True))
    split = split_devices(devices, odd, links, sides.tables[NETLIST].net_count)
    return cells.with_devices(split) if split else None
