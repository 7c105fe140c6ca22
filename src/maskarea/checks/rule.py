"""What a kind of rule is.

To add one, write a file in kinds/ with a subclass of `Rule` named `Kind`, and put its name in `KINDS` in rulebook.py.
kinds/area.py is the shortest example. Waivers, the block option and every report then work for it.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, ClassVar, NamedTuple, TypeVar, get_args

from maskarea.base.errors import RequestError
from maskarea.base.toml_tables import Table
from maskarea.checks.findings import Chart, Finding
from maskarea.request.wording import figure
from maskarea.tiling.job import Bounds, Contact

if TYPE_CHECKING:
    from maskarea.checks.cell_check import CellCheck

Limit = TypeVar("Limit", int, Fraction)

COMMON_KEYS = ("name", "kind", "whole_die", "optional")


class Found(NamedTuple):
    """What a rule found. It passes if `total` is 0."""

    summary: str  # what was measured, in a few words
    total: int = 0
    findings: Sequence[Finding] = ()  # the worst first; no more than were wanted need be here
    notes: tuple[str, ...] = ()
    chart: Chart | None = None
    explain: Callable[[Finding], Finding] | None = None  # says more, but slowly: for the first few that are not waived


Judge = Callable[[int], Found]  # given how many findings are wanted


class AbsentError(RequestError):
    """The layout lacks what a rule is about. An `optional` rule then does not apply, and any other fails."""


class Rule(ABC):
    """A `[[rule]]` table, read and found sound before any layout is."""

    KEYS: ClassVar[tuple[str, ...]]  # besides the common ones
    lengths: Sequence[Fraction] = ()  # in µm, that must lie on the tiles' grid
    inputs: Sequence[Path] = ()  # files that no report may replace

    def __init__(self, name: str, table: Table, is_technologys: bool) -> None:
        table.allow((*COMMON_KEYS, *self.KEYS))
        self.table = table
        self.name = name
        self.kind = table.required_text("kind")
        self.whole_die = table.flag("whole_die")
        self.optional = table.flag("optional")
        self.is_technologys = is_technologys
        self.read(table)

    @abstractmethod
    def read(self, table: Table) -> None:
        """Take the kind's own keys. Raise `table.fault` for a rule that could never fail or never pass."""

    @abstractmethod
    def start(self, inspection: CellCheck) -> Judge:
        """Put questions to `inspection.batch`. All rules start before any judges, so they share a run of the tiles.

        Either step may raise a RequestError if the rule cannot be checked on this layout.
        """


def read_limits(table: Table, read: Callable[[str], Limit | None]) -> tuple[Limit | None, Limit | None]:
    """`min` and `max`, which are inclusive."""
    least, most = read("min"), read("max")
    if not least and most is None:
        raise table.fault("it has no max and no min above 0, so the rule could never fail. Give one of them.")
    if least is not None and most is not None and least > most:
        raise table.fault("min is above max, so the rule could never pass.")
    return least, most


def limits_text(least: Fraction | int | None, most: Fraction | int | None) -> str:
    return ", ".join(f"{word} {figure(limit)}" for word, limit in (("min", least), ("max", most)) if limit is not None)


def read_contact(table: Table) -> Contact | None:
    return table.choice("contact", get_args(Contact))


def read_layers(table: Table) -> tuple[str, ...]:
    """One layer or a list. None at all stands for every layer."""
    if "layer" in table and not table.texts("layer"):
        raise table.fault("layer is an empty list. Name some layers, or leave the key out to check all.")
    return table.texts("layer")


def read_box(table: Table, key: str) -> Bounds | None:
    if (sides := table.numbers(key, 4)) is None:
        return None
    left, bottom, right, top = sides
    if left >= right or bottom >= top:
        raise table.wrong(key, "[left, bottom, right, top] in µm, with left < right and bottom < top")
    return left, bottom, right, top


def read_boundary(table: Table) -> str | Bounds | None:
    """A layer, or a box."""
    return read_box(table, "boundary") if isinstance(table.values.get("boundary"), list) else table.text("boundary")
