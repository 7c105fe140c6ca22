"""The state that all rules share while one cell is checked."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from contextlib import nullcontext, suppress
from fractions import Fraction
from functools import cached_property, partial
from typing import TYPE_CHECKING, NamedTuple

from maskarea.base.contact import Contact
from maskarea.base.cpus import thread_count
from maskarea.base.errors import LimitError, RequestError
from maskarea.base.units import Bounds, Units, scaled
from maskarea.checks.misspelt import refuse_near_miss, refuse_other_case
from maskarea.checks.rule_header import AbsentError, RuleHeader
from maskarea.connectivity.nets.ties import Ties, read_ties
from maskarea.derived.contexts import Contexts
from maskarea.request.boundary import BoundaryFinder, GridBoundary, box_outline
from maskarea.request.queue import Queue
from maskarea.request.request import Request, Scope, overlap
from maskarea.spacing._native import drawn_steps
from maskarea.tech.expression import sizing_lengths, split_list
from maskarea.tech.lookup import as_technology
from maskarea.tech.stack import Labels, ResolvedStack, Stack, StackLayers, make_stack
from maskarea.tiling.operands import LayerMask
from maskarea.tiling.run.spare_cores import SpareCores

if TYPE_CHECKING:
    from maskarea.analysis.trace import TraceResult
    from maskarea.comparison.device_source import DeviceSource
    from maskarea.connectivity.cells.extracted import Extraction
    from maskarea.connectivity.cells.extraction import Extractor
    from maskarea.connectivity.graph.planes import Probe
    from maskarea.connectivity.nets.results import NetsResult
    from maskarea.connectivity.supplies.supply_nets import SupplyNets
    from maskarea.electrical.placed_circuit import PlacedCircuit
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
        self,
        layout: Layout,
        cell: Selection,
        scope: Scope,
        settings: Settings,
        lengths: Iterable[Fraction],
        tie_sources: Sequence[Callable[[CellCheck], Iterable[Iterable[str]]]],
    ) -> None:
        """`tie_sources` give the labels that the rules' own files, such as a netlist, tie."""
        tech = as_technology(scope.tech)
        scope = scope._replace(tech=tech and tech.with_deck())
        self.layout = layout
        self.cell = cell
        self.scope = scope
        self.settings = settings
        self.contact: Contact = settings.contact or "corner"
        stack = split_list(settings.stack) if isinstance(settings.stack, str) else settings.stack
        self.request = Request([layout], [cell], scope, [*lengths, *sizing_lengths([stack])])
        self._threads = thread_count(scope.threads)
        self.request.contexts = Contexts(self.request.operand(cell, ()), self._threads)
        self.tech = self.request.tech
        self.units = Units(cell.dbu, self.request.grid)
        self.queue = Queue(self.request)
        self.outlines = BoundaryFinder(self.request, layout, cell)
        self.catalog = self.outlines.catalog
        self.warnings: list[str] = []
        self.inner_net_count = 0  # of those without a label, as far as some rule has found out
        self._tie_sources = tie_sources

    @cached_property
    def defined_names(self) -> set[str]:
        """The names that the technology and the layout's layer map give, drawn or not."""
        return {*self.layout.layer_names.values(), *(self.tech.layers if self.tech else ())}

    @cached_property
    def stack(self) -> Stack:
        stack = make_stack(self.tech, self.settings.stack, self.settings.labels)
        stack.require_unbroken(self.layout)
        return stack

    def extract(self) -> None:
        """Once all rules have started. Much of this takes one core, so the spare ones answer the other questions.

        The ties come first, since a netlist adds its own question to the extraction.
        """
        cores = SpareCores(self._threads)
        others = partial(self.queue.answer_waiting, lambda each: cores.is_lent and not each.needs_extraction)
        # Selecting a cell with magnified or turned placements adds to the store, which no other thread may then read.
        with cores.lent_to(others) if self.scope.client is None and self.cell.is_as_drawn else nullcontext():
            _ = self.ties
            self.queue.answer_waiting(lambda question: question.needs_extraction)

    @cached_property
    def nets(self) -> NetsResult:
        """Those of the cell's labels."""
        from maskarea.analysis.nets import nets_of_cells
        from maskarea.connectivity.nets.labelled import nets_of_labels

        solved = self.request, nets_of_labels(self.request, self.labels_extractor)
        [result] = nets_of_cells(
            self.layout, [self.cell.name], self.scope, self.stack, contact=self.contact, ties=self.ties, solved=solved
        )
        self.warnings += result.warnings
        self.inner_net_count = self.inner_net_count or result.net_count - len(result.nets)
        return result

    @cached_property
    def ties(self) -> Ties:
        return read_ties(self.settings.ties).extended(tie for source in self._tie_sources for tie in source(self))

    @cached_property
    def process_stack(self) -> Stack:
        """For the rules on instances. The settings' stack may leave out the levels that pins and gates are on."""
        return (
            make_stack(self.tech, None, self.settings.labels)
            if self.settings.stack and self.tech and self.tech.levels
            else self.stack
        )

    @cached_property
    def extractor(self) -> Extractor:
        """On the process's stack."""
        return self._extractor_on(self.process_stack)

    @cached_property
    def labels_extractor(self) -> Extractor:
        """On the settings' stack."""
        return self.extractor if self.stack is self.process_stack else self._extractor_on(self.stack)

    def _extractor_on(self, stack: Stack) -> Extractor:
        from maskarea.connectivity.cells.extraction import Extractor
        from maskarea.connectivity.cells.wiring import Setup

        return Extractor(
            Setup(self.layout, self.cell, stack.resolve(self.layout), self.scope, self.contact), self.queue
        )

    @cached_property
    def pads(self) -> tuple[Probe, ...]:
        """The pad openings, as part of the highest conductor. Empty if the layout has none."""
        from maskarea.connectivity.graph.planes import Probe

        stack, layer = self.extractor.setup.stack, self.tech and self.tech.supplies.pad
        if not layer or (pads := self.catalog.resolve(layer)).is_empty:
            return ()
        levels = zip(stack.levels, stack.choices, strict=True)
        top = max(at for at, (level, choice) in enumerate(levels) if not (level.is_cut or choice.is_empty))
        return (Probe.within(top, stack.choices[top], pads),)

    def ask_extraction(self) -> Callable[[], Extraction]:
        """For the nets of the pins and the pads."""
        from maskarea.connectivity.cells.wanted import Wanted

        return self.extractor.ask(Wanted(probes=self.pads))

    @cached_property
    def supply_nets(self) -> SupplyNets:
        """A rule that needs them calls `ask_extraction` as it starts."""
        from maskarea.connectivity.supplies.supply_nets import SupplyNets

        assert self.tech is not None
        extraction = self.ask_extraction()()
        self.inner_net_count = extraction.inner_net_count or self.inner_net_count
        return SupplyNets(extraction, self.tech.supplies, self.pads)

    @cached_property
    def device_source(self) -> DeviceSource:
        """All rules share it, so that each kind of cell is recognised once."""
        from maskarea.comparison.device_source import DeviceSource

        return DeviceSource(self.extractor)

    @cached_property
    def circuit(self) -> Callable[[], PlacedCircuit]:
        """It asks for the devices, so a rule gets this as it starts, and calls it as it judges."""
        from maskarea.electrical.placed_circuit import CircuitFinder

        if not (self.tech and self.device_source.process):
            raise RequestError("the rule needs a technology with devices, and a stack that reaches down to them.")
        finder = CircuitFinder(self.device_source.asker, self.tech.supplies, self.pads)
        return self.queue.call(finder.circuit, needs_extraction=True)

    @cached_property
    def antenna_stack(self) -> ResolvedStack:
        return self.stack.resolve_for_antennas(self.layout)

    def trace(self, stack: Stack, start: str, end: str) -> TraceResult | None:
        """None if that would pass a limit."""
        from maskarea.analysis.trace import trace_in_cell

        with suppress(LimitError):
            return trace_in_cell(self.layout, self.cell.name, self.scope, stack, (start, end), self.contact)
        return None

    def mask(self, expression: str) -> LayerMask:
        """The mask of an expression, which may be empty. For a rule's own layer, use `required_mask`."""
        return self.request.mask(self.cell, self.catalog.resolve(expression))

    def required_mask(self, rule: RuleHeader, expression: str) -> LayerMask:
        """The mask of a rule's layer. Raises AbsentError if the cell lacks it, so no rule passes on an empty mask."""
        self.require(rule, expression)
        return self.mask(expression)

    def require(self, rule: RuleHeader, expression: str) -> None:
        """The test of `required_mask` alone. A rule tries all its layers first, as a mask may take work."""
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

    def drawn_step(self, mask: LayerMask) -> Fraction | None:
        """A step on whose multiples a mask's vertices lie, if its drawn shapes show that it has only right angles."""
        if any(node.length for node in mask.nodes()) or any(
            each.store is not self.cell.store for each in mask.operands
        ):
            return None
        steps = [self._drawn_steps[layer] * each.scale for each in mask.operands for layer in each.layers]
        return None if min(steps, default=0) < 0 else Fraction(math.gcd(*steps), 2)

    @cached_property
    def _drawn_steps(self) -> list[int]:
        return drawn_steps(self.cell.store, self.cell.cell)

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
        return overlap(scaled(region, 1 / self.request.grid), self.request.bounds(self.cell))

    def _is_empty(self, rule: RuleHeader, key: str, expression: str) -> bool:
        """Whether the cell lacks an expression. A syntax error is reported as a fault of the settings."""
        try:
            return self.catalog.resolve(expression).is_empty
        except RequestError as error:
            raise rule.table.fault(f"{key}: {error}") from None
