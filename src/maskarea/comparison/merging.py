"""Merges devices in parallel and in series, so that it does not matter into how many pieces either side parts one."""

from __future__ import annotations

from enum import Flag, auto

import numpy as np

from maskarea.base.arrays import Integers
from maskarea.circuit.netlist import NO_NET
from maskarea.comparison.colours import Hashes, mixed
from maskarea.comparison.device_tables import DeviceTable, Families
from maskarea.comparison.tables import Flags

_STEPS_PER_UM = 2000  # sizes that round to one step are the same
_TALLEST_STACK = 6  # transistors


class MergeRules(Flag):
    """Devices in parallel always merge."""

    PARALLEL = auto()
    SERIES = auto()
    STACKS = auto()  # like stacks of transistors between the same nets, which need not share their inner nets


def merged(table: DeviceTable, families: Families, is_kept: Flags, merging: MergeRules) -> DeviceTable:
    """`is_kept` tells for each net whether it has more than devices, such as a port, and so must stay."""
    while len(table.families):
        table = _in_parallel(table, families)
        count = len(table.families)
        if MergeRules.SERIES in merging:
            table = _in_series(table, families, is_kept)
        if MergeRules.STACKS in merging:
            table = _in_parallel(table.on_nets(_stack_nets(table, families, is_kept)), families)
        if len(table.families) == count:
            break
    return table


def _sizes(table: DeviceTable, is_counted: Flags) -> Integers:
    """`is_counted` goes by family and parameter."""
    steps = np.nan_to_num(table.values * _STEPS_PER_UM, nan=-1).round().astype(np.int64)
    return steps * is_counted[table.families]


def _hashes(rows: Integers) -> Hashes:
    hashes = np.zeros(len(rows), np.uint64)
    for column in rows.T:
        hashes = mixed(hashes + column.astype(np.uint64))
    return hashes


def _in_parallel(table: DeviceTable, families: Families) -> DeviceTable:
    nets, rows = table.nets.copy(), np.arange(len(table.families))
    is_symmetric = np.array([family.is_symmetric for family in families])[table.families]
    nets[is_symmetric, :2] = np.sort(nets[is_symmetric, :2], axis=1)
    apart = np.where(np.array([family.model.parallel for family in families])[table.families], -1, rows)
    keys = np.column_stack([table.families, apart, nets, _sizes(table, families.by_parameter("parallel", "same"))])
    order = np.argsort(_hashes(keys), kind="stable")
    is_first = np.append(True, (keys[order[1:]] != keys[order[:-1]]).any(axis=1))
    firsts = rows.copy()
    firsts[order] = order[is_first][np.cumsum(is_first) - 1]
    return _united(table, firsts, families.by_parameter("parallel", "add"))


def _united(table: DeviceTable, firsts: Integers, is_added: Flags) -> DeviceTable:
    """Each row goes into the one that `firsts` names."""
    is_left = firsts == np.arange(len(firsts))
    if is_left.all():
        return table
    numbers = (np.cumsum(is_left) - 1)[firsts]
    united = table.rows(np.flatnonzero(is_left), numbers[table.owners])
    totals = np.column_stack([np.bincount(numbers, column) for column in table.values.T])
    return united._replace(values=np.where(is_added[united.families], totals, united.values))


def _partners(table: DeviceTable, is_chained: Flags, is_kept: Flags) -> Integers:
    """For each end, numbered 2 * row + side: the other end on its net, if the net has nothing else. Otherwise -1."""
    degrees = np.bincount(table.nets[table.nets != NO_NET], minlength=len(is_kept))
    nets = table.nets[:, :2].ravel()
    ends = np.flatnonzero(np.repeat(is_chained, 2) & (degrees[nets] == 2) & ~is_kept[nets])
    ends = ends[np.argsort(nets[ends], kind="stable")]
    at = np.flatnonzero((nets[ends[1:]] == nets[ends[:-1]]) & (ends[1:] // 2 != ends[:-1] // 2))
    partners = np.full(len(nets), -1)
    partners[ends[at]], partners[ends[at + 1]] = ends[at + 1], ends[at]
    return partners


def _in_series(table: DeviceTable, families: Families, is_kept: Flags) -> DeviceTable:
    is_chained = np.array([family.model.series and family.is_symmetric for family in families])[table.families]
    if not is_chained.any():
        return table
    partners = _partners(table, is_chained, is_kept)
    keys = np.column_stack([table.families, table.nets[:, 2:], _sizes(table, families.by_parameter("series", "same"))])
    ends = np.flatnonzero(partners >= 0)
    partners[ends[(keys[ends // 2] != keys[partners[ends] // 2]).any(axis=1)]] = -1
    firsts, across = np.arange(len(is_chained)), partners.tolist()
    table = table.rows(firsts, table.owners)
    for start in np.flatnonzero((partners < 0) & (partners.reshape(-1, 2)[:, ::-1].ravel() >= 0)).tolist():
        if firsts[row := start // 2] == row:
            end = start ^ 1
            while across[end] >= 0:
                end = across[end] ^ 1
                firsts[end // 2] = row
            for column in (table.nets, table.members, table.terminals):
                column[row, start % 2 ^ 1] = column[end // 2, end % 2]
    return _united(table, firsts, families.by_parameter("series", "add"))


def _stack_nets(table: DeviceTable, families: Families, is_kept: Flags) -> Integers:
    """For each net, the one that stands for it. Inner nets of stacks are one if they must be at the same voltage.

    So they are if the way to either end leads through the same gates and lengths, with widths in the same ratios.
    """
    is_chained = np.array([family.model.kind == "mos" and family.is_symmetric for family in families])[table.families]
    partners, nets = _partners(table, is_chained, is_kept), table.nets[:, :2].ravel()
    numbers = np.arange(len(is_kept))
    if not len(ends := np.flatnonzero(partners >= 0)):
        return numbers
    keys = np.column_stack(
        [table.families, table.nets[:, 2:], _sizes(table, families.by_parameter("parallel", "same"))]
    )
    widths = np.nansum(table.values * families.by_parameter("parallel", "add")[table.families], axis=1)
    shares = widths[ends // 2] / np.maximum(widths[ends // 2] + widths[partners[ends] // 2], 1e-9)
    steps = mixed(_hashes(keys)[ends // 2] + (1000 * shares).round().astype(np.uint64))
    beyond = partners[ends ^ 1]
    ways, is_whole = np.zeros(len(nets), np.uint64), np.zeros(len(nets), bool)
    for _ in range(_TALLEST_STACK - 1):
        ways[ends] = mixed(steps + np.where(beyond < 0, mixed(nets[ends ^ 1]), ways[beyond]))
        is_whole[ends] = (beyond < 0) | is_whole[beyond]
    ends = ends[is_whole[ends] & is_whole[partners[ends]]]
    _, firsts, groups = np.unique(ways[ends] + ways[partners[ends]], return_index=True, return_inverse=True)
    numbers[nets[ends]] = nets[ends[firsts]][groups]
    return numbers
