"""The state that all rules share while one cell is checked."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from maskarea.base.contact import Contact
from maskarea.base.errors import LimitError, RequestError
from maskarea.base.units import Bounds, Units, scaled
from maskarea.checks.misspelt import refuse_near_miss, refuse_other_case
from maskarea.checks.rule_header import AbsentError, RuleHeader
from maskarea.connectivity.nets.ties import Ties, read_ties
from maskarea.request.batch import Batch
from maskarea.request.boundary import BoundaryFinder, GridBoundary, box_outline
from maskarea.request.request import Request, Scope
from maskarea.spacing.batch import SpacingBatch
from maskarea.tech.expression import sizing_lengths, split_list
from maskarea.tech.stack import Labels, Stack, StackLayers, make_stack
from maskarea.tiling.job import LayerMask

if TYPE_CHECKING:
    from maskarea.connectivity.antenna.ratios import AntennaBatch
    from maskarea.connectivity.cells.extracted import Extraction
    from maskarea.connectivity.cells.pins import CellLibrary
    from maskarea.connectivity.cells.wiring import Setup
    from maskarea.connectivity.graph.planes import Probe
    from maskarea.connectivity.nets.results import NetsResult
    from maskarea.connectivity.supplies.supply_nets import SupplyNets
    from maskarea.layout.layout import Layout
    from maskarea.layout.selection import Selection


class Settings(NamedTuple):
    """How to check. What is not set here comes from the project's settings."""

    block: bool | None = None
    contact: Contact | None = None
    stack: StackLayers = None
    labels: Labels = None
    ties: Sequence[str] = ()
    libs: Sequence[str] = ()  # also for a golden layout
    all_cells: bool = False  # each top cell is checked, so those of a golden layout pair with them by name
    listed: int = 1000  # findings of each rule
    pictured: int = 0  # findings of each rule that get a close-up; if any do, density rules keep a heat map


