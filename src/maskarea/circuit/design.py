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
        self._spellings: dict[str, list[str]] = {}  # by the name in lower case

    def add(self, module: Module) -> None:
        """A body replaces a stub. Libraries often repeat their cells, so a second body matters only if it is used."""
        known = self.modules.get(module.name)
        if known is None:
            self._spellings.setdefault(module.name.lower(), []).append(module.name)
        if known is None or (module.has_body and not known.has_body):
            self.modules[module.name] = module
        elif module.has_body and known.fault is None and _body(module) != _body(known):
            known.fault = module.place.fault(f"{module.name} is defined again, and differently from {known.place}.")

    def get(self, name: str, *, any_case: bool = False) -> Module | None:
        """The exact spelling; or else the only other one, if that is SPICE's or `any_case` is set."""
        if module := self.modules.get(name):
            return module
        others = [self.modules[each] for each in self._spellings.get(name.lower(), ())]
        others = [each for each in others if any_case or each.is_spice]
        return others[0] if len(others) == 1 else None

    def callee(self, use: CellCall) -> Module | None:
        return use.variant or self.get(use.cell)

    def top(self, cell: str, name: str | None = None) -> Module:
        """The module called `name`; or else the one named after the layout's cell; or else the only top module."""
        if module := self.get(cell if name is None else name):
            return module
        if name is not None:
            raise ReadError(f"{listed(self.sources)}: there is no module {name}.{did_you_mean(name, self.modules)}")
        callees = (self.callee(use) for module in self.modules.values() for use in module.uses)
        used = {callee.name for callee in callees if callee}
        unused = [module for module in self.modules.values() if module.name not in used] or [*self.modules.values()]
        tops = [module for module in unused if module.instance_names and not module.is_box] or unused
        if len(tops) == 1:
            return tops[0]
        raise tops[0].place.fault(
            f"no module is named after the layout's cell {cell}, so this may be the netlist of another design. "
            f"If it is not, choose the top module with --module: {listed([each.name for each in tops], 5)}."
        )


def _body(module: Module) -> tuple[object, ...]:
    uses = [use._replace(variant=None) for use in module.uses]
    devices = [(device.model, device.nets) for device in module.devices]
    return module.ports, module.instance_names, module.instance_uses, uses, module.connections, module.joins, devices
