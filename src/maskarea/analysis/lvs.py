"""Holds a layout's cells, devices and wiring to its netlist."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial

from maskarea.base.contact import Contact
from maskarea.base.errors import MaskareaError
from maskarea.base.names import matches
from maskarea.base.suggest import listed
from maskarea.circuit.design import Design
from maskarea.comparison.alignment import Allowances
from maskarea.comparison.cell_names import Equations, read_equations
from maskarea.comparison.comparison import Pairing, compare
from maskarea.comparison.device_source import DeviceSource
from maskarea.comparison.net_names import places_of_net
from maskarea.comparison.opening import closest_pairing
from maskarea.comparison.other_layout import with_layout
from maskarea.comparison.results import LvsResult
from maskarea.comparison.schematic import is_model
from maskarea.connectivity.cells.extraction import Extractor
from maskarea.connectivity.cells.wiring import Setup
from maskarea.connectivity.nets.ties import NO_TIES, Ties, read_ties
from maskarea.formats.netlists.read import DesignReading
from maskarea.layout.layout import Layout, allowing_missing
from maskarea.request.netlist import NetlistSource, read_netlist
from maskarea.request.replay import replayable
from maskarea.request.request import Client, LayoutSource, Scope, as_contact, as_texts, select_cell
from maskarea.tech.devices.loading import devices_of
from maskarea.tech.labels import NetLabels, labels_of
from maskarea.tech.lookup import as_technology
from maskarea.tech.stack import Labels, Stack, StackLayers, make_stack
from maskarea.tech.supplies import Supplies
from maskarea.tech.technology import Tech
from maskarea.tiling.run.executor import Progress

_MOST_CLOSE_UPS = 11  # beside the whole cell, they fill three rows of four


def lvs(
    layout: LayoutSource,
    netlist: NetlistSource,
    *,
    cell: str | None = None,
    module: str | None = None,
    tech: Tech = None,
    stack: StackLayers = None,
    labels: Labels = None,
    ties: str | Iterable[str] = (),
    must_connect: str | Iterable[str] = (),
    equate: str | Iterable[str] = (),
    contact: Contact = "corner",
    threads: int | None = None,
    client: Client = None,
    progress: Progress = None,
) -> LvsResult:
    """Compare the layout's cells, devices and wiring with a netlist, and place each fault.

    Args:
        netlist: One or more files of gate-level Verilog, SPICE or CDL, plain or gzipped; or another layout.
        module: The netlist's top module, or the other layout's cell. Default: the one named like `cell`, or else the
            only top one.
        equate: Cells of the layout to take for those of the netlist, each as "NETLIST_CELL=LAYOUT_CELL".
        tech, stack, labels, ties, must_connect, contact: As for `nets`.
        layout, cell, threads, client, progress: As for `area`.

    Raises:
        ReadError: The netlist is behavioural, has a device that the technology lacks, or cannot be read.
        RequestError: It lacks a module, or is of another design.
        LimitError: The search for a pairing gave up, so it is not known whether the two match.
    """
    technology = as_technology(tech)
    scope = Scope(threads=threads, progress=progress, tech=technology, client=client)
    run = partial(lvs_of_cell, cell=cell, scope=scope, stack=make_stack(technology, stack, labels), contact=contact)
    run = partial(run, ties=read_ties(as_texts(ties, "ties", "VGND=out[*]")))
    run = partial(run, must_connect=as_texts(must_connect, "must_connect", "VGND"))
    run = partial(run, equations=read_equations(as_texts(equate, "equate", "inv=inv$1")))
    return replayable(partial(run, reference=read_netlist(netlist), module=module), layout)


def lvs_of_cell(
    layout: Layout,
    cell: str | None,
    reference: DesignReading | Layout,
    scope: Scope,
    stack: Stack,
    *,
    module: str | None = None,
    ties: Ties = NO_TIES,
    must_connect: Sequence[str] = (),
    equations: Equations = (),
    contact: Contact = "corner",
    drawing: bool = False,
    pictured: int = _MOST_CLOSE_UPS,
    source: DeviceSource | None = None,
) -> LvsResult:
    """With `drawing`, the first `pictured` findings get a close-up. `source` is the cell's, if others share it."""
    if cell is None and len(layout.top_cells) > 1 and isinstance(reference, DesignReading):
        design = _design(reference, scope)
        described = [name for name in layout.top_cells if (each := design.get(name)) and each.has_body]
        described = [name for name in described if (each := design.get(name)) and each.instance_names] or described
        cell = module if module in layout.cells else described[0] if len(described) == 1 else None
    setup = Setup(layout, select_cell(layout, cell), stack.resolve(layout), scope, as_contact(contact))
    source = source or DeviceSource(Extractor(setup))
    labels = {label.text for label in labels_of(setup.cell, setup.stack)}
    joined = [label for label in labels if any(matches(pattern, label) for pattern in must_connect)]
    pairing = _pairing(source, stack, reference, module, ties, joined, equations)
    result = compare(pairing, pictured * drawing)
    if pairing.comparands.extraction.has_weak:
        pairing = _pairing(source.without_weak_contacts(), stack, reference, module, ties, joined, equations)
        result = _with_weak_opens(result, compare(pairing, pictured * drawing))
    idle = [pattern for pattern in must_connect if not any(matches(pattern, label) for label in joined)]
    warnings = [*ties.warnings(labels), *(f"must-connect names {each}, which matches no label." for each in idle)]
    notes = [f"Opens of {listed(sorted(joined))}, which the parent is said to join."] * bool(joined)
    return replace(result, warnings=(*result.warnings, *warnings), not_checked=(*result.not_checked, *notes))


