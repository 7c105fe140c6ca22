"""What a technology file says of a process. docs/technology.md has the format, and loading.py reads it."""

import os
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import TYPE_CHECKING, Literal, NamedTuple

from maskarea.tech.expression import NUMBERED, parse
from maskarea.tech.supplies import Supplies
from maskarea.tech.wells import Well

if TYPE_CHECKING:
    from maskarea.base.toml_tables import Table

EdgeRule = Literal["shift", "clip", "drop"]  # what to do where whole density windows leave a strip

COMMON_KEYS = ("name", "kind", "ids", "group", "whole_die", "optional")  # of every kind of rule
# What a foundry demands runs unasked. Any other group, such as a process's advice, is off until it is named.
DEFAULT_GROUPS = ("erc", "drc")


class Level(NamedTuple):
    """A conductor or a cut."""

    name: str
    layer: str  # an expression
    is_cut: bool = False
    joins: tuple[str, ...] = ()  # the levels that it joins wherever it touches them
    labels: tuple[str, ...] = ()  # the layers whose texts name its nets
    antenna_layer: str | None = None  # what antenna rules take of it, if that is not `layer`
    pin_labels: tuple[str, ...] = ()  # more label layers, which count only in placed cells


class DensityRule(NamedTuple):
    """Limits from 0 to 1: on each window if there is a `window`, else on the whole boundary."""

    name: str
    layer: str
    min: Fraction | None = None
    max: Fraction | None = None
    window: Fraction | None = None  # in µm
    step: Fraction | None = None  # in µm; None is half the window
    edge: EdgeRule | None = None  # None is the technology's
    boundary: str | None = None  # None is the technology's
    whole_die: bool = False  # meant for a finished die with its fill, not for a block
    optional: bool = False  # it does not apply to a layout without its layer
    strict: bool = False  # a density on a limit misses it
    whole_windows: bool = False  # a boundary that is narrower than a window has none

    @property
    def limits(self) -> tuple[float | None, float | None]:
        return None if self.min is None else float(self.min), None if self.max is None else float(self.max)


class FillShape(NamedTuple):
    """A rectangle of fill. Lengths are in µm."""

    width: Fraction
    height: Fraction
    space: Fraction  # to other fill
    clearance: Fraction  # to the drawn layer, the boundary and the seal ring
    offset: Fraction  # of its lattice, in x and y
    stagger: Fraction  # of every second row, in x
    last_resort: bool = False  # only for windows that the other shapes leave short


class FillLayer(NamedTuple):
    name: str
    layer: str  # what is drawn
    fill: str  # all fill of that layer; new shapes go on its first layer
    shapes: tuple[FillShape, ...]  # the largest first
    keep_out: tuple[tuple[str, Fraction], ...]  # expressions, and the distance to keep from each
    grid: Fraction | None
    source: str = ""  # the file of its table
    within: str | None = None  # an expression that every shape lies in
    everywhere: bool = False  # every free place gets fill, even once the lower limits are met


class Technology(NamedTuple):
    """A process. Its `deck` files may be unread, so call `with_deck()` before resolving the layers of its rules."""

    name: str
    source: str  # the file
    description: str
    sources: tuple[str, ...]
    omits: tuple[str, ...]
    departures: tuple[str, ...]  # where it differs from its sources on purpose, and why
    warnings: tuple[str, ...]  # given whenever its rules run
    layers: Mapping[str, str]  # the expression that each name stands for
    layer_names: Mapping[str, str]  # the name of each single layer, by key
    boundary: tuple[str, ...]  # the first that a layout draws is its outline
    levels: tuple[Level, ...]  # bottom to top
    density_boundary: tuple[str, ...]  # as `boundary`; if none is drawn, the cell's box
    seal_ring: tuple[str, ...]  # density is taken over these before any boundary, and fill stays inside them
    density_edge: EdgeRule
    density_rules: tuple[DensityRule, ...]  # without those of a group that is off by default
    fill: tuple[FillLayer, ...]
    read_rules: "tuple[Table, ...]"  # those of the files read so far; `rules` has all
    words: Mapping[str, str]  # the table `[called]`: how findings speak of a layer
    official: "tuple[Table, ...]" = ()  # the decks that its rules stand for
    deck: "Callable[[], Technology] | None" = None  # reads it again with its deck files, if those are unread
    supplies: Supplies = Supplies()
    wells: tuple[Well, ...] = ()
    devices: "tuple[Table, ...]" = ()  # unread, since few commands need them: see `devices_of`

    def with_deck(self) -> "Technology":
        return self.deck()._replace(name=self.name, source=self.source) if self.deck else self

    @property
    def rules(self) -> "tuple[Table, ...]":
        """Of every kind, each with a distinct `name` and a `kind`."""
        return self.with_deck().read_rules

    def called(self, expression: str) -> str:
        """The words for an expression: its entry in `[called]`, or else those for its leftmost operand."""
        name = expression.strip()
        while name not in self.words:
            first = parse(self.layers.get(name, name)).operands[0].text
            if first == name or (name in self.layers and NUMBERED.fullmatch(first)):
                return name
            name = first
        return self.words[name]


Tech = Technology | str | os.PathLike[str] | None
