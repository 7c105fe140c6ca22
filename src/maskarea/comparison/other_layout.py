"""Makes a circuit of another layout, to hold the checked one to."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection

from maskarea.base.errors import RequestError
from maskarea.base.source_line import SourceLine
from maskarea.base.suggest import listed
from maskarea.circuit.design import Design
from maskarea.circuit.flatten import ModuleTree
from maskarea.circuit.module import RESERVED_NETS, CellCall, Module, ModulePort
from maskarea.circuit.netlist import NO_NET
from maskarea.comparison.cell_names import CellNames, Equations
from maskarea.comparison.fill import SupplyKinds, fill_instances
from maskarea.comparison.outside_nets import OutsideNets
from maskarea.comparison.pin_names import is_output
from maskarea.comparison.results import is_outside_port
from maskarea.comparison.sources import MOST_NAMED, Comparands
from maskarea.connectivity.cells.extracted import Extraction
from maskarea.connectivity.cells.pins import CellLibrary, CellPins
from maskarea.connectivity.cells.wanted import Wanted
from maskarea.connectivity.cells.wiring import Setup, Wiring
from maskarea.layout._native import Treatment
from maskarea.tech.labels import Label


def with_layout(setup: Setup, reference: Setup, supply_kind: SupplyKinds, equations: Equations) -> Comparands:
    setups = reference, setup
    libraries = [CellLibrary(each.cell, each.stack) for each in setups]
    leaves = [[index for index, how in own.innermost.items() if how == Treatment.LISTED] for own in libraries]
    outside = OutsideNets(setups, leaves)

    def extracted(side: int) -> Extraction:
        library, points = libraries[side], outside.points[side]
        wiring = Wiring(setups[side], library, library.innermost, Wanted(inner_nets=True), more_ports=points)
        return Extraction(wiring) if setup.stack.weak_joins else Extraction(wiring, ())

    originals = {libraries[0].cells[index].name: (reference.cell.store, index) for index in leaves[0]}
    names = CellNames(libraries[1], setup, dict.fromkeys(originals, False), equations, originals.get)
    old = extracted(0)
    if old.inner_contacts or old.split_pins:
        _add_pins(old, libraries, names)
        old = extracted(0)
    new = extracted(1)
    outside.name_ports([old, new])

    module = as_module(old, reference, supply_kind)
    if not module.instance_names:
        raise RequestError(
            f"{reference.layout.source}: cell {reference.cell.name} places no cell with signal labels, so there is no "
            "wiring to compare. `maskarea diff` compares shapes."
        )
    netlist = ModuleTree(Design([reference.layout.source]), module).flattened()
    netlist.origin = reference.layout.source

    boxes = "".join(f" and {listed(closed, MOST_NAMED)}" for closed in [libraries[1].closed_macros] if closed)
    notes = [f"Changes inside the cells themselves{boxes}: `maskarea diff` compares shapes.", *outside.not_checked]
    before, after = _piece_counts(old), _piece_counts(new)
    if split := sorted(text for text, count in before.items() if count > 1 and after[text] <= count):
        notes.append(f"Opens of {listed(split, MOST_NAMED)}, which {reference.layout.source} has in pieces too.")
    return Comparands(
        setup,
        netlist,
        new,
        names,
        boxes=tuple(sorted(cell.name for cell in new.cells)),
        is_layout=True,
        must_connect=split,
        not_checked=(*notes, *old.not_checked),
        warnings=old.warnings,
    )


def as_module(extraction: Extraction, setup: Setup, supply_kind: SupplyKinds) -> Module:
    """Without fill cells. A net is named by its label, or else by its driver. The pieces of a label are joined."""
    place, first = SourceLine(setup.layout.source, 0), len(RESERVED_NETS)
    module = Module(setup.cell.name, place)
    names = module.net_names = [*RESERVED_NETS, *[""] * extraction.net_count]
    ports = [(label.text, net + first) for label, net in extraction.ports if net != NO_NET]
    for text, net in sorted(ports, key=lambda port: (not supply_kind(port[0]), port)):
        if (known := module.ports.setdefault(text, ModulePort((text,), (net,))).nets[0]) != net:
            module.joins.append((known, net))
        if not is_outside_port(text):
            names[net] = names[net] or text
    is_labelled = list(map(bool, names))
    outputs = [list(map(is_output, cell.pins)) for cell in extraction.cells]
    calls = [CellCall(cell.name, cell.pins, (1,) * len(cell.pins)) for cell in extraction.cells]
    starts, is_fill = extraction.pin_starts, fill_instances(extraction, supply_kind).tolist()
    for instance, kind in enumerate(extraction.instances.cells):
        if is_fill[instance]:
            continue
        name = extraction.instances.title(instance)
        nets = [net + first for net in extraction.pin_nets[starts[instance] : starts[instance + 1]]]
        module.add_instance(name, module.use_index(calls[kind], lambda: place), nets)
        for net, pin, is_driver in zip(nets, extraction.cells[kind].pins, outputs[kind], strict=True):
            if not is_labelled[net] and (is_driver or not names[net]):
                names[net] = f"{name}/{pin}"
    for text, net in ports:
        names[net] = names[net] or text
    return module


def _piece_counts(extraction: Extraction) -> Counter[str]:
    return Counter(text for text, _ in {(label.text, net) for label, net in extraction.ports if net != NO_NET})


def _add_pins(old: Extraction, libraries: Collection[CellLibrary], names: CellNames) -> None:
    """Where the other layout wires a cell's inner net, or the pieces of a pin apart, each becomes a pin of the cell."""
    points: dict[str, set[Label]] = defaultdict(set)
    split: dict[str, set[str]] = defaultdict(set)
    for instance, _, (_, level, x, y) in old.inner_contacts:
        cell = old.cells[old.instances.cells[instance]]
        points[names.of_netlist(cell.name)].add(Label("", level, *old.instances.in_cell(instance, x, y)))
    for instance, pin, _, _ in old.split_pins:
        cell = old.cells[old.instances.cells[instance]]
        split[names.of_netlist(cell.name)].add(cell.pins[pin])
    for library, name_of in zip(libraries, (names.of_netlist, names.of_layout), strict=True):
        for index, cell in library.cells.items():
            if (name := name_of(cell.name)) in points or name in split:
                library.cells[index] = _with_pins(cell, sorted(points[name]), split[name])


def _with_pins(cell: CellPins, points: list[Label], split: Collection[str]) -> CellPins:
    pins = {f"(inner net {number})": [point] for number, point in enumerate(points, 1)}
    for pin, (first, *others) in zip(cell.pins, cell.labels, strict=True):
        pins[pin] = [first] if pin in split else [first, *others]
        if pin in split:
            pins |= {f"{pin} (piece {number})": [label] for number, label in enumerate(others, 2)}
    labels = tuple(tuple(label._replace(text=pin) for label in pins[pin]) for pin in sorted(pins))
    return cell._replace(pins=tuple(sorted(pins)), labels=labels)
