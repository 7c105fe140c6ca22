"""Settles what a netlist's device lines mean in one technology: their models, units and multipliers."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from maskarea.base.suggest import did_you_mean, listed
from maskarea.tech.devices.models import UNITS

if TYPE_CHECKING:
    from maskarea.circuit.device import Device
    from maskarea.tech.devices.models import DeviceModel, DeviceSet, Parameter

MOST_UNMERGED = 10_000  # copies by one multiplier, of a model that does not merge
_SHORTEST_UM, _LONGEST_UM = 0.004, 20_000.0  # that a device's size can be. A unit is chosen so that it fits
_SIDES = (("w", "width", "c_width"), ("l", "length", "c_length"))
_OUTLINE = (("area", "a"), ("perim", "pj", "p"))
_BY_POSITION = {"area": "value", "perimeter": "value2"}  # on a diode's line


class Meaning(NamedTuple):
    """What one device line asks of the layout.

    Attributes:
        models: A drawn device of any of these fits. The first says what is compared.
        values: Of one copy, in µm. Those that the line does not give are left out.
        fingers: Of one copy.
    """

    models: tuple[DeviceModel, ...]
    values: dict[str, float]
    copies: float
    fingers: float


class Schematic:
    def __init__(self, process: DeviceSet, scale: float | None) -> None:
        self.process, self._scale = process, scale
        self._meanings: dict[int, tuple[Meaning, Device]] = {}

    def meaning(self, device: Device) -> Meaning:
        """The copies of a module share their lines' parameters, so each line is worked out once."""
        if (known := self._meanings.get(id(device.parameters))) is None:
            known = self._meanings[id(device.parameters)] = self._meaning(device), device
        return known[0]

    def _meaning(self, device: Device) -> Meaning:
        models, process = self._models(device), self.process
        model = models[0]
        values = self._values(device, model)
        segments = _factor(device, process.segments) if model.series else 1
        for parameter in model.parameters:
            if parameter.series == "add" and parameter.name in values:
                values[parameter.name] *= segments
        copies = _factor(device, ("m", *process.copies))
        if not model.parallel and (copies > MOST_UNMERGED or copies % 1):
            raise device.place.fault(f"the multiplier of {device.name} must be a whole number up to {MOST_UNMERGED:,}.")
        fingers = next((device.parameters[name] for name in process.fingers if name in device.parameters), 1)
        return Meaning(models, values, copies, fingers)

    def _models(self, device: Device) -> tuple[DeviceModel, ...]:
        name, place, count = device.name, device.place, len(device.nets)
        if not device.model:
            raise place.fault(
                f"{name} is {device.description} without a model, which no layout can have. Give it one of the "
                "process, or take it out."
            )
        if not (named := self.process.named(device.model)):
            names = [model.name for model in self.process.models]
            hint = did_you_mean(self.process.prefix + device.model.removeprefix(self.process.prefix), names)
            hint = hint or " If it is a subcircuit, name the file that defines it too."
            raise place.fault(f"the model {device.model} of {name} is not among the technology's devices.{hint}")
        if not (fitting := [model for model in named if _takes(model, count)]):
            terminals = ", ".join(terminal.name for terminal in named[0].terminals)
            raise place.fault(f"{name} has {count} nets, but a {device.model} has the terminals {terminals}.")
        marked = [model for model in fitting if model.marks and _has_marks(device, model)]
        return tuple(marked or [model for model in fitting if not model.marks] or fitting)

    def _values(self, device: Device, model: DeviceModel) -> dict[str, float]:
        compared = [each for each in model.parameters if each.tolerance is not None]
        given = {each: name for each in compared if (name := _spelling(device, model, each))}
        sizes = self._in_microns(device, model, [(name, each.dimensions) for each, name in given.items()])
        values = {each.name: size for each, size in zip(given, sizes, strict=True)}
        if lacking := [each for each in compared if each not in given]:
            derived = self._derived(device, model) if any(each.default is None for each in lacking) else {}
            for each in lacking:
                if (value := derived.get(each.measure, each.default)) is not None:
                    values[each.name] = value
                elif model.kind == "mos":
                    raise device.place.fault(f"{device.name} gives no {each.name}, so its size is not known.")
        sides = [each.name for side in ("short_side", "long_side") for each in compared if each.measure == side]
        if len(sides) == 2 and values.keys() >= {*sides}:
            values.update(zip(sides, sorted(map(values.__getitem__, sides)), strict=True))
        return values

    def _derived(self, device: Device, model: DeviceModel) -> dict[str, float]:
        """A rectangle's area and perimeter from its sides, or the reverse."""
        width, length, area, perimeter = (
            next((name for name in names if name in device.parameters), "") for names in (*_SIDES, *_OUTLINE)
        )
        if width and length:
            one, other = self._in_microns(device, model, [(width, 1), (length, 1)])
            return {"area": one * other, "perimeter": 2 * (one + other)}
        if area and perimeter:
            size, outline = self._in_microns(device, model, [(area, 2), (perimeter, 1)])
            spread = math.sqrt(max(outline**2 / 16 - size, 0))
            return {"short_side": outline / 4 - spread, "long_side": outline / 4 + spread}
        return {}

    def _in_microns(self, device: Device, model: DeviceModel, names: Sequence[tuple[str, int]]) -> list[float]:
        """Each name has its dimensions. One unit for the whole line comes before one for each value."""
        units = list(model.units)
        if self._scale is not None:
            units = [self._scale * unit for unit in dict.fromkeys([*units, UNITS["m"]])]
        written = [(name, device.parameters[name], power) for name, power in names]
        fits = [[unit for unit in units if _is_plausible(value, power, unit)] for _, value, power in written]
        shared = [unit for unit in units if all(unit in own for own in fits)]
        sizes = []
        for (name, value, power), own in zip(written, fits, strict=True):
            readings = sorted({value * unit**power for unit in shared or own})
            if len(readings) != 1:
                unit = "µm²" if power == 2 else "µm"
                texts = [f"{each:g} {unit}" for each in readings or (value * each**power for each in units)]
                cause = (
                    f"may be {' or '.join(texts)}" if readings else f"would be {' or '.join(texts)}, which is no size"
                )
                raise device.place.fault(f"{name}={value:g} of {device.name} {cause}. Check its unit.")
            sizes += readings
        return sizes