def net_labels(
    layout: Layout, cell: str | None, netlist: NetlistSource, scope: Scope, stack: Stack, contact: Contact
) -> NetLabels:
    """Finds the netlist's nets in the layout. The instances are paired when the first name is asked for."""
    reference = read_netlist(netlist)

    @cache
    def pairing() -> Pairing:
        setup = Setup(layout, select_cell(layout, cell), stack.resolve(layout), scope, as_contact(contact))
        return _pairing(DeviceSource(Extractor(setup)), stack, reference, None, NO_TIES, (), ())

    return lambda name: places_of_net(pairing(), name)


def _with_weak_opens(joined: LvsResult, parted: LvsResult) -> LvsResult:
    """A layout must match whether its weak contacts conduct or not."""
    if joined.matched:
        return parted
    known = {each.net for each in joined.opens}
    more = [each for each in parted.opens if each.net not in known and each.gap and each.gap._is_weak]
    opens = tuple(sorted([*joined.opens, *more], key=lambda each: each.net))
    return replace(joined, opens=opens, finding_count=joined.finding_count + len(more))


def _design(reading: DesignReading, scope: Scope) -> Design:
    technology = as_technology(scope.tech)
    process = technology and devices_of(technology)
    return reading.design(partial(is_model, process) if process else None)


def _pairing(
    source: DeviceSource,
    stack: Stack,
    reference: DesignReading | Layout,
    module: str | None,
    ties: Ties,
    joined: Sequence[str],
    equations: Equations,
) -> Pairing:
    setup = source.extractor.setup
    technology = as_technology(setup.scope.tech)
    allowances = Allowances((technology.supplies if technology else Supplies()).kind, ties, joined)
    if isinstance(reference, DesignReading):
        if reference.takes_long and not source.extractor.has_macros:
            with suppress(MaskareaError):  # this extracts on a guess; an error that matters comes up again below
                source.anticipate(with_insides=reference.may_have_devices)
        design = _design(reference, setup.scope)
        return closest_pairing(source, design, design.top(setup.cell.name, module), equations, allowances)
    reference = allowing_missing(reference, setup.layout._allows_missing)
    other = select_cell(reference, module or (setup.cell.name if setup.cell.name in reference.cells else None))
    old = setup._replace(layout=reference, cell=other, stack=stack.resolve(reference))
    return Pairing(with_layout(setup, old, allowances.supply_kind, equations), allowances)
