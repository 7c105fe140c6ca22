"""Writes an extracted circuit as SPICE that ngspice reads."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from maskarea.formats.writers.files import replacing

if TYPE_CHECKING:
    from maskarea.circuit.drawn_circuit import DrawnCircuit
    from maskarea.circuit.drawn_devices import DrawnDevices
    from maskarea.tech.devices.models import DeviceModel, DeviceSet

_SYNTAX = re.compile(r"[^A-Za-z0-9_\[\]<>./!#+:-]|/(?=/)|^[/+.-]")  # what would end a name, or start something else
_WIDTH = 120
_LONGEST_NAME = 500


class _Names:
    """Gives each thing a name of its own. SPICE tells neither letter cases apart, nor `d<0>` from `d[0]`."""

    def __init__(self, taken: Iterable[str] = ()) -> None:
        self._repeats = dict.fromkeys(map(self._key, ("0", "params:", *taken)), 1)

    @staticmethod
    def _key(name: str) -> str:
        return name.lower().replace("<", "[").replace(">", "]")

    def new(self, text: str) -> str:
        name = stem = _SYNTAX.sub("_", text[:_LONGEST_NAME]) or "_"
        while self._key(name) in self._repeats:
            self._repeats[self._key(stem)] += 1
            name = f"{stem}_{self._repeats[self._key(stem)]}"
        self._repeats[self._key(name)] = 1
        return name


def write_spice(path: str, top: DrawnCircuit, process: DeviceSet, *, flat: bool) -> None:
    with replacing(path) as draft, draft.open("w", encoding="ascii") as file:
        file.writelines(f"{_folded(line)}\n" for line in _lines(top, process, flat))


def _folded(line: str) -> str:
    if len(line) <= _WIDTH:
        return line
    return textwrap.fill(line, _WIDTH, subsequent_indent="+ ", break_long_words=False, break_on_hyphens=False)


def _lines(top: DrawnCircuit, process: DeviceSet, flat: bool) -> Iterator[str]:
    order = [top] if flat else top.bottom_up()
    cells = _Names(name for model in process.models for name in (model.name, *model.aliases))
    titles = {each: cells.new(each.name) for each in reversed(order)}
    ports = _ports(order)
    yield f"* Cell {titles[top]}, extracted by maskarea"
    for each in order:
        nets = _NetNames(each, ports[each][1])
        yield ""
        yield " ".join([".subckt", titles[each], *map(nets.__getitem__, ports[each][0])])
        names = _Names()
        copies = [(name, call, row) for call in each.calls for name, row in zip(call.names, call.nets, strict=True)]
        called = [names.new(f"X{name or at}") for at, (name, _, _) in enumerate(copies)]
        owners, devices = each.flattened() if flat else (np.full(len(each.devices.models), -1), each.devices)
        yield from _device_lines(devices, process, nets, names, [called[at][1:] if at >= 0 else "" for at in owners])
        for name, (_, call, row) in zip(called, [] if flat else copies, strict=False):
            yield " ".join([name, *map(nets.__getitem__, row[ports[call.callee][0]].tolist()), titles[call.callee]])
        yield ".ends"


def _ports(order: Sequence[DrawnCircuit]) -> dict[DrawnCircuit, tuple[list[int], dict[int, int]]]:
    """The labelled nets, and those that some caller joins to anything.

    Pieces with one label that every caller joins are one port. The dictionary leads from the others to that.
    """
    rows: dict[DrawnCircuit, list[np.ndarray]] = {each: [] for each in order}
    reached = {each: np.zeros(each.net_count, bool) for each in order}
    ports = {}
    for each in reversed(order):
        firsts: dict[tuple[str, bytes], int] = {}
        same = {}
        for net, text in sorted(each.labels.items(), key=lambda item: item[::-1]) if rows[each] else ():
            same[net] = firsts.setdefault((text, b"".join(own[:, net].tobytes() for own in rows[each])), net)
        labelled = sorted(each.labels, key=lambda net: (each.labels[net], net))
        outer = [*labelled, *(net for net in np.flatnonzero(reached[each]).tolist() if net not in each.labels)]
        ports[each] = [net for net in outer if same.get(net, net) == net], same
        is_shared = np.append(each.uses > 1, False)
        is_shared[outer] = True
        for callee, _, nets in each.calls if len(order) > 1 else ():
            reached[callee] |= is_shared[nets].any(axis=0)
            rows[callee].append(nets)
    return ports


class _NetNames(dict[int, str]):
    """A net without a label is numbered when it is first written."""

    def __init__(self, cell: DrawnCircuit, same: dict[int, int]) -> None:
        self._names, self._count = _Names(), 0
        texts = sorted((text, net) for net, text in cell.labels.items() if same.get(net, net) == net)
        firsts = dict(reversed(texts))
        for text, net in sorted(texts, key=lambda each: firsts[each[0]] != each[1] or bool(_SYNTAX.search(each[0]))):
            self[net] = self._names.new(text)
        self.update({net: self[first] for net, first in same.items()})

    def __missing__(self, net: int) -> str:
        self._count += 1
        self[net] = self._names.new(f"net{self._count}")
        return self[net]


def _device_lines(
    devices: DrawnDevices, process: DeviceSet, nets: _NetNames, names: _Names, owners: Sequence[str]
) -> Iterator[str]:
    tails: dict[tuple[int, bytes], str] = {}
    sizes = np.hstack([devices.values, devices.junctions.reshape(len(owners), 2 * devices.nets.shape[1])])
    for row, (index, own, owner) in enumerate(zip(devices.models.tolist(), devices.nets.tolist(), owners, strict=True)):
        if (model := process.models[index]).kind == "tap":  # its well is written as its wire
            continue
        if (key := (index, sizes[row].tobytes())) not in tails:
            tails[key] = _model_and_sizes(model, devices.values[row].tolist(), devices.junctions[row].tolist())
        name = names.new(f"{model.letter.upper()}{owner}{'/' * bool(owner)}{model.kind[0].upper()}{row}")
        yield " ".join([name, *map(nets.__getitem__, own[: len(model.terminals)]), tails[key]])


def _model_and_sizes(model: DeviceModel, values: list[float], junctions: list[list[float]]) -> str:
    """A model with marks is a mode of the one that its first alias names."""
    own = zip(model.parameters, values, strict=False)
    sizes = [(each.name, value, each.dimensions) for each, value in own if each.is_written]
    if model.kind == "mos":
        ends = [(each.name[0], size) for each, size in zip(model.terminals, junctions, strict=False) if each.is_end]
        sizes += [(f"a{name}", area, 2) for name, (area, _) in ends]
        sizes += [(f"p{name}", perimeter, 1) for name, (_, perimeter) in ends]
    sizes += [(name, value, 0) for name, value in model.marks]
    title = model.aliases[0] if model.marks and model.aliases else model.name
    words = (f"{_SYNTAX.sub('_', name)}={value / model.units[0] ** power:.8g}" for name, value, power in sizes)
    return " ".join([_SYNTAX.sub("_", title), *words])
