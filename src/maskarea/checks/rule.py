"""The base class of all kinds of rule, and readers for keys that several kinds have.

To add one, write a file in kinds/ with a subclass of `Rule`, and list the kind in `KINDS` in rulebook.py.
kinds/area.py is the shortest example. Waivers, the block option and every report then work for it.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from pathlib import Path
from typing import ClassVar, NamedTuple, TypeVar, get_args

from maskarea.base.contact import Contact
from maskarea.base.errors import LimitError, RequestError
from maskarea.base.numbers import number_text
from maskarea.base.toml_tables import Table
from maskarea.base.units import Bounds
from maskarea.checks.cell_check import CellCheck
from maskarea.checks.findings import Finding
from maskarea.checks.rule_header import RuleHeader
from maskarea.request.scene import Scene
from maskarea.tech.expression import sizing_lengths
from maskarea.tech.layers import LayerChoice
from maskarea.tech.technology import COMMON_KEYS

Limit = TypeVar("Limit", int, Fraction)


class Found(NamedTuple):
    """What a rule found. It passes if `total` is 0."""

    summary: str  # what was measured, in a few words
    total: int = 0
    findings: Sequence[Finding] = ()  # the worst first; it may stop at the number wanted
    notes: tuple[str, ...] = ()
    scenes: tuple[Scene, ...] = ()  # a heat map
    explain: Callable[[Finding], Finding] | None = None  # adds detail; slow, so used on the first few only
    not_checked: tuple[str, ...] = ()  # what the rule had to leave out, and how to check it


Judge = Callable[[int], Found]  # given how many findings are wanted


class Rule(RuleHeader, ABC):
    """A `[[rule]]` table. It is validated before any layout is read."""

    KEYS: ClassVar[tuple[str, ...]] = ()  # besides the common ones
    lengths: Sequence[Fraction] = ()  # in µm, that must lie on the tiles' grid
    SUBJECT: ClassVar[str] = ""  # what the rule checks, if it can raise UnjudgedError
    inputs: Sequence[Path] = ()  # files that no report may replace

    def __init__(self, name: str, table: Table, from_technology: bool) -> None:
        table.allow((*COMMON_KEYS, *self.KEYS))
        super().__init__(name, table, from_technology)
        self.read(table)
        self.lengths = (*self.lengths, *sizing_lengths(table.values.values()))

    def read(self, table: Table) -> None:
        """Read the kind's own keys. Raise `table.fault` for a rule that could never fail or never pass."""

    @abstractmethod
    def start(self, cell_check: CellCheck) -> Judge:
        """Put questions to `cell_check.queue`. All rules start before any is judged, so they share one run.

        Either step may raise a RequestError if the rule cannot be checked on this layout.
        """

    def called(self, cell_check: CellCheck, expression: str) -> str:
        """The words for a layer in a finding. A project's own rule keeps those of its author."""
        return cell_check.tech.called(expression) if cell_check.tech and self.from_technology else expression

    def side_layer(self, cell_check: CellCheck, expression: str) -> LayerChoice:
        """A layer that the cell may lack, but whose names must mean something."""
        try:
            layer = cell_check.catalog.resolve(expression)
        except RequestError as error:
            raise self.table.fault(str(error)) from None
        if (typo := cell_check.catalog.misspelling(expression)) and not cell_check.catalog.has_own_names:
            raise RequestError(typo)
        return layer

    def ties(self, cell_check: CellCheck) -> Iterable[Iterable[str]]:
        """The labels that the rule's files say are one net. They hold for all rules."""
        return ()


def within_limits(judge: Judge) -> Judge:
    """Past a limit the rule is unchecked, and the other rules still run."""

    def limited(wanted: int) -> Found:
        try:
            return judge(wanted)
        except LimitError as error:
            raise RequestError(str(error)) from None

    return limited


def read_limits(table: Table, read: Callable[[str], Limit | None]) -> tuple[Limit | None, Limit | None]:
    """`min` and `max`, which are inclusive."""
    least, most = read("min"), read("max")
    if not least and most is None:
        raise table.fault("it has no max and no min above 0, so the rule could never fail. Give one of them.")
    if least is not None and most is not None and least > most:
        raise table.fault("min is above max, so the rule could never pass.")
    return least, most


def limits_text(least: Fraction | int | None, most: Fraction | int | None) -> str:
    return ", ".join(
        f"{word} {number_text(limit)}" for word, limit in (("min", least), ("max", most)) if limit is not None
    )


def read_contact(table: Table) -> Contact | None:
    return table.choice("contact", get_args(Contact))


def read_layers(table: Table) -> tuple[str, ...]:
    """The key `layer`: one layer or a list. If it is absent, the result is empty, which means every layer."""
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
    """The key `boundary`: a layer, or a box in µm."""
    return read_box(table, "boundary") if isinstance(table.values.get("boundary"), list) else table.text("boundary")
