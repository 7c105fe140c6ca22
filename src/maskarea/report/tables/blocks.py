"""What a report for people is made of. It is plain data, so that making one does not import rich."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from maskarea.base.names import layer_label, printable
from maskarea.base.numbers import Microns
from maskarea.base.units import BBox
from maskarea.tech.expression import sizing_lengths


class Heading(NamedTuple):
    text: str
    colour: str = ""


class ListItem(NamedTuple):
    """A line of a list. It folds under its text, not under its mark."""

    mark: str
    text: str


class Command(NamedTuple):
    """A line to copy into a shell, which is never wrapped."""

    text: str


class Column(NamedTuple):
    heading: str
    cells: Sequence[str]
    is_text: bool = False  # text is flush left and may fold; numbers are flush right and never fold


Block = Heading | ListItem | Command | str | list[Column]  # a string is a line, and a list is a table


def layer_column(layers: Sequence[tuple[str, str | None]]) -> Column:
    """A column of layers, from the key and the name of each."""
    return Column("Layer", [printable(layer_label(*layer)) for layer in layers], is_text=True)


def filled(*columns: Column) -> list[Column]:
    """A table without its empty columns."""
    return [column for column in columns if any(column.cells)]


def inexact_note(exact: Mapping[str, bool]) -> list[str]:
    """A line about the layers whose areas are not exact, if there are any."""
    keys = [printable(key) for key, is_exact in exact.items() if not is_exact]
    sized = ", but a moved edge only to 1/500 of a database unit" if sizing_lengths(keys) else ""
    return [f"Slanted edges on {', '.join(keys)}: areas there are good to about 9 digits{sized}."] if keys else []


def box_columns(microns: Microns, boxes: Sequence[BBox | None]) -> list[Column]:
    sides = microns.lengths(side for box in boxes for side in box or [None] * 4)
    return [Column(heading, sides[index::4]) for index, heading in enumerate(("Left", "Bottom", "Right", "Top"))]
