"""Opens a netlist and a layout down to the same cells, and to the devices outside those."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Sequence
from typing import TYPE_CHECKING

from maskarea.base.suggest import listed
from maskarea.circuit.flatten import ModuleTree
from maskarea.circuit.module import HIGH, LOW
from maskarea.comparison import refusals
from maskarea.comparison.alignment import SUPPLY_CONSTANTS
from maskarea.comparison.cell_names import CellNames, Equations
from maskarea.comparison.device_source import DeviceSource, WellPin, layout_devices
from maskarea.comparison.fill import SupplyKinds, is_passive
from maskarea.comparison.models import modelled_cells
from maskarea.comparison.pin_names import is_well_like, supply_of_bulk
from maskarea.comparison.refusals import library_of
from maskarea.comparison.schematic import Schematic
from maskarea.comparison.sources import MOST_NAMED, Comparands
from maskarea.tech.lookup import as_technology

if TYPE_CHECKING:
    from maskarea.circuit.design import Design
    from maskarea.circuit.device import Device
    from maskarea.circuit.module import Module
    from maskarea.circuit.netlist import Netlist
    from maskarea.devices.extraction import CellDevices, DeviceExtraction

_FEWEST_ON_LINE = 8  # terminals on a word line or a bit line


class Hierarchies:
    """A cell stays whole if it has pins on both sides, and its devices match or cannot be compared.

    Attributes:
        circuits: The subcircuits that could stay whole and have devices, each flattened.
        differing: The layout's cells that are placed several times, and do not match their subcircuit when alone.
    """

    def __init__(
        self, source: DeviceSource, design: Design, top: Module, equations: Equations, supply_kind: SupplyKinds
    ) -> None:
        self._source, self._design, self._top, self._supply_kind = source, design, top, supply_kind
        self._extractor = extractor = source.extractor
        self._library = library = extractor.library
        tree = ModuleTree(design, top)
        wanted = {module.name: module.is_spice for module in tree.opened if module is not top}
        wanted |= {name: name in tree.any_case for name in sorted(tree.leaves)}
        self._names = names = CellNames(library, extractor.setup, wanted, equations, described=design.modules)
        # A library's schematic often has levels that its layout lacks.
        leaves = names.indices(tree.leaves)
        self._closed = {
            module.name
            for module in tree.opened
            if module.is_spice and module is not top and module.instance_names and not module.fault
            if (cells := names.indices([module.name])) and not any(extractor.holds(cell, leaves) for cell in cells)
        }
        self._modelled = modelled_cells(tree, extractor, names)
        self._schematic = Schematic(source.process, design.scale) if source.process else None
        self._verdicts: dict[int, list[WellPin] | None] = {}
        self.differing: dict[int, Module] = {}
        self._incomplete: dict[int, Module] = {}  # with gates or markers that are no devices in the cell alone
        self.circuits: dict[str, Module] = {}
        self._modules: dict[int, Module] = {}  # of the layout's cells
        if self._schematic:
            self._find_circuits(tree)

    def _find_circuits(self, tree: ModuleTree) -> None:
        for use in (use for module in tree.opened for use in module.uses):
            callee, name = self._design.callee(use), tree.cell_name(use)
            if callee and callee.is_spice and (name in tree.leaves or name in self._closed):
                self._modules |= dict.fromkeys(self._names.indices([name]), callee)
                if callee.has_body:
                    self.circuits[name] = callee
        for index in self._extractor.labelled - self._modules.keys():
            module = self._design.get(self._library.cells[index].name)
            if module and module.is_spice and self._is_passive(index):  # a netlist may leave out its decaps
                self._modules[index] = module

    def _is_passive(self, cell: int) -> bool:
        return is_passive(self._library.cells[cell].pins, self._supply_kind)

    def comparands(self, opened: Collection[str] = (), kept: Collection[int] = ()) -> Comparands:
        """`opened` names more cells of either side to open. `kept` are some of `differing` that stay whole."""
        names, opened = self._names, {*opened, *self._never_whole()}
        while True:
            opened |= {name for name in self.circuits if any(self._name(at) in opened for at in names.indices([name]))}
            result = self._at(opened, kept)
            if isinstance(result, Comparands):
                if result.drawn and len(result.drawn.unexplained) > 1:  # their surroundings do not complete them
                    self.differing |= self._incomplete
                return result
            opened |= result

    def _never_whole(self) -> set[str]:
        """The subcircuits that the layout has no labelled cell for. A gate of a library in use is missing instead."""
        labelled, names = self._extractor.labelled, self._names
        libraries = {library_of(self._name(cell)) for cell in names.indices(self.circuits) & labelled}

        def is_whole(name: str) -> bool:
            cells = names.indices([name])
            return cells <= labelled if cells else library_of(name) in libraries and not self._top.is_spice

        return {name for name in self.circuits if not is_whole(name)}

    def device_counts(self) -> tuple[int, int]:
        """The netlist's devices outside the cells that may stay whole, and all of them."""
        return self._tree(self._never_whole()).device_count, self._tree(self.circuits).device_count

    @property
    def every_cell(self) -> set[str]:
        return {*self.circuits, *(self._name(cell) for cell in self._extractor.labelled if not self._is_passive(cell))}

    def _tree(self, opened: Collection[str]) -> ModuleTree:
        circuits = {module.name for name, module in self.circuits.items() if name in opened}
        return ModuleTree(self._design, self._top, (self._closed | self._modelled) - circuits, circuits)

    def would_open(self, cells: Collection[str], comparands: Comparands) -> bool:
        """Whether any of these cells is still whole in `comparands`, and could be opened."""
        whole = {kind.cell for kind in comparands.netlist.kinds}.intersection(self.circuits)
        whole.update(map(self._name, self._names.indices(whole)))
        if comparands.netlist.devices:
            whole.update(cell.name for cell in comparands.extraction.cells)
        return not whole.isdisjoint(cells)

    def _name(self, cell: int) -> str:
        return self._library.cells[cell].name

    def _at(self, opened: set[str], kept: Collection[int]) -> Comparands | set[str]:
        """The two sides with these cells opened. If more cells turn out to need opening, their names instead."""
        extractor, library, names, design = self._extractor, self._library, self._names, self._design
        tree = self._tree(opened)
        refusals.refuse_far_larger(extractor.setup, library, tree)
        netlist = tree.flattened(self._pins_of, self._supply_of)
        if netlist.devices and not self._schematic:
            raise refusals.no_devices(netlist.devices[0])
        refusals.refuse_cells_taken_for_devices(tree, library)
        idle = self._drop_idle_cells(netlist) if netlist.devices else []
        unknown = refusals.unknown_cells(
            extractor.setup, library, names, design, netlist, has_devices=bool(self._schematic)
        )
        meanings = list(map(self._schematic.meaning, netlist.devices)) if self._schematic else []

        leaves = names.indices(tree.leaves)
        looked_into = self._looked_into(tree, leaves, opened, has_devices=bool(netlist.devices))
        treatments = self._source.treatments(looked_into, leaves)
        has_circuits = bool(netlist.devices) or any(name in tree.leaves for name in self.circuits)
        found = None
        if self._schematic and (has_circuits or self._source.has_outer_devices(treatments)):
            inside = {
                cell for cell in (extractor.labelled - looked_into) if cell in self._modules or self._is_passive(cell)
            }
            found = self._source.found(treatments, inside if has_circuits else ())
            if more := self._unfit(found, leaves, kept) - opened:
                return more
        extraction = found.extraction if found else self._source.extraction(treatments)
        is_entangled = self._schematic and extraction.flattened
        altered, skipped = self._source.alterations(extraction, treatments) if is_entangled else ((), ())

        cells = extraction.instances.store_cells
        compared = {cell: pins for cell in cells if (pins := self._verdicts.get(cell)) is not None}
        wells = {(names.of_layout(self._name(cell)), *(pin.name for pin in compared.get(cell, ()))) for cell in cells}
        unlike = {name for name, count in Counter(name for name, *_ in wells).items() if count > 1}  # by --equate
        compared = {cell: pins for cell, pins in compared.items() if names.of_layout(self._name(cell)) not in unlike}
        boxes = sorted(self._name(cell) for cell in cells if cell not in compared and cell not in kept)
        drawn = None
        if found and self._schematic:
            well_pins = {self._name(cell): pins for cell, pins in compared.items()}
            named = {model.name for meaning in meanings for model in meaning.models if model.is_optional}
            drawn = layout_devices(found, self._schematic.process, well_pins, named)
        declaring = (self._top, *filter(None, map(design.get, tree.leaves)))
        return Comparands(
            extractor.setup,
            netlist,
            extraction,
            names,
            boxes=tuple(boxes),
            schematic=self._schematic,
            drawn=drawn,
            device_count=self._device_count(netlist),
            outputs={module.name: module.outputs for module in declaring},
            altered=altered,
            unknown_cells=unknown,
            not_checked=self._notes(leaves, boxes, idle, skipped),
            warnings=tuple(design.warnings),
        )

    def _pins_of(self, name: str) -> set[str]:
        return {pin for index in self._names.indices([name]) for pin in self._library.cells[index].pins}

    def _supply_of(self, pin: str) -> int | None:
        return SUPPLY_CONSTANTS.get(self._supply_kind(pin) or "", supply_of_bulk(pin))

    def _looked_into(self, tree: ModuleTree, leaves: set[int], opened: set[str], *, has_devices: bool) -> set[int]:
        """The labelled cells that are no instances. Among devices, only the fill of a library in use is one."""
        extractor, macros = self._extractor, self._names.indices(module.name for module in tree.opened)
        libraries = {library_of(self._name(cell)) for cell in leaves}
        has_fill = not all(module.is_spice for module in tree.opened)

        def is_opened(cell: int) -> bool:
            name = self._name(cell)
            if cell in macros or extractor.holds(cell, leaves):
                return True
            is_fill = self._is_passive(cell) and (library_of(name) in libraries or (has_fill and cell in self._modules))
            return has_devices and (name in opened or not is_fill)

        return set(filter(is_opened, extractor.labelled - leaves))

    def _drop_idle_cells(self, netlist: Netlist) -> list[str]:
        """A schematic may have empty subcircuits for the edges of an array, which the layout has under other names.

        Such a cell is placed several times, on lines that many transistors share. A missing macro is not.
        """

        def is_empty(name: str) -> bool:
            module = self._design.get(name)
            if not module or not module.is_spice or module.has_body or self._names.indices([name]):
                return False
            return not module.ports or any(map(self._supply_kind, module.ports))

        if not (idle := set(filter(is_empty, {kind.cell for kind in netlist.kinds}))):
            return []
        transistors = [device.nets for device in netlist.devices if len(device.nets) > 3]
        loads = Counter(net for nets in transistors for net in nets[:3])
        lines = {net for nets in transistors for net in nets[:3:2] if loads[net] >= _FEWEST_ON_LINE}
        lines.update(net for device in netlist.devices if self._is_sizeless(device) for net in device.nets)
        instances = list(netlist.instances_of(idle))
        idle -= {cell for cell, count in Counter(cell for cell, _ in instances).items() if count == 1}
        for cell, nets in instances:
            if not all(net in lines or self._supply_kind(pin) or is_well_like(pin) for pin, net in nets.items()):
                idle.discard(cell)
        netlist.drop_cells(idle)
        return sorted(idle)

    def _is_sizeless(self, device: Device) -> bool:
        """Whether it is a resistor with no size to compare, which only gives the two halves of a wire two names."""
        model = self._schematic.meaning(device).models[0] if self._schematic else None
        return bool(model and model.kind == "resistor" and all(each.tolerance is None for each in model.parameters))

    def _unfit(self, found: DeviceExtraction, leaves: set[int], kept: Collection[int]) -> set[str]:
        """The cells whose devices are not their subcircuit's, or not the same here as alone."""
        assert self._schematic
        from maskarea.comparison.insides import matching_cells

        tech, stack = as_technology(self._extractor.setup.scope.tech), self._extractor.setup.stack
        supplies = [*[None] * len(stack.levels), *(HIGH if well.doping == "n" else LOW for well in tech.wells)]  # type: ignore[union-attr]
        pairs, unfit = {}, set()
        for cell, alone in zip(found.extraction.instances.store_cells, found.cells, strict=True):
            module = self._modules.get(cell)
            has_body, is_empty = bool(module and module.has_body), bool(alone and not len(alone.devices.models))
            if cell in found.changed:
                self._verdicts.pop(cell, None)
                if module and has_body and alone and alone.unexplained and cell in leaves:
                    self._incomplete[cell] = module
                unfit.update([cell] * (has_body and cell in leaves and cell not in kept))
            elif alone is None or cell in self._verdicts:
                continue
            elif module and has_body and not is_empty:
                if (netlist := self._flat(module)) and netlist.devices:
                    pairs[cell] = netlist, alone
            elif not has_body and self._is_passive(cell) and _conducts_nothing(alone):
                self._verdicts[cell] = []
        self._verdicts.update(zip(pairs, matching_cells(self._schematic, list(pairs.values()), supplies), strict=True))
        for cell in leaves & self._verdicts.keys() - set(kept):
            if self._verdicts[cell] is None:
                unfit.add(cell)
                instances = found.extraction.instances
                if cell in instances.store_cells and instances.cells.count(instances.store_cells.index(cell)) > 1:
                    self.differing[cell] = self._modules[cell]
        return set(map(self._name, unfit))

    def _flat(self, module: Module) -> Netlist | None:
        """A subcircuit flattened to devices. None if it has cells without any, which could not be compared."""
        tree = ModuleTree(self._design, module, (), self._design.modules)
        if any(self._names.indices([name]) for name in tree.leaves):
            return None
        netlist = tree.flattened()
        if any(each.global_nets for each in tree.opened) or any(LOW in each.nets for each in netlist.devices):
            netlist.ports["0"] = LOW  # which has no label, so that the cell is opened
        self._drop_idle_cells(netlist)
        return None if netlist.instance_names else netlist

    def _device_count(self, netlist: Netlist) -> int:
        counts = Counter[str]()
        for kind, count in Counter(netlist.instance_kinds).items():
            counts[netlist.kinds[kind].cell] += count
        inside = (
            count * ModuleTree(self._design, self.circuits[name], (), self._design.modules).device_count
            for name, count in counts.items()
            if name in self.circuits
        )
        return len(netlist.devices) + sum(inside)

    def _notes(self, leaves: set[int], boxes: list[str], idle: list[str], skipped: Sequence[str]) -> tuple[str, ...]:
        extractor, notes = self._extractor, []
        macros = (self._name(cell) for cell in leaves if extractor.holds(cell, extractor.labelled))
        if closed := sorted({*macros, *self._closed}.intersection(boxes)):
            notes.append(
                f"The inside of {listed(closed, MOST_NAMED)}, which is a box with pins here: give its module of cells."
            )
        if idle:
            notes.append(f"The empty subcircuits {listed(idle, MOST_NAMED)}, which the layout has no cells for.")
        if skipped:
            notes.append(f"Whether shapes from outside change the devices of {listed(skipped, MOST_NAMED)}: too large.")
        return tuple(notes)


def _conducts_nothing(cell: CellDevices) -> bool:
    """It has no devices but a decap's transistors, whose source and drain are one net."""
    nets = cell.devices.nets
    return not len(nets) or (nets.shape[1] > 3 and bool(((nets[:, 0] == nets[:, 2]) & (nets[:, 3] >= 0)).all()))
