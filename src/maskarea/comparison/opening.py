"""Finds how far to open two hierarchies that disagree. Opening changes neither circuit, so any match is one."""

from __future__ import annotations

from contextlib import suppress
from typing import TYPE_CHECKING

from maskarea.base.errors import LimitError, RequestError
from maskarea.comparison.alignment import Alignment, Allowances
from maskarea.comparison.attempts import may_match
from maskarea.comparison.comparison import Pairing
from maskarea.comparison.device_source import DeviceSource
from maskarea.comparison.hierarchies import Hierarchies
from maskarea.connectivity.cells.extraction import Extractor
from maskarea.request.request import select_cell

if TYPE_CHECKING:
    from maskarea.circuit.design import Design
    from maskarea.circuit.module import Module
    from maskarea.comparison.cell_names import Equations
    from maskarea.comparison.sources import Comparands

_MOST_ROUNDS = 3  # of opening the cells at the faults
_MOST_FLATTENED = 200_000  # devices, up to which a schematic is tried with every cell open
_MOST_TRIED_TWICE = 5000  # devices, up to which a mostly flat schematic with faults is tried with its cells too
_MOST_EXPLAINED = 500  # devices of opened cells, up to which their faults are weighed against the cells' own
_MOST_APART = 500  # kinds of cell that get findings of their own


def closest_pairing(
    source: DeviceSource, design: Design, top: Module, equations: Equations, allowances: Allowances
) -> Pairing:
    """The one with the fewest findings. Of equals, the one that opens least."""
    hierarchies = Hierarchies(source, design, top, equations, allowances.supply_kind)
    flat = None
    if top.is_spice and hierarchies.circuits:
        outside, total = hierarchies.device_counts()
        if total < 2 * outside:  # cells would save little, and their pins may be exchangeable, as a memory's are
            flat = Pairing(hierarchies.comparands(hierarchies.every_cell), allowances)
            if not flat.fault_count or total > _MOST_TRIED_TWICE:
                return flat
    comparands = hierarchies.comparands()
    is_hopeless = bool(hierarchies.differing) and _is_hopeless(comparands, allowances)
    apart = _with_cells_apart(source, design, hierarchies, allowances) if is_hopeless else None
    best = apart or Pairing(comparands, allowances)
    if not best.fault_count or not hierarchies.circuits:
        return best

    def cost(pairing: Pairing) -> tuple[int, int]:
        """To be told how an edited copy differs helps more than to be told that it does."""
        return pairing.fault_count, sum(not design.get(name) for name in pairing.faults.wrong_layout_cells())

    if not is_hopeless and (apart := _with_cells_apart(source, design, hierarchies, allowances)):
        best = min(apart, best, key=cost)
    if flat:
        return min(best, flat, key=cost)
    opened: set[str] = set()
    for is_last in (*[False] * _MOST_ROUNDS, True):
        more = best.faults.doubtful_cells() if best.fault_count else set()
        if (
            is_last
            and top.is_spice
            and best.comparands.device_count <= _MOST_FLATTENED
            and (more or best.inner or any(best.faults.odd_instances()))
        ):
            more |= {*hierarchies.circuits, *(cell.name for cell in best.comparands.extraction.cells)}
        if hierarchies.would_open(more - opened, best.comparands):
            opened |= more
            with suppress(LimitError):
                if not _is_hopeless(comparands := hierarchies.comparands(opened), allowances):
                    best = min(best, Pairing(comparands, allowances), key=cost)
    return best


def _is_hopeless(comparands: Comparands, allowances: Allowances) -> bool:
    """It has so many devices that their faults take long to explain, and it surely has some."""
    return len(comparands.netlist.devices) > _MOST_EXPLAINED and not may_match(Alignment(comparands, allowances))


def _with_cells_apart(
    source: DeviceSource, design: Design, hierarchies: Hierarchies, allowances: Allowances
) -> Pairing | None:
    """Repeated cells that differ stay whole, so that each one's faults are told once."""
    setup, differing = source.extractor.setup, dict(hierarchies.differing)
    if not 0 < len(differing) <= _MOST_APART:
        return None
    comparands = hierarchies.comparands(kept=differing)
    extraction, netlist = comparands.extraction, comparands.netlist
    inners: list[tuple[Pairing, int]] = []
    shorts: dict[str, list[set[str]]] = {}
    for kind, cell in enumerate(extraction.instances.store_cells):
        if cell in differing:
            own = extraction.cells[kind]
            alone = DeviceSource(Extractor(setup._replace(cell=select_cell(setup.layout, own.name))))
            inner = closest_pairing(alone, design, differing[cell], (), allowances._replace(must_connect=own.pins))
            if not inner.fault_count:  # then the fault lies in how it meets its neighbours, which a box would hide
                return None
            inners.append((inner, extraction.instances.cells.index(kind)))
            shorts[differing[cell].name] = inner.faults.shorted_nets()
    # A short between a cell's pins has been told, so the nets around it are expected to be one.
    copies = netlist.instances_of(shorts)
    netlist.join([nets[pin] for pin in pins & nets.keys()] for cell, nets in copies for pins in shorts[cell])
    try:
        pairing = Pairing(comparands, allowances)
    except RequestError:  # a cell that lacks a pin cannot stay whole
        return None
    pairing.inner = inners
    return pairing