def is_model(process: DeviceSet, name: str, net_count: int) -> bool:
    return any(_takes(model, net_count) for model in process.named(name))


def _takes(model: DeviceModel, net_count: int) -> bool:
    return sum(not terminal.is_optional for terminal in model.terminals) <= net_count <= len(model.terminals)


def _is_plausible(value: float, power: int, unit: float) -> bool:
    return not power or not value or (value > 0 and _SHORTEST_UM <= value ** (1 / power) * unit <= _LONGEST_UM)


def _has_marks(device: Device, model: DeviceModel) -> bool:
    return all(device.parameters.get(name) == value for name, value in model.marks)


def _spelling(device: Device, model: DeviceModel, parameter: Parameter) -> str | None:
    by_position = _BY_POSITION.get(parameter.measure, "") if model.kind == "diode" else ""
    return next((name for name in (parameter.name, *parameter.aliases, by_position) if name in device.parameters), None)


def _factor(device: Device, names: Sequence[str]) -> float:
    """Writers repeat a multiplier under several names, and leave those that they do not use at 1."""
    factors = {name: value for name in names if (value := device.parameters.get(name, 1)) != 1}
    if len(set(factors.values())) > 1 or min(factors.values(), default=1) <= 0:
        settings = listed([f"{name}={value:g}" for name, value in factors.items()])
        raise device.place.fault(f"{device.name} has {settings}, so its number of copies is not known.")
    return next(iter(factors.values()), 1)
