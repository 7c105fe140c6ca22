"""Columns that would make a row something other than one upright rectangle. To ignore one would give a wrong area."""

import re

from maskarea.base.errors import ReadError
from maskarea.formats._native import Splitter
from maskarea.formats.csv.header import Columns, name_and_unit

_ZERO = r"[-+]?0*[.,]?0*(e[-+]?0+)?"
_ONE = r"\+?1([.,]0*)?(e[-+]?0+)?"
# What a column does: its names, and the values that change nothing.
_MODIFIERS = {
    "turns the rectangle": (
        r".*((?<!rect)angle|rotat|orient).*|(rot|ang|theta|phi|θ|φ|tilt|turn)(z|deg|degrees|rad)?|deg|degrees",
        rf"({_ZERO}|-?360([.,]0*)?) ?(°|deg)?|r0|n|north|none",
    ),
    "mirrors the rectangle": (r"(is|[xy])?(mirror|flip|reflect)(ed|ped|ion)?[xy]?", rf"{_ZERO}|false|no?|none"),
    "scales the rectangle": (r"[xy]?(scale|scaling|mag|magnification)([xy]|factor)?", _ONE),
    "repeats the rectangle": (r"n[xy]|(n|num)?(rows|cols|columns)|(repeats?|repetitions|copies)[xy]?", _ONE),
    "rounds the rectangle": (r"(corner|fillet)?radius|fillet|chamfer", _ZERO),
    "makes it another shape": (
        r"shape|shapetype|type|kind|geometry|primitive",
        r"(?!(circle|ellipse|oval|ring|arc|triangle|line|path|text)$).*",
    ),
    "takes the rectangle away": (
        r"op|operation|action|edit|polarity",
        r"(?!(remove|delete|subtract|sub|erase|clear|negative|-)$).*",
    ),
}


def refuse_modifiers(splitter: Splitter, columns: Columns, read_elsewhere: int | None = None) -> None:
    """Raise for the first row in which such a column has an effect."""
    watched = [
        (index, effect, re.compile(neutral, re.IGNORECASE | re.DOTALL))
        for index, name in enumerate(columns.names)
        for effect, (names, neutral) in _MODIFIERS.items()
        if index != read_elsewhere and re.fullmatch(names, name_and_unit(name)[0])
    ]
    for fields in splitter if watched else ():
        for index, effect, neutral in watched:
            value = fields[index][:40] if index < len(fields) else ""
            if value and not neutral.fullmatch(value) and not columns.is_header(fields):
                raise ReadError(
                    f"line {splitter.line}, column {columns.names[index]}: {value!r} {effect}, but a row is read as "
                    "one upright rectangle. Save the layout as GDSII. If the column is only a remark, rename it."
                )