class CellCheck:
    def __init__(
        self, layout: Layout, cell: Selection, scope: Scope, settings: Settings, lengths: Iterable[Fraction]
    ) -> None:
        self.layout = layout
        self.cell = cell
        self.scope = scope
        self.settings = settings
        self.contact: Contact = settings.contact or "corner"
        stack = split_list(settings.stack) if isinstance(settings.stack, str) else settings.stack
        self.request = Request([layout], [cell], scope, [*lengths, *sizing_lengths([stack])])
        self.tech = self.request.tech
        self.units = Units(cell.dbu, self.request.grid)
        self.batch = Batch(self.request)
        self.spacings = SpacingBatch(self.request, settings.listed)
        self.outlines = BoundaryFinder(self.request, layout, cell)
        self.catalog = self.outlines.catalog
        self.warnings: list[str] = []
        self.inner_net_count = 0  # of those without a label, as far as some rule has found out
        self._antennas: dict[bool, AntennaBatch] = {}

    @cached_property
    def defined_names(self) -> set[str]:
        """The names that the technology and the layout's layer map give, drawn or not."""
        return {*self.layout.layer_names.values(), *(self.tech.layers if self.tech else ())}

    @cached_property
    def stack(self) -> Stack:
        stack = make_stack(self.tech, self.settings.stack, self.settings.labels)
        stack.require_unbroken(self.layout)
        return stack

    @cached_property
    def nets(self) -> NetsResult:
        from maskarea.analysis.nets import nets_of_cells

        antennas = self._antennas.get(False)  # the rules on this stack, which can share the pass
        solve = antennas.nets_too if antennas else None
        [result] = nets_of_cells(
            self.layout, [self.cell.name], self.scope, self.stack, contact=self.contact, ties=self.ties, solve=solve
        )
        self.warnings += result.warnings
        self.inner_net_count = self.inner_net_count or result.net_count - len(result.nets)
        return result

    @cached_property
    def ties(self) -> Ties:
        return read_ties(self.settings.ties)

    @cached_property
    def process_stack(self) -> Stack:
        """For the rules on instances. The settings' stack may leave out the levels that pins and gates are on."""
        return (
            make_stack(self.tech, None, self.settings.labels)
            if self.settings.stack and self.tech and self.tech.levels
            else self.stack
        )

    @cached_property
    def setup(self) -> Setup:
        from maskarea.connectivity.cells.wiring import Setup

        return Setup(self.layout, self.cell, self.process_stack.resolve(self.layout), self.scope, self.contact)

    @cached_property
    def library(self) -> CellLibrary:
        from maskarea.connectivity.cells.pins import CellLibrary

        return CellLibrary(self.cell, self.setup.stack)

    @cached_property
    def pads(self) -> list[Probe]:
        """The pad openings, as part of the highest conductor. None if the layout has none."""
        from maskarea.connectivity.graph.planes import Probe

        stack, layer = self.setup.stack, self.tech and self.tech.supplies.pad
        if not layer or (pads := self.catalog.resolve(layer)).is_empty:
            return []
        levels = zip(stack.levels, stack.choices, strict=True)
        top = max(at for at, (level, choice) in enumerate(levels) if not (level.is_cut or choice.is_empty))
        return [Probe.within(top, stack.choices[top], pads)]

    @property
    def extraction(self) -> Extraction:
        """A net with a pad is excused. Past a limit it raises LimitError, each time but without trying again."""
        if isinstance(self._extraction, LimitError):
            raise self._extraction
        return self._extraction

    @cached_property
    def _extraction(self) -> Extraction | LimitError:
        from maskarea.connectivity.cells.extraction import extract_innermost
        from maskarea.connectivity.cells.wiring import Search

        try:
            extraction = extract_innermost(self.setup, self.library, Search(excusing=self.pads))
        except LimitError as error:
            return error
        self.inner_net_count = extraction.inner_net_count or self.inner_net_count
        return extraction

    @cached_property
    def supply_nets(self) -> SupplyNets:
        from maskarea.connectivity.supplies.supply_nets import SupplyNets

        assert self.tech is not None
        return SupplyNets(self.extraction, self.tech.supplies)

    def antennas(self, of_technology: bool) -> AntennaBatch:
        """The batch for an antenna rule. A technology's rules use its stack, even if the settings give another."""
        from maskarea.connectivity.antenna.ratios import AntennaBatch

        keeps_own = of_technology and self.settings.stack is not None
        if keeps_own not in self._antennas:
            stack = make_stack(self.tech) if keeps_own else self.stack
            self._antennas[keeps_own] = AntennaBatch(
                self.request, self.batch, self.cell, stack.resolve_for_antennas(self.layout)
            )
        return self._antennas[keeps_own]

    def mask(self, expression: str) -> LayerMask:
        """The mask of an expression, which may be empty. For a rule's own layer, use `required_mask`."""
        return self.request.mask(self.cell, self.catalog.resolve(expression))

    def required_mask(self, rule: RuleHeader, expression: str) -> LayerMask:
        """The mask of a rule's layer. Raises AbsentError if the cell lacks it, so no rule passes on an empty mask."""
        is_empty = self._is_empty(rule, "layer", expression)
        if self.catalog.has_own_names:
            refuse_other_case(self.catalog, expression)
        # Where a layout names its own layers, a name that it lacks may be an unused layer. Elsewhere it is a typo.
        if (typo := self.catalog.misspelling(expression)) and not (is_empty and self.catalog.has_own_names):
            raise RequestError(typo)
        if is_empty:
            raise AbsentError(self.catalog.absence(expression))
        if not rule.from_technology:
            self.warnings += self.catalog.choose([expression])[1]
        return self.mask(expression)

    def limited_mask(self, rule: RuleHeader, expression: str, most: Fraction | int | None) -> LayerMask:
        """`required_mask` for a rule with an upper limit. A limit of 0 forbids the layer, so its absence passes."""
        try:
            return self.required_mask(rule, expression)
        except AbsentError:
            if most != 0 or rule.optional:
                raise
        if typo := self.catalog.misspelling(expression):
            refuse_near_miss(self.catalog, expression, self.defined_names)
            self.warnings.append(f"{rule.name} passes because {typo}")
        elif not rule.from_technology:
            with suppress(RequestError):  # none of its operands is drawn, which is what the rule asks for
                self.warnings += self.catalog.choose([expression])[1]
        return self.mask(expression)

    def required_masks(self, rule: RuleHeader, expressions: Sequence[str]) -> dict[str, LayerMask]:
        """The masks of some layers, or of all if none is named. An optional rule skips those that are absent."""
        masks, absences = {}, []
        for expression in expressions:
            try:
                masks[expression] = self.required_mask(rule, expression)
            except AbsentError as error:
                absences.append(error)
        if absences and not (masks and rule.optional):
            raise absences[0]
        if not (masks or self.cell.layers):
            raise AbsentError("the cell has no shapes.")
        return masks or {key: LayerMask.of(self.request.operand(self.cell, [key])) for key in self.cell.layers}

    def outline(self, rule: RuleHeader, boundary: str | Bounds) -> GridBoundary:
        """The boundary that a rule names: a layer, or a box in µm."""
        if isinstance(boundary, str):
            self._is_empty(rule, "boundary", boundary)
            if typo := self.catalog.misspelling(boundary):
                raise RequestError(f"in the boundary, {typo}")
            return self.outlines.drawn(boundary)
        return box_outline(scaled(boundary, 1 / self.request.grid))

    def reaches(self, region: Bounds) -> bool:
        """Whether the cell's box overlaps a box in µm."""
        left, bottom, right, top = scaled(region, 1 / self.request.grid)
        box = self.request.bounds(self.cell)
        return box is not None and left < box[2] and box[0] < right and bottom < box[3] and box[1] < top

    def _is_empty(self, rule: RuleHeader, key: str, expression: str) -> bool:
        """Whether the cell lacks an expression. A syntax error is reported as a fault of the settings."""
        try:
            return self.catalog.resolve(expression).is_empty
        except RequestError as error:
            raise rule.table.fault(f"{key}: {error}") from None
