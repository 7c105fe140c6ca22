"""The stack of a KLayout technology, from the connections of its net tracer."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from maskarea.base.suggest import did_you_mean, listed
from maskarea.formats.process.lyt import Lyt, LytConnection
from maskarea.tech.importing.draft import LevelDraft, TechnologyDraft, whole_layers
from maskarea.tech.importing.lyt_expressions import LytExpressions, Translated
from maskarea.tech.importing.mapped_layers import MappedLayers


def add_lyt_stack(draft: TechnologyDraft, lyt: Lyt, numbers: MappedLayers) -> dict[str, tuple[str, ...]]:
    """Return the layers that each level takes its shapes from."""
    expressions = LytExpressions(lyt.symbols, numbers.wires)
    for name in lyt.symbols:
        expressions.name(name)
    terms = {text: expressions.translate(text, each.line) for each in lyt.connections for text in _parts(each)}
    connections = _usable(draft, lyt, terms)
    draft.layers |= {name: meaning.text for name, meaning in expressions.named.items() if not meaning.unknown}
    cuts = {each.via for each in connections} - {text for each in connections for text in (each.lower, each.upper)}
    for text in _from_the_bottom(connections):
        draft.levels[text] = LevelDraft(terms[text].text, text in cuts)
        _require_same_numbers(text, terms[text], lyt, numbers)
    for each in connections:
        joins = draft.levels[each.via or each.lower].joins
        joins += [text for text in (each.lower, each.upper) if text not in (*joins, each.via or each.lower)]
    keys = {text: terms[text].keys for text in draft.levels}
    _require_same_wires(keys, lyt, numbers)
    _add_pins(draft, keys, numbers)
    _add_labels(draft, {text: own for text, own in keys.items() if text not in cuts}, numbers)
    if lyt.other_stacks:
        draft.warn(f"Only the first stack of the .lyt is taken, not {listed(lyt.other_stacks)}.")
    return keys


def _parts(connection: LytConnection) -> list[str]:
    return list(filter(None, (connection.lower, connection.via, connection.upper)))


def _usable(draft: TechnologyDraft, lyt: Lyt, terms: Mapping[str, Translated]) -> list[LytConnection]:
    """A name that means nothing may cost the stack an end, but must not part it."""
    unknown = {each: [name for text in _parts(each) for name in terms[text].unknown] for each in lyt.connections}
    usable = [each for each, names in unknown.items() if not names]
    for each in usable:
        if len(set(_parts(each))) < len(_parts(each)):
            raise each.line.fault("this connection names one layer twice.")
    for each, names in unknown.items():
        if not names:
            continue
        if 2 * len(usable) <= len(unknown) or _group_count(usable) > _group_count(lyt.connections):
            raise each.line.fault(
                f"{names[0]} is no symbol and has no numbers, so every net would end there."
                f"{did_you_mean(names[0], lyt.symbols)} Define it, or give the layer map with another --from."
            )
        draft.warn(
            f"The connection {','.join(_parts(each))} (line {each.line.number} of the .lyt) is left out: "
            f"{names[0]} is no symbol and has no numbers."
        )
    return usable


def _group_count(connections: Sequence[LytConnection]) -> int:
    groups: list[set[str]] = []
    for each in connections:
        own = set(_parts(each))
        groups = [own.union(*(g for g in groups if g & own)), *(g for g in groups if not g & own)]
    return len(groups)


def _from_the_bottom(connections: Sequence[LytConnection]) -> list[str]:
    """A connection lists its lower layer first. Where that leads in a circle, the file's order stands."""
    sorter = TopologicalSorter[str]()
    for each in connections:
        for lower, upper in pairwise(_parts(each)):
            sorter.add(upper, lower)
    try:
        return list(sorter.static_order())
    except CycleError:
        return list(dict.fromkeys(text for each in connections for text in _parts(each)))


def _require_same_numbers(name: str, term: Translated, lyt: Lyt, numbers: MappedLayers) -> None:
    if name in lyt.symbols and (wires := numbers.wires(name)) and not set(wires) & set(term.keys):
        raise lyt.symbols[name].line.fault(
            f"{name} is on {listed(term.keys)}, but {numbers.line(name)} puts it on {listed(wires)}. "
            "Give the files of one process."
        )


def _require_same_wires(levels: Mapping[str, tuple[str, ...]], lyt: Lyt, numbers: MappedLayers) -> None:
    connected = {key for keys in levels.values() for key in keys}
    for name in numbers.routed_names():
        if connected.isdisjoint(numbers.wires(name)):
            raise numbers.line(name).fault(
                f"{name} has wires on {listed(numbers.wires(name))}, which is in no connection of {lyt.line.file}. "
                "Give the files of one process, or add the connection."
            )
    mapped = {entry.key for entry in numbers.entries}
    if mapped and 2 * sum(not mapped.isdisjoint(keys) for keys in levels.values()) < len(levels):
        raise lyt.line.fault(
            f"most of these layers are not in {numbers.entries[0].line.file}. Give the files of one process."
        )


def _add_pins(draft: TechnologyDraft, levels: Mapping[str, tuple[str, ...]], numbers: MappedLayers) -> None:
    """The net tracer's connections seldom name the datatype that holds the metal of the ports."""
    taken = {key for keys in levels.values() for key in keys}
    for name in dict.fromkeys(entry.layer for entry in numbers.entries):
        owners = [draft.levels[level] for level, keys in levels.items() if set(keys) & set(numbers.wires(name))]
        if len(owners) == 1 and (pins := [key for key in numbers.metal_pins(name) if key not in taken]):
            drawn = owners[0].layer
            owners[0].layer = " + ".join((f"({drawn})" if " " in drawn else drawn, *pins))


def _add_labels(draft: TechnologyDraft, conductors: Mapping[str, tuple[str, ...]], numbers: MappedLayers) -> None:
    """The net tracer takes the texts on a conductor's own layers, and a .lyt names no others."""
    users = Counter(key for keys in conductors.values() for key in keys)
    whole = whole_layers(conductors)
    mapped_names = {key: entry.layer for entry in numbers.entries for key in numbers.wires(entry.layer)}
    guessed = []
    for name, keys in conductors.items():
        own = [key for key in keys if users[key] == 1]
        stated = [label for key in own if key in mapped_names for label in numbers.labels(mapped_names[key])]
        level = draft.levels[name]
        if stated or not whole[name]:
            level.labels, level.pin_labels = list(dict.fromkeys((*stated, *own))), whole[name]
        else:
            level.labels = whole[name]
            guessed.append(name)
    if guessed:
        draft.omits.append(
            f"No file gives the label layers of {listed(guessed, 30)}, so texts on any datatype of each name its nets."
        )
