"""What the name of a pin or a port tells, and how tools may respell it."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import TYPE_CHECKING

from maskarea.circuit.module import HIGH, LOW
from maskarea.layout._native import own_texts
from maskarea.tech.lookup import as_technology

if TYPE_CHECKING:
    from maskarea.connectivity.cells.wiring import Setup

_SEPARATORS = str.maketrans("/.[]<>|$", "________", "\\")
_OUTPUT = re.compile(
    r"(?:[XYZO]N?|Q(?:_?[NB])?|SUM|CO(?:_N)?|(?:L_)?(?:HI|LO)|GCLK|DO|.*OUT.*|.*_O)(?:[\[<]\d+[\]>])?", re.IGNORECASE
)
_BULK = re.compile(r"V[NP][BW]|VSUBS", re.IGNORECASE)
_WELL_LIKE = re.compile(r"VB[NP]|[NP]W(?:ELL)?|V?SUBS?", re.IGNORECASE)
_WELL_LAYER = re.compile(r"well|substrate", re.IGNORECASE)


def loose(name: str, *, any_case: bool) -> str:
    """What is left of a name when tools have changed its escapes and separators."""
    return (name.lower() if any_case else name).translate(_SEPARATORS)


class Spellings:
    def __init__(self, names: Iterable[str], *, any_case: bool) -> None:
        self._names, self._any_case = set(names), any_case
        self._by_loose: dict[str, str | None] = {}
        for name in self._names:
            key = loose(name, any_case=any_case)
            self._by_loose[key] = None if key in self._by_loose else name

    def find(self, name: str) -> str | None:
        """The same name, or else the only one that it could be a respelling of."""
        return name if name in self._names else self._by_loose.get(loose(name, any_case=self._any_case))


def is_output(pin: str) -> bool:
    """By the usual names, for pins whose direction nothing declares."""
    return bool(_OUTPUT.fullmatch(pin))


def is_bulk(pin: str) -> bool:
    """The names that cell libraries and extractors keep for wells. Many layouts have no text for them."""
    return bool(_BULK.fullmatch(pin))


def supply_of_bulk(pin: str) -> int | None:
    """The constant that a well with one of those names is tied to."""
    return (HIGH if pin.upper() in ("VPB", "VNW") else LOW) if is_bulk(pin) else None


def is_well_like(pin: str) -> bool:
    """Also names such as `sub` and `vbn`, which designers give to signals too."""
    return is_bulk(pin) or bool(_WELL_LIKE.fullmatch(pin))


def has_well_text(setup: Setup, cell: int, name: str) -> bool:
    """Whether a cell has this text on any datatype of a layer that the technology calls a well or the substrate."""
    technology = as_technology(setup.scope.tech)
    names = technology.layer_names if technology else {}
    wells = {key.partition("/")[0] for key, layer in names.items() if _WELL_LAYER.search(layer)}
    texts = own_texts(setup.cell.store, cell)
    return any(text.lower() == name.lower() and key.partition("/")[0] in wells for text, key, *_ in texts)
