"""The one extraction of a run, which all who need a cell's nets share. wiring.py says how it works."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

from maskarea.connectivity.cells.extracted import Extraction
from maskarea.connectivity.cells.pins import CellLibrary
from maskarea.connectivity.cells.wanted import Wanted
from maskarea.connectivity.cells.wiring import Setup, Wiring
from maskarea.connectivity.graph.planes import Probe, ResolvedWell
from maskarea.layout._native import Treatment, bottom_up
from maskarea.request.queue import Question, Queue
from maskarea.request.request import Request
from maskarea.tech.layers import LayerCatalog

if TYPE_CHECKING:
    from maskarea.tech.wells import Well

_PINS_ALONE = Wanted()


class Extractor:
    """Asks for a cell's nets. All questions with the same treatments of its cells share one pass.

    A placed cell that is *listed* is an instance: a box with pins. One that is *opened* is looked into, and its
    labels are kept. The shapes of other cells are wiring.
    """

    def __init__(self, setup: Setup, queue: Queue | None = None) -> None:
        self.setup = setup
        self._queue = queue or Queue(Request([setup.layout], [setup.cell], setup.scope))
        self._origin = self

    @cached_property
    def library(self) -> CellLibrary:
        return CellLibrary(self.setup.cell, self.setup.stack)

    @cached_property
    def labelled(self) -> set[int]:
        return {index for index, cell in self.library.cells.items() if cell.pins}

    def ask(
        self, wanted: Wanted = _PINS_ALONE, treatments: Mapping[int, Treatment] | None = None
    ) -> Callable[[], Extraction]:
        """`treatments` goes by a cell's index in the store. The default is the library's `innermost`."""
        chosen = frozenset((self.library.innermost if treatments is None else treatments).items())
        answer = self._queue.ask(CellNets(self._origin, chosen, wanted))
        return answer if self.setup.stack.weak_joins else lambda: answer().without_weak_contacts

    def asked_for(self) -> Extraction | None:
        """Any extraction that the run needs anyway."""
        asked = (each for each in self._queue.questions if isinstance(each, CellNets) and each.extractor is self)
        return next((self._queue.ask(each)() for each in asked), None)

    def holds(self, cell: int, others: set[int]) -> bool:
        return not others.isdisjoint(bottom_up(self.setup.cell.store, [cell])[:-1])

    @property
    def has_macros(self) -> bool:
        return any(self.holds(cell, self.labelled) for cell in self.labelled)

    def without_weak_contacts(self) -> Extractor:
        """One that shares this one's passes."""
        other = copy(self)
        other.setup = self.setup._replace(stack=self.setup.stack._replace(weak_joins=False))
        return other

    @cached_property
    def wells(self) -> dict[Well, ResolvedWell]:
        """Those of the technology, whose taps are on the stack."""
        tech, names = self._queue.request.tech, [level.name for level in self.setup.stack.levels]
        wells = enumerate(tech.wells if tech else (), len(names))
        return {well: self._resolved(well, level) for level, well in wells if well.tap_on in names}

    def resolved(self, well: Well) -> ResolvedWell:
        """Any well. If the technology has it under some name, it is that one."""
        other = self._resolved(well, max((each.level + 1 for each in self.wells.values()), default=1 << 16))
        return next((each for each in self.wells.values() if each[1:] == other[1:]), other)

    def _resolved(self, well: Well, level: int) -> ResolvedWell:
        layout, _, stack, *_ = self.setup
        resolve = LayerCatalog(layout.source, layout.layers, layout.layer_names, self._queue.request.tech).resolve
        host = [each.name for each in stack.levels].index(well.tap_on)
        tap = Probe.within(host, stack.choices[host], resolve(well.tap))
        return ResolvedWell(level, None if well.layer is None else resolve(well.layer), tap)


@dataclass(frozen=True)
class CellNets(Question[Extraction]):
    extractor: Extractor
    treatments: frozenset[tuple[int, Treatment]]
    wanted: Wanted
    needs_extraction = True

    @property
    def group(self) -> Hashable:
        return self.extractor, self.treatments

    @staticmethod
    def answer_all(queue: Queue, questions: Sequence[CellNets]) -> list[Extraction]:
        """A pass makes one search, so each further search takes its own."""
        extractor, treatments = questions[0].extractor, dict(questions[0].treatments)
        first = next((each.wanted.search for each in questions if each.wanted.search), None)
        searches = [each.wanted.search or first for each in questions]
        passes = {}
        for search in dict.fromkeys(searches):
            parts = [each.wanted for each, own in zip(questions, searches, strict=True) if own == search]
            passes[search] = Extraction(Wiring(extractor.setup, extractor.library, treatments, Wanted.together(parts)))
        return [passes[search] for search in searches]
