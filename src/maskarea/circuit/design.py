"""All the modules of a design, by name."""

from __future__ import annotations

from collections.abc import Sequence

from maskarea.base.errors import ReadError
from maskarea.base.suggest import did_you_mean, listed
from maskarea.circuit.module import CellCall, Module


class Design:
    """Verilog tells letter cases apart. SPICE does not, whether it calls a module or defines it."""

    def __init__(self, sources: Sequence[str]) -> None:
        self.sources = list(sources)  # for messages
        self.modules: dict[str, Module] = {}
        self.warnings: list[str] = []
        self.scale: float | None = None  # of the lengths of devices, by SPICE's `.option scale`
        self._spellings: dict[str, list[str]] = {}  # by the name in lower case
        self._headers: dict[str, Module] = {}  # Verilog's, also where a subcircuit has replaced it

    def add(self, module: Module) -> None:
        """A body replaces a stub or a model. Libraries repeat their cells, so a second body matters only if used."""
        known = self.modules.get(module.name) or (self._subcircuit(module.name) if module.is_spice else None)
        if known is None:
            self._spellings.setdefault(module.name.lower(), []).append(module.name)
        is_model = known is not None and module.is_spice and not known.is_spice and known.fault is not None
        is_model |= known is not None and known.is_model and not module.is_model
        if known is None or (module.has_body and (not known.has_body or is_model)):
            self.modules[known.name if known else module.name] = module
            if not module.is_spice:
                self._headers[module.name] = module
        elif module.is_model and known.is_model and _bits(module) == _bits(known):
            # The one with more instances may be a netlist with a behavioural line, which must not pass as a model.
            self.modules[known.name] = max(known, module, key=lambda each: len(each.instance_names))
        elif module.has_body and module.is_model == known.is_model and not _are_wired_alike(module, known):
            error = module.place.fault(f"{module.name} is defined again, and differently from {known.place}.")
            if module.is_of_devices and known.is_of_devices:
                known.device_fault = known.device_fault or error
            else:
                known.fault, known.is_model = error if known.is_model else known.fault or error, False

    def get(self, name: str, *, any_case: bool = False) -> Module | None:
        """The exact spelling; or else a subcircuit; or else, with `any_case`, the only module in another case."""
        others = self._spellings.get(name.lower(), ())
        module = self.modules.get(name) or self._subcircuit(name)
        return module or (self.modules[others[0]] if any_case and len(others) == 1 else None)

    def _subcircuit(self, name: str) -> Module | None:
        spelt = map(self.modules.__getitem__, self._spellings.get(name.lower(), ()))
        return next((module for module in spelt if module.is_spice), None)

    def callee(self, use: CellCall) -> Module | None:
        """A stub or a behavioural model gives way to the body that the other language has for it."""
        module = use.variant or self.get(use.cell, any_case=use.is_spice)
        if module is None or (module.has_body and (module.is_spice or not module.fault)):
            return module
        others = [self.modules[name] for name in self._spellings.get(use.cell.lower(), ())]
        if sum(not each.is_spice for each in others) > 1:  # Verilog has it in several cases
            others = [each for each in others if each.name == module.name]
        return next((each for each in others if each.has_body and each.is_spice != module.is_spice), module)

    def header(self, use: CellCall) -> Module | None:
        """The module by whose ports a call was written: it gives their order, and the direction of a bus."""
        return (None if use.is_spice else use.variant or self._headers.get(use.cell)) or self.callee(use)

    def top(self, cell: str, name: str | None = None) -> Module:
        """The module called `name`; or else the one named after the layout's cell; or else the only top module."""
        if module := self.get(cell if name is None else name):
            return module
        if name is not None:
            raise ReadError(f"{listed(self.sources)}: there is no module {name}.{did_you_mean(name, self.modules)}")
        callees = (self.callee(use) for module in self.modules.values() for use in module.uses)
        used = {callee.name for callee in callees if callee}
        unused = [module for module in self.modules.values() if module.name not in used] or [*self.modules.values()]
        tops = [module for module in unused if module.instance_names and not module.is_box]
        tops = [module for module in tops if not module.is_model] or tops or unused
        if len(tops) == 1:
            return tops[0]
        raise tops[0].place.fault(
            f"no module is named after the layout's cell {cell}, so this may be the netlist of another design. "
            f"If it is not, choose the top module with --module: {listed([each.name for each in tops], 5)}."
        )


def _bits(module: Module) -> list[tuple[str, ...]]:
    return [port.bits for port in module.ports.values()]


def _are_wired_alike(first: Module, second: Module) -> bool:
    """Also inside the modules that the values of their parameters make."""
    pending, seen = [(first, second)], set()
    while pending:
        one, other = pair = pending.pop()
        if one is other or pair in seen:
            continue
        seen.add(pair)
        if _body(one) != _body(other):
            return False
        pending += [
            (a.variant, b.variant) for a, b in zip(one.uses, other.uses, strict=True) if a.variant and b.variant
        ]
    return True


def _body(module: Module) -> tuple[object, ...]:
    uses = [(use._replace(variant=None), use.variant is None) for use in module.uses]
    devices = [(device.model, device.nets) for device in module.devices]
    instances = module.instance_names, module.instance_uses, uses, module.connections
    return module.ports, instances, module.joins, module.supplies, devices, module.fault is None
