"""Reads the map from a layer and purpose to GDSII numbers, as place-and-route tools and Virtuoso take it."""

from __future__ import annotations

import re
from typing import NamedTuple

from maskarea.base.source_line import SourceLine

_NUMBERS = re.compile(r"[0-9]{1,10}(?:,[0-9]{1,10})*")


class Mapped(NamedTuple):
    """One purpose of one layer."""

    layer: str
    purpose: str  # in upper case, such as NET, PIN or DRAWING. A NAME line gives LABEL.
    key: str  # such as 68/20
    line: SourceLine


def bare_line(line: str) -> str:
    """A line of a map without its comment, and without the blanks around commas."""
    return ",".join(part.strip() for part in re.sub(r"(^|\s)(#|//|;).*", "", line).split(","))


def read_stream_map(text: str, file: str) -> list[Mapped]:
    """Lines such as `met1 NET,SPNET 68 20`, `NAME met1/PIN 68 5` and `met1 drawing 68 20`."""
    entries = []
    for number, content in enumerate(text.split("\n"), 1):
        line = SourceLine(file, number)
        if not (words := bare_line(content).split()):
            continue
        if len(words) < 4 or not (_NUMBERS.fullmatch(words[2]) and _NUMBERS.fullmatch(words[3])):
            raise line.fault(
                f"{' '.join(words)[:60]!r} is no line of a layer map. "
                "Write a layer, its purposes and two numbers, as in `met1 NET,VIA 68 20`."
            )
        name, purposes, layers, datatypes = words[0], *(word.split(",") for word in words[1:4])
        keys = [f"{int(layer)}/{int(datatype)}" for layer in layers for datatype in datatypes]
        if name.upper() == "NAME":
            meant = [(each.partition("/")[0], "LABEL") for each in purposes]
        else:
            meant = [(name, each.partition(":")[0].upper()) for each in purposes]  # NET:MASK:1 is a NET
        entries += [Mapped(layer, purpose, key, line) for layer, purpose in meant for key in keys]
    if not entries:
        raise SourceLine(file, 1).fault("this map has only comments. Write lines such as `met1 NET,VIA 68 20`.")
    return entries
