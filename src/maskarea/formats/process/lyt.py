"""Reads a KLayout technology (.lyt): the connections of its net tracer, and where its layer numbers are."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple
from xml.parsers import expat

from maskarea.base.source_line import SourceLine
from maskarea.formats.process.stream_map import Mapped

# An entry of layer_map('met1.PIN : 68/16';...), with the name on either side.
_ENTRY = re.compile(r"([A-Za-z][^\s:'(.]*)(?:\.(\w+))?\s*[:(]\s*([0-9]{1,10})/([0-9]{1,10})")


class LytText(NamedTuple):
    text: str
    line: SourceLine


class LytConnection(NamedTuple):
    """Each is an expression in KLayout's syntax."""

    lower: str
    via: str | None
    upper: str
    line: SourceLine


class Lyt(NamedTuple):
    name: str
    description: str
    connections: tuple[LytConnection, ...]
    symbols: dict[str, LytText]
    other_stacks: tuple[str, ...]  # the names of those after the first
    map_file: LytText | None  # relative to the .lyt
    mapped: tuple[Mapped, ...]  # its own table for LEF and DEF
    line: SourceLine  # of the connections, or else the start


@dataclass
class _XmlElement:
    tag: str
    line: SourceLine
    text: str = ""
    children: list[_XmlElement] = field(default_factory=list)

    def find(self, *path: str) -> list[_XmlElement]:
        found = [self]
        for tag in path:
            found = [child for each in found for child in each.children if child.tag == tag]
        return found

    def text_at(self, *path: str) -> str:
        return next((each.text.strip() for each in self.find(*path)), "")


def read_lyt(text: str, file: str) -> Lyt:
    root = _parsed(text, file)
    if root.tag != "technology":
        what = "a .lyp file, which has names but no stack" if root.tag.startswith("layer-properties") else "other XML"
        raise root.line.fault(f"this is {what}. Give a KLayout technology (.lyt), or a technology LEF and its map.")
    # KLayout repeats its default stack outside the <stack> elements, for its older versions.
    groups = [
        each for each in (*root.find("connectivity"), *root.find("connectivity", "stack")) if each.find("connection")
    ]
    distinct: dict[object, _XmlElement] = {}
    for each in groups:
        said = frozenset(
            (child.tag, child.text.strip()) for tag in ("connection", "symbols") for child in each.find(tag)
        )
        distinct.setdefault(said, each)
    stacks = list(distinct.values())
    stack = stacks[0] if stacks else root
    lefdef = ("reader-options", "lefdef")
    maps = [LytText(each.text.strip(), each.line) for each in root.find(*lefdef, "map-file") if each.text.strip()]
    return Lyt(
        name=root.text_at("name"),
        description=root.text_at("description"),
        connections=tuple(map(_connection, stack.find("connection"))),
        symbols=dict(map(_symbol, stack.find("symbols"))),
        other_stacks=tuple(each.text_at("name") or f"that of line {each.line.number}" for each in stacks[1:]),
        map_file=maps[0] if maps else None,
        mapped=tuple(entry for each in root.find(*lefdef, "layer-map") for entry in _mapped(each)),
        line=(stacks or root.find("connectivity") or [root])[0].line,
    )


def _connection(element: _XmlElement) -> LytConnection:
    parts = [part.strip() for part in element.text.split(",")]
    if len(parts) not in (2, 3) or not (parts[0] and parts[-1]):
        raise element.line.fault(f"the connection {element.text[:60]!r} is not like `Metal1,Via1,Metal2`.")
    return LytConnection(parts[0], parts[1] if len(parts) == 3 and parts[1] else None, parts[-1], element.line)


def _symbol(element: _XmlElement) -> tuple[str, LytText]:
    name, _, meaning = (part.strip().strip("'\"") for part in element.text.partition("="))
    if not name or not meaning:
        raise element.line.fault(f"the symbol {element.text[:60]!r} is not like `Metal1='8/0'`.")
    return name, LytText(meaning, element.line)


def _mapped(element: _XmlElement) -> Iterator[Mapped]:
    for name, purpose, layer, datatype in _ENTRY.findall(element.text):
        yield Mapped(name, purpose.upper() or "ROUTING", f"{int(layer)}/{int(datatype)}", element.line)


def _parsed(text: str, file: str) -> _XmlElement:
    """ElementTree keeps no line numbers."""
    parser = expat.ParserCreate("utf-8")
    path = [_XmlElement("", SourceLine(file, 1))]

    def start(tag: str, attributes: object) -> None:
        path.append(_XmlElement(tag, SourceLine(file, parser.CurrentLineNumber)))
        path[-2].children.append(path[-1])

    def characters(data: str) -> None:
        path[-1].text += data

    def entity(*declaration: object) -> None:
        raise SourceLine(file, parser.CurrentLineNumber).fault("it declares an XML entity, which no .lyt does.")

    parser.StartElementHandler, parser.EndElementHandler = start, lambda tag: path.pop()
    parser.CharacterDataHandler, parser.EntityDeclHandler, parser.buffer_text = characters, entity, True
    try:
        parser.Parse(text.encode(), True)
    except expat.ExpatError as error:
        cause = f"this is not well-formed XML: {expat.ErrorString(error.code)}. Save the technology again."
        raise SourceLine(file, error.lineno).fault(cause) from None
    return path[0].children[0]
