"""Sorts the files that a user has by their content, and makes one technology of them."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from pathlib import Path

from maskarea.base.errors import ReadError, RequestError
from maskarea.base.numbers import counted
from maskarea.base.source_line import SourceLine
from maskarea.base.suggest import listed
from maskarea.formats.process.lef import FIRST_WORDS, Lef, LefLayer, read_lef
from maskarea.formats.process.lines import text_of
from maskarea.formats.process.lyt import Lyt, read_lyt
from maskarea.formats.process.stream_map import Mapped, read_stream_map
from maskarea.tech.importing.draft import TechnologyDraft, TomlValue
from maskarea.tech.importing.lef_rules import add_lef_rules
from maskarea.tech.importing.lef_stack import add_lef_stack
from maskarea.tech.importing.lyt_stack import add_lyt_stack
from maskarea.tech.importing.mapped_layers import MappedLayers
from maskarea.tech.loading import parse_technology

# A finished chip may have no labels, and a block no cells. These are then listed as not applicable, with a warning.
_NET_RULES: list[dict[str, TomlValue]] = [
    {"name": kind, "kind": kind, "optional": True} for kind in ("shorts", "opens", "power")
]


def import_technology(*files: str | os.PathLike[str]) -> str:
    """The text of a technology file. Save it, and give its path as `tech`. Its `omits` lists what was not taken.

    Args:
        files: A technology LEF and its layer map, a KLayout .lyt, or all three, in any order.

    Raises:
        ReadError: A file cannot be read, disagrees with another, or gives no stack.
    """
    return draft_from(files).toml()


def draft_from(files: Sequence[str | os.PathLike[str]]) -> TechnologyDraft:
    if not files or not all(isinstance(file, str | os.PathLike) for file in files):
        raise RequestError("give the paths of a technology LEF and its layer map, or of a KLayout .lyt.")
    paths = list(dict.fromkeys(os.fspath(file) for file in files))
    lefs, lyt, entries = _read_all(paths)
    draft = TechnologyDraft(
        name=(lyt and lyt.name) or Path(lefs[0].file if lefs else paths[0]).name.split(".")[0].removesuffix("_tech"),
        description=lyt.description if lyt else "",
        sources=[Path(path).name for path in paths],
    )
    numbers = MappedLayers(entries or (_own_map(lyt, draft) if lyt else []))
    layers = _lef_layers(lefs)
    if lyt and lyt.connections:
        keys = add_lyt_stack(draft, lyt, numbers)
        masks = _masks_in_lyt(layers, keys, lyt, numbers, draft)
    else:
        _require_lef_and_map(layers, lyt, numbers)
        add_lef_stack(draft, layers, numbers)
        masks = {name: level.layer for name, level in draft.levels.items()}
    numbers.add_other_layers(draft)
    draft.rules += _NET_RULES
    add_lef_rules(draft, lefs, masks)
    if not lefs:
        draft.omits.append("A .lyt has no rules of width, spacing, area or density. The technology LEF has.")
    if macros := sum(len(lef.macros) for lef in lefs):
        draft.omits.append(f"The LEF's {counted(macros, 'macro')}.")
    parse_technology(draft.toml(), f"the technology made from {listed(paths)}")
    return draft


def _read_all(paths: Sequence[str]) -> tuple[list[Lef], Lyt | None, list[Mapped]]:
    lefs: list[Lef] = []
    entries: list[Mapped] = []
    lyt = None
    for path in paths:
        text = text_of(path)
        if text.lstrip().startswith("<"):
            if lyt is not None:
                raise RequestError(f"{lyt.line.file} and {path} are both XML. Give one .lyt.")
            lyt = read_lyt(text, path)
        elif _is_lef(text, path):
            lefs.append(read_lef(text, path))
        else:
            entries += read_stream_map(text, path)
    return lefs, lyt, entries


def _is_lef(text: str, path: str) -> bool:
    first = re.search(r"^[ \t]*([^\s#;].*)", text, re.MULTILINE)
    words = first[1].split() if first else [""]
    is_map_line = len(words) > 3 and words[2].isdigit() and words[3].isdigit()
    return not is_map_line and (words[0].upper() in FIRST_WORDS or bool(re.search(r"\.t?lef(\.gz)?$", path.lower())))


def _own_map(lyt: Lyt, draft: TechnologyDraft) -> list[Mapped]:
    """The map file that a .lyt names, if it lies there; or else its own table."""
    if lyt.map_file:
        path = Path(lyt.line.file).parent / lyt.map_file.text
        if os.path.isfile(path):  # noqa: PTH113  (Path.is_file raises for a name that is too long)
            draft.sources.append(f"{path.name}, which the .lyt names")
            return read_stream_map(text_of(path), str(path))
        draft.omits.append(f"The layer map {lyt.map_file.text}, which the .lyt names, was not found beside it.")
    return list(lyt.mapped)


def _lef_layers(lefs: Sequence[Lef]) -> list[LefLayer]:
    layers: dict[str, LefLayer] = {}
    for layer in (layer for lef in lefs for layer in lef.layers):
        if (first := layers.setdefault(layer.name, layer)) is not layer:
            raise layer.line.fault(f"the layer {layer.name} is in {first.line.file} too. Give one technology LEF.")
    with_wires = [lef for lef in lefs if any(layer.type == "ROUTING" for layer in lef.layers)]
    if lefs and not with_wires:
        line = lefs[0].macros[0].line if lefs[0].macros else SourceLine(lefs[0].file, 1)
        raise line.fault("this LEF has no routing layer, so it gives no stack. Give the technology LEF of the process.")
    if with_wires[1:]:
        raise with_wires[1].layers[0].line.fault(f"{with_wires[0].file} has a stack too. Give one technology LEF.")
    return list(layers.values())


def _require_lef_and_map(layers: Sequence[LefLayer], lyt: Lyt | None, numbers: MappedLayers) -> None:
    if not layers and lyt:
        raise lyt.line.fault("this .lyt has no connections, so it gives no stack. Add the technology LEF with --from.")
    if not layers:
        raise ReadError(
            f"{numbers.entries[0].line.file}: a layer map has numbers but no stack. Add the technology LEF with --from."
        )
    if not numbers.entries:
        raise layers[0].line.fault("a LEF names its layers, but has no GDSII numbers. Add its layer map with --from.")


def _masks_in_lyt(
    layers: Sequence[LefLayer],
    keys: dict[str, tuple[str, ...]],
    lyt: Lyt,
    numbers: MappedLayers,
    draft: TechnologyDraft,
) -> dict[str, str]:
    """The drawn mask of each LEF layer. A level's own expression has gaps where resistors are marked."""
    mentioned = {text.casefold() for each in lyt.connections for text in (each.lower, each.upper)}
    masks = {}
    for layer in layers:
        wires = set(numbers.wires(layer.name))
        levels = [name for name in keys if name.casefold() == layer.name.casefold() or wires & set(keys[name])]
        if levels:
            is_plain = draft.layers.get(levels[0]) == " + ".join(keys[levels[0]])
            masks[layer.name] = draft.levels[levels[0]].layer if is_plain else " + ".join(keys[levels[0]])
        elif layer.type == "ROUTING" and layer.name.casefold() not in mentioned:
            raise layer.line.fault(
                f"the routing layer {layer.name} is in no connection of {lyt.line.file}, which joins "
                f"{listed(list(keys), 6)}. Give the files of one process."
            )
    return masks
