"""The stack of a technology LEF, whose layers are in the order of manufacture, with the numbers of its map."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

from maskarea.base.suggest import did_you_mean, listed
from maskarea.formats.process.lef import LefLayer
from maskarea.tech.importing.draft import TechnologyDraft, whole_layers
from maskarea.tech.importing.mapped_layers import MappedLayers


def add_lef_stack(draft: TechnologyDraft, layers: Sequence[LefLayer], numbers: MappedLayers) -> None:
    """A conductor that went missing would hide shorts, so the two files must agree on all of them."""
    wiring = [layer for layer in layers if layer.type in ("ROUTING", "CUT")]
    _require_same_conductors(layers, numbers)
    drawn = [index for index, layer in enumerate(wiring) if layer.type == "ROUTING" and numbers.wires(layer.name)]
    if not drawn:
        raise numbers.entries[0].line.fault("this map gives no layer a purpose for wires, such as NET or drawing.")
    stack = wiring[drawn[0] : drawn[-1] + 1]
    _require_unbroken(stack, numbers)
    for layer in stack:
        draft.levels[layer.name] = numbers.level(layer.name, draft, layer.type == "CUT")
    conductors = [index for index, layer in enumerate(stack) if layer.type == "ROUTING"]
    # A map says where the router writes labels. A library may have its pins' labels on other datatypes.
    for name, keys in whole_layers({stack[at].name: numbers.wires(stack[at].name) for at in conductors}).items():
        draft.levels[name].pin_labels = keys
    for below, above in pairwise(conductors):
        for cut in stack[below + 1 : above]:
            draft.levels[cut.name].joins = [stack[below].name, stack[above].name]
    if above_top := [layer.name for layer in wiring[drawn[-1] + 1 :]]:
        draft.warn(f"The map has no wires above {stack[-1].name}, so nets do not run through {listed(above_top)}.")
    if lower := [layer.name for layer in wiring[: drawn[0]] if layer.type == "ROUTING"]:
        draft.warn(f"The map has no wires below {stack[0].name}, so nets do not run through {listed(lower)}.")
    draft.omits.append(
        f"Nets end at {stack[0].name}: a LEF does not say how gates part the diffusion, or where resistors are marked."
    )


def _require_same_conductors(layers: Sequence[LefLayer], numbers: MappedLayers) -> None:
    map_file = numbers.entries[0].line.file
    for layer in layers:
        if layer.type == "ROUTING" and not numbers.of(layer.name):
            names = list(dict.fromkeys(entry.layer for entry in numbers.entries))
            raise layer.line.fault(
                f"the routing layer {layer.name} is not in {map_file}, which has {listed(names, 6)}. "
                f"Give this process's map, or add a line such as `{layer.name} NET,VIA 68 20`."
            )
    known = {layer.name.casefold(): layer.name for layer in layers}
    for name in numbers.routed_names():
        if name.casefold() not in known:
            raise numbers.line(name).fault(
                f"{name} has wires here, but is no layer of {layers[0].line.file}.{did_you_mean(name, known.values())} "
                "Give the LEF for the same metals, or remove the layer from the map."
            )


def _require_unbroken(stack: Sequence[LefLayer], numbers: MappedLayers) -> None:
    owners: dict[str, str] = {}
    for layer in stack:
        if not numbers.wires(layer.name):
            purpose = "VIA" if layer.type == "CUT" else "NET"
            raise layer.line.fault(
                f"{layer.name} has no {purpose} line in {numbers.entries[0].line.file}, so every net would end there. "
                f"Add one, such as `{layer.name} {purpose} 68 44`."
            )
        for key in (*numbers.wires(layer.name), *(numbers.labels(layer.name) if layer.type == "ROUTING" else ())):
            if (owner := owners.setdefault(key, layer.name)) != layer.name:
                line = next(entry.line for entry in numbers.of(layer.name) if entry.key == key)
                raise line.fault(f"{layer.name} is on {key}, and so is {owner}. Give each its own numbers.")
    for below, above in pairwise(stack):
        if below.type == above.type == "ROUTING":
            raise above.line.fault(f"no CUT layer lies between {below.name} and {above.name}, so nothing joins them.")
