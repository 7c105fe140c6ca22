"""Reads a MACRO of a LEF file: a block's size, pins and obstructions, in µm and in its layout's coordinates."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from maskarea.base.source_line import SourceLine
from maskarea.base.units import Bounds
from maskarea.formats.process.lef_words import LefStatement, LefWords

LefPoint = tuple[Fraction, Fraction]

_MOST_COPIES = 10_000  # of one ITERATE


class PinShape(NamedTuple):
    layer: str
    outline: tuple[LefPoint, ...]
    line: SourceLine
    lacks_width: bool = False  # a flat box on the centre line of a PATH that is as wide as its layer's wires

    @property
    def bounds(self) -> Bounds:
        xs, ys = zip(*self.outline, strict=True)
        return min(xs), min(ys), max(xs), max(ys)

    def widened(self, width: Fraction) -> PinShape:
        return PinShape(self.layer, _path_boxes(self.line, [self.outline[0], self.outline[2]], width)[0], self.line)


def box_shape(layer: str, box: Bounds, line: SourceLine) -> PinShape:
    return PinShape(layer, _corners(box[:2], box[2:]), line)


class LefPin(NamedTuple):
    name: str
    is_wired: bool  # the LEF says that it leads to devices: an output, a supply, or a pin with an antenna area
    shapes: tuple[PinShape, ...]
    via_count: int  # of the vias in its ports, whose shapes the technology LEF has
    line: SourceLine
    use: str | None = None  # in capitals


class LefMacro(NamedTuple):
    name: str
    cell: str  # the layout's name for it
    box: tuple[Fraction, Fraction, Fraction, Fraction] | None  # None if it has no SIZE
    pins: tuple[LefPin, ...]
    line: SourceLine
    obstructions: Callable[[], list[PinShape]] = list  # there may be many, and few rules need them


def read_macro(words: LefWords) -> LefMacro:
    """The word MACRO has been taken."""
    name, line = words.next("a MACRO"), words.line
    pins: dict[str, LefPin] = {}
    said: dict[str, LefStatement] = {}
    blocks: dict[str, list[LefStatement]] = {"OBS": [], "DENSITY": []}
    for keyword in words.keywords("MACRO", name):
        if keyword == "PIN":
            pin = _read_pin(words)
            if (first := pins.setdefault(pin.name, pin)) is not pin:
                pins[pin.name] = first._replace(
                    is_wired=first.is_wired or pin.is_wired,
                    shapes=first.shapes + pin.shapes,
                    via_count=first.via_count + pin.via_count,
                )
        elif keyword in blocks:
            blocks[keyword] += _statements(words, keyword)
        elif keyword == "TIMING":
            words.skip_block(keyword, keyword)
        else:
            statement = _without_brackets(words.statement(keyword))
            said.setdefault(keyword, statement)
    origin = _points(said["ORIGIN"], 0, 2)[0] if "ORIGIN" in said else (Fraction(0), Fraction(0))
    # Without a point after FOREIGN, the pins are in the layout's own coordinates.
    left, bottom = _foreign_corner(said.get("FOREIGN")) or (-origin[0], -origin[1])
    x, y = left + origin[0], bottom + origin[1]
    size = said.get("SIZE")
    return LefMacro(
        name=_unescaped(name),
        cell=_unescaped(said["FOREIGN"].word(0) if "FOREIGN" in said else name),
        box=size and (left, bottom, left + size.size(0), bottom + size.size(2)),
        pins=tuple(pin._replace(shapes=tuple(_moved(each, x, y) for each in pin.shapes)) for pin in pins.values()),
        line=line,
        obstructions=partial(_obstructions, blocks["OBS"], x, y),
    )


def _statements(words: LefWords, block: str) -> Iterator[LefStatement]:
    return (words.statement(keyword) for keyword in words.keywords(block, None))


def _obstructions(statements: Iterable[LefStatement], x: Fraction, y: Fraction) -> list[PinShape]:
    shapes: list[PinShape] = []
    _read_geometry(statements, "OBS", shapes)
    return [_moved(shape, x, y) for shape in shapes]


def _foreign_corner(foreign: LefStatement | None) -> LefPoint | None:
    if foreign is None or len(foreign.words) < 2:
        return None
    if foreign.words[3:] not in ((), ("N",)):
        raise foreign.line.fault(f"FOREIGN turns the layout by {foreign.words[3]}. Only N, upright, can be checked.")
    return _points(foreign, 1, 3)[0]


def _read_pin(words: LefWords) -> LefPin:
    name, line = words.next("a PIN"), words.line
    shapes: list[PinShape] = []
    is_wired, via_count, use = False, 0, None
    for keyword in words.keywords("PIN", name):
        if keyword == "PORT":
            via_count += _read_geometry(_statements(words, keyword), keyword, shapes)
            continue
        statement = words.statement(keyword)
        if keyword in ("DIRECTION", "USE"):
            is_wired |= statement.word(0).upper() in ("OUTPUT", "POWER", "GROUND")
            use = statement.word(0).upper() if keyword == "USE" else use
        elif keyword in ("ANTENNAGATEAREA", "ANTENNADIFFAREA"):
            is_wired |= statement.number(0) > 0
    return LefPin(_unescaped(name), is_wired, tuple(shapes), via_count, line, use)


def _read_geometry(statements: Iterable[LefStatement], block: str, shapes: list[PinShape]) -> int:
    """Add the shapes of a PORT or an OBS, and return the number of its vias."""
    layer, width, via_count = None, None, 0
    for statement in map(_without_brackets, statements):
        if (keyword := statement.keyword) == "LAYER":
            layer, width = statement.word(0), None
        elif keyword == "WIDTH":
            width = statement.only_size()
        elif keyword == "VIA":
            via_count += 1
        elif keyword in ("RECT", "POLYGON", "PATH"):
            if layer is None:
                raise statement.line.fault(f"{keyword} comes before any LAYER of its {block}.")
            shapes += _shapes(statement, layer, width)
        elif keyword not in ("CLASS", ";"):
            raise statement.line.fault(f"{keyword[:40]} has no meaning in {'an' if block == 'OBS' else 'a'} {block}.")
    return via_count


def _shapes(statement: LefStatement, layer: str, width: Fraction | None) -> list[PinShape]:
    upper = [word.upper() for word in statement.words]
    start = 2 * ("MASK" in upper[:2]) + ("ITERATE" in upper[:3])
    end = upper.index("DO") if "DO" in upper else len(upper)
    points = _points(statement, start, end)
    if statement.keyword == "PATH":
        outlines = _path_boxes(statement.line, points, width or Fraction(0))
    elif statement.keyword == "RECT" and len(points) == 2:
        outlines = [_corners(*points)]
    elif statement.keyword == "POLYGON" and len(points) > 2:
        outlines = [tuple(points)]
    else:
        raise statement.line.fault(f"{statement.keyword} has the wrong number of points: {len(points)}.")
    shapes = [
        PinShape(layer, outline, statement.line, statement.keyword == "PATH" and not width) for outline in outlines
    ]
    if end == len(upper):
        return shapes
    columns, rows = int(statement.size(end + 1)), int(statement.size(end + 3))  # DO 2 BY 3 STEP 1.0 1.5
    if not 0 < columns * rows <= _MOST_COPIES:
        raise statement.line.fault(f"ITERATE makes {columns * rows:,} copies, and must make 1 to {_MOST_COPIES:,}.")
    x, y = statement.number(end + 5), statement.number(end + 6)
    return [_moved(shape, i * x, j * y) for i in range(columns) for j in range(rows) for shape in shapes]


def _path_boxes(line: SourceLine, points: list[LefPoint], width: Fraction) -> list[tuple[LefPoint, ...]]:
    boxes = []
    for start, end in pairwise(points if points[1:] else points * 2):
        if start[0] != end[0] and start[1] != end[1]:
            raise line.fault("this PATH is slanted. Write the pin as a POLYGON.")
        (left, bottom), (right, top) = sorted((start, end))
        boxes.append(_corners((left - width / 2, bottom - width / 2), (right + width / 2, top + width / 2)))
    return boxes


def _points(statement: LefStatement, start: int, end: int) -> list[LefPoint]:
    if end <= start or (end - start) % 2:
        raise statement.line.fault(f"{statement.keyword} needs an x and a y for each point.")
    return [(statement.number(index), statement.number(index + 1)) for index in range(start, end, 2)]


def _corners(first: LefPoint, second: LefPoint) -> tuple[LefPoint, ...]:
    (left, right), (bottom, top) = map(sorted, zip(first, second, strict=True))
    return (left, bottom), (right, bottom), (right, top), (left, top)


def _moved(shape: PinShape, by_x: Fraction, by_y: Fraction) -> PinShape:
    return shape._replace(outline=tuple((x + by_x, y + by_y) for x, y in shape.outline)) if by_x or by_y else shape


def _without_brackets(statement: LefStatement) -> LefStatement:
    return statement._replace(words=tuple(word for word in statement.words if word not in ("(", ")")))


def _unescaped(name: str) -> str:
    return re.sub(r"\\(.)", r"\1", name)
