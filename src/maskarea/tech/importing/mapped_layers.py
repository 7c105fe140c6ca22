"""What a layer map says of each layer: where its metal is drawn, and where its labels are."""

from __future__ import annotations

from collections.abc import Sequence

from maskarea.base.source_line import SourceLine
from maskarea.formats.process.stream_map import Mapped
from maskarea.tech.importing.draft import LevelDraft, TechnologyDraft, operand

_ROUTED = ("NET", "SPNET", "VIA", "ALL")
_DRAWN = ("DRAWING", "DRW", "ROUTING")  # the last is a bare name in the table of a .lyt
_FILL = ("FILL", "FILLOPC", "VIAFILL", "VIAFILLOPC", "FILLER", "DUMMY")
_LABELS = ("LABEL", "TEXT")
_OUTLINES = {"DIEAREA": "boundary", "PRBOUNDARY": "boundary", "OUTLINE": "boundary", "COMP": "cell_outline"}


class MappedLayers:
    """Layers are found by name. Letter case counts only where two names differ in nothing else."""

    def __init__(self, entries: Sequence[Mapped]) -> None:
        self.entries = entries
        self._by_name: dict[str, list[Mapped]] = {}
        for entry in entries:
            self._by_name.setdefault(entry.layer, []).append(entry)

    def of(self, name: str) -> list[Mapped]:
        alike = (entries for other, entries in self._by_name.items() if other.casefold() == name.casefold())
        return self._by_name.get(name) or next(alike, [])

    def wires(self, name: str) -> list[str]:
        """In a library's map, `net` is a highlight and only `drawing` is metal."""
        return self._keys(name, _DRAWN) or self._keys(name, _ROUTED)

    def line(self, name: str) -> SourceLine:
        wires = self.wires(name)
        return min(self.of(name), key=lambda entry: entry.key not in wires).line

    def labels(self, name: str) -> list[str]:
        return self._keys(name, _LABELS)

    def metal_pins(self, name: str) -> list[str]:
        """A router's map that writes pins on a datatype of their own alone leaves no other metal there."""
        pins = self._keys(name, ("PIN",))
        is_routers = self._keys(name, ("NET", "VIA", "ROUTING")) and not self._keys(name, ("DRAWING", "DRW"))
        return pins if is_routers and set(pins).isdisjoint(self.wires(name)) else []

    def routed_names(self) -> list[str]:
        """The layers that a place-and-route tool's map has wires on."""
        is_library_map = any(entry.purpose in _DRAWN for entry in self.entries)
        return [] if is_library_map else [name for name in self._by_name if self._keys(name, ("NET", "SPNET"))]

    def level(self, name: str, draft: TechnologyDraft, is_cut: bool) -> LevelDraft:
        """Name the layer's purposes in `draft`, and return its level without joins."""
        wires, pins = self.wires(name), self._keys(name, ("PIN",))
        fill = [key for key in self._keys(name, _FILL) if key not in wires]
        pins = [key for key in pins if key not in wires]
        labels = [] if is_cut else self.labels(name) or [*pins, *wires]
        names: dict[str, str] = {}
        for suffix, keys in (("", wires), ("_fill", fill), ("_pin", pins), ("_label", labels)):
            if new := [key for key in keys if key not in names]:
                draft.layers[name + suffix] = " + ".join(new)
                names |= dict.fromkeys(new, name + suffix)
        metal = dict.fromkeys(names[key] for key in (*wires, *fill, *self.metal_pins(name)))
        return LevelDraft(
            " + ".join(map(operand, metal)), is_cut, labels=list(dict.fromkeys(map(names.__getitem__, labels)))
        )

    def add_other_layers(self, draft: TechnologyDraft) -> None:
        """The outlines, and the layers that are not in the stack."""
        taken = {name.casefold() for name in draft.layers}
        for name, entries in self._by_name.items():
            role = _OUTLINES.get(name.upper())
            if role == "cell_outline" and not self._keys(name, ("ALL",)):  # COMP is also a name for diffusion
                role = None
            keys = self._keys(name, ("BOUNDARY",)) if role else []
            keys = keys or self.wires(name) or ([entries[0].key] if role else [])
            if keys and (role or name).casefold() not in taken and not name[0].isdigit():
                draft.layers.setdefault(role or name, " + ".join(keys))
                if role == "boundary":
                    draft.boundary = [role]

    def _keys(self, name: str, purposes: Sequence[str]) -> list[str]:
        return list(dict.fromkeys(entry.key for entry in self.of(name) if entry.purpose in purposes))
